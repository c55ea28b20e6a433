import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

import webpack from "webpack";

/**
 * The package as webpack bundles and minifies it: a classic script that sets the global `bolz`.
 *
 * @returns {Promise<Buffer>}
 */
export async function bundle() {
  const path = mkdtempSync(join(tmpdir(), "bolz-"));
  try {
    const entry = fileURLToPath(new URL("../dist/index.js", import.meta.url));
    const stats = await promisify(webpack)({ mode: "production", entry, output: { path, library: "bolz" } });
    if (stats.hasErrors()) throw new Error(stats.toString());
    return readFileSync(join(path, "main.js"));
  } finally {
    rmSync(path, { recursive: true });
  }
}
