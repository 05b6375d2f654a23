// A radial kernel plus polynomials. The weights w of a functional solve the saddle-point system
//
//     [ A    P ] [ w ]   [ functional of phi(|x - x_j|) ]       A_ij = phi(|x_i - x_j|)
//     [ P^T  0 ] [ g ] = [ functional of each monomial  ]       P_ij = monomial j at x_i
import { real, realAt, setReal } from "./memory";
import { addMonomials, fillMonomials } from "./monomials";
import { addReal, aimAtMember, curve, GAUSSIAN, MULTIQUADRIC, Patch, POLYHARMONIC, slope } from "./patch";

/** Fills A, two entries at a time. With an odd size it spills into the first column of P, which is written later. */
function fillSpline(patch: Patch): void {
  const size = patch.size;
  const power = patch.job.power;
  const xs = patch.xs;
  const ys = patch.ys;
  const zs = patch.zs;
  for (let i = 0; i < size; i++) {
    const x = v128.load64_splat(realAt(xs, i));
    const y = v128.load64_splat(realAt(ys, i));
    const z = v128.load64_splat(realAt(zs, i));
    const row = realAt(patch.matrix, i * patch.width);
    for (let j = 0; j < size; j += 2) {
      const dx = f64x2.sub(x, v128.load(realAt(xs, j)));
      const dy = f64x2.sub(y, v128.load(realAt(ys, j)));
      const dz = f64x2.sub(z, v128.load(realAt(zs, j)));
      const squared = f64x2.add(f64x2.add(f64x2.mul(dx, dx), f64x2.mul(dy, dy)), f64x2.mul(dz, dz));
      let value = f64x2.sqrt(squared);
      for (let reached = 1; reached < power; reached += 2) value = f64x2.mul(value, squared);
      v128.store(realAt(row, j), value);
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
  const size = patch.size;
  const width = patch.width;
  if (isOddSpline(patch)) fillSpline(patch);
  for (let j = 0; j < size && !isOddSpline(patch); j++) {
    aimAtMember(patch, j);
    addKernel(patch, realAt(patch.matrix, j));
  }
  const rows = realAt(patch.matrix, size * width);
  fillMonomials(patch, rows, width);
  for (let j = 0; j < size; j++) {
    for (let m = 0; m < patch.job.monomials; m++)
      setReal(patch.matrix, j * width + size + m, real(rows, m * width + j));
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
  addMonomials(patch, realAt(column, patch.size * patch.width));
}
