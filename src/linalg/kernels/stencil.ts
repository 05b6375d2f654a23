// Weights of linear functionals on one stencil after another, from the saddle-point system
//
//     [ A    P ] [ w ]   [ functional of |x - x_j|^power ]       A_ij = |x_i - x_j|^power
//     [ P^T  0 ] [ g ] = [ functional of each monomial   ]       P_ij = monomial j at x_i
//
// in local coordinates: centred on the evaluation point, along the stencil's axes, and scaled to radius 1.
// The layouts of the arguments are stated by the caller, operators/local-weights.ts.
import { solveDense } from "./dense";
import { integer, real, realAt, setReal } from "./memory";

const FUNCTIONAL_LENGTH = 6;

function roundUp(count: i32): i32 {
  return (count + 3) & ~3;
}

/** Writes three rows of local coordinates, each `pitch` long, and returns the stencil's radius. */
function localise(local: usize, pitch: i32, nodes: usize, members: usize, size: i32, centre: usize, axes: usize): f64 {
  let farthest: f64 = 0;
  for (let j = 0; j < size; j++) {
    const node = realAt(nodes, 3 * integer(members, j));
    const x = real(node, 0) - real(centre, 0);
    const y = real(node, 1) - real(centre, 1);
    const z = real(node, 2) - real(centre, 2);
    let squared: f64 = 0;
    for (let axis = 0; axis < 3; axis++) {
      const along = x * real(axes, 3 * axis) + y * real(axes, 3 * axis + 1) + z * real(axes, 3 * axis + 2);
      setReal(local, axis * pitch + j, along);
      squared += along * along;
    }
    farthest = max(farthest, squared);
  }
  const radius = sqrt(farthest);
  const shrink = 1 / radius;
  for (let j = 0; j < 3 * pitch; j++) setReal(local, j, real(local, j) * shrink);
  return radius;
}

/** Fills A, two entries at a time. With an odd size it spills into the first column of P, which is written later. */
function fillKernel(matrix: usize, width: i32, local: usize, pitch: i32, size: i32, power: i32): void {
  const ys = realAt(local, pitch);
  const zs = realAt(local, 2 * pitch);
  for (let i = 0; i < size; i++) {
    const x = v128.load64_splat(realAt(local, i));
    const y = v128.load64_splat(realAt(ys, i));
    const z = v128.load64_splat(realAt(zs, i));
    const row = realAt(matrix, i * width);
    for (let j = 0; j < size; j += 2) {
      const dx = f64x2.sub(x, v128.load(realAt(local, j)));
      const dy = f64x2.sub(y, v128.load(realAt(ys, j)));
      const dz = f64x2.sub(z, v128.load(realAt(zs, j)));
      const squared = f64x2.add(f64x2.add(f64x2.mul(dx, dx), f64x2.mul(dy, dy)), f64x2.mul(dz, dz));
      let value = f64x2.sqrt(squared);
      for (let reached = 1; reached < power; reached += 2) value = f64x2.mul(value, squared);
      v128.store(realAt(row, j), value);
    }
  }
}

/**
 * In place of A, the diagonal of inverse weights 1 / w with w = (1 - r^2 / 5)^14, close to exp(-3 r^2). The same system
 * then gives the weights of the weighted least-squares fit by the polynomials alone.
 */
function fillInverseWeights(matrix: usize, width: i32, local: usize, pitch: i32, size: i32): void {
  for (let j = 0; j < size; j++) {
    const x = real(local, j);
    const y = real(local, pitch + j);
    const z = real(local, 2 * pitch + j);
    let weight: f64 = 1;
    for (let k = 0; k < 14; k++) weight *= 1 - (x * x + y * y + z * z) / 5;
    setReal(matrix, j * width + j, 1 / weight);
  }
}

