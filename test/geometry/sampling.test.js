import { join } from "node:path";
import { expect, test } from "vitest";
import { randomSequence } from "../../dist/src/core/random.js";
import { Edges } from "../../dist/src/geometry/edges.js";
import { KdTree } from "../../dist/src/geometry/kd-tree.js";
import { survey } from "../../dist/src/geometry/survey.js";
import { FORMATS, lattice, obj, potato } from "../io/formats.js";
import { failureOf, finalError, folderWith, heatOn, started } from "../support.js";

const on = (geometry, initial = "0") =>
  started({ geometry, fields: { u: { equation: "lap(u)", initial } }, time: { end: 1 } });
const largest = (values) => Math.max(...values.map(Math.abs));
const eulerNumber = ({ count, triangles }) => count - new Edges(triangles, count).count + triangles.length / 3;

function expectEven(run, nodes) {
  const { spacing } = survey(run.geometry, run.weights);
  expect(run.geometry.count).toBe(nodes);
  expect(spacing.min / spacing.mean).toBeGreaterThan(0.4);
  expect(spacing.max / spacing.mean).toBeLessThan(2);
}

test("the k-d tree finds what a full search finds, on lattices too", () => {
  const random = randomSequence(1, "points");
  for (const points of [Array.from({ length: 900 }, random), lattice(20).points.flat()]) {
    const [tree, at] = [new KdTree(points), [random(), random(), 0]];
    const squared = (k) => at.reduce((sum, value, axis) => sum + (points[3 * k + axis] - value) ** 2, 0);
    const all = Array.from({ length: points.length / 3 }, (_, k) => squared(k)).sort((a, b) => a - b);
    expect(Array.from(tree.nearest(at, 25), squared)).toEqual(all.slice(0, 25));
  }
});

// Each residual is written here on its own, and not as the shape states it.
test.each([
  ["ellipsoid", { axes: [2, 1, 0.5] }, 2, "x^2/4 + y^2 + 4*z^2 - 1"],
  ["red-blood-cell", {}, 2, "if(rho < 0.99, abs(z) - sqrt(abs(1 - rho))*(0.81 + 7.83*rho - 4.39*rho^2)/6.78, 0)"],
  ["cyclide", {}, 0, "(x^2 + y^2 + z^2 + 2.61)^2 - 4*(2*x + sqrt(0.39))^2 - 14.44*y^2"],
  ["double-torus", {}, -2, "(x^2 - x^4 - y^2)^2 + 0.5*z^2 - 0.025"],
  ["bumpy-sphere", { height: 0 }, 2, "norm([x, y, z]) - 1"],
  [
    "implicit-surface",
    { levelSet: "x^4 + y^4 + z^4 - 1", bounds: { min: [-2, -2, -2], max: [2, 3, 2] } },
    2,
    "x^4 + y^4 + z^4 - 1",
  ],
])("%s has even nodes on the exact surface, and its topology", async (type, options, euler, initial) => {
  const define = { rho: "(x^2 + y^2)*(3.39/3.91)^2" };
  const run = await started({
    geometry: { type, nodes: 2500, ...options },
    define,
    fields: { u: { equation: "0", initial } },
    time: { end: 1 },
  });
  expectEven(run, 2500);
  expect(eulerNumber(run.geometry)).toBe(euler);
  expect(largest(run.field("u"))).toBeLessThan(1e-10);
});

test("an ellipsoid's normals are exact, and a spheroid has its area", async () => {
  const run = await on(
    { type: "ellipsoid", axes: [1, 1, 2], nodes: 3000 },
    "norm(normal - [x, y, z/4]/norm([x, y, z/4]))",
  );
  expect(largest(run.field("u"))).toBeLessThan(1e-14);
  expect(survey(run.geometry, run.weights).measure / (2 * Math.PI * (1 + (4 * Math.PI) / 27 ** 0.5))).toBeCloseTo(1, 2);
});

test.each([
  ["uniform", 1e-4],
  ["random", 2e-3],
])("an implicit sphere with %s nodes is solved to high order", async (sampling, bound) => {
  const geometry = { type: "implicit-surface", levelSet: "x^2 + y^2 + z^2 - 1", nodes: 3000, sampling };
  expect(await finalError(heatOn(geometry))).toBeLessThan(bound);
});

test("a level set without a zero is refused", async () => {
  expect((await failureOf(() => on({ type: "implicit-surface", levelSet: "x^2 + 1" }))).message).toMatch(
    /does not change sign/,
  );
});

test.each([300, 3000])("a mesh is resampled to %i nodes, and its data with it", async (nodes) => {
  const file = join(folderWith({ "a.ply": FORMATS["text.ply"](potato(20)) }), "a.ply");
  const run = await on({ file, nodes }, "heat - (2 + x - z)");
  expectEven(run, nodes);
  expect([eulerNumber(run.geometry), new Set(run.geometry.sourceIndex)]).toEqual([2, new Set([-1])]);
  expect(largest(run.field("u"))).toBeLessThan(1e-12);
});

test("resampling keeps edges, corners and creases", async () => {
  const roof = lattice(3, (s, t) => [s, t, Math.abs(s - 0.5)]);
  const run = await on({ file: join(folderWith({ "a.obj": obj(roof) }), "a.obj"), nodes: 500 });
  expect(survey(run.geometry, run.weights).measure).toBeCloseTo(Math.SQRT2, 9);
});

test("a sharp wedge is resampled without folds, and its own few vertices get a warning", async () => {
  const points = [
    [0, 0, 0],
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
  ];
  const file = join(
    folderWith({
      "a.obj": obj({
        points,
        faces: [
          [0, 2, 1],
          [0, 1, 3],
          [0, 3, 2],
          [1, 2, 3],
        ],
      }),
    }),
    "a.obj",
  );
  const run = await on({ file, nodes: 1000 });
  expect(survey(run.geometry, run.weights).measure).toBeCloseTo(1.5 + Math.sqrt(3) / 2, 9);
  expect((await on({ file })).messages.join()).toMatch(/too large to carry a field; add "nodes/);
});

test("normalize centres a shape and gives it the sphere's area; scale comes after", async () => {
  const far = lattice(5, (s, t) => [100 + 7 * s, 3 * t, 5]);
  const run = await on(
    { file: join(folderWith({ "a.obj": obj(far) }), "a.obj"), normalize: true, scale: 2 },
    "x + y + z",
  );
  expect(survey(run.geometry, run.weights).measure).toBeCloseTo(16 * Math.PI, 10);
  expect(run.diagnostics().u.integral).toBeCloseTo(0, 9);
});
