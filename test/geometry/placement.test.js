import { join } from "node:path";
import { expect, test } from "vitest";
import { randomSequence } from "../../dist/src/core/random.js";
import { obj } from "../io/formats.js";
import { finalError, fittedOrder, folderWith, STUDY, started } from "../support.js";
import { polygon } from "../support-domains.js";

const { PI, hypot, min, max, sin, cos } = Math;
const pairs = (flat) => Array.from({ length: flat.length / 2 }, (_, k) => flat.slice(2 * k, 2 * k + 2));
/** The square [-1, 1]^2 less a quadrant. Its inward corner is the origin. */
const L = pairs([-1, -1, 0, -1, 0, 0, 1, 0, 1, 1, -1, 1]);
/** A square whose top is dented, so that the wall turns inwards by this many degrees at the origin. */
const dented = (degrees) => {
  const top = Math.tan((degrees * PI) / 360);
  return polygon(pairs([-1, -2, 1, -2, 1, top, 0, 0, -1, top]), 1000);
};

async function placed(geometry, seed) {
  const run = await started({ geometry, seed, fields: { u: { equation: "0", initial: "0" } }, time: { end: 1 } });
  const { nodes, count, wall } = run.geometry;
  const points = Array.from({ length: count }, (_, k) => [...nodes.subarray(3 * k, 3 * k + 3)]);
  const onWall = new Set(wall.members);
  return { points, inner: points.filter((_, k) => !onWall.has(k)), triangles: run.geometry.triangles };
}
const gapAt = (points, [x, y, z = 0]) =>
  points.reduce((least, point) => {
    const distance = hypot(point[0] - x, point[1] - y, point[2] - z);
    return distance > 1e-9 ? min(least, distance) : least;
  }, Infinity);
const gapsOf = (points) => points.map((point) => gapAt(points, point));
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
/** How many times closer than is usual the nodes are at a place. */
const refinementAt = (points, place) => median(gapsOf(points)) / gapAt(points, place);

test.each([
  ["a polygon", () => polygon(L)],
  ["a polygon that runs clockwise", () => polygon(L.toReversed())],
  ["an implicit domain", () => ({ type: "implicit-domain", levelSet: "max(max(abs(x), abs(y)) - 1, min(x, -y))" })],
  ["a rectangular hole", () => ({ type: "disk", holes: [{ type: "rectangle", max: 0.4 }] })],
  [
    "a polygonal hole",
    () => ({ type: "disk", holes: [{ type: "polygon", vertices: pairs([0, 0, 0.3, -0.3, 0.6, 0, 0.3, 0.3]) }] }),
  ],
  [
    "a hole by a periodic side",
    () => ({
      type: "rectangle",
      min: [-0.05, -1],
      max: [2, 1],
      periodic: "x",
      holes: [{ type: "rectangle", max: 0.4 }],
    }),
  ],
  [
    "a flat mesh",
    () => {
      const mesh = { points: L.map((point) => [...point, 0]), faces: [3, 4, 5, 0].map((k) => [2, k, (k + 1) % 6]) };
      return { file: join(folderWith({ "l.obj": obj(mesh) }), "l.obj") };
    },
  ],
])("nodes are graded gently towards the inward corner of %s", async (_, geometryOf) => {
  const { points, triangles } = await placed({ ...geometryOf(), nodes: 2000 });
  expect(points.length).toBe(2000);
  expect(refinementAt(points, [0, 0])).toBeGreaterThan(4);
  expect(refinementAt(points, [0, 0])).toBeLessThan(10);
  const gaps = gapsOf(points);
  const ratios = Array.from(triangles, (node, k) => gaps[node] / gaps[triangles[k % 3 === 2 ? k - 2 : k + 1]]);
  expect(max(...ratios)).toBeLessThan(2);
});

test.each([
  ["a formula for the spacing", { ...polygon(L, 1000), spacing: "1" }],
  ["a gentle corner", dented(38)],
  ["an outward corner", { type: "rectangle", nodes: 1000 }],
])("nodes stay even with %s", async (_, geometry) => {
  expect(refinementAt((await placed(geometry)).points, [0, 0])).toBeLessThan(1.3);
});

