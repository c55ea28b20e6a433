// The tarball, as a project that installs it sees it.

import assert from "node:assert";
import { execFileSync, spawnSync } from "node:child_process";
import { copyFileSync, mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";

/** What a page may have to load, and what `npm install` may, with the licences. */
const MOST_BYTES = { scripts: 150_000, tarball: 180_000 };

const source = fileURLToPath(new URL("..", import.meta.url));
const project = mkdtempSync(join(tmpdir(), "bolz-"));
after(() => rmSync(project, { recursive: true }));

/**
 * @param {string} cwd
 * @param {string} command
 * @param {...string} rest Arguments that may hold spaces.
 * @returns {string} What the command prints.
 */
function run(cwd, command, ...rest) {
  const [program, ...words] = command.split(" ");
  return execFileSync(program, [...words, ...rest], { cwd, encoding: "utf8" }).trim();
}

const tarball = join(project, run(source, "npm pack --silent --ignore-scripts --pack-destination", project));
writeFileSync(join(project, "package.json"), '{ "type": "module" }');
run(project, "npm install --silent --offline --no-audit", tarball);
const dist = join(project, "node_modules/bolz/dist");
const scripts = readdirSync(dist)
  .filter((name) => name.endsWith(".js"))
  .map((name) => readFileSync(join(dist, name)));

test("the scripts are under 150 kB gzipped, and the tarball under 180 kB", (t) => {
  const gzipped = scripts.reduce((sum, script) => sum + gzipSync(script).length, 0);
  const packed = readFileSync(tarball).length;
  t.diagnostic(`scripts ${gzipped} bytes, tarball ${packed} bytes`);
  assert.ok(gzipped < MOST_BYTES.scripts && packed < MOST_BYTES.tarball);
});

test("the scripts are printable ASCII, with no escape that a minifier could turn into more", () => {
  const text = Buffer.concat(scripts).toString("latin1");
  assert.ok(text.includes("export const WASM"));
  assert.equal(/[^\n -~]|\\[ux]/.exec(text.replaceAll("\\\\", ""))?.[0], undefined);
});

test("it has both licences, and the notices of all that is compiled in", () => {
  for (const file of ["LICENSE-APACHE", "LICENSE-MIT"]) {
    assert.deepEqual(readFileSync(join(dist, file)), readFileSync(join(source, "../..", file)));
  }
  assert.match(readFileSync(join(dist, "COPYRIGHT-library.html"), "utf8"), /dlmalloc/);

  const tree = "tree --locked --package bolz-wasm --target wasm32-unknown-unknown --edges normal,no-proc-macro";
  const crates = run(source, `cargo ${tree} --prefix none`)
    .split("\n")
    .filter((line) => !line.startsWith("bolz-"))
    .map((line) => line.replace(/ v(\S+).*/, " $1"));
  const notices = readFileSync(join(dist, "THIRD-PARTY-NOTICES"), "utf8");
  const named = Array.from(notices.matchAll(/^==== (.*): .* ====\n\n\s*[^\s=]/gm), ([, crate]) => crate);
  assert.ok(crates.length > 0);
  assert.deepEqual(new Set(named), new Set(crates));
});

copyFileSync(join(source, "test/consumer.ts"), join(project, "consumer.ts"));
for (const [compiler, module, resolution] of [
  ["typescript-5.6", "commonjs", "node10"],
  ["typescript-5.6", "nodenext", "nodenext"],
  ["typescript-5.6", "esnext", "bundler"],
  ["typescript", "nodenext", "nodenext"],
  ["typescript", "esnext", "bundler"],
]) {
  test(`the types hold in ${compiler} with ${resolution} resolution`, () => {
    const tsc = join(source, "node_modules", compiler, "bin/tsc");
    const options = ["--noEmit", "--strict", "--module", module, "--moduleResolution", resolution];
    const { status, stdout } = spawnSync(process.execPath, [tsc, ...options, "consumer.ts"], { cwd: project });
    assert.equal(status, 0, String(stdout));
  });
}
