import { join } from "node:path";
import { describe, expect, test } from "vitest";
import {
  defineGeometry,
  defineOperator,
  defineProblem,
  defineQuadrature,
  defineStabilizer,
  z,
} from "../../dist/src/index.js";
import { failureOf, finalError, finished, folderWith, heatOn, sphere, started } from "../support.js";

const GOOD = ["geometry: { type: sphere, nodes: 100 }", "problem: turing", "time: { end: 1 }"];
const fileOf = (lines, files) => join(folderWith({ "c.yaml": lines.join("\n"), ...files }), "c.yaml");
const geometry = (text) => [`geometry: ${text}`, ...GOOD.slice(1)];
const field = (text) => [GOOD[0], GOOD[2], "fields:", "  u:", "    initial: x", `    ${text}`];

test.each([
  [[...GOOD, "intergrator: rk4"], /c.yaml:4: intergrator: unknown key.*Did you mean "integrator"/s],
  [geometry("{ type: sphere, node: 100 }"), /c.yaml:1: geometry.node: .*Did you mean "nodes"/s],
  [geometry("{ typ: sphere }"), /geometry.typ: .*Did you mean "type"/s],
  [geometry("{ type: shpere }"), /c.yaml:1: geometry.type: .*Did you mean "sphere"/s],
  [geometry("{ type: sphere, nodes: 1e12 }"), /geometry.nodes: .*at most/s],
  [geometry("{ type: sphere, nodes: 100.5 }"), /whole number/],
  [geometry("{ type: sphere, sampling: radnom }"), /Did you mean "random"/],
  [geometry("{ type: sphere, radius: 0,5 }"), /decimals with a point/],
  [geometry("{ type: torus, minor: 2 }"), /c.yaml:1: geometry: .*no hole/],
  [geometry("{ file: mesh.obj }"), /c.yaml:1: geometry.file: .*mesh.obj does not exist/],
  [geometry("{ type: sphere, nodes: 20 }").concat("operator: rbf-fd"), /needs 31 nodes/],
  [GOOD.slice(1), /geometry: no geometry is named/],
  [GOOD.slice(0, 2), /time.end: this key is missing/],
  [[GOOD[0], GOOD[2]], /nothing to solve/],
  [[...GOOD.slice(0, 2), "time: { end: -1 }"], /not after the start/],
  [[...GOOD.slice(0, 2), "time: { end: 2*pie }"], /c.yaml:3: time.end: .*Did you mean "pi"/s],
  [[GOOD[0], "problem: turnig", GOOD[2]], /c.yaml:2: problem: .*Did you mean "turing"/s],
  [[GOOD[0], "problem: { type: turing, preset: stripe }", GOOD[2]], /Did you mean "stripes"/],
  [[GOOD[0], "problem: ./mine.ts", GOOD[2]], /c.yaml:2: problem: .*mine.ts does not exist/],
  [[...GOOD, "parameters: { tau: 1, alhpa: 2 }"], /c.yaml:4: parameters.tau: .*Did you mean "tau1"/s],
  [[...GOOD, "parameters: { dv: du }"], /defined by itself/],
  [[...GOOD, "define: { x: 1 }"], /already has a meaning/],
  [[...GOOD, "define: { dv: 1 }"], /also under "parameters"/],
  [[...GOOD, "fields: { w: { initial: 1 } }"], /unknown field "w"/],
  [[...GOOD, "manufacture: true"], /c.yaml:4: manufacture: .*no exact solution/],
  [[...GOOD, "operator: { order: 9 }"], /operator.order: .*at most 8/s],
  [[...GOOD, "operator: { type: rbf-fd, stencil: 10 }"], /operator.stencil: .*at least 15/s],
  [[...GOOD, "operator: { kernel: { power: 10 } }"], /operator.kernel: .*needs polynomials of degree 5/],
  [[...GOOD, "stabilizers: [hyperviscocity]"], /stabilizers.0: .*Did you mean "hyperviscosity"/s],
  [[...GOOD, "integrator: { dt: 0.1, tolerance: 1e-3 }"], /Keep dt/],
  [[...GOOD, "output: { every: 1e-9 }"], /frames/],
  [[...GOOD, "time: { end: 2 }"], /c.yaml:4: .*given twice/s],
  [[...GOOD, "define:", "  w: [x, y]*2"], /c.yaml:5: .*quotes/s],
  [field("equaton: lap(u)"), /c.yaml:6: fields.u.equaton: .*Did you mean "equation"/s],
  [field("equation: lap(u"), /c.yaml:6: fields.u.equation: unbalanced bracket.*\n {4}lap\(u\n {7}\^/],
  [field("equation: lpa(u)"), /Did you mean "lap"/],
  [field("equation: grad(u) + u"), /c.yaml:6: .*a vector and a scalar/],
  [field("equation: grad(u)"), /is a vector, where a scalar is needed/],
  [[...field("equation: u"), "    exact: u"], /c.yaml:7: .*cannot depend on the fields/],
  [[...GOOD, "fields: { u: { initial: log(x) } }"], /fields.u.initial: this is NaN at \(/],
  [["- 1"], /a config must be a set of keys/],
])("bad config %#", async (lines, message) => {
  const error = await failureOf(() => started(fileOf(lines)));
  expect(error.message).toMatch(message);
  expect([error.exitStatus, Boolean(error.remedy)]).toEqual([2, true]);
});

test("numbers may be expressions, and parameters may use each other", async () => {
  const lines = [
    "geometry: { type: sphere, nodes: 10^2, radius: 2*r }",
    "parameters: { r: half^2, half: 1/2 }",
    "define: { w: [-y, x, 0] }",
    "fields: { u: { equation: 0, initial: norm(w) } }",
    "time: { end: 2*pi }",
  ];
  const simulation = await started(fileOf(lines));
  expect([simulation.geometry.count, simulation.schedule.end]).toEqual([100, 2 * Math.PI]);
  expect(simulation.diagnostics().u.max).toBeCloseTo(0.5, 3);
});

test("JSON and UTF-16 are read", async () => {
  const text = JSON.stringify(heatOn(sphere(100)), null, "\t");
  const folder = folderWith({
    "a.json": text,
    "b.json": Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le"),
  });
  expect(await finalError(join(folder, "b.json"))).toBe(await finalError(join(folder, "a.json")));
});

test("the config overrides a preset, which overrides its problem", async () => {
  const problem = defineProblem({
    name: "layers",
    parameters: { a: 1, b: 1, c: 1, sum: "100*a + 10*b + c" },
    fields: { u: { equation: "0", initial: "sum" } },
    presets: { second: { parameters: { b: 2, c: 2 } } },
  });
  const config = { geometry: sphere(50), problem, parameters: { c: 3 }, time: { end: 1 } };
  expect((await started(config, { "problem.preset": "second" })).field("u")[0]).toBe(123);
});

describe("plugins", () => {
  const PROBLEM = `import { defineProblem } from "stipple-pde";
    export default defineProblem({ name: "decay", functions: { loss: (u TYPE) => -2 * u },
      fields: { u: { equation: "loss(u)", exact: "x*exp(-2*t)" } } });`;

  test.each(["ts", "js", "mjs"])("a .%s problem loads from a bare folder", async (suffix) => {
    const source = PROBLEM.replace("TYPE", suffix === "ts" ? ": number" : "");
    const file = fileOf([GOOD[0], `problem: ./my plugins/p.${suffix}`, GOOD[2]], {
      [`my plugins/p.${suffix}`]: source,
    });
    expect(await finalError(file)).toBeLessThan(1e-6);
  });

  test.each([
    ["export default {", /cannot load .*p.ts/],
    ["export const a = 1", /exports no plugin/],
    [PROBLEM.replace("TYPE", "").replace("functions", "function"), /p.ts: function: .*Did you mean "functions"/s],
    [PROBLEM.replace("TYPE", "").replace('"loss(u)"', '"losss(u)"'), /p.ts: fields.u.equation: .*Did you mean "loss"/s],
  ])("a faulty file is named: %#", async (source, message) => {
    const error = await failureOf(() => started(fileOf([GOOD[0], "problem: p.ts", GOOD[2]], { "p.ts": source })));
    expect([error.exitStatus, error.message]).toEqual([2, expect.stringMatching(message)]);
  });

  test("a right side in code is handed the operators", async () => {
    const problem = defineProblem({
      name: "coded",
      parameters: { share: 0.25 },
      fields: { u: { equation: "(1 - share)*lap(u)" } },
      rhs({ operators, geometry, parameters }) {
        const scratch = new Float64Array(geometry.count);
        return (rates, { u }) => {
          operators.lap(scratch, u);
          for (const [i, value] of scratch.entries()) rates.u[i] += parameters.share * value;
        };
      },
    });
    expect(await finalError(heatOn(sphere(4096), { problem }))).toBeLessThan(3e-5);
  });

  test("a user's geometry, operator, quadrature and stabilizer work together", async () => {
    const plugins = [
      defineGeometry({
        name: "tetrahedron",
        create: () => ({
          nodes: [1, 1, 1, 1, -1, -1, -1, 1, -1, -1, -1, 1],
          triangles: [0, 1, 2, 0, 3, 1, 0, 2, 3, 1, 3, 2],
        }),
      }),
      defineOperator({
        name: "minus-identity",
        create: () => ({
          matrix: () => ({ rowStart: [0, 1, 2, 3, 4], columns: [0, 1, 2, 3], values: [-1, -1, -1, -1] }),
        }),
      }),
      defineQuadrature({ name: "ones", create: () => ({ weights: [1, 1, 1, 1] }) }),
      defineStabilizer({
        name: "drag",
        options: { rate: z.number().default(1) },
        create: ({ rate }) => ({
          addRates(rates, { u }) {
            for (const [i, value] of u.entries()) rates.u[i] -= rate * value;
          },
        }),
      }),
    ];
    const choices = { geometry: "tetrahedron", operator: "minus-identity", quadrature: "ones" };
    const fields = { u: { equation: "lap(u)", initial: 1 } };
    const simulation = await finished({
      plugins,
      ...choices,
      stabilizers: [{ type: "drag", rate: "4/2" }],
      fields,
      time: { end: 1 },
    });
    expect(simulation.diagnostics().u.integral).toBeCloseTo(4 * Math.exp(-3), 6);
  });

  test("a plugin that throws is named", async () => {
    const fail = () => {
      throw new Error("oops");
    };
    const plugins = [defineStabilizer({ name: "fragile", create: () => ({ addRates: fail }) })];
    const error = await failureOf(() => finished(heatOn(sphere(100), { plugins, stabilizers: ["fragile"] })));
    expect([error.exitStatus, error.reason]).toEqual([3, 'the plugin "fragile" failed: oops']);
  });
});
