// Dense algebra on a handful of unknowns, for loops over every node, where ml-matrix's allocations would dominate.

/** Least squares by the normal equations, built up one observation at a time. */
export class SmallFit {
  /** Row-major [A^T W A | A^T W b]; only the upper triangle is kept. */
  private readonly system: number[];

  constructor(private readonly size: number) {
    this.system = Array(size * (size + 1)).fill(0);
  }

  add(row: readonly number[], value: number, weight = 1): void {
    const { size, system } = this;
    for (let i = 0; i < size; i++) {
      const factor = weight * row[i];
      for (let j = i; j < size; j++) system[i * (size + 1) + j] += factor * row[j];
      system[i * (size + 1) + size] += factor * value;
    }
  }

  /** The coefficients. One that the observations do not determine is zero. The fit cannot be added to afterwards. */
  solve(): number[] {
    const { size, system } = this;
    const width = size + 1;
    const diagonal = Array.from({ length: size }, (_, i) => system[i * width + i]);
    const isFree = (i: number) => !(system[i * width + i] > 1e-10 * diagonal[i]);
    for (let i = 0; i < size; i++) {
      for (let row = i + 1; row < size && !isFree(i); row++) {
        const factor = system[i * width + row] / system[i * width + i];
        for (let j = row; j < width; j++) system[row * width + j] -= factor * system[i * width + j];
      }
    }
    const x: number[] = Array(size).fill(0);
    for (let i = size - 1; i >= 0; i--) {
      let sum = system[i * width + size];
      for (let j = i + 1; j < size; j++) sum -= system[i * width + j] * x[j];
      if (!isFree(i)) x[i] = sum / system[i * width + i];
    }
    return x;
  }
}

/** The eigenvalues of a symmetric row-major 3 x 3 matrix, least first, with unit eigenvectors (Jacobi rotations). */
export function symmetricEigen(matrix: readonly number[]): { value: number; vector: [number, number, number] }[] {
  const a = [...matrix];
  const v = [1, 0, 0, 0, 1, 0, 0, 0, 1];
  const rotate = (m: number[], p: number, q: number, stride: number, c: number, s: number) => {
    for (let k = 0; k < 3 * stride; k += stride) {
      const kept = m[p + k];
      m[p + k] = c * kept - s * m[q + k];
      m[q + k] = s * kept + c * m[q + k];
    }
  };
  for (let step = 0; step < 18; step++) {
    const [p, q] = [step % 3, (step + 1) % 3];
    if (Math.abs(a[3 * p + q]) <= 1e-16 * (Math.abs(a[4 * p]) + Math.abs(a[4 * q]))) continue;
    const ratio = (a[4 * q] - a[4 * p]) / (2 * a[3 * p + q]);
    const tangent = (ratio < 0 ? -1 : 1) / (Math.abs(ratio) + Math.sqrt(1 + ratio * ratio));
    const c = 1 / Math.sqrt(1 + tangent * tangent);
    rotate(a, p, q, 3, c, c * tangent);
    rotate(a, 3 * p, 3 * q, 1, c, c * tangent);
    rotate(v, 3 * p, 3 * q, 1, c, c * tangent);
  }
  return [0, 1, 2]
    .map((k) => ({ value: a[4 * k], vector: [v[3 * k], v[3 * k + 1], v[3 * k + 2]] as [number, number, number] }))
    .sort((first, second) => first.value - second.value);
}