/** Fills the rows of P^T, each monomial being an earlier one times a coordinate, and mirrors them into P. */
function fillMonomials(matrix: usize, width: i32, local: usize, pitch: i32, size: i32, basis: usize, count: i32): void {
  for (let m = 0; m < count; m++) {
    const row = realAt(matrix, (size + m) * width);
    const parent = realAt(matrix, (size + integer(basis, 3 * m)) * width);
    const coordinate = realAt(local, integer(basis, 3 * m + 1) * pitch);
    for (let j = 0; j < size; j++) {
      const value = m === 0 ? 1 : real(parent, j) * real(coordinate, j);
      setReal(row, j, value);
      setReal(matrix, j * width + size + m, value);
    }
  }
}

/** The component along a local axis of a functional's gradient part. */
function slope(functional: usize, axes: usize, axis: i32): f64 {
  const direction = realAt(axes, 3 * axis);
  return (
    real(functional, 1) * real(direction, 0) +
    real(functional, 2) * real(direction, 1) +
    real(functional, 3) * real(direction, 2)
  );
}

export function stencilWeights(
  from: i32,
  to: i32,
  part: i32,
  nodes: usize,
  members: usize,
  size: i32,
  centres: usize,
  allAxes: usize,
  dimension: i32,
  power: i32,
  basis: usize,
  monomials: i32,
  functionals: usize,
  functionalCount: i32,
  scratch: usize,
  scratchLength: i32,
): f64 {
  const pitch = roundUp(size);
  const order = roundUp(size + monomials);
  const width = order + roundUp(functionalCount);
  const local = realAt(scratch, part * scratchLength);
  const matrix = realAt(local, 3 * pitch);
  for (let stencil = from; stencil < to; stencil++) {
    const axes = realAt(allAxes, 9 * stencil);
    const own = members + (((stencil * pitch) as usize) << 2);
    memory.fill(local, 0, ((3 * pitch + order * width) as usize) << 3);
    const radius = localise(local, pitch, nodes, own, size, realAt(centres, 3 * stencil), axes);
    if (power > 0) fillKernel(matrix, width, local, pitch, size, power);
    else fillInverseWeights(matrix, width, local, pitch, size);
    fillMonomials(matrix, width, local, pitch, size, basis, monomials);
    for (let i = size + monomials; i < order; i++) setReal(matrix, i * width + i, 1);

    for (let f = 0; f < functionalCount; f++) {
      const functional = realAt(functionals, FUNCTIONAL_LENGTH * f);
      const column = realAt(matrix, order + f);
      const value = real(functional, 0);
      const gx = slope(functional, axes, 0) / radius;
      const gy = slope(functional, axes, 1) / radius;
      const gz = slope(functional, axes, 2) / radius;
      const laplacian = real(functional, 4) / (radius * radius);
      // At the origin, for r = |x - x_j|: grad r^k = -k r^(k-2) x_j, and lap r^k = k (k + d - 2) r^(k-2).
      for (let j = 0; j < size && power > 0; j++) {
        const x = real(local, j);
        const y = real(local, pitch + j);
        const z = real(local, 2 * pitch + j);
        const squared = x * x + y * y + z * z;
        let reduced = sqrt(squared);
        for (let reached = 3; reached < power; reached += 2) reduced *= squared;
        const derivatives = laplacian * ((power + dimension - 2) as f64) - (gx * x + gy * y + gz * z);
        setReal(column, j * width, reduced * (value * squared + (power as f64) * derivatives));
      }
      for (let m = 0; m < monomials; m++) {
        const axis = integer(basis, 3 * m + 1);
        const pure = integer(basis, 3 * m + 2);
        const first = axis === 0 ? gx : axis === 1 ? gy : gz;
        setReal(column, (size + m) * width, m === 0 ? value : pure === 1 ? first : pure === 2 ? 2 * laplacian : 0);
      }
    }

    solveDense(matrix, order, width);
    for (let f = 0; f < functionalCount; f++) {
      const weights = realAt(real(functionals, FUNCTIONAL_LENGTH * f + 5) as usize, stencil * pitch);
      for (let j = 0; j < size; j++) setReal(weights, j, real(matrix, j * width + order + f));
    }
  }
  return 0;
}
