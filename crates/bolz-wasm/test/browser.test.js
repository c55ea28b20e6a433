// Runs the shared checks, and a bundle of the package, in headless Chromium. `CHROMIUM` may name the browser.

import assert from "node:assert";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { delimiter, join } from "node:path";
import { test } from "node:test";

import { chromium } from "playwright-core";

import { bundle } from "./bundle.js";
import { checks } from "./checks.js";
import { fixtures } from "./fixtures.js";

const bundled = await bundle();
const CHARSETS = ["utf-8", "windows-1252", "shift_jis"];

function serve({ url }, response) {
  if (/^\/(dist|test)\/\w+\.js$/.test(url)) {
    response.setHeader("Content-Type", "text/javascript");
    response.end(readFileSync(new URL(`..${url}`, import.meta.url)));
  } else if (url === "/bundle.js") {
    response.setHeader("Content-Type", "text/javascript");
    response.setHeader("Cache-Control", "no-store");
    response.end(bundled);
  } else if (CHARSETS.includes(url.slice(1))) {
    response.setHeader("Content-Type", `text/html; charset=${url.slice(1)}`);
    response.end('<!doctype html><script src="bundle.js"></script>');
  } else {
    response.end(fixtures.get(url.slice(1)) ?? "<!doctype html>");
  }
}

test("Chromium", async (t) => {
  const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  assert.ok(executablePath, "install chromium, or set CHROMIUM");
  const server = createServer(serve).listen(0, "127.0.0.1");
  t.after(() => server.close());
  await once(server, "listening");
  const browser = await chromium.launch({ executablePath });
  t.after(() => browser.close());
  const page = await browser.newPage();
  await page.goto(`http://127.0.0.1:${server.address().port}/`);

  const inPage = async ([title, names]) => {
    const { checks } = await import("/test/checks.js");
    const read = async (name) => new Uint8Array(await (await fetch(name)).arrayBuffer());
    await checks[title](read, names);
  };
  for (const title of Object.keys(checks)) {
    await t.test(title, () => page.evaluate(inPage, [title, [...fixtures.keys()]]));
  }

  for (const charset of CHARSETS) {
    await t.test(`a minified bundle works in a page in ${charset}`, async () => {
      await page.goto(new URL(charset, page.url()).href);
      const decode = (/** @type {number[]} */ packed) => [...bolz.decompress(Uint8Array.from(packed))];
      const content = await page.evaluate(decode, [...fixtures.get("text.lanes.bolz")]);
      assert.deepEqual(Buffer.from(content), fixtures.get("text"));
    });
  }
});
