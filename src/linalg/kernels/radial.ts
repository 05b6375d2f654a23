// A radial kernel plus polynomials. The weights w of a functional solve the saddle-point system
//
//     [ A    P ] [ w ]   [ functional of phi(|x - x_j|) ]       A_ij = phi(|x_i - x_j|)
//     [ P^T  0 ] [ g ] = [ functional of each monomial  ]       P_ij = monomial j at x_i
import { real, realAt } from "./memory";
import { addMonomials } from "./monomials";
import { addReal, aimAtMember, curve, GAUSSIAN, MULTIQUADRIC, Patch, POLYHARMONIC, slope } from "./patch";

function splinePair(patch: Patch, i: i32, x: v128, y: v128, z: v128): v128 {
  const dx = f64x2.sub(x, v128.load64_splat(realAt(patch.xs, i)));
  const dy = f64x2.sub(y, v128.load64_splat(realAt(patch.ys, i)));
  const dz = f64x2.sub(z, v128.load64_splat(realAt(patch.zs, i)));
  const squared = f64x2.add(f64x2.add(f64x2.mul(dx, dx), f64x2.mul(dy, dy)), f64x2.mul(dz, dz));
  let value = f64x2.sqrt(squared);
  for (let left = patch.job.power; left > 1; left -= 2) value = f64x2.mul(value, squared);
  return value;
}

/** Fills A in blocks of 2 by 2, each with its mirror image. With an odd size, the last blocks overlap those before. */
function fillSpline(patch: Patch): void {
  const size = patch.size;
  const width = patch.width;
  const matrix = patch.matrix;
  for (let across = 0; across < size; across += 2) {
    const j = min(across, size - 2);
    const x = v128.load(realAt(patch.xs, j));
    const y = v128.load(realAt(patch.ys, j));
    const z = v128.load(realAt(patch.zs, j));
    for (let down = 0; down <= across; down += 2) {
      const i = min(down, size - 2);
      const upper = inline.always(splinePair(patch, i, x, y, z));
      const lower = inline.always(splinePair(patch, i + 1, x, y, z));
      v128.store(realAt(matrix, i * width + j), upper);
      v128.store(realAt(matrix, (i + 1) * width + j), lower);
      v128.store(realAt(matrix, j * width + i), v128.shuffle<f64>(upper, lower, 0, 2));
      v128.store(realAt(matrix, (j + 1) * width + i), v128.shuffle<f64>(upper, lower, 1, 3));
    }
  }
}

/** Odd splines have vector code of their own. */
function isOddSpline(patch: Patch): bool {
  return patch.job.kind === POLYHARMONIC && (patch.job.power & 1) === 1;
}

/**
 * Any kernel, as a function f of s = r^2, with the values f, 2 f' and 4 f''. For e = x - x_j, its gradient is 2 f' e, and
 * its second derivative 2 f' I + 4 f'' e e^T.
 */
function addKernel(patch: Patch, column: usize): void {
  const kind = patch.job.kind;
  const flatness = patch.flatness;
  for (let j = 0; j < patch.size; j++) {
    const x = patch.x - real(patch.xs, j);
    const y = patch.y - real(patch.ys, j);
    const z = patch.z - real(patch.zs, j);
    const squared = x * x + y * y + z * z;
    const sloped = slope(patch, x, y, z) + patch.xx + patch.yy + patch.zz;
    const curved = curve(patch, x, y, z);
    let sum: f64 = 0;
    if (kind === GAUSSIAN) {
      sum = Math.exp(-flatness * squared) * (patch.value - 2 * flatness * (sloped - 2 * flatness * curved));
    } else if (kind !== POLYHARMONIC) {
      // (1 + eps^2 s)^(half / 2), with half = 1 or -1.
      const half: f64 = kind === MULTIQUADRIC ? 1 : -1;
      const base = 1 + flatness * squared;
      const rate = flatness / base;
      sum =
        (half > 0 ? sqrt(base) : 1 / sqrt(base)) * (patch.value + half * rate * (sloped + (half - 2) * rate * curved));
    } else if (squared > 0) {
      // r^k log r, for an even k.
      const k = patch.job.power as f64;
      const log = Math.log(squared) / 2;
      sum = patch.value * squared * log + (k * log + 1) * sloped + ((k * (k - 2) * log + 2 * k - 2) * curved) / squared;
      for (let reached = 2; reached < patch.job.power; reached += 2) sum *= squared;
    }
    addReal(column, j * patch.width, sum);
  }
}

export function fillRadial(patch: Patch): void {
  if (isOddSpline(patch)) fillSpline(patch);
  for (let j = 0; j < patch.size && !isOddSpline(patch); j++) {
    aimAtMember(patch, j);
    addKernel(patch, realAt(patch.matrix, j));
  }
}

function mix(a: f64, x: v128, b: f64, y: v128, c: f64, z: v128): v128 {
  const first = f64x2.add(f64x2.mul(f64x2.splat(a), x), f64x2.mul(f64x2.splat(b), y));
  return f64x2.add(first, f64x2.mul(f64x2.splat(c), z));
}

/** With e = x - x_j and r = |e|: grad r^k = k r^(k-2) e, and its derivative is k r^(k-4) (r^2 I + (k - 2) e e^T). */
function addSpline(patch: Patch, column: usize): void {
  const power = patch.job.power;
  const k = power as f64;
  const trace = f64x2.splat(patch.xx + patch.yy + patch.zz);
  for (let j = 0; j < patch.size; j += 2) {
    const x = f64x2.sub(f64x2.splat(patch.x), v128.load(realAt(patch.xs, j)));
    const y = f64x2.sub(f64x2.splat(patch.y), v128.load(realAt(patch.ys, j)));
    const z = f64x2.sub(f64x2.splat(patch.z), v128.load(realAt(patch.zs, j)));
    const xx = f64x2.mul(x, x);
    const yy = f64x2.mul(y, y);
    const zz = f64x2.mul(z, z);
    const squared = f64x2.add(f64x2.add(xx, yy), zz);
    let lowest = f64x2.sqrt(squared);
    if (power === 3) lowest = f64x2.div(f64x2.splat(1), f64x2.add(lowest, f64x2.splat(1e-150)));
    for (let reached = 5; reached < power; reached += 2) lowest = f64x2.mul(lowest, squared);
    const crossed = mix(patch.xy, f64x2.mul(x, y), patch.xz, f64x2.mul(x, z), patch.yz, f64x2.mul(y, z));
    const curved = f64x2.add(mix(patch.xx, xx, patch.yy, yy, patch.zz, zz), crossed);
    const sloped = f64x2.mul(squared, f64x2.add(mix(patch.gx, x, patch.gy, y, patch.gz, z), trace));
    const pair = f64x2.mul(lowest, mix(patch.value, f64x2.mul(squared, squared), k, sloped, k * (k - 2), curved));
    addReal(column, j * patch.width, f64x2.extract_lane(pair, 0));
    if (j + 1 < patch.size) addReal(column, (j + 1) * patch.width, f64x2.extract_lane(pair, 1));
  }
}

export function addRadial(patch: Patch, column: usize): void {
  if (isOddSpline(patch)) addSpline(patch, column);
  else addKernel(patch, column);
  addMonomials(patch, column + (patch.lower - patch.matrix));
}
