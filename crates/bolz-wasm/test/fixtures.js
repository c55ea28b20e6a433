// The golden files, and one large block that the command writes.

import { readFileSync, readdirSync } from "node:fs";

import { compress } from "./command.js";

const golden = new URL("../../../testdata/golden/", import.meta.url);

export const fixtures = new Map(
  readdirSync(golden).map((name) => [name, readFileSync(new URL(name, golden))]),
);

const large = Buffer.alloc(32 << 20, fixtures.get("orders"));
for (let at = 0; at < large.length; at += 4099) large.writeUInt16LE(at % 65521, at);
fixtures.set("large", large);
fixtures.set("large.bolz", compress(large, "-1"));
