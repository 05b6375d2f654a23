// The arrays of a checkpoint. Result files keep them, so every layout that was ever released is read here.
//
//   fixed nodes   state, the stabilizers' memory, the stepper's, the step rule's, the tracks'
//   with motion   state, [-n], the motion's n arrays, and then the same
import { StippleError } from "../core/errors.js";
import type { Dynamics } from "./contract.js";

export function unfitCheckpoint(): StippleError {
  const remedy = "Start a new run from its last frame, with initial: { file: ... }.";
  return new StippleError("FILE_INVALID", "the checkpoint does not fit its problem", { remedy });
}

/** Copies saved arrays into a run's own if they all fit, and returns whether they did. */
export function fillMemory(memory: readonly Float64Array[], saved: readonly Float64Array[]): boolean {
  const fits = memory.length === saved.length && memory.every(({ length }, k) => length === saved[k].length);
  if (fits) for (const [k, array] of memory.entries()) array.set(saved[k]);
  return fits;
}

export const packMotion = (arrays: readonly Float64Array[]) => [Float64Array.of(-arrays.length), ...arrays];

export interface SavedMotion {
  state: Float64Array;
  motion: readonly Float64Array[];
  memory: readonly Float64Array[];
  /** Whether `memory` is only that of the stabilizers. */
  restartsStepper?: boolean;
}

/** The run that is to take the checkpoint up. */
interface Resuming {
  dynamics: Dynamics;
  order: number;
  steps: number;
  start: number;
  hasRuleMemory: boolean;
}

export function unpackMotion(
  state: Float64Array,
  [head, ...others]: readonly Float64Array[],
  run: Resuming,
): SavedMotion {
  if (!head) throw unfitCheckpoint();
  if (head[0] > 0) return fromLevels(state, head, others, run);
  return { state, motion: others.slice(0, -head[0]), memory: others.slice(-head[0] || 0) };
}

/**
 * Release 0.1.0 has: state; a clock, of the longest stable step and the steps between the levels; the stabilizers' memory; each
 * level of its backward differences, newest first, as one array of nodal values for each unknown; and the motion's arrays.
 */
function fromLevels(
  state: Float64Array,
  clock: Float64Array,
  arrays: readonly Float64Array[],
  run: Resuming,
): SavedMotion {
  const { dynamics, order, steps, start, hasRuleMemory } = run;
  const unknowns = dynamics.equations.problem.layout.names.length;
  const rest = [...arrays];
  if (rest.length < dynamics.memory.length + clock.length * unknowns) throw unfitCheckpoint();
  const stabilizers = rest.splice(0, dynamics.memory.length);
  const levels = Array.from(clock, () => rest.splice(0, unknowns));
  const lengths = clock.subarray(1);
  if (dynamics.system.firstPlace)
    return { ...fromSurface(state, rest, clock.length), memory: stabilizers, restartsStepper: true };

  // The memory of integrators/along-paths.ts. Its states are carried before they are used, which reads only their nodal values.
  const past = Array.from({ length: order - 1 }, (_, back) => {
    const earlier = new Float64Array(state.length);
    for (const [k, values] of levels[back + 1]?.entries() ?? []) earlier.set(values, (k * state.length) / unknowns);
    return earlier;
  });
  const stepper = [[steps], [start], past.map((_, back) => lengths[back] ?? 0)].map((values) =>
    Float64Array.from(values),
  );
  const rule = hasRuleMemory ? [Float64Array.of(clock[0]), Float64Array.of(lengths[0] ?? 0)] : [];
  // Bodies have their markers, and then their species' levels, which now keep the steps between them.
  const motion = rest.length > 0 ? [rest[0], lengths, ...rest.slice(1)] : [];
  return { state, motion, memory: [...stabilizers, ...stepper, ...past, ...rule] };
}

/** A surface has its triangles, a velocity, two arrays of link lengths, its data, and its places and velocities at each level. */
function fromSurface(fields: Float64Array, [triangles, , ...others]: readonly Float64Array[], levels: number) {
  const places = others[others.length - 2 * levels];
  const state = new Float64Array(fields.length + places.length);
  state.set(fields);
  state.set(places, fields.length);
  return { state, motion: [triangles, places, ...others.slice(0, -2 * levels)] };
}
