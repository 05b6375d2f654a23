// The normal at a point of a cloud, and which of its neighbours lie on the same sheet where two sheets are close.
import { SmallFit, symmetricEigen } from "../../linalg/small.js";
import { dot, minus, norm, plus, tangentsOf, times, unit, type Vec3 } from "../vec3.js";

/** The direction in which the centre and its nearest `count` neighbours spread least. */
function flattestDirection(offsets: readonly Vec3[], count: number): Vec3 {
  const points: Vec3[] = [[0, 0, 0], ...offsets.slice(0, count)];
  const mean = times(
    points.reduce((sum, point) => plus(sum, point)),
    1 / points.length,
  );
  const covariance: number[] = Array(9).fill(0);
  for (const point of points) {
    const d = minus(point, mean);
    for (let k = 0; k < 9; k++) covariance[k] += d[(k / 3) | 0] * d[k % 3];
  }
  const [least, middle, most] = symmetricEigen(covariance);
  // Along a scan line the nearest points say nothing about the plane.
  const isLine = middle.value < 0.05 * most.value && count < offsets.length;
  return isLine ? flattestDirection(offsets, offsets.length) : least.vector;
}

/** Two sheets are told apart when each is this many times smoother than they are far apart. */
const CLEAR_GAP = 12;
/** In radii of the patch: a smaller step in the heights is not taken for a second sheet. */
const LEAST_GAP = 5e-4;
/** Fewer points than this are taken for outliers, and not for a sheet. */
const FEWEST_ON_SHEET = 6;
/** The most points in a patch: a point and its neighbours. */
export const LARGEST_PATCH = 31;
/** The number of terms of a polynomial in two variables, for the degrees 0, 2 and 3. */
const CONSTANT = 1;
const QUADRATIC = 6;
const CUBIC = 10;

function inner(a: Float64Array, b: Float64Array, count: number): number {
  let sum = 0;
  for (let k = 0; k < count; k++) sum += a[k] * b[k];
  return sum;
}

const termsAt = (x: number, y: number) => [1, x, y, x * x, x * y, y * y, x * x * x, x * x * y, x * y * y, y * y * y];

/** Heights over a patch of points. Its polynomials are made orthonormal once, so that each fit is only a projection. */
class HeightFit {
  private readonly basis = Array.from({ length: CUBIC }, () => new Float64Array(LARGEST_PATCH));
  private readonly heights = new Float64Array(LARGEST_PATCH);
  private readonly rest = new Float64Array(LARGEST_PATCH);
  private readonly step = new Float64Array(LARGEST_PATCH);
  /** 1 for the points of one sheet, and 0 for those of the other. */
  readonly sides = new Float64Array(LARGEST_PATCH);
  private count = 0;

  load(points: readonly Vec3[]): void {
    const { basis, heights } = this;
    this.count = points.length;
    for (let j = 0; j < points.length; j++) {
      const terms = termsAt(points[j][0], points[j][1]);
      for (let k = 0; k < CUBIC; k++) basis[k][j] = terms[k];
      heights[j] = points[j][2];
    }
    for (let k = 0; k < CUBIC; k++) {
      this.residuals(basis[k], basis[k], k);
      const length = Math.sqrt(inner(basis[k], basis[k], points.length));
      for (let j = 0; j < points.length; j++) basis[k][j] = length > 1e-6 ? basis[k][j] / length : 0;
    }
  }

  /**
   * Whether the points lie on two parallel sheets. The first guess at their sides is the sign of what one surface
   * leaves over; then fitting two with a gap between them, and reassigning the points, alternate.
   */
  splits(firstTerms: number): boolean {
    const { count, heights, sides, rest, step } = this;
    // On the few lines of a grid, a step can stand in for the terms of degree 4; but it is tiny beside the patch's sag.
    const least = LEAST_GAP + 0.02 * Math.sqrt(inner(heights, heights, count) / count);
    this.residuals(rest, heights, firstTerms);
    for (let j = 0; j < count; j++) sides[j] = rest[j] > 0 ? 1 : 0;
    for (let round = 0; round < 6; round++) {
      const terms = round < 2 ? QUADRATIC : CUBIC;
      if (round === 0 || round === 2) this.residuals(rest, heights, terms);
      this.residuals(step, sides, terms);
      const [along, squared] = [inner(rest, step, count), inner(step, step, count)];
      if (squared < 1e-9) return false;
      const gap = along / squared;
      const scatter = Math.sqrt(Math.max(0, inner(rest, rest, count) - gap * along) / (count - CUBIC));
      const upper = inner(sides, sides, count);
      if (Math.abs(gap) > Math.max(CLEAR_GAP * scatter, least))
        return Math.min(upper, count - upper) >= FEWEST_ON_SHEET;
      if (this.reassign(gap) === 0 && round >= 2) return false;
    }
    return false;
  }

  /** Gives each point to the nearer sheet, and returns how many changed sides. */
  private reassign(gap: number): number {
    const { count, sides, rest, step } = this;
    let changes = 0;
    for (let j = 0; j < count; j++) {
      const side = rest[j] / gap - step[j] + sides[j] > 0.5 ? 1 : 0;
      changes += Math.abs(side - sides[j]);
      sides[j] = side;
    }
    return changes;
  }

  /** What a fit by the first `termCount` terms leaves of the values. */
  private residuals(out: Float64Array, values: Float64Array, termCount: number): void {
    const { basis, count } = this;
    for (let j = 0; j < count; j++) out[j] = values[j];
    for (let k = 0; k < termCount; k++) {
      const direction = basis[k];
      const along = inner(out, direction, count);
      for (let j = 0; j < count; j++) out[j] -= along * direction[j];
    }
  }
}

const heightFit = new HeightFit();

/**
 * The normal at the centre, and which of its neighbours, given as offsets with the nearest first, lie on its sheet.
 * Another sheet, even one far closer than the points are to each other, is recognised by the step in the heights. The
 * signs of given normals are not used: files get them wrong too often.
 */
export function fitSheet(offsets: readonly Vec3[], known?: Vec3): { normal: Vec3; members: number[] } {
  const all = offsets.map((_, k) => k);
  const up = known ?? flattestDirection(offsets, offsets.length);
  const [east, north] = tangentsOf(up);
  const reach = norm(offsets[offsets.length - 1]);
  // Lengths are in units of the whole patch.
  const points = [[0, 0, 0] as Vec3, ...offsets].map(
    (to): Vec3 => [dot(to, east) / reach, dot(to, north) / reach, dot(to, up) / reach],
  );
  heightFit.load(points);
  const isSplit = points.length > 2 * CUBIC && (heightFit.splits(QUADRATIC) || heightFit.splits(CONSTANT));
  if (!isSplit) return { normal: known ?? flattestDirection(offsets, 10), members: all };

  const { sides } = heightFit;
  const fit = new SmallFit(CUBIC + 1);
  for (const [k, [x, y, height]] of points.entries()) fit.add([...termsAt(x, y), sides[k]], height);
  const [, alongEast, alongNorth] = fit.solve();
  const normal = known ?? unit(plus(plus(up, east, -alongEast), north, -alongNorth));
  return { normal, members: all.filter((k) => sides[k + 1] === sides[0]) };
}
