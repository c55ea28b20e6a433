export { BolzError, type ErrorCode } from "./error.js";
export { DecompressionStream } from "./stream.js";
export type { Bytes, Options } from "./types.js";
export { Decompressor, decompress } from "./whole.js";
