// Public meshes and clouds, with no operator, stabilizer or integrator in any config.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { differentiationMatrices, run } from "../../dist/src/index.js";
import { energyDrift } from "../../validation/weak-form.js";
import {
  asymmetryOf,
  finalError,
  finished,
  folderWith,
  heatOn,
  ROOT,
  regionsAbove,
  STUDY,
  started,
} from "../support.js";
import { heatIn, missOfMean } from "../support-domains.js";
import { data, HAS_DATA, testWithData as test } from "./support.js";

const AREAS = { "spot.obj": 5.70952, "cow.obj": 108.845, "fandisk.obj": 60.6691, "stanford-bunny.obj": 0.0571288 };
const FILES = HAS_DATA ? readdirSync(data(".")).filter((name) => name !== "README.md") : ["each file"];
const surfaceOf = (name, more) => ({
  file: data(name),
  normalize: true,
  surface: true,
  ...more,
});

async function agreesWithElements(name) {
  const vertices = readFileSync(data(name), "utf8").match(/^v .*/gm).join("\n");
  const folder = folderWith({ "bare.obj": vertices });
  const geometries = [{ file: data(name) }, { file: data(name), nodes: 8000 }, { file: join(folder, "bare.obj") }];
  const results = [];
  for (const geometry of geometries.slice(0, name === "spot.obj" ? 3 : 2)) {
    const config = {
      geometry,
      problem: "heat",
      fields: { u: { initial: "x + y + z" } },
      time: { end: (0.2 * AREAS[name]) / (4 * Math.PI) },
    };
    results.push((await run(config, { output: join(folder, `${results.length}.h5`), threads: 1 })).output);
  }
  const script = join(ROOT, "test", "interop", "heat-reference.py");
  const [own, resampled, bare = 0] = JSON.parse(execFileSync("/usr/bin/python3", [script, data(name), ...results]));
  expect(Math.max(own, resampled)).toBeLessThan(0.02);
  expect(bare).toBeLessThan(0.05);
}

const AGREES = "heat on %s agrees with refined finite elements";
test.each(["spot.obj", "cow.obj"])(AGREES, agreesWithElements);
test.each(["fandisk.obj", "stanford-bunny.obj"])(AGREES, STUDY, agreesWithElements);

test("heat in Woody is as near to refined finite elements as linear ones on its own triangles are", STUDY, async () => {
  const config = { geometry: { file: data("woody.obj") }, problem: "heat", fields: { u: { initial: "x + y + z" } } };
  const outputs = [];
  for (const end of [1000, 5000])
    outputs.push((await run({ ...config, time: { end } }, { output: join(folderWith(), "a.h5"), threads: 1 })).output);
  const script = join(ROOT, "test", "interop", "heat-reference.py");
  const errors = outputs.flatMap((output) =>
    JSON.parse(execFileSync("/usr/bin/python3", [script, data("woody.obj"), output])),
  );
  expect(Math.max(...errors)).toBeLessThan(0.0035);
});

async function isSymmetricOn(name) {
  const matrices = await differentiationMatrices(
    { geometry: { file: data(name) }, operator: "galerkin" },
    { threads: 1, onMessage() {} },
  );
  expect(asymmetryOf(matrices)).toBeLessThan(1e-12);
}

const AWKWARD = ["box.msh", "moebius.obj", "multibody.stl", "points_agisoft.xyz"];
const SYMMETRIC = "the Laplacian of galerkin is symmetric on %s";
test.each(AWKWARD)(SYMMETRIC, isSymmetricOn);
test.each(FILES.filter((name) => !AWKWARD.includes(name)))(SYMMETRIC, STUDY, isSymmetricOn);

test("a wave keeps its energy over 50 crossings of Spot", STUDY, async () => {
  expect(
    await energyDrift({ file: data("spot.obj") }, { initial: "exp(-10*((x - 0.3)^2 + y^2 + z^2))" }, 100),
  ).toBeLessThan(0.01);
});

