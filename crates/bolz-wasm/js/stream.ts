import { Instance } from "./instance.js";
import { StreamPair } from "./pair.js";
import type { Bytes, Content, Options } from "./types.js";

/** The base class. Where there is no `TransformStream`, the rest of the package must still load. */
const Base = (globalThis.TransformStream ?? class {}) as typeof TransformStream;

/**
 * Each stream's two sides. A private field would show in the class's type, to which a plain `TransformStream`
 * must be assignable.
 */
const pairs = new WeakMap<DecompressionStream, StreamPair>();

/**
 * Takes `.bolz` frames in pieces of any size, and gives each block's content once its checksum is verified.
 * It decodes one block ahead of its reader. If the frames are damaged or end too early, it fails with a
 * `BolzError` once the blocks before the fault have been read.
 */
export class DecompressionStream extends Base<Bytes, Content> {
  constructor(options: Options = {}) {
    if (typeof ReadableStream === "undefined" || typeof WritableStream === "undefined") {
      throw new TypeError("DecompressionStream needs ReadableStream and WritableStream");
    }
    const instance = new Instance().configure(options);
    // Transferring this object to another thread takes the base class's two sides, past the getters below.
    super({
      transform(piece, output): void {
        for (const block of instance.push(piece)) output.enqueue(block);
      },
      flush: (): void => instance.finish(),
    });
    pairs.set(this, new StreamPair(instance));
  }

  /** @internal */
  override get readable(): ReadableStream<Content> {
    return pairs.get(this)!.readable;
  }

  /** @internal */
  override get writable(): WritableStream<Bytes> {
    return pairs.get(this)!.writable;
  }
}
