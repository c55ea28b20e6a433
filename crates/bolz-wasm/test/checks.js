// What must hold in Node and in a browser alike. `read` gives a fixture's bytes by its name.

import { DecompressionStream, Decompressor, decompress } from "../dist/index.js";
import { fails, same } from "./expect.js";
import { streamChecks } from "./streams.js";

async function streamed(packed, pieceLen, options) {
  let at = 0;
  const pieces = new ReadableStream({
    pull: (output) =>
      at < packed.length ? output.enqueue(packed.subarray(at, (at += pieceLen))) : output.close(),
  });
  const content = [];
  const write = (piece) => void content.push(piece);
  await pieces.pipeThrough(new DecompressionStream(options)).pipeTo(new WritableStream({ write }));
  return new Uint8Array(await new Blob(content).arrayBuffer());
}

export const checks = {
  ...streamChecks,

  async "every golden file decodes, whole and in pieces"(read, names) {
    const files = names.filter((name) => name.endsWith(".bolz") && name !== "large.bolz");
    if (files.length < 120) throw new Error("golden files are missing");
    for (const name of files) {
      const [original, how] = name.split(".");
      const dictionary = await read(how === "plain-dictionary" ? "text" : "trained.dict");
      const options = { dictionary, patchFrom: await read(how === "inflated-patch" ? "archive" : "text") };
      const [packed, content] = [await read(name), await read(original)];
      same(decompress(packed, options), content, name);
      same(await streamed(packed, 37, options), content, name);
    }
  },

  async "a block of 32 MiB decodes"(read) {
    const [packed, content] = [await read("large.bolz"), await read("large")];
    await fails("limit", () => streamed(packed, 1 << 16, { memoryLimit: (32 << 20) - 1 }));
    same(decompress(packed), content, "whole");
    same(await streamed(packed, 1 << 16), content, "in pieces");
  },

  async "each failure has its code"(read) {
    const packed = await read("text.blocks.bolz");
    const patch = await read("edited.patch.bolz");
    const damaged = packed.map((byte, at) => (at === 100 ? ~byte : byte));
    const newer = packed.map((byte, at) => (at === 4 ? 9 : byte));
    for (const run of [decompress, (data, options) => streamed(data, 50, options)]) {
      await fails("not-bolz", () => run(new TextEncoder().encode("plain text")));
      await fails("truncated", () => run(packed.subarray(0, -1)));
      await fails("truncated", () => run(new Uint8Array()));
      await fails("damaged", () => run(damaged));
      await fails("newer", () => run(newer));
      await fails("limit", () => run(packed, { outputLimit: 2999 }));
      await fails("needs", () => run(patch));
      await fails("needs", () => run(patch, { patchFrom: packed }));
      await fails("RangeError", () => run(packed, { outputLimit: -1 }));
    }
    await fails("TypeError", () => decompress("text"));
  },

  async "a decompressor takes any buffer, and outlives an error"(read) {
    const decompressor = new Decompressor({ dictionary: await read("trained.dict") });
    const [packed, content] = [await read("order.compact.bolz"), await read("order")];
    const padded = Uint8Array.of(0, ...packed, 0);
    await fails("not-bolz", () => decompressor.decompress(padded));
    same(decompressor.decompress(new DataView(padded.buffer, 1, packed.length)), content, "a view");
    same(decompressor.decompress(padded.slice(1, -1).buffer), content, "a buffer");
  },
};
