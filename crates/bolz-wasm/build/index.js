// Builds the WebAssembly module, and writes all of `dist` that does not come from TypeScript.

import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";

import { writeLicences } from "./licences.js";
import { scriptOf } from "./script.js";

const TARGET = "wasm32-unknown-unknown";

const build = `rustc --locked --package bolz-wasm --profile wasm --target ${TARGET}`;
const messages = execFileSync(
  process.env.CARGO ?? "cargo",
  [...build.split(" "), "--message-format=json-render-diagnostics", "--", "-Clink-arg=--compress-relocations"],
  { encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] },
);

/**
 * The crates that are compiled into the module. Macros and build scripts are built for the host.
 *
 * @type {import("./licences.js").Artifact[]}
 */
const crates = messages
  .trim()
  .split("\n")
  .map((line) => JSON.parse(line))
  .filter(({ filenames = [] }) => filenames.some((/** @type {string} */ file) => file.includes(TARGET)));
const [wasm] = crates.flatMap(({ filenames }) => filenames).filter((file) => file.endsWith(".wasm"));

const dist = new URL("../dist/", import.meta.url);
rmSync(dist, { recursive: true, force: true });
mkdirSync(dist);
writeFileSync(new URL("wasm.js", dist), scriptOf(readFileSync(wasm)));
writeLicences(crates, dist);
