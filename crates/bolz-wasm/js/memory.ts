// Reporting a lack of memory in one way, wherever it is met.

import { BolzError } from "./error.js";

export function outOfMemory(): BolzError {
  return new BolzError("memory", "out of memory");
}

/** Runs `allocate`, which makes a buffer or an instance, and throws a `BolzError` if that is refused. */
export function allocating<T>(allocate: () => T): T {
  try {
    return allocate();
  } catch (error) {
    // The standards ask for a `RangeError`, but an engine may report it in its own way.
    const isRefusal = (error as Error).name === "RangeError" || /out of memory/i.test(String(error));
    throw isRefusal ? outOfMemory() : error;
  }
}
