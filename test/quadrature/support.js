import { sphere } from "../../dist/src/geometry/shapes/sphere.js";
import { defineGeometry, quadratureRule } from "../../dist/src/index.js";

export const ruleOn = (geometry, quadrature, { boundary, ...more } = {}) =>
  quadratureRule({ geometry, quadrature, ...more }, { threads: 1, boundary });

/** `f` takes the point, and then the normal. */
export const sumOf = ({ nodes, normals, weights }, f) =>
  weights.reduce(
    (sum, weight, k) => sum + weight * f(...nodes.subarray(3 * k, 3 * k + 3), ...normals.subarray(3 * k, 3 * k + 3)),
    0,
  );

export const missOf = (rule, f, exact) => Math.abs(sumOf(rule, f) / exact - 1);

export const one = () => 1;

/** The surface of area 1 with lambda = 0.8, on Fibonacci nodes moved along their rays. */
const BETA = 0.3204852459332574;
const ALPHA = 0.8 * BETA;
export const CASSINI_VOLUME = 0.0823486240796873;

export function cassini(nodes, { isBare = false } = {}) {
  const round = sphere.create({ nodes, sampling: "uniform", radius: 1 }, {});
  const points = round.nodes.map((value, k) => {
    const half = ALPHA ** 2 * (2 * round.nodes[k - (k % 3)] ** 2 - 1);
    return value * Math.sqrt(half + Math.sqrt(half * half + BETA ** 4 - ALPHA ** 4));
  });
  const levelSet = `(x^2 + y^2 + z^2)^2 - 2*${ALPHA}^2*(x^2 - y^2 - z^2)`;
  const shape = isBare ? { nodes: points } : { nodes: points, triangles: round.triangles, levelSet };
  return { plugins: [defineGeometry({ name: "cassini", create: () => shape })] };
}

export const volumeIntegrand = (x, y, z, a, b, c) => (x * a + y * b + z * c) / 3;

export const runge =
  (...centre) =>
  (...point) =>
    1 / (1 + 25 * centre.reduce((sum, own, axis) => sum + (point[axis] - own) ** 2, 0));

export function franke(x, y) {
  const [a, b] = [4.5 * (x + 1), 4.5 * (y + 1)];
  const bump = (i, j, width) => Math.exp(-((a - i) ** 2 + (b - j) ** 2) / width);
  return (
    0.75 * bump(2, 2, 4) +
    0.75 * Math.exp(-((a + 1) ** 2) / 49 - (b + 1) / 10) +
    0.5 * bump(7, 3, 4) -
    0.2 * bump(4, 7, 1)
  );
}

export const ELLIPSE = { type: "polar", radius: "0.75/sqrt(1 - 0.4375*cos(theta)^2)", nodes: 2500 };
export const SECTOR = {
  type: "implicit-domain",
  levelSet: "max(x^2 + y^2 - 1, min(x, -y))",
  bounds: { min: -1.2, max: 1.2 },
  nodes: 3400,
};
export const UNIT_BALL = { type: "ball", radius: (3 / (4 * Math.PI)) ** (1 / 3) };

export const GAUSSIAN_INTEGRAL = 0.151638342879145;
export const gaussian = (x, y, z) =>
  Math.exp(-10 * ((x - 0.120400046804048) ** 2 + (y - 0.196036252369521) ** 2 + (z - 0.096533847295134) ** 2));
