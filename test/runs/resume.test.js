import { copyFileSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, test } from "vitest";
import { resume, run } from "../../dist/src/index.js";
import { STABILIZERS } from "../../dist/src/stabilizers/index.js";
import { lattice, obj, potato } from "../io/formats.js";
import { example, failureOf, folderWith, PLAIN_INTEGRATORS, ROOT, sphere, stipple, twoFields } from "../support.js";
import { contentOf, expectSameInParts } from "./support.js";

const MIXED = {
  geometry: sphere(150),
  fields: {
    u: {
      equation: "0.03*lap(u) - dot([-y, x, 0], grad(u)) + u*(1 - u) + cos(3*t)*noise()",
      initial: "1 + 0.1*noise()",
    },
  },
  time: { end: 1 },
  output: { every: 0.25 },
};

test.each(
  PLAIN_INTEGRATORS.flatMap((name) => [
    { type: name, dt: 0.025 },
    { type: name, tolerance: 1e-3 },
  ]),
)("%j resumes bit for bit", (integrator) => expectSameInParts(MIXED, { integrator }));

test.each([{ integrator: "semi-lagrangian" }, { "fields.u.caputo": 0.5, "integrator.dt": 0.025 }])(
  "%j resumes bit for bit",
  (set) => expectSameInParts(MIXED, set),
);

test.each(STABILIZERS.map(({ name }) => name))("%s resumes bit for bit", (name) =>
  expectSameInParts(example("burgers"), {
    "geometry.nodes": 300,
    "output.every": 0.125,
    stabilizers: [...new Set([name, "first-order-viscosity"])],
    "integrator.cfl": 0.15,
  }),
);

test.each([
  ["annulus", { "geometry.nodes": 300, operator: "least-squares", "geometry.normalize": true }],
  ["annulus", { "geometry.nodes": 300, operator: "direct-pum", integrator: "ark4" }],
  ["annulus", { "geometry.nodes": 300, operator: "weak-form" }],
  ["vortices", { "geometry.nodes": 400, "time.end": 4 }],
  ["sod", { "geometry.nodes": 400, stabilizers: ["auto", { type: "residual-viscosity", save: true }] }],
  ["hadley", { "geometry.nodes": 200, "parameters.levels": 6 }],
  ["peclet", { "geometry.nodes": 200 }],
  ["hemisphere", { "geometry.nodes": 300, "geometry.cut": "x", operator: "cotangent", "time.end": 1 }],
  ["brusselator", { "geometry.nodes": 300, "time.end": 2 }],
])("%s with %j resumes bit for bit", (name, set) => expectSameInParts(example(name), set));

test.each([potato(12), lattice(12)])(
  "the source mesh, and an earlier result, need not exist any more: %#",
  async (mesh) => {
    const sources = folderWith({ "a.obj": obj(mesh) });
    const geometry = { file: join(sources, "a.obj"), nodes: 300 };
    const { output: file } = await run({ ...MIXED, geometry }, { output: join(sources, "first.h5"), threads: 1 });
    await expectSameInParts(MIXED, { geometry, "fields.u.initial": { file } }, () =>
      rmSync(sources, { recursive: true }),
    );
  },
);

test.each([{ type: "sbdf3", dt: 0.025 }, "dopri5"])(
  "--until extends a finished run as if it had never ended (%j)",
  async (integrator) => {
    const folder = folderWith();
    await run(MIXED, { set: { integrator }, output: join(folder, "whole.h5") });
    await run(MIXED, { set: { integrator, "time.end": 0.5 }, output: join(folder, "a.h5") });
    expect(stipple(folder, "resume", "a.h5", "--json").json.time).toBe(0.5);
    expect(stipple(folder, "resume", "a.h5", "--until", "0.1")).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/has reached t = 0.5/),
    });
    expect(stipple(folder, "resume", "a.h5", "--until", "2/2").status).toBe(0);
    expect(await contentOf(join(folder, "a.h5"))).toEqual(await contentOf(join(folder, "whole.h5")));
  },
);

test("a plugin file may move with the result, but is named if it has changed or is missing", async () => {
  const source =
    'import { defineProblem } from "stipple-pde"; export default defineProblem({ name: "p", fields: { u: { equation: "-u", initial: 1 } } });';
  const root = folderWith({
    "old/p.js": source,
    "old/c.json": JSON.stringify({ geometry: sphere(50), problem: "./p.js", time: { end: 1 } }),
  });
  await run(join(root, "old", "c.json"), { output: join(root, "old", "out", "a.h5") });
  renameSync(join(root, "old"), join(root, "new"));
  const [output, plugin] = [join(root, "new", "out", "a.h5"), join(root, "new", "p.js")];
  expect((await resume(output, { until: 2 })).fields.u.max).toBeCloseTo(Math.exp(-2), 5);
  writeFileSync(plugin, `${source} // changed`);
  expect((await failureOf(() => resume(output, { until: 3 }))).message).toMatch(/p.js has changed.*--force/s);
  expect((await resume(output, { until: 3, force: true })).time).toBe(3);
  rmSync(plugin);
  expect((await failureOf(() => resume(output, { until: 4 }))).message).toMatch(/p.js is missing/);
});

test("a result names no absolute path, and finds its plugin in its own folder", async () => {
  const source = 'export default { kind: "problem", name: "p", fields: { u: { equation: "-u", initial: 1 } } };';
  const root = folderWith({ "in/p.js": source, "in/a.obj": obj(potato(4)) });
  const [plugin, output] = [join(root, "in", "p.js"), join(root, "out", "a.h5")];
  const config = { geometry: { file: join(root, "in", "a.obj") }, problem: plugin, time: { end: 1 } };
  const { output: file } = await run(config, { output: join(root, "first.h5") });
  await run({ ...config, plugins: [plugin], fields: { u: { initial: { file } } } }, { output });
  for (const name of ["a.h5", "a.xdmf"])
    expect(readFileSync(join(root, "out", name), "latin1")).not.toContain(basename(root));
  const mailed = folderWith({ "p.js": source, "a.h5": readFileSync(output) });
  rmSync(root, { recursive: true });
  expect((await resume(join(mailed, "a.h5"), { until: 2 })).fields.u.max).toBeCloseTo(Math.exp(-3), 5);
});

test("the same config, seed and threads give the same fields", async () => {
  const folder = folderWith();
  const contents = [];
  for (const name of ["a.h5", "b.h5"])
    contents.push(
      await contentOf(
        (await run(twoFields(sphere(4000, { sampling: "random" })), { output: join(folder, name), threads: 2 })).output,
      ),
    );
  expect(contents[0]).toEqual(contents[1]);
});

// The fixture is never made again. It holds u = exp(-2t) z on 200 nodes, stepped by sbdf3 and interrupted at t = 0.2.
test("a file of format version 1 opens and resumes", async () => {
  const output = join(folderWith(), "a.h5");
  copyFileSync(join(ROOT, "test", "runs", "format-1.h5"), output);
  const before = await contentOf(output);
  expect([before.status, before.frames.length]).toEqual(["interrupted", 3]);
  const messages = [];
  const { time, fields } = await resume(output, {
    onMessage: (text, level) => level === "warning" && messages.push(text),
  });
  expect([time, messages]).toEqual([0.5, []]);
  // The error of 200 nodes; a state taken from the wrong frame would be off by 0.2.
  expect(fields.u.error.l2).toBeLessThan(1e-2);
  expect((await contentOf(output)).frames.slice(0, 3)).toEqual(before.frames);
});
