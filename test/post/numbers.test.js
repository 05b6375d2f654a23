import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import h5wasm from "h5wasm/node";
import { expect, test } from "vitest";
import { randomSequence } from "../../dist/src/core/random.js";
import { openResult } from "../../dist/src/index.js";
import { FORMATS, potato } from "../io/formats.js";
import {
  example,
  failureOf,
  finalError,
  folderWith,
  heatOn,
  largestDifference,
  resultOf,
  sphere,
  started,
  stipple,
  twoFields,
} from "../support.js";

const rowsOf = (csv) =>
  csv
    .trim()
    .split("\n")
    .map((line) => line.split(","));

test.each([
  [1, 1e-4],
  [1.002, 1e-4],
  [0.5, 1e-4],
  [3, 1e-4],
])("probing the sphere's heat between nodes, at radius %d", async (radius, bound) => {
  const [result, random] = [await resultOf(example("heat")), randomSequence(1, "probes")];
  const directions = Array.from({ length: 300 }, () => [0, 1, 2].map(() => random() - 0.5)).map((v) =>
    v.map((part) => part / Math.hypot(...v)),
  );
  for (const { time, fields } of result.probe(directions.map((v) => v.map((part) => radius * part)))) {
    const exact = directions.map(([x, y, z]) => Math.exp(-20 * time) * (x * x - 3 * y * y) * x * z);
    expect(largestDifference(fields.u, exact) / Math.max(...exact)).toBeLessThan(bound);
  }
  expect(/off the surface/.test(result.messages)).toBe(Math.abs(radius - 1) > 0.1);
});

test("probe prints the time and one column per field; along a line, the place too", async () => {
  const { folder } = await resultOf(twoFields());
  const [header, ...rows] = rowsOf(stipple(folder, "probe", "a.h5", "--at", "-0.6,0,-0.8").stdout);
  expect([header, rows.map(([time]) => time)]).toEqual([
    ["time", "u", "v"],
    ["0", "0.25", "0.5", "0.75", "1"],
  ]);
  expect(rows[4].map(Number)).toEqual([1, expect.closeTo(-0.8 * Math.exp(-2), 3), expect.closeTo(1, 4)]);
  const line = ["--from", "1,0,-1", "--to", "1,0,1", "--points", "3", "--time", "0", "--field", "u"];
  const [names, ...along] = rowsOf(stipple(folder, "probe", "a.h5", ...line).stdout);
  expect(names).toEqual(["time", "s", "x", "y", "z", "u"]);
  expect(along[2].map(Number)).toEqual([0, 2, 1, 0, 1, expect.closeTo(Math.SQRT1_2, 4)]);
});

test("a probe at a node gives the file's value, and on a rough mesh is linear", async () => {
  const file = join(folderWith({ "a.ply": FORMATS["text.ply"](potato(4)) }), "a.ply");
  const result = await resultOf({
    geometry: { file },
    fields: { u: { equation: "0", initial: "heat" } },
    time: { end: 1 },
  });
  const [a, b] = [0, 1].map((k) => [...result.nodes.subarray(3 * result.triangles[k], 3 * result.triangles[k] + 3)]);
  const middle = a.map((part, axis) => (part + b[axis]) / 2);
  const [{ fields }] = result.probe([a, middle]);
  expect([...fields.u]).toEqual([
    result.field("u")[result.triangles[0]],
    expect.closeTo(2 + middle[0] - middle[2], 12),
  ]);
  expect((await result.integrate("abs(u - heat)", { time: "last" })).integrals).toEqual({ "abs(u - heat)": [0] });
});

test("integrate takes derivatives, the run's names and its scaled geometry", async () => {
  const config = {
    ...twoFields(sphere(3000, { radius: 5, normalize: true })),
    parameters: { k: 3 },
    define: { w: "k*u" },
  };
  const result = await resultOf(config);
  const { time, integrals } = await result.integrate([
    "u^2",
    "-u*lap(u)",
    "dot(grad(w), grad(u))",
    "t*div(normal)",
    "v",
  ]);
  const energy = (factor) => time.map((t) => expect.closeTo(((factor * 4 * Math.PI) / 3) * Math.exp(-4 * t), 3));
  expect(Object.values(integrals).slice(0, 3)).toEqual([energy(1), energy(2), energy(6)]);
  expect(integrals["t*div(normal)"][4]).toBeCloseTo(8 * Math.PI, 9);
  expect(largestDifference(integrals.v, result.diagnostics("v").integral)).toBeLessThan(1e-12);
  expect(stipple(result.folder, "integrate", "a.h5", "--expr", "-max(u, v)").stdout).toMatch(
    /^time,"'-max\(u, v\)"\n0,/,
  );
  expect(stipple(result.folder, "integrate", "a.h5", "--expr", "uu")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/unknown name "uu"/),
  });
});

test("a run starts from an earlier result: exactly on the same nodes, and to high order on others", async () => {
  const first = await resultOf(heatOn(sphere(3000)));
  const from = (geometry, initial) =>
    heatOn(geometry, {
      fields: {
        w: { equation: "0", initial: "0" },
        u: { ...heatOn().fields.u, initial: { file: first.path, ...initial } },
      },
      time: { start: 0.02, end: 0.05 },
    });
  expect((await started(from(sphere(3000)))).field("u")).toEqual(first.field("u"));
  expect(await finalError(from(sphere(5000), { field: "u", time: "0.04/2" }))).toBeLessThan(3e-5);
  expect((await failureOf(() => started(from({ type: "torus" })))).message).toMatch(
    /fields.u.initial: .*is on another shape/,
  );
  expect((await failureOf(() => started(from(sphere(100), { time: 9 })))).remedy).toBe("Give a time from 0 to 0.05.");
  expect((await failureOf(() => started(from(sphere(100), { field: "q" })))).message).toMatch(/unknown field "q"/);
});

test("info describes a result", async () => {
  const { folder } = await resultOf(twoFields());
  expect(stipple(folder, "info", "a.h5", "--json").json).toMatchObject({
    status: "complete",
    nodes: 600,
    frames: 5,
    time: { start: 0, end: 1 },
  });
  expect(stipple(folder, "info", "a.h5").stdout).toMatch(/5 frames, from 0 to 1.*rbf-fd/s);
});

test("files that are not whole results are refused", async () => {
  const result = await resultOf(twoFields());
  const at = (name) => join(result.folder, name);
  await h5wasm.ready;
  const foreign = new h5wasm.File(at("other.h5"), "w");
  foreign.create_dataset({ name: "time", data: [1, 2] });
  foreign.close();
  writeFileSync(at("cut.h5"), readFileSync(result.path).subarray(0, 30_000));
  const refusals = {
    "other.h5": /an HDF5 file, but not a Stipple result/,
    "a.xdmf": /nor any HDF5 file/,
    "cut.h5": /is damaged/,
    "b.h5": /does not exist/,
  };
  for (const [name, message] of Object.entries(refusals)) {
    expect(await failureOf(() => openResult(at(name)))).toMatchObject({
      exitStatus: 2,
      message: expect.stringMatching(message),
    });
  }
});
