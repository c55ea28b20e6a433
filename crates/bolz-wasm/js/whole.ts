// Decompressing data that is all in memory.

import { copyOf } from "./bytes.js";
import { BolzError } from "./error.js";
import { Instance } from "./instance.js";
import type { Bytes, Content, Options } from "./types.js";

/** An instance that has grown past this many bytes is not kept for the next call. */
const SPARE_SIZE = 16 << 20;

let spare: Instance | undefined;

/**
 * The content of `data`, which holds whole `.bolz` frames.
 *
 * @throws {BolzError} If the data is damaged, beyond a limit, or needs what `options` lack.
 */
export function decompress(data: Bytes, options: Options = {}): Content {
  const instance = spare ?? new Instance();
  spare = undefined;
  const content = instance.configure(options).decompress(data);
  if (instance.size <= SPARE_SIZE) spare = instance;
  return content;
}

type Decode = (data: Bytes) => Content;

/** Makes a function that reuses one instance, and replaces the instance after an error that leaves it unusable. */
function decoderWith({ dictionary, patchFrom, outputLimit, memoryLimit }: Options): Decode {
  // The caller may have reused its buffers by the time that a new instance needs them.
  const options = { dictionary: copyOf(dictionary), patchFrom: copyOf(patchFrom), outputLimit, memoryLimit };
  let instance: Instance | undefined = new Instance().configure(options);
  return (data) => {
    instance ??= new Instance().configure(options);
    try {
      return instance.decompress(data);
    } catch (error) {
      if (!(error instanceof BolzError) || error.code === "memory") instance = undefined;
      throw error;
    }
  };
}

/** Each decompressor's state. A private field would show in the class's type, which TypeScript 5 then refuses for its default target. */
const decoders = new WeakMap<Decompressor, Decode>();

/** Reads one input after another with the same options, so that a dictionary is loaded once. */
export class Decompressor {
  constructor(options: Options = {}) {
    decoders.set(this, decoderWith(options));
  }

  /** As the function {@link decompress}. The decompressor stays usable after a `BolzError`. */
  decompress(data: Bytes): Content {
    return decoders.get(this)!(data);
  }
}
