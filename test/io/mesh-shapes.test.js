// What becomes of a file's cells: domains, curves, and boundaries with names.
import { expect, test } from "vitest";
import { quadratureRule } from "../../dist/src/index.js";
import { failureOf, finished, largestDifference, started } from "../support.js";
import { gmsh } from "./mesh-samples.js";
import { coordinate, enclosedVolume, heatFrom, laplace, read, saved } from "./mesh-support.js";

const [POINT, LINE, TRIANGLE, QUADRANGLE, TETRAHEDRON, HEXAHEDRON] = [15, 1, 2, 3, 4, 5];
const range = (count) => [...Array(count).keys()];
const sum = (values) => values.reduce((a, b) => a + b);

/** The unit square. Each group is a name and its sides, which count anticlockwise from the bottom. */
function square(...groups) {
  const points = range(49).map((k) => [(k % 7) / 6, Math.floor(k / 7) / 6]);
  const cells = range(42).flatMap((k) => (k % 7 < 6 ? [[QUADRANGLE, 0, k, k + 1, k + 8, k + 7]] : []));
  const nodeOn = (side, k) => [k, 7 * k + 6, 42 + k, 7 * k][side];
  const segments = groups.flatMap(([, ...sides], group) =>
    sides.flatMap((side) => range(6).map((k) => [LINE, group + 1, nodeOn(side, k), nodeOn(side, k + 1)])),
  );
  const names = groups.map(([name], group) => [1, group + 1, name]);
  return { file: saved("a.msh", gmsh(points, [...segments, ...cells], names)) };
}

async function errorOfRamp(geometry, boundary) {
  const run = await finished(laplace(geometry, boundary));
  return largestDifference(run.field("u"), coordinate(run.geometry, 0));
}

test.each([
  ["wall (cold)", "wall (hot)", "wall (cold)", "wall_hot"],
  ["inlet #1", "inlet #2", "inlet_1", "inlet #2"],
  ["inlet #1", "outlet (hot)", "inlet", "outlet"],
  ["a b", "a_b", "a b", "a_b"],
  ["a-b", "a+b", "a+b", "a-b", true],
  ['the "cold" side', "côté/chaud", 'the "cold" side', "côté_chaud"],
  ["1", "constructor", "1", "constructor"],
])("the boundaries %s and %s are %s and %s", async (left, right, cold, hot, isSwapped) => {
  const geometry = square([left, isSwapped ? 1 : 3], [right, isSwapped ? 3 : 1]);
  expect(await errorOfRamp(geometry, { [cold]: { dirichlet: 0 }, [hot]: { dirichlet: 1 } })).toBeLessThan(1e-8);
});

test.each([
  [{ wall: { dirichlet: 0 } }, /unknown boundary "wall".*wall_cold/s],
  [{ wall_hot: { dirichlet: 0 }, "wall (hot)": { dirichlet: 1 } }, /name the same boundary/],
])("a name that is ambiguous, or given twice, is refused: %#", async (boundary, message) => {
  const geometry = square(["wall (cold)", 3], ["wall (hot)", 1]);
  expect((await failureOf(() => started(laplace(geometry, boundary)))).message).toMatch(message);
});

test("a condition holds on all of a boundary that overlaps others, unless a smaller one has its own", async () => {
  const geometry = square(["walls", 0, 1, 2, 3], ["ends", 1, 3], ["lower left", 0, 3]);
  expect(await errorOfRamp(geometry, { walls: { dirichlet: "x" } })).toBeLessThan(1e-8);
  expect(await errorOfRamp(geometry, { walls: { neumann: 0 }, ends: { dirichlet: "x" } })).toBeLessThan(1e-8);
  const { boundaries } = (await started(heatFrom(geometry))).geometry;
  expect([boundaries.walls.length, boundaries.ends.length, boundaries.lower_left.length]).toEqual([24, 14, 13]);
  expect(
    sum((await quadratureRule({ geometry: { ...geometry, nodes: 200 } }, { boundary: "lower left" })).weights),
  ).toBeCloseTo(2, 6);
});

test("a side whose ends both lie on a boundary is not thereby part of it", async () => {
  const points = [[0], [1], [1, 1], [0, 1]];
  const elements = [...range(3).map((k) => [LINE, 1, k, k + 1]), [QUADRANGLE, 0, 0, 1, 2, 3]];
  const { geometry } = await started(heatFrom({ file: saved("a.msh", gmsh(points, elements)), nodes: 100 }));
  expect(new Set(Array.from(geometry.boundaries.edge, (node) => geometry.nodes[3 * node]))).toEqual(new Set([0]));
});

/** Unit cubes at these corners, each with nodes of its own, and listed once for each tag. */
function cubes(corners, tags = [0]) {
  const steps = ["000", "100", "110", "010", "001", "101", "111", "011"];
  const points = corners.flatMap(([x, y, z, side = 1]) =>
    steps.map(([a, b, c]) => [x + side * a, y + side * b, z + side * c]),
  );
  const cells = tags.flatMap((tag) =>
    corners.map((_, cube) => [HEXAHEDRON, tag, ...range(8).map((k) => 8 * cube + k)]),
  );
  return gmsh(points, cells);
}