test("heat on maximal-determinant nodes, whose normals are estimated", async () => {
  expect(await finalError(heatOn({ file: data("sphere-md-4096.xyz") }))).toBeLessThan(1e-4);
});

test.each(FILES)("noise on %s decays and keeps its mean", async (name) => {
  const simulation = await started({
    geometry: surfaceOf(name),
    problem: "heat",
    fields: { u: { initial: "noise()" } },
    time: { end: 1 },
  });
  const before = simulation.diagnostics().u;
  simulation.advanceTo(10);
  const { min, max, integral } = simulation.diagnostics().u;
  expect(max - min).toBeLessThan(0.25 * (before.max - before.min));
  expect(Math.abs(integral - before.integral) / (4 * Math.PI)).toBeLessThan(2e-3);
});

async function formsSpots(name, nodes) {
  const simulation = await finished({ geometry: surfaceOf(name, { nodes }), problem: "turing", time: { end: 600 } });
  const { min, max } = simulation.diagnostics().u;
  const spots = regionsAbove(simulation.field("u"), simulation.geometry.triangles, 5);
  expect([min > -8 && min < -3, max > 10 && max < 22, spots >= 10 && spots <= 35]).toEqual([true, true, true]);
}

const SPOTS = "Turing spots form on %s (nodes: %s)";
test.each([
  ["spot.obj", 8000],
  ["multibody.stl", 8000],
  ["spot.obj", undefined],
  ["frog-cloud.xyz", undefined],
])(SPOTS, formsSpots);
test.each(["cow.obj", "fandisk.obj", "spot.ply", "torus.STL", "ballA.off"].map((name) => [name, 8000]))(
  SPOTS,
  STUDY,
  formsSpots,
);

test.each([undefined, 8000])("a blob carried round Spot stays bounded (nodes: %s)", async (nodes) => {
  const simulation = await started({
    geometry: { file: data("spot.obj"), nodes },
    problem: "advection",
    define: { velocity: "cross(normal, [0, 0, 1])" },
    fields: { u: { initial: "exp(-20*((x - 0.35)^2 + y^2 + (z - 0.3)^2))" } },
    time: { end: 20 },
  });
  const mass = simulation.diagnostics().u.integral;
  for (let time = 1; time <= 20; time++) {
    simulation.advanceTo(time);
    const { min, max, integral } = simulation.diagnostics().u;
    expect(Math.max(max, -min)).toBeLessThan(1.1);
    expect(integral / mass).toBeCloseTo(1, 1);
  }
});

test("rbf-fd on Spot's own vertices gets a warning", async () => {
  const { messages } = await started({
    geometry: { file: data("spot.obj") },
    operator: "rbf-fd",
    problem: "heat",
    time: { end: 1 },
  });
  expect(messages.join()).toMatch(/growing mode/);
});

test("insulated heat in Woody tends to its mean, on its own vertices and over ten seeds", STUDY, async () => {
  for (let seed = 0; seed <= 10; seed++) {
    const geometry = { file: data("woody.obj"), normalize: true, nodes: seed > 0 ? 1500 : undefined };
    expect(await missOfMean(geometry, seed)).toBeLessThan(1e-3);
  }
});

async function heatErrsBelow(geometry, bound) {
  expect(await finalError(heatIn({ ...geometry, normalize: true }, "neumann"))).toBeLessThan(bound);
}

test.each([
  [{ file: data("annulus.msh") }, 1e-2],
  [{ file: data("annulus.msh"), nodes: 2000 }, 1e-4],
  [{ file: data("box.msh") }, 2e-2],
])("heat in the domain of a file: %#", heatErrsBelow);

test("heat in the inside of Spot", STUDY, () =>
  heatErrsBelow({ file: data("spot.obj"), fill: true, nodes: 4000 }, 2e-3),
);
