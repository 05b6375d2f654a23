import { compileLoop } from "./loop.js";
import type { Scalar } from "./scalar.js";
import { reachable } from "./traverse.js";

/**
 * Compiles formulas in x, y, z and t for use at any points, given as x, y, z triples. The result holds the values of all
 * formulas at the first point, then at the second, and so on.
 */
export function pointwise(formulas: readonly Scalar[]): (points: ArrayLike<number>, time?: number) => Float64Array {
  const loop = compileLoop({
    outputs: formulas.map((node, k) => ({ node, slot: 3 + k })),
    slotOf: (node) => (node.op === "coordinate" ? node.axis : undefined),
  });
  const width = formulas.length;
  const slots = Array.from({ length: 3 + width }, () => new Float64Array(1));
  return (points, time = 0) => {
    const values = new Float64Array((width * points.length) / 3);
    for (let point = 0; point < points.length / 3; point++) {
      for (let axis = 0; axis < 3; axis++) slots[axis][0] = points[3 * point + axis];
      loop.run(slots, 0, 1, time);
      for (let k = 0; k < width; k++) values[width * point + k] = slots[3 + k][0];
    }
    return values;
  };
}

/** Whether these are formulas in x, y, z and t alone. */
export function arePointwise(formulas: readonly Scalar[]): boolean {
  return reachable(formulas).every(({ op }) => ["coordinate", "constant", "time", "primitive", "user"].includes(op));
}
