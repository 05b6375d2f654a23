import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { lazy } from "./arrays.js";

const collector = lazy((): (() => void) => {
  setFlagsFromString("--expose-gc");
  return runInNewContext("gc");
});

/**
 * Frees the arrays that a set-up has left behind. The engine might keep them to the end, since the steps allocate nothing.
 * Arrays are freed in the background, and the second collection waits for that.
 */
export function collectGarbage(): void {
  collector()();
  collector()();
}
