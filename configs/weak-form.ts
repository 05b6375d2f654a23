// A sum of Matérn functions s^2 K_2(s), with s = 5r, about 121 scattered centres. Each has a term r^4 log r.
import { defineProblem } from "stipple-pde";

const SIZES = [0.1, -0.2, 0.4, 0.3, -0.1, -0.4, 0.3, -0.5, 0.1, 0.7, -0.4];
const CENTRES = Array.from({ length: 121 }, (_, k) => ({
  at: [Math.SQRT2, Math.sqrt(3)].map((root) => (root * (k + 1) ** 2) % 1),
  size: SIZES[k % 11] * (-1) ** Math.floor(k / 11),
}));
const STEP = 0.3;
const COSH = Array.from({ length: 100 }, (_, k) => Math.cosh(k * STEP));

/** K_0(s) and K_1(s), from the integral of exp(-s cosh t) cosh(nt) by the trapezoidal rule. */
function bessel(s: number): [number, number] {
  let [k0, k1] = [0, 0];
  for (let k = 0; k < COSH.length && s * COSH[k] < 36; k++) {
    const term = (k === 0 ? STEP / 2 : STEP) * Math.exp(-s * COSH[k]);
    k0 += term;
    k1 += term * COSH[k];
  }
  return [k0, k1];
}

function sumOf(radial: (s: number, k0: number, k1: number) => number) {
  return (x: number, y: number) =>
    CENTRES.reduce((sum, { at, size }) => {
      const s = Math.max(1e-9, 5 * Math.sqrt((x - at[0]) ** 2 + (y - at[1]) ** 2));
      return sum + size * radial(s, ...bessel(s));
    }, 0);
}

export default defineProblem({
  name: "rough-poisson",
  functions: {
    solution: sumOf((s, k0, k1) => s * s * k0 + 2 * s * k1),
    laplacian: sumOf((s, k0, k1) => 25 * (s * s * k0 - 2 * s * k1)),
  },
  fields: {
    u: { equation: "lap(u) - laplacian(x, y)", exact: "solution(x, y)", boundary: { all: { dirichlet: "exact" } } },
  },
});