test("a turn of 40 degrees is graded, and a number is the spacing away from the corner", async () => {
  expect(refinementAt((await placed(dented(40))).points, [0, 0])).toBeGreaterThan(4);
  const { points } = await placed({ ...polygon(L), spacing: 0.05 });
  expect(median(gapsOf(points.filter(([x, y]) => hypot(x, y) > 0.6))) / 0.05).toBeCloseTo(1, 1);
  expect(gapAt(points, [0, 0])).toBeLessThan(0.0125);
});

test("many corners do not take most of the nodes", async () => {
  const teeth = Array.from({ length: 80 }, (_, k) => [cos, sin].map((f) => (1 + 0.15 * (k % 2)) * f((PI * k) / 40)));
  const inMiddle = async (spacing) =>
    (await placed({ ...polygon(teeth, 4000), spacing })).points.filter(([x, y]) => hypot(x, y) < 0.7).length;
  expect((await inMiddle()) / (await inMiddle("1"))).toBeGreaterThan(0.7);
});

test("grading raises the order for a solution like r^(2/3)", STUDY, async () => {
  const exact = "(x^2 + y^2)^(1/3)*sin(2/3*(3*pi/4 - atan2(x + y, y - x)))";
  const config = {
    fields: { u: { equation: "lap(u)", exact, boundary: { all: { dirichlet: "exact" } } } },
    steady: true,
  };
  const counts = [500, 2000, 8000];
  const errors = [];
  for (const nodes of counts) errors.push(await finalError({ ...config, geometry: polygon(L, nodes) }));
  const even = await finalError({ ...config, geometry: { ...polygon(L, 8000), spacing: "1" } });
  expect(
    fittedOrder(
      counts.map((count) => count ** -0.5),
      errors,
    ),
  ).toBeGreaterThan(2);
  expect(errors[2]).toBeLessThan(even / 5);
});

test("a body moves past a graded corner", async () => {
  const config = {
    geometry: polygon(L, 1000),
    motion: { velocity: "[0.6, 0]", bodies: [{ type: "disk", radius: 0.2, center: [-0.3, 0.45] }] },
    fields: { u: { equation: "1 + lap(u)", exact: "x + t", boundary: { all: { dirichlet: "exact" } } } },
    integrator: { dt: 0.0625 },
    time: { end: 1 },
  };
  expect(await finalError(config)).toBeLessThan(1e-6);
});

test.each([200, 400, 800])("no node leaves a strip whose spacing jumps at its seam, of %i nodes", async (nodes) => {
  const { inner } = await placed({ type: "rectangle", max: [2, 1], periodic: ["x"], spacing: "1 + 3*x^2", nodes });
  expect(inner.filter(([, y]) => !(y > 0 && y < 1))).toEqual([]);
});

// Each depth is written here on its own, and not as the shape states it.
const SHAPES = [
  [{ type: "rectangle", min: -1, periodic: "x" }, ([, y]) => 1 - Math.abs(y)],
  [{ type: "rectangle", min: -1 }, ([x, y]) => 1 - max(Math.abs(x), Math.abs(y))],
  [{ type: "annulus" }, ([x, y]) => min(1 - hypot(x, y), hypot(x, y) - 0.5)],
  [polygon(L), ([x, y]) => min(1 - Math.abs(x), 1 - Math.abs(y), max(-x, y))],
  [{ type: "box", min: -1, periodic: "x" }, ([, y, z]) => 1 - max(Math.abs(y), Math.abs(z))],
];

test.each(Array.from({ length: 30 }, (_, seed) => seed))("every inner node lies inside: seed %i", async (seed) => {
  const random = randomSequence(seed, "domains");
  const [shape, depthOf] = SHAPES[seed % SHAPES.length];
  const [rise, at] = [1 + 5 * random(), random() - 0.5];
  const spacing = [undefined, `1 + ${rise}*(x + 1)^2/2`, `if(x > ${at}, ${1 + rise}, 1)`][seed % 3];
  const nodes = Math.round((shape.type === "box" ? 1500 : 300) * (1 + 2 * random()));
  const { points, inner } = await placed({ ...shape, spacing, nodes }, seed);
  expect(points.length).toBe(nodes);
  const gaps = gapsOf(points);
  expect(min(...inner.map(depthOf))).toBeGreaterThan(0.1 * min(...gaps));
  expect(min(...gaps)).toBeGreaterThan(0.05 * median(gaps));
});
