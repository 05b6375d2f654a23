// The eigenvalues of largest real part, by shift and invert. The pole starts to the right of them all, and is moved towards them.
import { type RitzValue, ritzValues } from "./arnoldi.js";
import type { LinearMap } from "./solvers/krylov.js";
import { leadingEigenpairs } from "./subspace.js";
import type { Workspace } from "./workspace.js";

/** Arnoldi's iteration takes so many steps at each pole, which then comes this many times nearer. */
const STEPS = 30;
const APPROACH = 5;
const MOST_POLES = 25;
/** So many more are found than were asked for, since the nearest to the pole need not be the rightmost. */
const SPARE = 4;
/** The change in a round at which the iteration stops. */
const SETTLED = 1e-7;
/** The last pole lies this share of the wanted values' spread from them. Nearer, and those furthest from it would converge no faster. */
const LAST_GAP = 0.3;

export interface Pencil {
  size: number;
  /** No eigenvalue has a larger real part. */
  bound: number;
  /** The map whose eigenvalues are pole / (pole - z). */
  resolvent(pole: number): LinearMap;
  /** Whether all the eigenvalues may lie on the imaginary axis. Those nearest to zero are then found. */
  hasWaves: boolean;
}

function unmapped({ real, imaginary, residual }: RitzValue, pole: number): RitzValue {
  const square = real ** 2 + imaginary ** 2;
  return { real: pole * (1 - real / square), imaginary: (pole * imaginary) / square, residual };
}

const byRealPart = (values: readonly RitzValue[]) => values.toSorted((a, b) => b.real - a.real);

/** A pair far from the real axis would be lost behind real values, so the pole stays as far from them as that pair is. */
function poleFor({ size, bound, resolvent, hasWaves }: Pencil, count: number, workspace: Workspace): number {
  let pole = bound;
  for (let round = 0; round < MOST_POLES; round++) {
    const nearest = ritzValues(workspace, size, resolvent(pole), STEPS).map((value) => unmapped(value, pole));
    const wanted = hasWaves
      ? nearest.slice(0, 2)
      : byRealPart(nearest.filter(({ real }) => real < pole)).slice(0, Math.min(count + 1, STEPS / 5));
    const right = hasWaves ? 0 : (wanted[0]?.real ?? Number.NaN);
    const spread = right - Math.min(...wanted.map(({ real }) => real));
    const gap = Math.max(
      LAST_GAP * spread,
      1e-9 * bound,
      ...wanted.map(({ imaginary }) => Math.abs(imaginary) / (hasWaves ? APPROACH : 1)),
    );
    if (!(pole - right > 2 * gap)) break;
    pole = right + Math.max(gap, (pole - right) / APPROACH);
  }
  return pole;
}

/** Each as often as it occurs. `residual` is by how much it still changed in the last round, relative to its distance from the pole. */
export function rightmostEigenvalues(pencil: Pencil, count: number, workspace: Workspace): RitzValue[] {
  const pole = poleFor(pencil, count, workspace);
  const found = leadingEigenpairs(workspace, pencil.size, pencil.resolvent(pole), count + SPARE, SETTLED).map((pair) =>
    unmapped(pair, pole),
  );
  return (pencil.hasWaves ? found : byRealPart(found)).slice(0, count);
}
