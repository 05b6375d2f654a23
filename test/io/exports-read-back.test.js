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
