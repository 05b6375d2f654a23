// The cells between the nodes cover each shape once, and their facets are its wall.
import { join } from "node:path";
import { expect, test } from "vitest";
import { facetOpposite } from "../../dist/src/geometry/triangulation/faces.js";
import { edgesOf, measureOf } from "../../dist/src/geometry/triangulation/simplex.js";
import { qualityOf } from "../../dist/src/geometry/triangulation/slivers.js";
import { triangulationOf } from "../../dist/src/plugin.js";
import { folderWith, started } from "../support.js";

async function cellsOf(shape) {
  const config = { geometry: shape, operator: { type: "galerkin", order: 2 }, time: { end: 1 } };
  const { geometry } = await started({ ...config, fields: { u: { equation: "0", initial: 0 } } });
  const { nodes, dimension, domain, wall } = geometry;
  const { corners, facets, sides } = triangulationOf(geometry);
  const size = dimension + 1;
  const cells = Array.from({ length: corners.length / size }, (_, cell) =>
    edgesOf(nodes, corners.subarray(size * cell, size * (cell + 1)), domain?.period),
  );
  const walls = {};
  for (const [facet, place] of facets.entries()) {
    const name = wall.names[sides[facet]];
    walls[name] = (walls[name] ?? 0) + measureOf(edgesOf(nodes, facetOpposite(corners, size, place), domain?.period));
  }
  return { cells, walls, measure: cells.reduce((sum, edges) => sum + measureOf(edges), 0) };
}

const polygon = (text, more) => ({ type: "polygon", vertices: JSON.parse(text), nodes: 400, ...more });
const SLIT = "[[0, 0], [1, 0], [1, 1], [0.501, 1], [0.5, 0.2], [0.5, 1], [0, 1]]";
const NOTCH = "[[0, 0], [1, 0], [1, 2], [0, 2], [0, 1], [0.1, 1], [0.1, 0.9], [0, 0.9]]";
const INLET = ["wall", "wall", "wall", "wall", "wall", "inlet", "wall", "wall"];
const square = (more) => ({ type: "rectangle", nodes: 300, ...more });

test.each([
  ["a periodic interval", { type: "interval", max: 3, periodic: true, nodes: 20 }, 3, {}],
  ["a slit far narrower than the spacing", polygon(SLIT), 1 - 0.0004, { outer: 3.999 + 0.8 + Math.hypot(0.001, 0.8) }],
  ["a notch", polygon(NOTCH, { sides: INLET }), 1.99, { wall: 6.1, inlet: 0.1 }],
  ["random nodes", square({ sampling: "random" }), 1, { left: 1, right: 1, bottom: 1, top: 1 }],
  ["a channel", square({ max: [2, 1], periodic: "x", spacing: "1 + x" }), 2, { bottom: 2, top: 2 }],
  [
    "a flat torus with a hole",
    square({ periodic: true, holes: [{ type: "rectangle", min: 0.4, max: 0.6 }] }),
    0.96,
    { hole1: 0.8 },
  ],
  ["a slab", { type: "box", periodic: ["x", "y"], nodes: 400 }, 1, { back: 1, front: 1 }],
  [
    "a box",
    { type: "box", max: [2, 1, 1], nodes: 500 },
    2,
    { left: 1, right: 1, bottom: 2, top: 2, back: 2, front: 2 },
  ],
])("the cells fill %s", async (_, shape, measure, walls) => {
  const found = await cellsOf(shape);
  expect(found.measure).toBeCloseTo(measure, 10);
  expect(found.walls).toEqual(
    Object.fromEntries(Object.entries(walls).map(([name, size]) => [name, expect.closeTo(size, 10)])),
  );
});

test("a ball has no slivers, and its wall is all of its surface", async () => {
  const { cells, walls } = await cellsOf({ type: "ball", nodes: 800 });
  expect(Math.min(...cells.map(qualityOf))).toBeGreaterThan(0.05);
  expect(walls.outer / (4 * Math.PI)).toBeCloseTo(0.99, 2);
});

test("a mesh of hexahedra keeps its cells, each cut in six", async () => {
  const points = [0, 0.1, 1, 2].flatMap((z) => [0, 1, 2].flatMap((y) => [0, 1, 2].map((x) => `${x} ${y} ${z} 0`)));
  const firsts = [0, 9, 18].flatMap((level) => [1, 2, 4, 5].map((first) => level + first));
  const cubes = firsts.map((first) => `${[0, 1, 4, 3, 9, 10, 13, 12].map((step) => first + step).join(" ")} 0`);
  const text = ["MeshVersionFormatted 2", "Dimension 3", "Vertices", 36, ...points, "Hexahedra", 12, ...cubes, "End"];
  const { cells, measure, walls } = await cellsOf({ file: join(folderWith({ "a.mesh": text.join("\n") }), "a.mesh") });
  expect([cells.length, measure, walls.edge]).toEqual([72, expect.closeTo(8, 12), expect.closeTo(24, 12)]);
});
