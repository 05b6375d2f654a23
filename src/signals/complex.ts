// The little complex arithmetic that exponential sums need.
import { Matrix } from "ml-matrix";

export type Complex = readonly [real: number, imaginary: number];

export const ONE: Complex = [1, 0];
export const add = (a: Complex, b: Complex): Complex => [a[0] + b[0], a[1] + b[1]];
export const subtract = (a: Complex, b: Complex): Complex => [a[0] - b[0], a[1] - b[1]];
export const multiply = (a: Complex, b: Complex): Complex => [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]];
export const conjugate = (a: Complex): Complex => [a[0], -a[1]];
export const size = (a: Complex) => Math.hypot(a[0], a[1]);
export const angle = (a: Complex) => Math.atan2(a[1], a[0]);
export const polar = (radius: number, turn: number): Complex => [radius * Math.cos(turn), radius * Math.sin(turn)];
export const inverse = (a: Complex): Complex => [a[0] / size(a) ** 2, -a[1] / size(a) ** 2];
export const divide = (a: Complex, b: Complex) => multiply(a, inverse(b));
export const sum = (terms: readonly Complex[]) => terms.reduce(add, [0, 0]);

/** The real matrix that takes [x; y] to the real and imaginary parts of A (x + iy), or to those of its conjugate. */
export function realForm(rows: readonly (readonly Complex[])[], { isConjugated = false } = {}): Matrix {
  const sign = isConjugated ? -1 : 1;
  return new Matrix([
    ...rows.map((row) => [...row.map(([real]) => real), ...row.map(([, imaginary]) => -imaginary)]),
    ...rows.map((row) => [...row.map(([, imaginary]) => sign * imaginary), ...row.map(([real]) => sign * real)]),
  ]);
}

/** Complex numbers from all their real parts, followed by all their imaginary parts. */
export const fromParts = (parts: readonly number[]): Complex[] =>
  parts.slice(0, parts.length / 2).map((real, k) => [real, parts[k + parts.length / 2]]);
