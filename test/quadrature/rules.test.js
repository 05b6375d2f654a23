import Decimal from "decimal.js";
import { expect, test } from "vitest";
import { defineGeometry, sphericalTriangleRule } from "../../dist/src/index.js";
import { Chains } from "../../dist/src/quadrature/chains.js";
import { overTetrahedron, overTriangle } from "../../dist/src/quadrature/spline-integrals.js";
import { failureOf, largestDifference } from "../support.js";
import {
  CASSINI_VOLUME,
  cassini,
  ELLIPSE,
  franke,
  GAUSSIAN_INTEGRAL,
  gaussian,
  missOf,
  one,
  ruleOn,
  runge,
  SECTOR,
  sumOf,
  UNIT_BALL,
  volumeIntegrand,
} from "./support.js";

const { PI } = Math;
/** The quickest operator, for rules that use none. */
const PLAIN = { operator: "cotangent" };

test("splines are integrated exactly over triangles and tetrahedra", () => {
  const right = [
    [0, 0, 0],
    [0.7, 0, 0],
    [0.7, 1.3, 0],
  ];
  const printed = [0.2131978055991047, 0.2142141077078875, 0.2647677365177287];
  expect(
    largestDifference(
      [3, 5, 7].map((power) => overTriangle(right, power)(0, 0, 0)),
      printed,
    ),
  ).toBeLessThan(1e-15);
  const corner = overTetrahedron(
    [
      [0, 0, 0],
      [1, 0, 0],
      [0, 1, 0],
      [0, 0, 1],
    ],
    3,
  );
  expect(largestDifference([corner(0, 0, 0), corner(1, 1, 1)], [0.03017363762085, 0.40589202192771])).toBeLessThan(
    1e-13,
  );
});

/** The solid angle of the corners as they are stored, in 50 digits (Van Oosterom and Strackee 1983). */
function exactArea(corners) {
  const Exact = Decimal.clone({ precision: 50 });
  const dot = (u, v) => Exact.sum(...u.map((value, k) => value.times(v[k])));
  const [a, b, c] = corners
    .map((corner) => corner.map((value) => new Exact(value.toPrecision(60))))
    .map((corner) => corner.map((value) => value.div(dot(corner, corner).sqrt())));
  const across = [0, 1, 2].map((k) => b[(k + 1) % 3].times(c[(k + 2) % 3]).minus(b[(k + 2) % 3].times(c[(k + 1) % 3])));
  return 2 * Exact.atan2(dot(a, across).abs(), Exact.sum(1, dot(a, b), dot(b, c), dot(c, a))).toNumber();
}

test.each([
  [1e-6, 1],
  [1e-3, 1],
  [0.04, 1],
  [0.26, 1],
  [1, 1],
  [0.26, 1 / 160],
  [0.01, 0.01],
  [1e-3, 1e-4],
])("ARPIST gives the area of a triangle of length %s and relative width %s", (length, width) => {
  const at = (longitude, latitude) => [
    Math.cos(longitude) * Math.cos(latitude),
    Math.sin(longitude) * Math.cos(latitude),
    Math.sin(latitude),
  ];
  const corners = [at(0.4, 0.3), at(0.4 + length, 0.3), at(0.4 + length, 0.3 + length * width)];
  const area = Decimal.sum(...sphericalTriangleRule(corners).weights).toNumber();
  expect(Math.abs(area / exactArea(corners) - 1)).toBeLessThan(1e-14);
});

test.each([
  ["sphere", 4000, 1e-8],
  ["arpist", 1000, 1e-7],
])("%s integrates over a sphere of %s nodes", async (name, nodes, bound) => {
  const rule = await ruleOn({ type: "sphere", radius: 2, nodes }, name, PLAIN);
  expect(missOf(rule, one, 16 * PI)).toBeLessThan(bound);
  expect(missOf(rule, (x, y, z) => Math.cos((PI * (x + y + z)) / Math.sqrt(48)), 32)).toBeLessThan(10 * bound);
});

test("surface gives the volume within a Cassini surface", async () => {
  expect(
    missOf(await ruleOn("cassini", "surface", { ...cassini(4000), ...PLAIN }), volumeIntegrand, CASSINI_VOLUME),
  ).toBeLessThan(1e-7);
});

test("surface has the printed weights on a line", () => {
  const nodes = Float64Array.from({ length: 90 }, (_, k) => (k % 3 === 0 ? k / 3 : 0));
  const weights = new Chains(
    nodes,
    Array.from({ length: 29 }, (_, k) => [k, k + 1]),
    7,
  ).weights();
  const printed = [
    278 / 945,
    185153 / 120960,
    3667 / 15120,
    8167 / 4480,
    733 / 1890,
    156451 / 120960,
    2777 / 3024,
    905 / 896,
    1,
  ];
  expect(largestDifference(weights.subarray(0, 9), printed)).toBeLessThan(1e-13);
});

