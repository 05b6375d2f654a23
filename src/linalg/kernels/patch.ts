// What the parts of the stencil kernel share: the job, and the patch in hand. Both are plain records in memory, whose
// layouts are stated again by the caller, operators/weights/stencils.ts.
import { clear, integer, real, realAt, setReal } from "./memory";

/** The kinds of basis. The inverse multiquadric is kind 4, and is what is left when none of these matches. */
export const LEAST_SQUARES = 0;
export const POLYHARMONIC = 1;
export const GAUSSIAN = 2;
export const MULTIQUADRIC = 3;

/** A functional's coefficients: of the value, the gradient (3), and the second derivatives xx, yy, zz, xy, xz, yz. */
export const COEFFICIENTS = 10;

@unmanaged
export class Job {
  nodes: usize;
  /** Three lengths; 0 along an axis that is not periodic. */
  period: usize;
  members: usize;
  /** Per patch: where its members start, their number, and where its targets start in `targets`. */
  patches: usize;
  centres: usize;
  axes: usize;
  /** Target numbers, patch by patch. */
  targets: usize;
  points: usize;
  /** Per target, the length that the offsets of a functional's terms are multiples of. */
  reaches: usize;
  rowStart: usize;
  /** Per functional: its first term, the end of its terms, and the address of its weights. */
  functionals: usize;
  /** Per term: an offset (3), then the coefficients. */
  terms: usize;
  /** Per monomial: its three exponents, then the earlier monomial and the axis whose product it is. */
  exponents: usize;
  /** The shape parameter, as two parts that add up: in the units of the nodes, and in those of the patch's radius. */
  shape: usize;
  /** If not 0, the right sides themselves: per target, one number for each member if there is a kernel, then for each monomial. */
  moments: usize;
  scratch: usize;
  scratchLength: i32;
  functionalCount: i32;
  monomials: i32;
  degree: i32;
  dimension: i32;
  kind: i32;
  power: i32;
  /** Whether monomials that the members cannot tell apart are left out. */
  revealsRank: i32;
}

/** A patch in local coordinates: centred, along its axes, and scaled to radius 1. It stands at the head of its scratch. */
@unmanaged
export class Patch {
  radius: f64;
  /** The square of the shape parameter, in local units. */
  flatness: f64;
  /** The point at which a functional is taken, and the functional, both in local coordinates. */
  x: f64;
  y: f64;
  z: f64;
  value: f64;
  gx: f64;
  gy: f64;
  gz: f64;
  xx: f64;
  yy: f64;
  zz: f64;
  xy: f64;
  xz: f64;
  yz: f64;
  job: Job;
  centre: usize;
  axes: usize;
  /** Three rows of coordinates. */
  xs: usize;
  ys: usize;
  zs: usize;
  /** Room for 3 * POWERS powers of a point's coordinates. */
  powers: usize;
  /** Room that a basis may use as it likes. */
  spare: usize;
  /** The member that each of the first was swapped with. */
  swaps: usize;
  /** Row-major [A | B], with `rightSides` columns of B from `right` on; and below it, `rank` rows [P^T | g]. */
  matrix: usize;
  lower: usize;
  size: i32;
  width: i32;
  right: i32;
  rightSides: i32;
  rank: i32;
}

/** The doubles that are set aside for a Patch record. Its tables follow it in memory. */
export const PATCH_LENGTH = 24;
/** The doubles in the table of each coordinate's powers. */
export const POWERS = 24;

export function roundUp(count: i32): i32 {
  return (count + 3) & ~3;
}

/** The offset of a point from the patch's centre along a global axis; across a periodic edge if that is shorter. */
function away(patch: Patch, point: usize, axis: i32): f64 {
  const offset = real(point, axis) - real(patch.centre, axis);
  const period = real(patch.job.period, axis);
  return period > 0 ? offset - period * nearest(offset / period) : offset;
}

function along(axes: usize, axis: i32, x: f64, y: f64, z: f64): f64 {
  return x * real(axes, 3 * axis) + y * real(axes, 3 * axis + 1) + z * real(axes, 3 * axis + 2);
}

