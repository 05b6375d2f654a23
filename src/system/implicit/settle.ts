// Meets constraints that are too far from linear for repeated substitution, by Newton's method: an implicit step of length zero.
import { lazy } from "../../core/arrays.js";
import type { ImplicitSystem } from "../../integrators/contract.js";
import type { Layout } from "../layout.js";

/** Of each field's norm. Each Jacobian serves one iteration, which counts as converged only far below this. */
const TOLERANCE = 1e-5;
const MOST_JACOBIANS = 100;

/** A change of a state over `tolerance` times the state, for the field where that is largest. */
export function relativeMeasure({ list, workspace }: Pick<Layout, "list" | "workspace">, tolerance: number) {
  return (change: Float64Array, state: Float64Array) => {
    const ratios = list(change).map((values, k) => workspace.norm(values) / (workspace.norm(list(state)[k]) || 1e-150));
    return Math.max(...ratios) / tolerance;
  };
}

/** The result changes a state in place, and returns whether that worked. It costs nothing until it is called. */
export function lazySettler(newWhole: () => ImplicitSystem, layout: Layout) {
  const made = lazy(() => ({ whole: newWhole(), given: layout.workspace.vector(layout.size) }));
  const iteration = {
    factoredShift: 0,
    mostIterations: 1,
    measure: relativeMeasure(layout, TOLERANCE),
  };
  return (state: Float64Array, time: number): boolean => {
    const { whole, given } = made();
    given.set(state);
    for (let round = 0; round < MOST_JACOBIANS && Number.isFinite(layout.workspace.norm(state)); round++) {
      whole.linearise(state, time);
      if (whole.solve(state, given, 0, time, iteration)) return true;
    }
    return false;
  };
}
