import { allocating } from "./memory.js";
import type { Bytes } from "./types.js";

/** A `Uint8Array` over the bytes of `data`, with no copy. */
export function bytesOf(data: Bytes): Uint8Array {
  if (ArrayBuffer.isView(data)) {
    return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  }
  // `Uint8Array` would take a string or a number for a length.
  if (typeof data?.byteLength !== "number") {
    throw new TypeError("expected an ArrayBuffer, or a view of one such as a Uint8Array");
  }
  return new Uint8Array(data);
}

/** A copy of `data`, if that is given. */
export function copyOf(data: Bytes | undefined): Uint8Array | undefined {
  if (data === undefined) return undefined;
  const bytes = bytesOf(data);
  return allocating(() => bytes.slice());
}