/** Writes the local coordinates of the members, and finds the radius. */
export function localise(patch: Patch, members: usize): void {
  const pitch = roundUp(patch.size);
  let farthest: f64 = 0;
  for (let j = 0; j < patch.size; j++) {
    const node = realAt(patch.job.nodes, 3 * integer(members, j));
    const x = away(patch, node, 0);
    const y = away(patch, node, 1);
    const z = away(patch, node, 2);
    let squared: f64 = 0;
    for (let axis = 0; axis < 3; axis++) {
      const coordinate = along(patch.axes, axis, x, y, z);
      setReal(patch.xs, axis * pitch + j, coordinate);
      squared += coordinate * coordinate;
    }
    farthest = max(farthest, squared);
  }
  patch.radius = sqrt(farthest);
  const shape = real(patch.job.shape, 0) * patch.radius + real(patch.job.shape, 1);
  patch.flatness = shape * shape;
  const shrink = 1 / patch.radius;
  for (let j = 0; j < 3 * pitch; j++) setReal(patch.xs, j, real(patch.xs, j) * shrink);
}

/** a^T H b for local axes a and b, where H is the symmetric matrix of the coefficients of second derivatives. */
function bend(second: usize, axes: usize, a: i32, b: i32): f64 {
  const x = real(axes, 3 * b);
  const y = real(axes, 3 * b + 1);
  const z = real(axes, 3 * b + 2);
  const xy = real(second, 3) / 2;
  const xz = real(second, 4) / 2;
  const yz = real(second, 5) / 2;
  const hx = real(second, 0) * x + xy * y + xz * z;
  return along(axes, a, hx, xy * x + real(second, 1) * y + yz * z, xz * x + yz * y + real(second, 2) * z);
}

/** Takes up one term of a functional at a target. */
export function aim(patch: Patch, point: usize, reach: f64, term: usize): void {
  const axes = patch.axes;
  const shrink = 1 / patch.radius;
  const x = (away(patch, point, 0) + reach * real(term, 0)) * shrink;
  const y = (away(patch, point, 1) + reach * real(term, 1)) * shrink;
  const z = (away(patch, point, 2) + reach * real(term, 2)) * shrink;
  patch.x = along(axes, 0, x, y, z);
  patch.y = along(axes, 1, x, y, z);
  patch.z = along(axes, 2, x, y, z);
  patch.value = real(term, 3);
  patch.gx = shrink * along(axes, 0, real(term, 4), real(term, 5), real(term, 6));
  patch.gy = shrink * along(axes, 1, real(term, 4), real(term, 5), real(term, 6));
  patch.gz = shrink * along(axes, 2, real(term, 4), real(term, 5), real(term, 6));
  const second = realAt(term, 7);
  const twice = shrink * shrink;
  patch.xx = twice * bend(second, axes, 0, 0);
  patch.yy = twice * bend(second, axes, 1, 1);
  patch.zz = twice * bend(second, axes, 2, 2);
  patch.xy = 2 * twice * bend(second, axes, 0, 1);
  patch.xz = 2 * twice * bend(second, axes, 0, 2);
  patch.yz = 2 * twice * bend(second, axes, 1, 2);
}

/** Takes up the value at a member. */
export function aimAtMember(patch: Patch, member: i32): void {
  const functional = changetype<usize>(patch) + offsetof<Patch>("value");
  clear(functional, realAt(functional, COEFFICIENTS));
  patch.value = 1;
  patch.x = real(patch.xs, member);
  patch.y = real(patch.ys, member);
  patch.z = real(patch.zs, member);
}

/** The functional's gradient part, along (x, y, z). */
export function slope(patch: Patch, x: f64, y: f64, z: f64): f64 {
  return patch.gx * x + patch.gy * y + patch.gz * z;
}

/** The functional's second-order part, as a quadratic form in (x, y, z). */
export function curve(patch: Patch, x: f64, y: f64, z: f64): f64 {
  return x * (patch.xx * x + patch.xy * y + patch.xz * z) + y * (patch.yy * y + patch.yz * z) + patch.zz * z * z;
}

export function addReal(array: usize, index: i32, value: f64): void {
  setReal(array, index, real(array, index) + value);
}
