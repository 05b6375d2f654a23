// Runs generated loops on all threads. A worker waits on the job queue and never returns to its event loop, so it
// cannot be sent a message; it reads the loop's source from the shared memory.
import { isShared, type Workspace } from "../workspace.js";

/** Works on the entries [from, to) of its arrays. */
export type RangeLoop = (arrays: readonly Float64Array[], from: number, to: number, time: number) => void;

let loopsMade = 0;

/**
 * `loop` over `count` entries, on as many threads as pays. `source` is that same function as text, and may use nothing
 * but Math. With arrays outside the shared memory, one thread does it all.
 */
export function sharedLoop(workspace: Workspace, loop: RangeLoop, source: string, count: number) {
  let shared: { id: number; text: Int32Array; table: Int32Array } | undefined;
  return (arrays: readonly Float64Array[], time: number): void => {
    if (workspace.partsFor(count) === 1 || !arrays.every((array) => array.length === 0 || isShared(array))) {
      loop(arrays, 0, count, time);
      return;
    }
    shared ??= {
      id: ++loopsMade,
      text: workspace.integersOf(Array.from(source, (letter) => letter.charCodeAt(0))),
      table: workspace.integers(2 * arrays.length),
    };
    const { id, text, table } = shared;
    for (let k = 0; k < arrays.length; k++) {
      table[2 * k] = arrays[k].byteOffset / 8;
      table[2 * k + 1] = arrays[k].length;
    }
    workspace.run("loop", count, id, text.byteOffset, text.length, table.byteOffset, arrays.length, time);
  };
}
