// Puts the WebAssembly module into a script, so that no bundler or server has to know of it.

/**
 * A script that exports `wasm` as the text that `js/module.ts` decodes.
 *
 * The text is printable ASCII, since a minifier may turn an escape into the character itself, which
 * a page then reads in its own charset. It has no `<`, so it may stand within HTML. Base 64 would be
 * a third larger once compressed, because it spells a byte differently from one place to the next.
 *
 * @param {Uint8Array} wasm
 * @returns {string}
 */
export function scriptOf(wasm) {
  const spellings = Array.from(wasm, (byte) => (byte >> 6 || "") + String.fromCharCode(63 + (byte & 63)));
  return `export const WASM = ${JSON.stringify(spellings.join(""))};\n`;
}
