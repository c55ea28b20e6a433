import { type Bytes, Instance, type Options } from "./instance.js";

export { BolzError, type ErrorCode } from "./error.js";
export type { Bytes, Options };

/** An instance that has grown past this many bytes is not kept for the next call. */
const SPARE_SIZE = 16 << 20;

let spare: Instance | undefined;

/**
 * The content of `data`, which holds whole `.bolz` frames.
 *
 * @throws {BolzError} If it is damaged, beyond a limit, or needs what `options` lack.
 */
export function decompress(data: Bytes, options: Options = {}): Uint8Array<ArrayBuffer> {
  const instance = spare ?? new Instance();
  spare = undefined;
  const content = instance.configure(options).decompress(data);
  if (instance.size <= SPARE_SIZE) spare = instance;
  return content;
}

/** Reads one input after another with the same options, so that a dictionary is loaded once. */
export class Decompressor {
  readonly #instance: Instance;

  constructor(options: Options = {}) {
    this.#instance = new Instance().configure(options);
  }

  /** As the function {@link decompress}. The decompressor stays usable after a `BolzError`. */
  decompress(data: Bytes): Uint8Array<ArrayBuffer> {
    return this.#instance.decompress(data);
  }
}

/**
 * Takes `.bolz` frames in pieces of any size, and gives each block's content once its checksum holds.
 * It fails with a `BolzError` if they are damaged or end too early.
 */
export class DecompressionStream extends TransformStream<Bytes, Uint8Array<ArrayBuffer>> {
  constructor(options: Options = {}) {
    const instance = new Instance().configure(options);
    super({
      transform: (piece, output) => instance.push(piece, (content) => output.enqueue(content)),
      flush: (output) => instance.finish((content) => output.enqueue(content)),
    });
  }
}
