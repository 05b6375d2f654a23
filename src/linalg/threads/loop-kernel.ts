// The one kernel that is JavaScript: it runs a part of a loop that shared-loop.ts has put on the shared memory.
type Loop = (arrays: Float64Array[], from: number, to: number, time: number) => void;

/** Each thread keeps this many compiled loops, and then starts afresh, so that a long process does not pile them up. */
const KEPT = 256;

/** The table has two entries for each array: where it starts, in doubles, and its length. */
export function loopKernel(memory: WebAssembly.Memory): (...args: number[]) => number {
  const loops = new Map<number, Loop>();
  const compiled = (id: number, text: number, length: number) => {
    const source = Array.from(new Int32Array(memory.buffer, text, length), (code) => String.fromCharCode(code)).join(
      "",
    );
    if (loops.size === KEPT) loops.clear();
    return loops.set(id, new Function(`"use strict"; return ${source};`)() as Loop).get(id) as Loop;
  };
  return (from, to, _part, id, text, length, tableAt, count, time) => {
    const { buffer } = memory;
    const arrays = [] as Float64Array[];
    const table = new Int32Array(buffer, tableAt, 2 * count);
    for (let k = 0; k < count; k++) arrays.push(new Float64Array(buffer, 8 * table[2 * k], table[2 * k + 1]));
    (loops.get(id) ?? compiled(id, text, length))(arrays, from, to, time);
    return 0;
  };
}