test("cells may be listed twice, and each have their own nodes", () => {
  const shape = read(
    "a.msh",
    cubes(
      [0, 1].map((x) => [x, 0, 0]),
      [1, 2],
    ),
  );
  expect([shape.cellNodes.length, shape.triangles.length / 3, enclosedVolume(shape)]).toEqual([
    12,
    20,
    expect.closeTo(2),
  ]);
  expect(shape.repairs).toEqual(["welded 4 duplicate points"]);
});

test("a cavity is no part of a solid", async () => {
  const corners = range(27).map((k) => [k % 3, Math.floor(k / 3) % 3, Math.floor(k / 9)]);
  const config = { geometry: { file: saved("a.msh", cubes(corners.toSpliced(13, 1))) }, operator: "finite-volume" };
  expect(sum((await quadratureRule(config)).weights)).toBeCloseTo(26, 9);
});

const chain = (count, isClosed) => range(count - !isClosed).map((k) => [LINE, 0, (k + 1) % count, k]);
const circle = (count) => range(count).map((k) => [Math.cos, Math.sin].map((f) => f((-2 * Math.PI * k) / count)));

test.each([undefined, 50])("lines on the x axis are an interval with named ends (nodes: %s)", async (nodes) => {
  const points = range(21).map((k) => [1 - (k / 20) ** 1.2]);
  const file = saved("a.msh", gmsh(points, [...chain(21), [POINT, 1, 0]], [[0, 1, "hot end"]]));
  expect(await errorOfRamp({ file, nodes }, { left: { dirichlet: 0 }, "hot end": { neumann: 1 } })).toBeLessThan(1e-8);
});

test("points on the x axis are an interval, and their data is interpolated", async () => {
  const run = await started(
    heatFrom({ file: saved("a.csv", "x,y,z,h\n3,0,0,6\n0,0,0,0\n1,0,0,2\n"), nodes: 30 }, "h/2"),
  );
  expect(largestDifference(run.field("u"), coordinate(run.geometry, 0))).toBeLessThan(1e-12);
});

test.each([
  [undefined, 1e-5],
  // The new nodes lie on the chords, up to 3e-4 within the circle.
  [40, 1e-3],
])("a loop of lines is a curve with outward normals (nodes: %s)", async (nodes, bound) => {
  const run = await started(heatFrom({ file: saved("a.msh", gmsh(circle(130), chain(130, true))), nodes }));
  run.advanceTo(0.1);
  const wanted = coordinate(run.geometry, 0).map((x) => Math.exp(-0.1) * x);
  expect(largestDifference(run.field("u"), wanted)).toBeLessThan(bound);
  expect(largestDifference(run.geometry.normals, run.geometry.nodes)).toBeLessThan(10 * bound);
});

test.each([
  [gmsh(circle(20), chain(20)), /open curve that does not lie on the x axis.*physical group/s],
  [gmsh(circle(20), [...chain(20, true), [LINE, 0, 0, 10]]), /branch/],
  [
    gmsh(
      circle(20),
      chain(20, true).filter((_, k) => k % 10 > 0),
    ),
    /several pieces/,
  ],
  [
    gmsh(
      circle(20).map(([x, y]) => [x, y, x]),
      chain(20, true),
    ),
    /not lie in the plane/,
  ],
  [gmsh([[0], [2], [1], [3]], chain(4)), /overlap/],
  [gmsh(circle(4), chain(4, true)), /only 4 points.*Add "nodes: 200"/s],
  [gmsh([[0], [1]], chain(2)), /only 2 points.*Add "nodes: 200"/s],
  [cubes([[0, 0, 0, 2], ...range(4).map((k) => [2, k % 2, k >> 1])]), /hanging node/],
])("a mesh that is no shape is refused: %#", async (content, message) => {
  const error = await failureOf(() => started(heatFrom({ file: saved("a.msh", content) })));
  expect([error.code, error.message]).toEqual(["GEOMETRY_INVALID", expect.stringMatching(message)]);
});

test.each([
  ["a line", [[0], [1], [2], [3]], chain(4)],
  ["a square", [[0], [1], [1, 1], [0, 1]], [[QUADRANGLE, 0, 0, 1, 2, 3]]],
  ["a roof", [[0], [1], [1, 1, 1], [0, 1]], [0, 1].map((k) => [TRIANGLE, 0, 0, k + 1, k + 2])],
  ["a tetrahedron", [[0], [1], [0, 1], [0, 0, 1]], [[TETRAHEDRON, 0, 0, 1, 2, 3]]],
])("%s of four vertices gets advice", async (_, points, elements) => {
  const { messages } = await started(heatFrom({ file: saved("a.msh", gmsh(points, elements)) }));
  expect(messages[0]).toMatch(/to carry a field; add "nodes: \d+" to the geometry/);
});

test("points that fill a volume are not taken as a surface in silence", async () => {
  const rows = range(216).map((k) => [Math.SQRT2, Math.sqrt(3), Math.sqrt(5)].map((step) => (k * step) % 1).join(" "));
  const messages = [];
  await quadratureRule(
    { geometry: { file: saved("a.xyz", rows.join("\n")) } },
    { onMessage: (text) => messages.push(text) },
  );
  expect(messages.join()).toMatch(/seem to fill a volume/);
});
