// The golden files, and one large block that the command writes. `BOLZ` may name that command.

import { execFileSync } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";

const golden = new URL("../../../testdata/golden/", import.meta.url);

export const fixtures = new Map(
  readdirSync(golden).map((name) => [name, readFileSync(new URL(name, golden))]),
);

const large = Buffer.alloc(32 << 20, fixtures.get("orders"));
for (let at = 0; at < large.length; at += 4099) large.writeUInt16LE(at % 65521, at);
const [command, ...start] = process.env.BOLZ
  ? [process.env.BOLZ]
  : "cargo run --package bolz-cli --".split(" ");
fixtures.set("large", large);
fixtures.set("large.bolz", execFileSync(command, [...start, "-1"], { input: large, maxBuffer: 1 << 26 }));
