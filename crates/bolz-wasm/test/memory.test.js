// How much memory is held, and what happens when there is no more.

import assert from "node:assert";
import { test } from "node:test";
import { setImmediate } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

import { BolzError, DecompressionStream, Decompressor, decompress } from "../dist/index.js";
import { compress } from "./command.js";
import { fixtures } from "./fixtures.js";

const MIB = 1 << 20;
const ALL_PAGES = 1 << 16;

setFlagsFromString("--expose-gc");
setFlagsFromString("--no-concurrent-array-buffer-sweeping");
/** @type {() => void} */
const collectGarbage = runInNewContext("gc");

/**
 * Lets no WebAssembly memory grow past this many pages of 64 KiB. V8 aborts if one that is larger
 * already tries to grow.
 *
 * @param {number} pages
 * @returns {void}
 */
function allowPages(pages) {
  setFlagsFromString(`--wasm-max-mem-pages=${pages}`);
}

/**
 * Whether `decode` lacked memory. Otherwise it must give `content`.
 *
 * @param {() => Uint8Array | Promise<Uint8Array>} decode
 * @param {Buffer} content
 * @returns {Promise<boolean>}
 */
async function lacksMemory(decode, content) {
  try {
    assert.ok(content.equals(await decode()));
    return false;
  } catch (error) {
    if (error instanceof BolzError && error.code === "memory") return true;
    throw error;
  }
}

test("a stream holds a few blocks, however many one piece has", async () => {
  const frame = compress(Buffer.alloc(4 * MIB), "-1", "--block-size", "1M");
  const pieces = new Blob([Buffer.concat(Array(16).fill(frame))]).stream();
  const held = () => (collectGarbage(), process.memoryUsage().external);
  const start = held();
  let len = 0;
  for await (const block of pieces.pipeThrough(new DecompressionStream())) {
    await setImmediate();
    assert.ok(held() - start < 8 * MIB, `${held() - start} bytes are held after ${len} were read`);
    len += block.length;
  }
  assert.equal(len, 64 * MIB);
});

test("wherever memory runs out, that is a BolzError, and the next call works", async (t) => {
  t.after(() => allowPages(ALL_PAGES));
  const options = { dictionary: fixtures.get("trained.dict"), patchFrom: fixtures.get("text") };
  for (const name of ["orders.trained", "orders.seekable", "edited.patch", "text.lz78", "mixed.fitted"]) {
    const [packed, content] = [fixtures.get(`${name}.bolz`), fixtures.get(name.split(".")[0])];
    const streamed = async () => {
      const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream(options));
      const blocks = [];
      for await (const block of stream) blocks.push(block);
      return Buffer.concat(blocks);
    };
    const kept = () => new Decompressor(options).decompress(packed);
    for (const decode of [() => decompress(packed, options), kept, streamed]) {
      // A failure drops the instance that `decompress` keeps, which has grown already.
      assert.throws(() => decompress(new Uint8Array()), BolzError);
      let pages = 1;
      for (allowPages(pages); await lacksMemory(decode, content); allowPages(++pages)) {
        assert.ok(pages < 200, `${name} never decodes`);
      }
      assert.ok(pages > 1, `${name} was never refused memory`);
      allowPages(ALL_PAGES);
    }
  }
});

test("a decompressor outlives a lack of memory, with the dictionary that it was given", async (t) => {
  t.after(() => allowPages(ALL_PAGES));
  const [packed, content] = [fixtures.get("orders.trained.bolz"), fixtures.get("orders")];
  let refusals = 0;
  for (let pages = 1; pages < 64; pages++) {
    const dictionary = Buffer.from(fixtures.get("trained.dict"));
    /** @type {Decompressor | undefined} */
    let decompressor;
    allowPages(pages);
    const decode = () => (decompressor = new Decompressor({ dictionary })).decompress(packed);
    if (!(await lacksMemory(decode, content)) || !decompressor) continue;
    refusals++;
    dictionary.fill(0);
    allowPages(ALL_PAGES);
    assert.ok(content.equals(decompressor.decompress(packed)));
  }
  assert.ok(refusals > 0);
});

test("content beyond WebAssembly's address space is a lack of memory", () => {
  const frame = compress(Buffer.alloc(32 * MIB), "-1");
  for (const frames of [64, 129]) {
    assert.throws(() => decompress(Buffer.concat(Array(frames).fill(frame))), { name: "BolzError", code: "memory" });
  }
  assert.equal(decompress(frame).length, 32 * MIB);
});
