// The two sides of a stream that decodes only as fast as it is read.
//
// A `TransformStream` cannot be that: it does not tell its transformer when the reader wants more of one
// piece's output, and on an error it drops what the reader has not taken yet.

import type { Instance } from "./instance.js";
import type { Bytes, Content } from "./types.js";

export class StreamPair {
  readonly readable: ReadableStream<Content>;
  readonly writable: WritableStream<Bytes>;
  readonly #instance: Instance;
  #input!: WritableStreamDefaultController;
  #output!: ReadableStreamDefaultController<Content>;
  /** Settles when all blocks of the last piece have been handed over, or that has failed. */
  #delivery: Promise<void> = Promise.resolve();
  #isReaderWaiting = false;
  #isCancelled = false;
  /** Ends the wait in `#nextRead`. */
  #wake: (() => void) | undefined;

  constructor(instance: Instance) {
    this.#instance = instance;
    this.readable = new ReadableStream<Content>(
      {
        start: (output) => void (this.#output = output),
        pull: () => this.#pull(),
        cancel: (reason) => this.#cancel(reason),
      },
      { highWaterMark: 0 },
    );
    this.writable = new WritableStream<Bytes>({
      start: (input) => void (this.#input = input),
      write: (piece) => this.#write(piece),
      close: () => this.#close(),
      abort: (reason) => this.#abort(reason),
    });
  }

  #pull(): void {
    this.#isReaderWaiting = true;
    this.#wake?.();
  }

  #cancel(reason: unknown): void {
    this.#isCancelled = true;
    this.#input.error(reason);
    this.#wake?.();
  }

  /**
   * Resolves once the piece is decoded or has to wait for the reader, since a caller may await the write
   * before it reads on. The next piece waits for this one.
   */
  async #write(piece: Bytes): Promise<void> {
    await this.#delivery;
    await new Promise<void>((resolve, reject) => {
      this.#delivery = this.#deliver(piece, resolve);
      this.#delivery.then(resolve, reject);
    });
  }

  async #deliver(piece: Bytes, onWait: () => void): Promise<void> {
    try {
      if (this.#isCancelled) return;
      for (const block of this.#instance.push(piece)) {
        if (!this.#isReaderWaiting) {
          onWait();
          await this.#nextRead();
        }
        if (this.#isCancelled) return;
        this.#isReaderWaiting = false;
        this.#output.enqueue(block);
      }
    } catch (error) {
      this.#input.error(error);
      void this.#failReader(error);
      throw error;
    }
  }

  async #close(): Promise<void> {
    await this.#delivery;
    if (this.#isCancelled) return;
    try {
      this.#instance.finish();
    } catch (error) {
      void this.#failReader(error);
      throw error;
    }
    this.#output.close();
  }

  /** Fails the reader with `reason` after the last piece's blocks, or with the error of one of those blocks. */
  #abort(reason: unknown): void {
    this.#delivery.then(
      () => this.#failReader(reason),
      () => {},
    );
  }

  async #failReader(error: unknown): Promise<void> {
    // A block is in the queue if its reader released the lock while waiting for it. An error would drop it.
    if (this.#output.desiredSize! < 0) await this.#nextRead();
    this.#output.error(error);
  }

  /** Resolves when the reader next asks for a block that is not in the queue, or cancels. */
  #nextRead(): Promise<void> {
    return new Promise((resolve) => (this.#wake = resolve));
  }
}
