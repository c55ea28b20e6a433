/** Why reading failed. Later versions may add codes. */
export type ErrorCode =
  /** The data does not start as a `.bolz` file does. */
  | "not-bolz"
  /** The data needs a newer version of this package. */
  | "newer"
  /** The data, or the dictionary, is not what a compressor wrote. */
  | "damaged"
  /** The data ends too early. */
  | "truncated"
  /** The data needs a dictionary or an old file, and was given none or another. */
  | "needs"
  /** The data is beyond `outputLimit` or `memoryLimit`. */
  | "limit"
  /** WebAssembly was refused memory. */
  | "memory";

/** Any failure to read. */
export class BolzError extends Error {
  override readonly name = "BolzError";

  constructor(
    readonly code: ErrorCode,
    message: string,
  ) {
    super(message);
  }
}
