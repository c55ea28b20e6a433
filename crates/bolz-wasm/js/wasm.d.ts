/**
 * The WebAssembly module, from `build/script.js`. Each byte is the character whose code is 63 more
 * than its low six bits. Its high two bits come before that as a digit, unless they are 0.
 */
export const WASM: string;
