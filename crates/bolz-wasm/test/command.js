// The `bolz` command, which `BOLZ` may name.

import { execFileSync } from "node:child_process";

const [command, ...start] = process.env.BOLZ ? [process.env.BOLZ] : "cargo run --package bolz-cli --".split(" ");

/**
 * @param {Uint8Array} input
 * @param {...string} options
 * @returns {Buffer}
 */
export function compress(input, ...options) {
  return execFileSync(command, [...start, ...options], { input, maxBuffer: 1 << 26 });
}
