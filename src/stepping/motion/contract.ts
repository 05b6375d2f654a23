import type { Geometry } from "../../geometry/contract.js";
import type { Formula } from "../../integrators/multistep.js";
import type { Fields } from "../../stabilizers/contract.js";
import type { DiscreteProblem } from "../../system/discrete-problem.js";

/** One step of backward differences. Its weights go with the latest levels, newest first. */
export interface PathStep {
  time: number;
  dt: number;
  formula: Formula;
}

/** The values of all the unknown fields at the nodes, at one time. */
export type Level = Float64Array[];

/** What moves the nodes. Its geometry follows from what it saves, so a resumed run finds the same nodes. */
export interface Mover {
  /** Whether the values at the nodes move with them. If not, they are interpolated to the new nodes. */
  isMaterial: boolean;
  geometry(): Geometry;
  /** Fills in those of a new stage's data that need its operator. */
  complete?(stage: DiscreteProblem): void;
  /** Takes note of the fields at a new time. */
  settle(stage: DiscreteProblem, state: Float64Array, time: number): void;
  /** Moves on by a step from a stage. Where nodes with values are replaced, it returns the levels on the new ones. */
  advance(step: PathStep, stage: DiscreteProblem, levels: Level[]): Level[];
  /** The least time in which a node moves by its spacing; and the fastest rate at which the shape smooths itself. */
  crossingTime(stage: DiscreteProblem, time: number): number;
  stiffness?(stage: DiscreteProblem, state: Float64Array, time: number): number;
  /** What it adds to the saved fields. */
  saved(stage: DiscreteProblem): Fields;
  save(): Float64Array[];
  load(arrays: readonly Float64Array[]): void;
}

/** The sum of weights[k] * arrays[k]. */
export function mixed(weights: readonly number[], arrays: readonly Float64Array[]): Float64Array {
  const sum = new Float64Array(arrays[0].length);
  for (const [k, weight] of weights.entries())
    for (let i = 0, own = arrays[k]; i < sum.length; i++) sum[i] += weight * own[i];
  return sum;
}

/** The least time in which any of these velocities, x, y, z each, crosses its spacing. */
export function timeToCross(velocities: Float64Array, spacingOf: (point: number) => number): number {
  let least = Infinity;
  for (let k = 0; k < velocities.length; k += 3)
    least = Math.min(
      least,
      spacingOf(k / 3) / Math.sqrt(velocities[k] ** 2 + velocities[k + 1] ** 2 + velocities[k + 2] ** 2),
    );
  return least;
}
