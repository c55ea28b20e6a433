// Assertions that run in Node and in a browser alike.

import { BolzError } from "../dist/index.js";

/**
 * @param {Uint8Array} found
 * @param {Uint8Array} expected
 * @param {string} what
 * @returns {void}
 */
export function same(found, expected, what) {
  if (found.length !== expected.length || found.some((byte, at) => byte !== expected[at])) {
    throw new Error(`${what}: the content differs`);
  }
}

/**
 * @param {string} code The code of a `BolzError`, or the name of another error.
 * @param {() => unknown} action
 * @returns {Promise<void>}
 */
export async function fails(code, action) {
  const error = await Promise.resolve().then(action).then(() => undefined, (error) => error);
  const found = error instanceof BolzError ? error.code : error?.name;
  if (found !== code) throw new Error(`expected ${code}, not ${found}: ${error?.message}`);
}
