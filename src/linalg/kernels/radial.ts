// A radial kernel plus polynomials. The weights w of a functional solve the saddle-point system
//
//     [ A    P ] [ w ]   [ functional of phi(|x - x_j|) ]       A_ij = phi(|x_i - x_j|)
//     [ P^T  0 ] [ g ] = [ functional of each monomial  ]       P_ij = monomial j at x_i
import { real, realAt, setReal } from "./memory";
import { addMonomials, fillMonomials } from "./monomials";
import { addReal, Patch } from "./patch";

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

export function fillRadial(patch: Patch): void {
  const size = patch.size;
  const width = patch.width;
  fillSpline(patch);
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
  addSpline(patch, column);
  addMonomials(patch, realAt(column, patch.size * patch.width));
}
