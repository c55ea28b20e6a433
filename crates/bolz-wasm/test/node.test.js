import assert from "node:assert";
import { readFileSync, readdirSync } from "node:fs";
import { test } from "node:test";
import { gzipSync } from "node:zlib";

import { checks } from "./checks.js";
import { fixtures } from "./fixtures.js";

for (const [title, check] of Object.entries(checks)) {
  test(title, () => check((name) => fixtures.get(name), [...fixtures.keys()]));
}

test("a page downloads less than 100 KB", (t) => {
  const dist = new URL("../dist/", import.meta.url);
  const scripts = readdirSync(dist).filter((name) => name.endsWith(".js"));
  const sizes = scripts.map((name) => gzipSync(readFileSync(new URL(name, dist))).length);
  const total = sizes.reduce((sum, size) => sum + size);
  t.diagnostic(`${total} bytes gzipped`);
  assert.ok(total < 100_000);
});
