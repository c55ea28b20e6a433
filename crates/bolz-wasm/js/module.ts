// The WebAssembly module, from the text that it is shipped as.

import { WASM } from "./wasm.js";

let compiled: WebAssembly.Module | undefined;

function decode(text: string): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(text.length);
  let len = 0;
  for (let at = 0; at < text.length; at++) {
    const high = text.charCodeAt(at) < 63 ? text.charCodeAt(at++) & 3 : 0;
    bytes[len++] = (high << 6) | (text.charCodeAt(at) - 63);
  }
  return bytes.subarray(0, len);
}

/** The WebAssembly module, compiled on the first call. */
export function compiledModule(): WebAssembly.Module {
  return (compiled ??= new WebAssembly.Module(decode(WASM)));
}
