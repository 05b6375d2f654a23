// The Lagrange element of degree k on a simplex, and rules to integrate over one. Points are given by the shares of the corners.
import { type SimplexPoint, simplexRule } from "../../core/gauss.js";

/** The element's points, each as k times its shares. The corners come first, in their order. */
export function latticeOf(dimension: number, degree: number): number[][] {
  const spread = (parts: number, left: number): number[][] =>
    parts === 1
      ? [[left]]
      : Array.from({ length: left + 1 }, (_, rest) =>
          spread(parts - 1, rest).map((tail) => [left - rest, ...tail]),
        ).flat();
  const cornersUsed = (steps: number[]) => steps.filter(Boolean).length;
  return spread(dimension + 1, degree).sort((a, b) => cornersUsed(a) - cornersUsed(b));
}

/** The shape functions at one point of the simplex. */
export interface Sample {
  shares: readonly number[];
  values: number[];
  /** slopes[r] are their derivatives by the share of corner r + 1, which grows at the cost of the first corner's. */
  slopes: number[][];
}

/** The product of (k share - j) / (j + 1) over j < steps, and its derivative by the share. */
function factorOf(share: number, steps: number, degree: number): { value: number; slope: number } {
  let [value, slope] = [1, 0];
  for (let j = 0; j < steps; j++) {
    slope = (slope * (degree * share - j) + value * degree) / (j + 1);
    value *= (degree * share - j) / (j + 1);
  }
  return { value, slope };
}

/** A shape function is the product of one such factor for each corner (Silvester 1969). */
export function sampleAt(shares: readonly number[], degree: number): Sample {
  const factors = latticeOf(shares.length - 1, degree).map((steps) =>
    steps.map((count, corner) => factorOf(shares[corner], count, degree)),
  );
  const derivedAlong = (corner: number) =>
    factors.map((parts) => parts.reduce((product, { value, slope }, k) => product * (k === corner ? slope : value), 1));
  const byFirst = derivedAlong(0);
  return {
    shares,
    values: derivedAlong(-1),
    slopes: shares.slice(1).map((_, r) => derivedAlong(r + 1).map((slope, point) => slope - byFirst[point])),
  };
}

/** A weight, and the shares of a point but for the last. Every distinct order of the shares is a point with that weight. */
type Orbit = [weight: number, ...shares: number[]];

/**
 * By dimension and degree. Those on triangles are Dunavant's (1985). On tetrahedra, the rule of 14 points is Walkington's (2000)
 * and has degree 5; that of 24 is Keast's (1986).
 */
const ORBITS: Record<string, Orbit[]> = {
  "2 2": [[1 / 3, 1 / 6, 1 / 6]],
  "2 4": [
    [0.223381589678011, 0.445948490915965, 0.445948490915965],
    [0.109951743655322, 0.091576213509771, 0.091576213509771],
  ],
  "2 6": [
    [0.116786275726379, 0.24928674517091, 0.24928674517091],
    [0.050844906370207, 0.063089014491502, 0.063089014491502],
    [0.082851075618374, 0.053145049844817, 0.310352451033784],
  ],
  "3 2": [[1 / 4, 0.138196601125011, 0.138196601125011, 0.138196601125011]],
  "3 4": [
    [0.112687925718016, 0.310885919263301, 0.310885919263301, 0.310885919263301],
    [0.073493043116362, 0.092735250310891, 0.092735250310891, 0.092735250310891],
    [0.042546020777081, 0.04550370412565, 0.04550370412565, 0.45449629587435],
  ],
  "3 6": [
    [0.039922750258168, 0.214602871259152, 0.214602871259152, 0.214602871259152],
    [0.010077211055321, 0.040673958534611, 0.040673958534611, 0.040673958534611],
    [0.055357181543654, 0.322337890142276, 0.322337890142276, 0.322337890142276],
    [0.048214285714286, 0.063661001875018, 0.063661001875018, 0.269672331458316],
  ],
};

function ordersOf(shares: readonly number[]): number[][] {
  if (shares.length === 0) return [[]];
  const isFirstOfItsValue = (share: number, k: number) =>
    shares.findIndex((other) => Math.abs(other - share) < 1e-9) === k;
  return shares.flatMap((share, k) =>
    isFirstOfItsValue(share, k) ? ordersOf(shares.toSpliced(k, 1)).map((rest) => [share, ...rest]) : [],
  );
}

/** A rule that is exact for polynomials of an even degree, with positive weights and no point on a face. */
export function cellRule(dimension: number, degree: number): SimplexPoint[] {
  const orbits = ORBITS[`${dimension} ${degree}`];
  if (!orbits) return simplexRule(dimension, degree);
  return orbits.flatMap(([weight, ...given]) =>
    ordersOf([...given, given.reduce((rest, share) => rest - share, 1)]).map((shares) => ({ shares, weight })),
  );
}
