// One instance of the WebAssembly module, whose functions `src/lib.rs` describes.

import { bytesOf } from "./bytes.js";
import { BolzError, type ErrorCode } from "./error.js";
import { allocating, outOfMemory } from "./memory.js";
import { compiledModule } from "./module.js";
import type { Bytes, Content, Options } from "./types.js";

type Taker = "dictionary" | "old_file" | "decompress";

interface Exports extends Record<Taker | "finish", () => void> {
  memory: WebAssembly.Memory;
  reset(outputLimit: number, memoryLimit: number): void;
  room(len: number): number;
  push(start: number): number;
}

function limit(name: string, value = Infinity): number {
  if (!(value >= 0)) {
    throw new RangeError(`${name} must be a number of bytes, not ${value}`);
  }
  return value;
}

/** Decodes UTF-8 without `TextDecoder`, which worklets and some test environments lack. */
function textOf(bytes: Uint8Array): string {
  return decodeURIComponent(Array.from(bytes, (byte) => `%${byte.toString(16).padStart(2, "0")}`).join(""));
}

/** One decoder. It must be dropped after any error but a `BolzError` whose code is not `memory`. */
export class Instance {
  readonly #exports: Exports;
  #content: Content[] = [];
  #failure: BolzError | undefined;
  #hasPanicked = false;

  constructor() {
    // Nothing may be thrown through the module, which could not clean up.
    const content = (at: number, len: number): void => {
      try {
        this.#content.push(this.#view(at, len).slice());
      } catch {
        this.#failure = outOfMemory();
      }
    };
    const failure = (at: number, len: number): void => {
      const [code, ...words] = textOf(this.#view(at, len)).split(" ");
      if (code === "panic") this.#hasPanicked = true;
      else this.#failure = new BolzError(code as ErrorCode, words.join(" "));
    };
    const instance = allocating(() => new WebAssembly.Instance(compiledModule(), { bolz: { content, failure } }));
    this.#exports = instance.exports as unknown as Exports;
  }

  /** The size of the instance's memory in bytes. That memory never shrinks. */
  get size(): number {
    return this.#exports.memory.buffer.byteLength;
  }

  configure({ dictionary, patchFrom, outputLimit, memoryLimit }: Options): this {
    const limits = [limit("outputLimit", outputLimit), limit("memoryLimit", memoryLimit)] as const;
    this.#call(() => this.#exports.reset(...limits));
    if (dictionary !== undefined) this.#give("dictionary", dictionary);
    if (patchFrom !== undefined) this.#give("old_file", patchFrom);
    return this;
  }

  decompress(data: Bytes): Content {
    this.#give("decompress", data);
    return this.#content.pop() ?? new Uint8Array();
  }

  /**
   * Takes a copy of the next piece of a stream. The iterator decodes the blocks that the piece completes,
   * one at a time, and must be exhausted before the next call.
   */
  push(piece: Bytes): Iterable<Content> {
    return this.#blocks(this.#copyIn(piece));
  }

  /** Ends the stream, whose blocks `push` has all given. It throws unless the stream was whole. */
  finish(): void {
    this.#call(this.#exports.finish);
  }

  *#blocks(len: number): Generator<Content> {
    for (let start = 0; start < len; ) {
      start = this.#call(() => this.#exports.push(start));
      yield* this.#content.splice(0);
    }
  }

  #give(taker: Taker, data: Bytes): void {
    this.#copyIn(data);
    this.#call(this.#exports[taker]);
  }

  /** Copies `data` to the module's input buffer, and returns its length. */
  #copyIn(data: Bytes): number {
    const bytes = bytesOf(data);
    // A length past 32 bits would wrap, so it is capped at 2 GiB, which the module refuses.
    const at = this.#call(() => this.#exports.room(Math.min(bytes.length, 2 ** 31)));
    this.#view(at, bytes.length).set(bytes);
    return bytes.length;
  }

  /** Runs `action`, which calls the module, and throws the error that it reports, if any. */
  #call<T>(action: () => T): T {
    try {
      const result = action();
      if (this.#failure) throw this.#failure;
      return result;
    } catch (error) {
      throw error instanceof WebAssembly.RuntimeError && !this.#hasPanicked ? outOfMemory() : error;
    } finally {
      this.#failure = undefined;
    }
  }

  /** A view of the module's memory. Addresses and lengths arrive as signed numbers. */
  #view(at: number, len: number): Content {
    return new Uint8Array(this.#exports.memory.buffer, at >>> 0, len >>> 0);
  }
}