test("surface follows curved edges, convex and concave, and corners", async () => {
  const half = await ruleOn({ type: "hemisphere", nodes: 1000 }, "surface", PLAIN);
  expect(missOf(half, (_x, _y, z) => Math.exp(z), 2 * PI * (Math.E - 1))).toBeLessThan(1e-7);
  const plate = { type: "rectangle", min: -1, max: 1, holes: [{ type: "disk", radius: 0.5 }], nodes: 1500 };
  const rule = await ruleOn(plate, { type: "surface", degree: 5 });
  expect(missOf(rule, (x) => x * x, 4 / 3 - PI / 64)).toBeLessThan(1e-7);
});

test("ball is exact for polynomials, and integrates a Gaussian", async () => {
  const rule = await ruleOn({ ...UNIT_BALL, nodes: 500 }, "ball", { operator: { order: 2 } });
  expect(missOf(rule, (x, y) => 1 + x * x + x * y * y, 1 + UNIT_BALL.radius ** 2 / 5)).toBeLessThan(1e-10);
  expect(missOf(rule, gaussian, GAUSSIAN_INTEGRAL)).toBeLessThan(5e-3);
});

test.each([1, 2])("moment-free is within five times the printed errors on the ellipse (seed %s)", async (seed) => {
  const rule = await ruleOn(ELLIPSE, "moment-free", { seed });
  expect(missOf(rule, runge(0, 0), 0.372541038417)).toBeLessThan(5 * 6.98e-6);
  expect(missOf(rule, franke, 0.9983086516945)).toBeLessThan(5 * 3.38e-7);
});

test("and on the sector, whose area it is not told, and its boundary", async () => {
  const [inside, rim] = [await ruleOn(SECTOR, "moment-free"), await ruleOn(SECTOR, "cells", { boundary: "outer" })];
  const peak = runge(-(8 ** -0.5), 8 ** -0.5);
  expect(missOf(inside, peak, 0.3496305257456)).toBeLessThan(5 * 4.62e-6);
  expect(missOf(inside, franke, 0.9478248275204)).toBeLessThan(5 * 3.47e-6);
  expect(missOf(rim, peak, 0.390560217225)).toBeLessThan(5 * 3.36e-6);
});

test("moment-free works in a box, side by side, and on a bare cloud", async () => {
  const box = { type: "box", nodes: 1000 };
  expect(
    missOf(await ruleOn(box, "moment-free"), (x, y, z) => Math.exp(x + y - z), (Math.E - 1) ** 3 / Math.E),
  ).toBeLessThan(1e-5);
  expect(
    missOf(await ruleOn(box, "cells", { boundary: "top" }), (x, y) => Math.exp(x + y), (Math.E - 1) * Math.E),
  ).toBeLessThan(1e-4);
  const cloud = await ruleOn("cassini", "moment-free", cassini(4000, { isBare: true }));
  expect(missOf(cloud, volumeIntegrand, CASSINI_VOLUME)).toBeLessThan(1e-5);
});

test.each([
  [{ type: "sphere", nodes: 4096 }, (_x, _y, z) => Math.exp(z), 4 * PI * Math.sinh(1)],
  [{ type: "disk", nodes: 4000 }, Math.exp, 2 * PI * 0.5651591039924851],
  [{ type: "ball", nodes: 2000 }, Math.exp, (4 * PI) / Math.E],
  [{ type: "hemisphere", nodes: 2000 }, (_x, _y, z) => Math.exp(z), 2 * PI * (Math.E - 1)],
  [{ type: "interval", nodes: 50 }, Math.exp, Math.E - 1],
])("the default weights are of high order on %j", async (geometry, f, exact) => {
  expect(missOf(await ruleOn(geometry), f, exact)).toBeLessThan(geometry.type === "ball" ? 1e-5 : 1e-6);
});

test("each piece of a shape gets its own measure", async () => {
  const { nodes } = await ruleOn({ type: "sphere", nodes: 1000 }, "voronoi", PLAIN);
  const both = [...nodes, ...nodes.map((value, k) => 2 * value + (k % 3 === 0 ? 5 : 0))];
  const rule = await ruleOn("two", "auto", {
    plugins: [defineGeometry({ name: "two", create: () => ({ nodes: both }) })],
  });
  expect(sumOf(rule, (x) => Number(x < 2)) / (4 * PI)).toBeCloseTo(1, 4);
  expect(sumOf(rule, (x) => Number(x > 2)) / (16 * PI)).toBeCloseTo(1, 4);
});

test.each([
  [{ type: "torus", nodes: 500 }, "sphere", /only on a sphere.*Use surface/s],
  [{ type: "box", nodes: 500 }, "ball", /only on a ball.*moment-free/s],
  [{ type: "disk", nodes: 500 }, "arpist", /does not work on a domain.*moment-free/s],
  [{ type: "sphere", nodes: 100 }, "sphere", /too few.*more nodes/s],
  [{ type: "sphere", nodes: 500 }, { type: "surface", stencil: 20 }, /cannot carry.*at least 36/s],
  [{ type: "rectangle", nodes: 500 }, { type: "moment-free", variant: "elliptic" }, /without corners/],
])("on %j, %j is refused", async (geometry, quadrature, message) => {
  expect((await failureOf(() => ruleOn(geometry, quadrature))).message).toMatch(message);
});
