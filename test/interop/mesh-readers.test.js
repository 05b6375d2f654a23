// Files written by Debian's meshio, VTK, nibabel and Gmsh, and by Stipple itself.
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { loadLibraryFor } from "../../dist/src/io/readers/meshes/vtk/hdf.js";
import { grid } from "../io/mesh-samples.js";
import {
  areaOf,
  coordinate,
  enclosedVolume,
  heatError,
  heatFrom,
  laplace,
  readPath,
  saved,
} from "../io/mesh-support.js";
import { failureOf, finished, largestDifference, resultOf, started } from "../support.js";
import { python } from "./support.js";

const folder = mkdtempSync(join(tmpdir(), "stipple-"));
afterAll(() => rmSync(folder, { recursive: true, force: true }));
const files = Object.entries(python(readFileSync(new URL("write-meshes.py", import.meta.url), "utf8"), folder));
const having = (...keys) => files.filter(([, expected]) => keys.some((key) => key in expected));

test.each(having("area", "volume", "points"))("%s has the shape and the data that were written", async (name, own) => {
  await loadLibraryFor(join(folder, name));
  const shape = readPath(join(folder, name));
  if (own.area) expect(areaOf(shape) / own.area).toBeCloseTo(1, 5);
  if (own.volume) expect(enclosedVolume(shape) / own.volume).toBeCloseTo(1, 5);
  if (own.points) expect([shape.nodes.length / 3, shape.triangles]).toEqual([own.points, undefined]);
  if (own.cellNodes) expect(shape.cellNodes.length).toBe(own.cellNodes);
  expect("cellNodes" in shape).toBe("volume" in own);
  // VTK writes six digits of a float as text.
  if (own.hasHeat !== false) expect(heatError(shape)).toBeLessThan(1e-4);
  if (own.hasMore) {
    expect(largestDifference(shape.data.flow_é_1, coordinate(shape, 1))).toBeLessThan(1e-5);
    expect(shape.messages.join()).toMatch(/not read.*the cell data "stress"/);
  }
  if (own.hasLabels) expect([...shape.data.north_pole]).toEqual(coordinate(shape, 2).map((z) => Number(z > 0.2)));
});

test.each(having("refusal"))("%s is refused with advice", async (name, { refusal }) => {
  const error = await failureOf(() => readPath(join(folder, name)));
  expect([error.code, error.message]).toEqual(["FILE_INVALID", expect.stringContaining(refusal)]);
});

test.each(having("dimension"))("%s takes conditions by its names", async (name, { dimension, cold, hot, walls }) => {
  const boundary = { [cold]: { dirichlet: 0 }, [hot]: { dirichlet: 1 }, ...(walls && { [walls]: { neumann: 0 } }) };
  const run = await finished(laplace({ file: join(folder, name) }, boundary));
  expect(run.geometry.dimension).toBe(dimension);
  expect(run.weights.reduce((a, b) => a + b)).toBeCloseTo(1, 6);
  expect(largestDifference(run.field("u"), coordinate(run.geometry, 0))).toBeLessThan(1e-6);
});

test("a structured grid is a solid, on which heat spreads", async () => {
  const run = await started(heatFrom({ file: saved("a.vtk", grid("6 6 6", 0.2)) }, "cos(pi*x)"), {
    operator: { degree: 4 },
  });
  run.advanceTo(0.01);
  const wanted = coordinate(run.geometry, 0).map((x) => Math.exp(-0.01 * Math.PI ** 2) * Math.cos(Math.PI * x));
  expect(largestDifference(run.field("u"), wanted)).toBeLessThan(5e-3);
});

/** Without derivatives, so that no time goes into stencils. */
const growing = (geometry, initial = "x*y + z") => ({
  geometry,
  fields: { u: { equation: "x", initial } },
  operator: { order: 2 },
  time: { end: 1 },
  output: { every: 0.5 },
});
const sum = (values) => values.reduce((a, b) => a + b);

test.each([
  // Flat triangles on 200 nodes have 1.6% less area than the sphere.
  [{ type: "sphere", nodes: 200 }, "surface", 2, 2e-2],
  [{ type: "annulus", nodes: 150 }, "domain", 2, 1e-2],
  [{ type: "interval", nodes: 20 }, "domain", 1, 1e-12],
  [{ type: "curve", nodes: 60 }, "curve", 1, 1e-3],
  // The cavity is cut out, and flat faces on so few nodes lose up to 4% of a ball.
  [{ type: "shell", nodes: 400 }, "domain", 3, 4e-2],
  [{ type: "box", nodes: 200 }, "domain", 3, 1e-12],
])("%j is read back from VTU and VTKHDF, at its last time", async (geometry, kind, dimension, bound) => {
  const result = await resultOf(growing(geometry));
  for (const format of ["vtu", "vtkhdf"]) {
    const [file] = await result.export({ format });
    const run = await started(growing({ file }, "u"));
    const { sourceIndex, nodes } = run.geometry;
    const [values, measure] = [Array.from(run.field("u")), sum(run.weights)];
    expect([run.geometry.kind, run.geometry.dimension, nodes.length]).toEqual([kind, dimension, result.nodes.length]);
    const points = Array.from(sourceIndex).flatMap((node) => [...result.nodes.subarray(3 * node, 3 * node + 3)]);
    expect(largestDifference(nodes, points)).toBe(0);
    const last = result.field("u");
    expect(values).toEqual(Array.from(sourceIndex, (node) => last[node]));
    expect(Math.abs(measure / sum(result.weights) - 1)).toBeLessThan(bound);
  }
});

test("VTK finds that the cells of exported shapes have the right measure", async () => {
  const shapes = [
    [{ type: "interval", max: 2, nodes: 30 }, 2],
    [{ type: "curve" }, 2 * Math.PI],
    [{ type: "box", nodes: 400 }, 1],
    [{ type: "spherical-shell", nodes: 600, levels: 8, inner: 1, outer: 2 }, (28 * Math.PI) / 3],
  ];
  const paths = [];
  for (const [geometry] of shapes) {
    const result = await resultOf(growing(geometry));
    paths.push((await result.export({ format: "vtu", time: "last" }))[1]);
  }
  const script = `
import json, sys, vtk
from vtk.util.numpy_support import vtk_to_numpy
def measure(path):
    reader, sizes = vtk.vtkXMLUnstructuredGridReader(), vtk.vtkCellSizeFilter()
    reader.SetFileName(path)
    sizes.SetInputConnection(reader.GetOutputPort())
    sizes.Update()
    return sum(vtk_to_numpy(sizes.GetOutput().GetCellData().GetArray(name)).sum() for name in ("Length", "Volume"))
print(json.dumps([measure(path) for path in sys.argv[1:]]))`;
  const ratios = python(script, ...paths).map((measure, k) => measure / shapes[k][1]);
  // Flat triangles on 600 nodes enclose 1% less than the sphere.
  expect(largestDifference(ratios, [1, 1, 1, 0.99])).toBeLessThan(2e-3);
});
