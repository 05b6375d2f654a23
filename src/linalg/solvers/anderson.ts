import { SmallFit } from "../small.js";
import type { Workspace } from "../workspace.js";
import { orthonormalise } from "./krylov.js";

const [DEPTH, MOST_ROUNDS] = [8, 80];

/** Finds x = map(x), with the acceleration of Anderson (1965). The returned function tells whether that worked. */
export function fixedPointSolver(space: Workspace, size: number) {
  const [images, misses] = [0, 1].map(() => space.vectors(DEPTH + 1, size));
  const changes = space.vectors(DEPTH, size);
  return (x: Float64Array, map: (out: Float64Array, x: Float64Array) => void, tolerance: number): boolean => {
    for (let round = 0; round < MOST_ROUNDS; round++) {
      const now = round % (DEPTH + 1);
      map(images[now], x);
      const miss = space.combine(misses[now], [1, -1], [images[now], x]);
      if (miss <= tolerance * space.combine(x, [1], [images[now]])) return true;
      if (!Number.isFinite(miss)) return false;
      // The mix of the latest images whose misses cancel best.
      const older = Array.from({ length: Math.min(round, DEPTH) }, (_, back) => (round - 1 - back) % (DEPTH + 1));
      for (const [k, slot] of older.entries()) space.combine(changes[k], [1, -1], [misses[now], misses[slot]]);
      const shares = mixOf(space, changes.slice(0, older.length), misses[now]);
      space.combine(
        x,
        [shares.reduce((rest, share) => rest - share, 1), ...shares],
        [x, ...older.map((slot) => images[slot])],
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
