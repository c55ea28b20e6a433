// Gathers the licences of the package, and of all that is compiled into its module.

import { execFileSync } from "node:child_process";
import { copyFileSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

/**
 * Cargo's message about a crate that it has compiled.
 *
 * @typedef {{ package_id: string, manifest_path: string, filenames: string[] }} Artifact
 */

const LICENCE_FILE = /^(licen[cs]e|unlicense|copying|copyright|notice)/i;
const STANDARD_LIBRARY = "COPYRIGHT-library.html";

/**
 * A crate's licence files, each under a heading.
 *
 * @param {Artifact} crate
 * @returns {string[]}
 */
function noticesOf({ package_id, manifest_path }) {
  const name = package_id.replace(/.*#/, "").replace("@", " ");
  const folder = dirname(manifest_path);
  const files = readdirSync(folder).filter((file) => LICENCE_FILE.test(file));
  if (files.length === 0) throw new Error(`${name} has no licence file`);
  return files.map((file) => `==== ${name}: ${file} ====\n\n${readFileSync(join(folder, file), "utf8")}`);
}

/**
 * @param {Artifact[]} crates The crates that are compiled into the module.
 * @param {URL} dist The folder to write to.
 * @returns {void}
 */
export function writeLicences(crates, dist) {
  // npm packs no links, so the package's own licences are copied.
  for (const file of ["LICENSE-APACHE", "LICENSE-MIT"]) {
    copyFileSync(new URL(`../../../${file}`, import.meta.url), new URL(file, dist));
  }

  const sysroot = execFileSync(process.env.RUSTC ?? "rustc", ["--print", "sysroot"], { encoding: "utf8" });
  copyFileSync(join(sysroot.trim(), "share/doc/rust", STANDARD_LIBRARY), new URL(STANDARD_LIBRARY, dist));

  const opening = `The WebAssembly module in wasm.js is built from bolz, the Rust crates below, and the Rust
standard library, whose notices are in ${STANDARD_LIBRARY}.\n`;
  const notices = crates.filter(({ package_id }) => !package_id.startsWith("path+")).flatMap(noticesOf);
  writeFileSync(new URL("THIRD-PARTY-NOTICES", dist), [opening, ...notices.sort()].join("\n"));
}
