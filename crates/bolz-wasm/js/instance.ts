// One instance of the WebAssembly module, whose functions `src/lib.rs` describes.

import { BolzError, type ErrorCode } from "./error.js";
import { compiledModule } from "./module.js";

/** Bytes in any of their usual forms, a Node `Buffer` among them. */
export type Bytes = ArrayBufferLike | ArrayBufferView;

export interface Options {
  /** The dictionary that the data was made with. */
  dictionary?: Bytes | undefined;
  /** The old file, if the data is a patch. */
  patchFrom?: Bytes | undefined;
  /** Refuses content of more bytes than this. Set it for data that you do not trust. */
  outputLimit?: number | undefined;
  /** Refuses a block that needs more bytes of memory than this. */
  memoryLimit?: number | undefined;
}

type Taker = "dictionary" | "old_file" | "decompress" | "push";
export type Sink = (content: Uint8Array<ArrayBuffer>) => void;

interface Exports extends Record<Taker | "finish", () => void> {
  memory: WebAssembly.Memory;
  reset(outputLimit: number, memoryLimit: number): void;
  room(len: number): number;
}

function bytesOf(data: Bytes): Uint8Array {
  if (ArrayBuffer.isView(data)) {
    return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  }
  // `Uint8Array` would take a string or a number for a length.
  if (typeof data?.byteLength !== "number") {
    throw new TypeError("expected an ArrayBuffer, or a view of one such as a Uint8Array");
  }
  return new Uint8Array(data);
}

function limit(name: string, value = Infinity): number {
  if (!(value >= 0)) {
    throw new RangeError(`${name} must be a number of bytes, not ${value}`);
  }
  return value;
}

export class Instance {
  readonly #exports: Exports;
  #content: Uint8Array<ArrayBuffer>[] = [];
  #failure: Error | undefined;

  constructor() {
    // Nothing may be thrown through the module, which could not clean up.
    const content = (at: number, len: number): void => {
      try {
        this.#content.push(this.#view(at, len).slice());
      } catch {
        this.#failure = new BolzError("memory", "out of memory");
      }
    };
    const failure = (at: number, len: number): void => {
      const [code, ...words] = new TextDecoder().decode(this.#view(at, len)).split(" ");
      this.#failure = new BolzError(code as ErrorCode, words.join(" "));
    };
    const instance = new WebAssembly.Instance(compiledModule(), { bolz: { content, failure } });
    this.#exports = instance.exports as unknown as Exports;
  }

  /** The bytes of memory that it holds. They are given back only with the instance. */
  get size(): number {
    return this.#exports.memory.buffer.byteLength;
  }

  configure({ dictionary, patchFrom, outputLimit, memoryLimit }: Options): this {
    this.#exports.reset(limit("outputLimit", outputLimit), limit("memoryLimit", memoryLimit));
    if (dictionary !== undefined) this.#give("dictionary", dictionary);
    if (patchFrom !== undefined) this.#give("old_file", patchFrom);
    return this;
  }

  decompress(data: Bytes): Uint8Array<ArrayBuffer> {
    let whole = new Uint8Array();
    this.#give("decompress", data, (content) => (whole = content));
    return whole;
  }

  push(data: Bytes, sink: Sink): void {
    this.#give("push", data, sink);
  }

  finish(sink: Sink): void {
    this.#call(this.#exports.finish, sink);
  }

  #give(taker: Taker, data: Bytes, sink?: Sink): void {
    const bytes = bytesOf(data);
    // A length past 32 bits would wrap, and this one is refused.
    const at = this.#call(() => this.#exports.room(Math.min(bytes.length, 2 ** 31)));
    this.#view(at, bytes.length).set(bytes);
    this.#call(this.#exports[taker], sink);
  }

  /** Hands `sink` the content that `action` yields, and then throws its error, if any. */
  #call<T>(action: () => T, sink?: Sink): T {
    const result = action();
    const content = this.#content.splice(0);
    const failure = this.#failure;
    this.#failure = undefined;
    content.forEach((piece) => sink?.(piece));
    if (failure) throw failure;
    return result;
  }

  /** Addresses and lengths arrive as signed numbers. */
  #view(at: number, len: number): Uint8Array<ArrayBuffer> {
    return new Uint8Array(this.#exports.memory.buffer, at >>> 0, len >>> 0);
  }
}
