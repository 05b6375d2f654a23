// One contract for every built-in domain and for a user's own, and what a faulty Region is told.
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { DOMAINS } from "../../dist/src/geometry/domain/shapes.js";
import { openResult, resume, run } from "../../dist/src/index.js";
import { divideCurve, SILENT, sampleRegion } from "../../dist/src/plugin.js";
import { example, failureOf, finalError, folderWith, ROOT, resultOf, stipple } from "../support.js";

const { PI, cos, sin, hypot } = Math;
const plugins = [join(ROOT, "configs", "own-domain.ts")];
const SIDES = ["left", "right", "bottom", "top", "back", "front"];
const L_SHAPE = [
  [0, 0],
  [2, 0],
  [2, 1],
  [1, 1],
  [1, 2],
  [0, 2],
];

/** By type: the options, the exact measure, and the names of the sides. */
const CASES = {
  interval: [{ min: -1, max: 2, nodes: 60 }, 3, SIDES.slice(0, 2)],
  rectangle: [{ max: [2, 1], nodes: 400 }, 2, SIDES.slice(0, 4)],
  box: [{ nodes: 500 }, 1, SIDES],
  disk: [{ center: [1, 0], nodes: 400 }, PI, ["outer"]],
  annulus: [{ nodes: 400 }, 0.75 * PI, ["inner", "outer"]],
  ball: [{ nodes: 500 }, (4 / 3) * PI, ["outer"]],
  shell: [{ inner: 0.4, nodes: 600 }, (4 / 3) * PI * (1 - 0.4 ** 3), ["inner", "outer"]],
  polar: [{ radius: "1 + 0.2*cos(3*theta)", nodes: 400 }, 1.02 * PI, ["outer"]],
  polygon: [{ vertices: L_SHAPE, sides: ["a", "b", "b", "b", "b", "a"], nodes: 400 }, 3, ["a", "b"]],
  "implicit-domain": [{ levelSet: "x^2 + 4*y^2 - 1", nodes: 400 }, PI / 2, ["outer"]],
  stadium: [{ nodes: 400 }, 4 + PI, SIDES.slice(0, 4)],
};

test("the contract covers every built-in domain", () => {
  expect(Object.keys(CASES)).toEqual(expect.arrayContaining(DOMAINS.map(({ name }) => name)));
});

describe("every domain", () => {
  test.each(Object.entries(CASES))("%s keeps the contract", async (type, [options, measure, sides]) => {
    const boundary = { all: { robin: { a: 1, b: 1, value: "exact" } } };
    const config = {
      plugins: type === "stadium" ? plugins : [],
      geometry: { type, ...options },
      fields: { u: { equation: "lap(u)", exact: "sin(x + 0.5)*cos(y) + x*z", boundary } },
      manufacture: true,
      steady: true,
    };
    const output = join(folderWith(), "a.h5");
    const { fields } = await run(config, { output, threads: 1 });
    expect(fields.u.error.l2).toBeLessThan(2e-4);

    const result = await openResult(output);
    onTestFinished(() => result.close());
    expect(Object.keys(result.boundaries).sort()).toEqual(sides.toSorted());
    // The divergence theorem tests the normals and the wall's weights. The field is no polynomial, which a rule may fit.
    const [flux, divergence] = ["dot([exp(x), x*cos(y), cos(z)], normal)", "exp(x) - x*sin(y) - sin(z)"];
    const inside = (await result.integrate(["1", divergence], { time: "last" })).integrals;
    const onWall = (await result.integrate(flux, { time: "last", boundary: "all" })).integrals;
    expect(inside["1"][0] / measure).toBeCloseTo(1, 3);
    expect(onWall[flux][0] / inside[divergence][0]).toBeCloseTo(1, 3);
  });
});

describe("a user's domain", () => {
  const heat = {
    plugins,
    geometry: { type: "stadium", nodes: 300 },
    fields: {
      u: { equation: "lap(u)", exact: "exp(-2*t)*sin(x + 1)*cos(y)", boundary: { all: { neumann: "exact" } } },
    },
    time: { end: 0.1 },
  };

  test("is checked, run, probed and drawn", async () => {
    const result = await resultOf(example("own-domain"), { set: { "geometry.nodes": 400 } });
    const [frame] = result.probe([[1.5, 0.5, 0]], { time: "last" });
    expect(frame.fields.u[0]).toBeCloseTo(sin(4) * cos(0.5), 2);
    expect(stipple(result.folder, "check", example("own-domain"), "--set", "geometry.nodes=200").stdout).toMatch(
      /top: \d+ nodes/,
    );
    expect(stipple(result.folder, "render", "a.h5").status).toBe(0);
  });

  test.each(["rbf-fd", "least-squares"])("resumes with the operator %s", async (operator) => {
    const { output } = await run({ ...heat, operator }, { output: join(folderWith(), "a.h5"), threads: 1 });
    const { time, fields } = await resume(output, { until: 0.2, threads: 1 });
    expect(time).toBe(0.2);
    expect(fields.u.error.l2).toBeLessThan(2e-3);
  });

  test("takes graded nodes", async () => {
    expect(await finalError(heat, { "geometry.spacing": "3 + x/2" })).toBeLessThan(2e-3);
  });
});

