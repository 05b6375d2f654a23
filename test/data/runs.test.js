// Data in equations: its derivatives, the steps that it asks for, and results that used it.
import { rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { openResult, resume, run } from "../../dist/src/index.js";
import { casesOf } from "../../dist/src/sweep/cases.js";
import { finalError, finished, largestDifference, STUDY, sphere, started } from "../support.js";
import { configWith, csv, gridRows, refusalOf, SQUARE, spaced } from "./support.js";

const DEGREE = Math.PI / 180;
const LINE = { type: "interval", min: 0, max: 1, nodes: 20 };

const gauge = (rows, options, more) =>
  configWith(
    { "rain.csv": csv("time,rain", rows) },
    {
      geometry: LINE,
      data: { rain: { file: "rain.csv", ...options } },
      fields: { u: { equation: "lap(u) + rain", initial: 0 } },
      time: { end: 1000 },
      ...more,
    },
  );
const SHOWERS = [
  [0, 0],
  [211, 0],
  [212, 2],
  [214, 0],
  [700, 0],
  [700.5, 0.02],
  [701, 0],
  [1000, 0],
];

test.each([
  ["linear", "auto", 3.01],
  ["previous", "auto", 4.01],
  ["linear", "bdf", 3.01],
  ["linear", "ark4", 3.01],
])("no shower is passed over, however small: %s, %s", async (interpolation, integrator, total) => {
  const simulation = await finished(gauge(SHOWERS, { interpolation }, { integrator }));
  expect(Math.abs(simulation.field("u")[3] / total - 1)).toBeLessThan(1e-4);
});

test("a fixed step that is too long for a shower is warned of", async () => {
  const { messages } = await finished(gauge(SHOWERS, {}, { integrator: { type: "sbdf2", dt: 10 } }));
  expect(messages.join()).toMatch(/passes over a pulse/);
});

test("steps need not land on each sample of a smooth series", async () => {
  const simulation = await finished(gauge(gridRows([spaced(0, 1000, 5001)], (t) => Math.cos(t / 300))));
  expect(simulation.steps).toBeLessThan(500);
  expect(Math.abs(simulation.field("u")[3] - 300 * Math.sin(10 / 3))).toBeLessThan(300 * 1e-4);
});

test("the times are checked where the data is used, and when a program steps further", async () => {
  expect(await refusalOf(() => started(gauge(SHOWERS), { "time.end": 1001 }))).toMatch(
    /data\.rain: .*needs it at t = 1001/,
  );
  const atStart = await started(
    gauge(
      [
        [0, 7],
        [1, 8],
      ],
      {},
      { fields: { u: { equation: 0, initial: "rain" } } },
    ),
  );
  expect(atStart.field("u")[0]).toBe(7);
  const simulation = await started(gauge(SHOWERS));
  expect(await refusalOf(() => simulation.advanceTo(2000))).toMatch(/needs it at t = 2000/);
});

test("a gap in a later slice is refused before the run", async () => {
  const rows = gridRows([spaced(0, 3, 4), [0, 1]], (t, x) => (t === 2 && x === 1 ? "NaN" : 1));
  const config = configWith(
    { "f.csv": csv("t,x,f", rows) },
    { geometry: LINE, data: { f: "f.csv" }, fields: { u: { equation: "f", initial: 0 } }, time: { end: 3 } },
  );
  expect(await refusalOf(() => started(config))).toMatch(/missing value at t = 2/);
  expect((await finished(config, { "time.end": 1, "data.f.interpolation": "previous" })).field("u")[0]).toBeCloseTo(
    1,
    10,
  );
});

/** The equations use the data, and the same with its formula in its place. */
async function departure(files, data, formulas, config) {
  const measured = await finished(configWith(files, { ...config, data }));
  const written = await finished({ ...config, define: formulas });
  return largestDifference(measured.field("u"), written.field("u"));
}

test.each(["rbf-fd", "galerkin"])(
  "data that changes is differentiated in a domain, with %s",
  STUDY,
  async (operator) => {
    const files = {
      "w.csv": csv(
        "t,x,y,w",
        gridRows([[0, 0.1, 0.2], spaced(0, 1, 4), spaced(0, 1, 4)], (t, x, y) => 1 + 5 * t * (x + y * y)),
      ),
    };
    const u = {
      equation: "div(0.1*w*grad(u)) - div([w, 0]*u) + dy(w)",
      initial: 1,
      boundary: { all: { dirichlet: "w" } },
    };
    const config = { geometry: SQUARE, operator, fields: { u }, time: { end: 0.2 }, output: { every: 0.1 } };
    expect(
      await departure(files, { w: { file: "w.csv", interpolation: "cubic" } }, { w: "1 + 5*t*(x + y^2)" }, config),
    ).toBeLessThan(1e-4);
  },
);

test.each(["rbf-fd", "galerkin"])("data that changes is differentiated on a sphere, with %s", async (operator) => {
  const rows = gridRows([[0, 1], spaced(-90, 90, 19), spaced(0, 270, 4)], (t, lat) => t * Math.sin(lat * DEGREE));
  const fields = { u: { equation: "0.5*lap(u) + dot(grad(h), grad(z)) + 3*t*z^2", initial: 0 } };
  const config = { geometry: sphere(300), operator, fields, time: { end: 1 }, output: { every: 1 } };
  // A slope that was frozen at the start would be off by 0.4.
  expect(
    await departure(
      { "h.csv": csv("t,lat,lon,h", rows) },
      { h: { file: "h.csv", interpolation: "cubic" } },
      { h: "t*z" },
      config,
    ),
  ).toBeLessThan(4e-3);
});

test("a solution is manufactured from the rates of data", async () => {
  const files = {
    "f.csv": csv(
      "t,x,f",
      gridRows(
        [
          [0, 0.3, 1],
          [0, 1],
        ],
        (t, x) => t * t * x,
      ),
    ),
    "g.csv": "t,g\n0,1\n0.5,3\n1,2\n",
  };
  const u = { equation: "lap(u)", exact: "f + g", boundary: { all: { dirichlet: "exact" } } };
  const config = {
    geometry: LINE,
    data: { f: "f.csv", g: "g.csv" },
    fields: { u },
    manufacture: true,
    time: { end: 1 },
  };
  expect(await finalError(configWith(files, config))).toBeLessThan(1e-5);
});

test("a surface moves with measured speeds, through data that stays", STUDY, async () => {
  const files = { "speed.csv": "t,speed\n0,0\n1,1\n", "c.csv": "z,c\n-2,-2\n2,2\n" };
  const motion = { velocity: "speed", dilution: false };
  const config = {
    geometry: sphere(200),
    data: { speed: "speed.csv", c: "c.csv" },
    motion,
    fields: { u: { equation: "c - z", initial: 0 } },
    time: { end: 1 },
  };
  const simulation = await finished(configWith(files, config));
  expect(Math.hypot(...simulation.geometry.nodes.subarray(0, 3))).toBeCloseTo(1.5, 3);
  expect(Math.max(...simulation.field("u").map(Math.abs))).toBeLessThan(1e-10);
});

test("a result finds its data again, and notices that it has changed", async () => {
  const config = gauge(SHOWERS, {}, { output: { every: 250 } });
  const [whole, part, again, file] = ["whole.h5", "out/part.h5", "again.h5", "rain.csv"].map((name) =>
    join(dirname(config), name),
  );
  const opened = async (path) => {
    const result = await openResult(path);
    onTestFinished(() => result.close());
    return result;
  };
  await run(config, { output: whole, threads: 1 });
  await run(config, { output: part, threads: 1, set: { "time.end": 500 } });
  const result = await opened(whole);
  expect((await result.integrate(["rain + t"])).integrals["rain + t"].at(-1)).toBeCloseTo(1000, 9);
  writeFileSync(config, JSON.stringify(result.config));
  await run(config, { output: again, threads: 1 });
  expect((await opened(again)).field("u")).toEqual(result.field("u"));

  writeFileSync(file, "time,rain\n0,0\n1000,0\n");
  expect(await refusalOf(() => resume(part, { until: 1000 }))).toMatch(/rain\.csv has changed.*--force/s);
  expect(await refusalOf(() => result.integrate(["rain"]))).toMatch(/rain\.csv has changed/);
  const changed = await casesOf(config, [{ key: "seed", values: [1] }]);
  rmSync(file);
  expect(await refusalOf(() => resume(part, { until: 1000 }))).toMatch(/rain\.csv is missing/);
  expect((await result.integrate(["u"])).integrals.u.at(-1)).toBeCloseTo(3.01, 3);
  writeFileSync(file, csv("time,rain", SHOWERS));
  await resume(part, { until: 1000 });
  expect(largestDifference((await opened(part)).field("u"), result.field("u"))).toBeLessThan(1e-6);
  expect((await casesOf(config, [{ key: "seed", values: [1] }]))[0].name).not.toBe(changed[0].name);
});
