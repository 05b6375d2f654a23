import { join } from "node:path";
import { expect, test } from "vitest";
import { lattice, obj, potato } from "../io/formats.js";
import { failureOf, folderWith, started } from "../support.js";
import { polygon } from "../support-domains.js";

const { PI } = Math;
const on = (geometry, boundary) =>
  started({ geometry, fields: { u: { equation: "0", initial: "x^2", boundary } }, time: { end: 1 } });
const pointsOf = ({ nodes, count }) => Array.from({ length: count }, (_, k) => [...nodes.subarray(3 * k, 3 * k + 3)]);
const PIPE = { type: "disk", radius: 0.2, center: [0.5, 0.5], name: "pipe" };

// With the integrals of 1 and of x^2.
test.each([
  [{ type: "interval", max: 2 }, "left right", 2, 8 / 3],
  [{ type: "rectangle", max: [2, 1] }, "bottom left right top", 2, 8 / 3],
  [{ type: "rectangle", periodic: ["y"], holes: [PIPE] }, "left pipe right", 1 - 0.04 * PI, 1 / 3 - 0.0104 * PI],
  [{ type: "box" }, "back bottom front left right top", 1, 1 / 3],
  [{ type: "disk", sampling: "random" }, "outer", PI, PI / 4],
  [{ type: "annulus" }, "inner outer", 0.75 * PI, (15 * PI) / 64],
  [{ type: "ball" }, "outer", (4 * PI) / 3, (4 * PI) / 15],
  [{ type: "shell" }, "inner outer", (7 * PI) / 6, (31 * PI) / 120],
  [{ type: "polar", radius: "2*cos(theta)/2 + sqrt(4 - sin(theta)^2)" }, "outer", 4 * PI, 8 * PI],
  [
    {
      ...polygon([
        [0, 0],
        [1, 0],
        [0, 1],
      ]),
      sides: ["a", "b", "a"],
    },
    "a b",
    1 / 2,
    1 / 12,
  ],
  [{ type: "implicit-domain", levelSet: "x^2 + 4*y^2 - 1" }, "outer", PI / 2, PI / 8],
])("$0.type is filled and measured", async (geometry, names, measure, moment) => {
  const run = await on({ ...geometry, nodes: 1500 });
  expect(Math.abs(run.geometry.count / 1500 - 1)).toBeLessThan(0.1);
  expect(Object.keys(run.geometry.boundaries).sort().join(" ")).toBe(names);
  expect(run.weights.reduce((a, b) => a + b) / measure).toBeCloseTo(1, 3);
  expect(run.diagnostics().u.integral / moment).toBeCloseTo(1, 2);
});

test("corners are nodes of both their sides, and the triangles cover the shape", async () => {
  const { geometry } = await on({ type: "rectangle", min: [-2, -2], max: [2, 2], nodes: 3000 });
  const [points, { left, top }] = [pointsOf(geometry), geometry.boundaries];
  expect([...left].filter((node) => top.includes(node)).map((node) => points[node])).toEqual([[-2, 2, 0]]);
  let area = 0;
  for (let k = 0; k < geometry.triangles.length; k += 3) {
    const [a, b, c] = [0, 1, 2].map((corner) => points[geometry.triangles[k + corner]]);
    area += ((b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1])) / 2;
  }
  expect(area).toBeCloseTo(16, 9);
});

test("nodes follow a spacing, and none are crowded", async () => {
  const { geometry } = await on({ type: "rectangle", spacing: "0.015 + 0.06*x" });
  const points = pointsOf(geometry);
  const gaps = points.map(
    (a) => Math.min(...points.map((b) => Math.hypot(a[0] - b[0], a[1] - b[1]) || 1)) / (0.015 + 0.06 * a[0]),
  );
  expect(Math.min(...gaps)).toBeGreaterThan(0.55);
  expect(Math.max(...gaps)).toBeLessThan(1.3);
});

test("a flat mesh is a domain, and a closed one can be filled", async () => {
  const folder = folderWith({ "flat.obj": obj(lattice(12)), "ball.obj": obj(potato(24, 0)) });
  const flat = await on({ file: join(folder, "flat.obj") });
  expect([flat.geometry.kind, flat.geometry.count, flat.geometry.boundaries.edge.length]).toEqual(["domain", 144, 44]);
  const solid = await on({ file: join(folder, "ball.obj"), fill: true, nodes: 1500 });
  expect(solid.diagnostics().u.integral / ((4 * PI) / 15)).toBeCloseTo(1, 1);
});

test.each([
  [{ type: "annulus" }, /"outre".*(inner, outer|outer, inner)/s, { outre: { dirichlet: 0 } }],
  [
    polygon([
      [0, 0],
      [1, 1],
      [1, 0],
      [0, 1],
    ]),
    /cross/,
  ],
  [
    polygon([
      [0, 0],
      [1, 1],
      [2, 2],
    ]),
    /empty|cross|no area/,
  ],
  [{ type: "implicit-domain", levelSet: "x^2 + y^2 + 1" }, /empty|nowhere/],
  [{ type: "annulus", inner: 2 }, /empty/],
  [{ type: "polar", radius: "cos(theta)" }, /radius/],
  [{ type: "disk", holes: [{ type: "disk", radius: 2 }] }, /empty|hole/],
  [{ type: "disk", spacing: "x" }, /spacing is/],
])("a bad domain is refused: %#", async (geometry, message, boundary) => {
  const error = await failureOf(() => on(geometry, boundary));
  expect([error.exitStatus, error.message]).toEqual([2, expect.stringMatching(message)]);
});
