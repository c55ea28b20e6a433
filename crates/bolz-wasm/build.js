// Builds the WebAssembly module, and puts it into a script. So no bundler or server has to know of it.

import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";

const build = "rustc --locked --package bolz-wasm --profile wasm --target wasm32-unknown-unknown";
const messages = execFileSync(
  process.env.CARGO ?? "cargo",
  [...build.split(" "), "--message-format=json-render-diagnostics", "--", "-Clink-arg=--compress-relocations"],
  { encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] },
);
const files = messages.trim().split("\n").flatMap((line) => JSON.parse(line).filenames ?? []);
const wasm = readFileSync(files.find((file) => file.endsWith(".wasm")));

const dist = new URL("dist/", import.meta.url);
mkdirSync(dist, { recursive: true });
// Base 64 would be a third larger once compressed. Flipping bits makes the commonest byte, 0, a
// character that needs no escape, and those that would need one move up by 256.
const text = Buffer.from(wasm.map((byte) => byte ^ 0x1f))
  .toString("latin1")
  .replace(/[\0\n\r"\\]/g, (awkward) => String.fromCharCode(awkward.charCodeAt(0) + 256));
writeFileSync(new URL("wasm.js", dist), `export const WASM = "${text}";\n`);

// npm packs no links, so one of the two licences is copied.
copyFileSync(new URL("../../LICENSE-MIT", import.meta.url), new URL("LICENSE-MIT", dist));
