// Fixed-point iteration with Anderson's acceleration, for nonlinear systems whose Jacobian is not at hand.
import { SmallFit } from "../small.js";
import type { Workspace } from "../workspace.js";
import { orthonormalise } from "./krylov.js";

/**
 * So many earlier iterates are mixed. More may converge sooner, but each costs three vectors and worsens the fit's
 * condition.
 */
const DEPTH = 8;
/**
 * The iteration has failed after this many rounds. The limit bounds the work that is lost on one that does not
 * converge.
 */
const MOST_ROUNDS = 80;

/** Finds x = map(x), with the acceleration of Anderson (1965). The returned function tells whether that worked. */
export function fixedPointSolver(space: Workspace, size: number) {
  const [mapped, residuals] = [0, 1].map(() => space.vectors(DEPTH + 1, size));
  const changes = space.vectors(DEPTH, size);
  return (x: Float64Array, map: (out: Float64Array, x: Float64Array) => void, tolerance: number): boolean => {
    for (let round = 0; round < MOST_ROUNDS; round++) {
      const now = round % (DEPTH + 1);
      map(mapped[now], x);
      const residualNorm = space.combine(residuals[now], [1, -1], [mapped[now], x]);
      if (residualNorm <= tolerance * space.combine(x, [1], [mapped[now]])) return true;
      if (!Number.isFinite(residualNorm)) return false;
      // The next x is the mix of the latest values of the map whose residuals, map(x) - x, cancel best.
      const older = Array.from({ length: Math.min(round, DEPTH) }, (_, back) => (round - 1 - back) % (DEPTH + 1));
      for (const [k, slot] of older.entries()) space.combine(changes[k], [1, -1], [residuals[now], residuals[slot]]);
      const shares = mixOf(space, changes.slice(0, older.length), residuals[now]);
      space.combine(
        x,
        [shares.reduce((rest, share) => rest - share, 1), ...shares],
        [x, ...older.map((slot) => mapped[slot])],
      );
    }
    return false;
  };
}

/** The least-squares coefficients of `wanted` in `vectors`, which are overwritten. */
function mixOf(space: Workspace, vectors: readonly Float64Array[], wanted: Float64Array): number[] {
  const columns = vectors.map((_, k) => orthonormalise(space, vectors, k));
  const fit = new SmallFit(vectors.length);
  for (const [row, vector] of vectors.entries())
    fit.add(
      columns.map((column) => column[row] ?? 0),
      space.dot(vector, wanted),
    );
  return fit.solve();
}
