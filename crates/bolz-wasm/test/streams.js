// How `DecompressionStream` must behave towards its reader and its writer, in Node and in a browser alike.

import { DecompressionStream } from "../dist/index.js";
import { fails, same } from "./expect.js";

/** @typedef {(name: string) => Uint8Array | Promise<Uint8Array>} Read */

/**
 * Resolves after every promise that waits for nothing but other promises.
 *
 * @returns {Promise<void>}
 */
const idle = () => new Promise((resolve) => setTimeout(resolve));

/**
 * All that a slow reader gets, and the code or the name of the error that ends it, if any.
 *
 * @param {ReadableStream<Uint8Array>} readable
 * @param {() => unknown} pause What the reader waits for after each block.
 * @returns {Promise<{ content: Uint8Array, end: string }>}
 */
async function drain(readable, pause = idle) {
  /** @type {number[]} */
  const content = [];
  const write = async (/** @type {Uint8Array} */ block) => {
    content.push(...block);
    await pause();
  };
  const end = await readable.pipeTo(new WritableStream({ write })).then(
    () => "closed",
    (error) => error.code ?? error.name,
  );
  return { content: Uint8Array.from(content), end };
}

/**
 * @param {ReadableStream<Uint8Array>} readable
 * @param {Uint8Array} content What the stream must give.
 * @param {string} end How the stream must end after its content.
 * @returns {Promise<void>}
 */
async function gives(readable, content, end) {
  const found = await drain(readable);
  same(found.content, content, `before ${end}`);
  if (found.end !== end) throw new Error(`expected ${end}, not ${found.end}`);
}

/**
 * @param {Uint8Array} piece
 * @param {ReadableWritablePair<Uint8Array, Uint8Array>} stream
 * @returns {ReadableStream<Uint8Array>}
 */
const piped = (piece, stream = new DecompressionStream()) => new Blob([piece]).stream().pipeThrough(stream);

/**
 * A file of several blocks, and its content.
 *
 * @param {Read} read
 * @returns {Promise<Uint8Array[]>}
 */
const sample = (read) => Promise.all([read("text.blocks.bolz"), read("text")]);

/** @type {Record<string, (read: Read) => Promise<void>>} */
export const streamChecks = {
  async "a slow reader gets every good block before the error"(read) {
    const [packed, content] = await sample(read);
    const damaged = packed.map((byte, at) => (at === 100 ? ~byte : byte));
    await gives(piped(Uint8Array.of(...packed, ...damaged)), content, "damaged");
    await gives(piped(packed.subarray(0, -1)), content, "truncated");
    const limited = new DecompressionStream({ outputLimit: content.length });
    await gives(piped(Uint8Array.of(...packed, ...packed), limited), content, "limit");
  },

  async "damage anywhere costs no block that ends before it"(read) {
    const [packed] = await sample(read);
    for (let at = 0; at < packed.length; at += 23) {
      const damaged = packed.map((byte, place) => (place === at ? ~byte : byte));
      const before = await drain(piped(packed.subarray(0, at)), () => {});
      const { content, end } = await drain(piped(damaged), () => {});
      same(content.subarray(0, before.content.length), before.content, `damage at ${at}`);
      if (end === "closed") throw new Error(`damage at ${at} went unnoticed`);
    }
  },

  async "a reader that lets go of a read loses no block to an error"(read) {
    const packed = await read("text.lanes.bolz");
    const { readable, writable } = new DecompressionStream();
    const reader = readable.getReader();
    const abandoned = fails("TypeError", () => reader.read());
    await idle();
    reader.releaseLock();
    await abandoned;
    await fails("damaged", () => writable.getWriter().write(Uint8Array.of(...packed, 1, 2, 3, 4, 5, 6, 7, 8)));
    await gives(readable, await read("text"), "damaged");
  },

  async "a failure of the source comes after the blocks that it gave"(read) {
    const [packed, content] = await sample(read);
    const { readable, writable } = new DecompressionStream();
    const writer = writable.getWriter();
    await writer.write(packed);
    await writer.abort(new SyntaxError());
    await gives(readable, content, "SyntaxError");
  },

  async "the writer learns of a fault"(read) {
    const [packed] = await sample(read);
    for (const [code, piece] of [
      ["truncated", packed.subarray(0, -1)],
      ["damaged", Uint8Array.of(...packed, 1, 2, 3, 4, 5, 6, 7, 8)],
      ["TypeError", "text"],
    ]) {
      const { readable, writable } = new DecompressionStream();
      const writer = writable.getWriter();
      const write = () => writer.write(piece).then(() => writer.close());
      await Promise.all([fails(code, write), fails(code, () => writer.closed), drain(readable)]);
    }
  },

  async "a write may be awaited before its blocks are read, and its buffer then reused"(read) {
    const [packed, content] = await sample(read);
    const { readable, writable } = new DecompressionStream();
    const [writer, buffer] = [writable.getWriter(), Uint8Array.from(packed)];
    await writer.write(buffer);
    buffer.fill(0);
    await Promise.all([writer.close(), gives(readable, content, "closed")]);
  },

  async "the writer waits for the reader, and learns when that cancels"(read) {
    const [packed] = await sample(read);
    const { readable, writable } = new DecompressionStream();
    const [reader, writer] = [readable.getReader(), writable.getWriter()];
    let written = 0;
    const writing = fails("SyntaxError", async () => {
      for (; written < 100; written++) await writer.write(packed);
    });
    await reader.read();
    await idle();
    if (written !== 1) throw new Error(`${written} pieces were taken for one block`);
    await reader.cancel(new SyntaxError());
    await writing;
  },

  async "cancelling does not fail a writer that has closed"(read) {
    const [packed] = await sample(read);
    const { readable, writable } = new DecompressionStream();
    const [reader, writer] = [readable.getReader(), writable.getWriter()];
    const outcomes = Promise.allSettled([writer.write(packed), writer.close()]);
    await reader.read();
    await idle();
    await reader.cancel();
    if ((await outcomes).some(({ status }) => status === "rejected")) throw new Error("the writer failed");
  },

  async "the stream is a TransformStream, which may be subclassed"(read) {
    const [packed, content] = await sample(read);
    class Limited extends DecompressionStream {
      constructor() {
        super({ outputLimit: content.length });
      }

      get readable() {
        return super.readable;
      }
    }
    const stream = new Limited();
    if (!(stream instanceof Limited && stream instanceof TransformStream)) throw new Error("another class");
    await gives(piped(packed, stream), content, "closed");
  },

  async "the stream may be transferred, whole or by its sides"(read) {
    const [packed, content] = await sample(read);
    const whole = new DecompressionStream();
    await gives(piped(packed, structuredClone(whole, { transfer: [whole] })), content, "closed");
    const { readable, writable } = new DecompressionStream();
    const sides = structuredClone({ readable, writable }, { transfer: [readable, writable] });
    await gives(piped(packed, sides), content, "closed");
  },
};
