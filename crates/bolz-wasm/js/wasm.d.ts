/** The WebAssembly module from `build.js`: each character, XOR 0x1f, ends in one of its bytes. */
export const WASM: string;