describe("a Region", () => {
  const onCircle = (s) => [cos(2 * PI * s), sin(2 * PI * s), 0];
  const circle = (spacing) =>
    divideCurve(onCircle, 200, spacing).map((s) => ({ point: onCircle(s), normal: onCircle(s), name: "rim" }));
  const disk = {
    dimension: 2,
    low: [-1, -1, 0],
    high: [1, 1, 0],
    measure: PI,
    depth: ([x, y]) => 1 - hypot(x, y),
    wall: (spacing) => circle(spacing).slice(1),
  };
  const ends = [-1, 1].map((x) => ({ point: [x, 0, 0], normal: [x, 0, 0], name: "end" }));
  const line = { dimension: 1, low: [-1, 0, 0], high: [1, 0, 0], measure: 2, wall: () => ends };
  const scaled = (vector, factor) => vector.map((value) => factor * value);
  const eachEntry = (change) => ({ wall: (spacing) => disk.wall(spacing).map((old) => ({ ...old, ...change(old) })) });
  const sample = (region, sampling = "uniform") =>
    sampleRegion(region, { nodes: 300, sampling }, { random: () => 0.3, parameters: {}, report: SILENT });

  test.each(["uniform", "background"])("may have a loose box, and methods that use this (%s)", (sampling) => {
    const region = {
      ...disk,
      low: [-3, -2, 0],
      radius: 1,
      depth([x, y]) {
        return this.radius - hypot(x, y);
      },
    };
    expect(sample(region, sampling).domain.wall.names).toEqual(["rim"]);
  });

  test("is not checked if it says that it is trusted", () => {
    expect(sample({ ...disk, measure: 4, isTrusted: true }).domain.measure).toBe(4);
  });

  test.each([
    ...["dimension", "low", "high", "depth", "wall"].map((member) => [
      `"${member}" is missing`,
      { [member]: undefined },
    ]),
    ['"low" is not valid', { low: [-1, -1] }],
    ['"high" is not valid', { high: [1, -1, 0] }],
    ['"high" is not valid', { high: [Infinity, 1, 0] }],
    ['"period" is not valid', { period: [1, 0, 0] }],
    ['"measure" is not valid', { measure: -1 }],
    ["depth is NaN", { depth: ([x, y]) => Math.sqrt(1 - x * x - y * y) }],
    ["no list of points", { wall: () => [] }],
    ['no valid "normal"', eachEntry(() => ({ normal: undefined }))],
    ['no valid "point"', eachEntry(() => ({ point: [Number.NaN, 0, 0] }))],
    ['no valid "name"', eachEntry(() => ({ name: undefined }))],
  ])("that is malformed is told: %s", async (reason, change) => {
    const error = await failureOf(() => sample({ ...disk, ...change }));
    expect([error.code, error.reason]).toEqual(["PLUGIN_INVALID", expect.stringContaining(reason)]);
  });

  test.each([
    ["beyond its box", { high: [0.5, 1, 0] }],
    ["beyond its box", { depth: (point) => -disk.depth(point) }],
    ["far larger", { low: [-40, -40, 0], high: [40, 40, 0] }],
    ["empty", { low: [5, 5, 0], high: [7, 7, 0] }],
    ["off the boundary", eachEntry(({ point }) => ({ point: scaled(point, 0.98) }))],
    ["points inwards", eachEntry(({ point, normal }) => ({ normal: scaled(normal, point[0] > 0.99 ? -1 : 1) }))],
    ["has the length 2", eachEntry(({ normal }) => ({ normal: scaled(normal, 2) }))],
    ["not perpendicular", eachEntry(({ normal: [x, y] }) => ({ normal: [0.8 * x - 0.6 * y, 0.6 * x + 0.8 * y, 0] }))],
    ["not a distance", { depth: (point) => 10 * disk.depth(point) }],
    ["coincide", { wall: circle }],
    ["has a gap", { wall: (spacing) => disk.wall(spacing).filter(({ point }) => point[0] < 0.8) }],
    ["measure is 6.283", { measure: 2 * PI }],
    ["leaves out", { ...line, high: [2, 0, 0] }],
  ])("that contradicts itself is told: %s", async (reason, change) => {
    const error = await failureOf(() => sample({ ...disk, ...change }));
    expect([error.code, error.reason]).toEqual(["GEOMETRY_INVALID", expect.stringContaining(reason)]);
  });
});
