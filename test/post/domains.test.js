import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { colourTable } from "../../dist/src/post/picture/colormaps.js";
import { failureOf, resultOf, started, stipple } from "../support.js";
import { payloadOf, picture } from "./support.js";

const holding = (geometry, initial) =>
  resultOf({ geometry, fields: { u: { equation: "0", initial } }, time: { end: 1 }, output: { every: 1 } });
const WAVE = "sin(2*x + y)*cos(z)";
const wave = ([x, y = 0, z = 0]) => Math.sin(2 * x + y) * Math.cos(z);
const probed = (result, points) => [...[...result.probe(points, { time: "last" })][0].fields.u];

test.each([
  [{ type: "interval" }, [[0], [0.3141], [1]], [1.1], 1e-9],
  [
    { type: "annulus", nodes: 2000 },
    [
      [0.6, 0.8],
      [0.5, 0],
      [-0.7, 0.1],
    ],
    [0.1, 0.1],
    1e-5,
  ],
  [
    { type: "box", nodes: 3000, scale: 2 },
    [
      [0.3, 1.4, 0.5],
      [2, 2, 1.9],
    ],
    [1, 1, 2.2],
    2e-3,
  ],
])("$0.type is probed up to its wall, and not beyond", async (geometry, inside, outside, bound) => {
  const result = await holding(geometry, WAVE);
  const values = probed(result, [...inside, outside]);
  for (const [k, point] of inside.entries()) expect(Math.abs(values[k] - wave(point))).toBeLessThan(bound);
  expect([values.at(-1), result.messages]).toEqual([Number.NaN, [expect.stringMatching(/lies outside the domain/)]]);
});

test("a periodic domain is probed and drawn across its seam", async () => {
  const result = await holding({ type: "rectangle", periodic: true, nodes: 1500 }, "sin(2*pi*x)");
  for (const value of probed(result, [
    [0.001, 0],
    [3.001, -1],
  ]))
    expect(value).toBeCloseTo(Math.sin(0.002 * Math.PI), 4);
  const { at } = picture(await result.render({ size: [400, 300] }));
  expect([at(-0.98, -0.98), at(0.98, 0.98)].flat()).not.toContain(255);
});

test("a slice shows the values in its plane, and ends at the wall", async () => {
  const result = await holding({ type: "shell", inner: 0.6, nodes: 4000 }, "x + z");
  const { at } = picture(await result.render({ slice: "z=0.3", range: [-1, 2], colormap: "gray", size: [400, 300] }));
  const level = Math.floor((256 * (0.8 * Math.sqrt(0.91) + 0.3 + 1)) / 3);
  expect(Math.abs(at(0.8, 0)[0] - colourTable("gray")[3 * level])).toBeLessThan(4);
  expect([at(0.45, 0), at(0.76, 0.76)].flat()).toEqual(Array(6).fill(255));
  expect(payloadOf(await result.view({ slice: "y" })).cut).toMatch(/^y = /);
  expect((await failureOf(() => result.render({ slice: "z=3" }))).message).toMatch(/misses the domain.*Give z from/s);
  expect(stipple(result.folder, "render", result.path, "--slice", "w=1").stderr).toMatch(/"w=1" is not a slice/);
});

test("an interval is drawn as a graph, and exported without triangles", async () => {
  const result = await holding({ type: "interval" }, "x");
  const { data, width, height } = picture(await result.render({ size: [400, 300] }));
  const rowsOfCurve = (column) =>
    [...Array(height).keys()].filter(
      (row) => data[4 * (row * width + column)] < 60 && data[4 * (row * width + column) + 2] > 150,
    );
  expect(rowsOfCurve(100)[0] - rowsOfCurve(300)[0]).toBeGreaterThan(100);
  expect(Math.max(...rowsOfCurve(200)) - Math.min(...rowsOfCurve(200))).toBeLessThan(5);
  for (const format of ["csv", "vtu", "vtkhdf", "ply", "npy"]) expect(await result.export({ format })).not.toEqual([]);
  expect(readFileSync(result.path.replace(".h5", ".xdmf"), "utf8")).toMatch(/Polyvertex/);
});

test("derivatives are integrated in a domain, and a run starts from it on other nodes", async () => {
  const result = await holding({ type: "disk", nodes: 1500, scale: 2 }, "(x^2 + y^2)^2");
  const { integrals } = await result.integrate("lap(u)", { time: "last" });
  expect(integrals["lap(u)"][0] / (128 * Math.PI)).toBeCloseTo(1, 3);
  const u = { equation: "0", initial: { file: result.path }, exact: "(x^2 + y^2)^2" };
  const from = (radius) => started({ geometry: { type: "disk", radius, nodes: 700 }, fields: { u }, time: { end: 1 } });
  expect((await from(2)).diagnostics().u.error.max).toBeLessThan(1e-8);
  expect((await failureOf(() => from(3))).message).toMatch(/another shape/);
});
