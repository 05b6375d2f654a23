import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readShape } from "../../dist/src/io/readers/index.js";
import { failureOf, resultOf, sphere, started } from "../support.js";

/** Its fields have names that the exports use for something else, or that differ from those only in case. */
const config = (more) => ({
  geometry: sphere(100),
  fields: { X: { equation: "x", initial: "z" }, weights: { equation: "1", initial: "x*y" } },
  time: { end: 0.02 },
  output: { every: 0.01 },
  ...more,
});

function expectLastFrame(shape, result) {
  expect(shape.nodes).toEqual(result.mesh().nodes);
  for (const name of ["X", "weights"]) expect(shape.data[name]).toEqual(result.field(name));
}

test.each([
  ["a surface", {}],
  ["a surface that moves", { motion: { velocity: "1" } }],
  ["a disk", { geometry: { type: "disk", nodes: 100 } }],
])("every export of %s gives its last frame back, to the last bit", async (_, more) => {
  const result = await resultOf(config(more));
  const exported = async (name, options) => {
    const output = join(result.folder, name);
    await result.export({ output, ...options });
    return readShape(output);
  };
  const meshes = [await exported("a.ply"), await exported("arrays", { format: "npy" })];
  for (const shape of [...meshes, await exported("last.csv"), await exported("all.csv", { time: "all" })])
    expectLastFrame(shape, result);
  for (const { triangles } of meshes) expect(Int32Array.from(triangles)).toEqual(result.mesh().triangles);
});

test("a run can start from a folder of arrays; its nodes alone are a cloud, and a field alone is refused", async () => {
  const result = await resultOf(config());
  const output = join(result.folder, "arrays");
  await result.export({ format: "npy", output });
  const run = await started({
    geometry: { file: output },
    fields: { u: { equation: "0", initial: "X" } },
    time: { end: 1 },
  });
  const last = result.field("X");
  expect(Array.from(run.field("u"))).toEqual(Array.from(run.geometry.sourceIndex, (node) => last[node]));
  expect(readShape(join(output, "nodes.npy")).nodes).toEqual(result.nodes);
  // With three frames, the field has the shape of a cloud with a point in each column.
  expect((await failureOf(() => readShape(join(output, "X.npy")))).message).toMatch(
    /values of a field.*\n.*that folder/,
  );
});

/** Exports a short run on this geometry in each format, and returns the paths. */
async function exportsOf(geometry) {
  const result = await resultOf({ geometry, fields: { u: { equation: "0", initial: "x" } }, time: { end: 0.01 } });
  const paths = { csv: "a.csv", ply: "a.ply", npy: "arrays" };
  for (const format of Object.keys(paths)) {
    paths[format] = join(result.folder, paths[format]);
    await result.export({ format, output: paths[format] });
  }
  return paths;
}

const expectAdvice = async (path) =>
  expect((await failureOf(() => readShape(path))).message).toMatch(/without their cells.*\n.*--format vtu/);

function lengthOf({ nodes, segments }) {
  const offset = (end, axis) => nodes[3 * segments[end] + axis] - nodes[3 * segments[end + 1] + axis];
  return segments.reduce((sum, _, end) => (end % 2 ? sum : sum + Math.hypot(offset(end, 0), offset(end, 1))), 0);
}

test("a curve is read back from PLY and from arrays, and refused where its order is lost", async () => {
  const { csv, ply, npy } = await exportsOf({ type: "curve", nodes: 120 });
  for (const shape of [ply, npy].map((path) => readShape(path))) {
    expect(lengthOf(shape)).toBeCloseTo(240 * Math.sin(Math.PI / 120), 6);
    expect(Object.keys(shape.data)).not.toContain("next_vertex");
    expect(shape.data.u).toEqual(shape.nodes.filter((_, k) => k % 3 === 0));
  }
  await expectAdvice(csv);
  expect(readShape(csv, { columns: ["x", "y", "z"] }).nodes).toHaveLength(360);
  writeFileSync(ply, readFileSync(ply, "latin1").replace("comment Stipple shape: curve\n", ""), "latin1");
  await expectAdvice(ply);
});

test("a solid is read back from arrays, and refused from CSV and PLY", async () => {
  const { csv, ply, npy } = await exportsOf({ type: "ball", nodes: 200 });
  const { nodes, cellNodes } = readShape(npy);
  expect(cellNodes).toHaveLength(nodes.length / 3);
  for (const path of [csv, ply]) await expectAdvice(path);
});
