import assert from "node:assert";
import { execFileSync } from "node:child_process";
import { test } from "node:test";

import { checks } from "./checks.js";
import { fixtures } from "./fixtures.js";

for (const [title, check] of Object.entries(checks)) {
  test(title, () => check((name) => fixtures.get(name), [...fixtures.keys()]));
}

/**
 * What `body` prints in a new process, where these globals are gone before the package is imported as `bolz`.
 *
 * @param {string[]} globals
 * @param {string} body Code that finds a golden file's bytes in `packed`.
 * @returns {string}
 */
function printedWithout(globals, body) {
  const script = `
    import { readFileSync } from "node:fs";
    const packed = readFileSync(0);
    for (const name of ${JSON.stringify(globals)}) delete globalThis[name];
    const bolz = await import(${JSON.stringify(new URL("../dist/index.js", import.meta.url))});
    ${body}`;
  const input = fixtures.get("text.blocks.bolz");
  const env = { ...process.env, FORCE_COLOR: "0" };
  return execFileSync(process.execPath, ["--input-type=module", "--eval", script], { input, env, encoding: "utf8" });
}

test("all but the stream works with no Web API", () => {
  const printed = printedWithout(
    ["TransformStream", "ReadableStream", "WritableStream", "TextDecoder", "atob"],
    `console.log(bolz.decompress(packed).length, new bolz.Decompressor().decompress(packed).length);
     try { bolz.decompress(packed.subarray(0, -1)) } catch (error) { console.log(error.code) }
     try { new bolz.DecompressionStream() } catch (error) { console.log(error.message) }`,
  );
  assert.equal(printed, "3000 3000\ntruncated\nDecompressionStream needs ReadableStream and WritableStream\n");
});

test("the stream works without TransformStream", () => {
  const printed = printedWithout(
    ["TransformStream"],
    `let len = 0;
     for await (const block of new Blob([packed]).stream().pipeThrough(new bolz.DecompressionStream())) {
       len += block.length;
     }
     console.log(len);`,
  );
  assert.equal(printed, "3000\n");
});
