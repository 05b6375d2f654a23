// Every kind of problem, crossed with every command and every integrator. A cell works, and is right, or is refused for its true cause.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { INTEGRATORS } from "../../dist/src/integrators/index.js";
import { failureOf, finalError, folderWith, ROOT, sphere } from "../support.js";
import { HEUN } from "./support.js";

const END = 0.1;
const DT = END / 20;
const TIMED = { time: { end: END }, output: { every: END / 2 } };
const LINE = { type: "interval", min: 0, max: 1, nodes: 40 };
const HELD = { all: { dirichlet: "exact" } };
/** Gentle enough for explicit steps of DT. */
const HEAT = { equation: "0.01*lap(u) - u", exact: "exp(-(1 + 0.01)*t)*cos(x)", boundary: HELD };

/** Caputo's derivative of order 1/2 of t^2. */
const HALF_DERIVATIVE = "8/(3*sqrt(pi))*t^1.5";

const CODED = `import { defineProblem } from "stipple-pde";
export default defineProblem({
  name: "coded",
  fields: { u: ${JSON.stringify({ ...HEAT, equation: "0.01*lap(u)" })} },
  rhs: () => (rates, fields) => fields.u.forEach((u, node) => void (rates.u[node] -= u)),
});`;

const KINDS = {
  plain: { geometry: LINE, fields: { u: HEAT }, ...TIMED },
  flux: {
    geometry: LINE,
    fields: { u: { flux: "u^2/8", exact: "(1 + x)/(1 + t/4)", boundary: { left: { dirichlet: "exact" } } } },
    boundary: { right: "outflow" },
    ...TIMED,
  },
  steady: { geometry: LINE, fields: { u: { equation: "lap(u) + u", exact: "cos(x)", boundary: HELD } }, steady: true },
  "moving surface": {
    geometry: sphere(200),
    motion: { velocity: 0.5 },
    fields: { u: { equation: "0.1*lap(u)", exact: "(2 + z/(1 + t/2)*exp(-0.2*t/(1 + t/2)))/(1 + t/2)^2" } },
    ...TIMED,
  },
  "moving body": {
    geometry: { type: "disk", nodes: 250 },
    motion: { velocity: "[0.5, 0]", bodies: [{ type: "disk", radius: 0.3 }] },
    fields: { u: HEAT },
    ...TIMED,
  },
  fractional: {
    geometry: LINE,
    fields: {
      u: {
        caputo: 0.5,
        equation: `lap(u) + (1 + t^2 + ${HALF_DERIVATIVE})*cos(x)`,
        exact: "(1 + t^2)*cos(x)",
        boundary: HELD,
      },
    },
    ...TIMED,
  },
  coded: { geometry: LINE, problem: "./coded.js", ...TIMED },
};

/** The error that 20 steps of first order, or these few nodes, stay below. Each field changes by 10 times as much or more. */
const RIGHT = 1e-3;

/** The kind's config as a file, beside what it loads. */
function configOf(kind, more) {
  const config = { ...KINDS[kind], ...(kind !== "steady" && { integrator: { dt: DT } }), ...more };
  const folder = folderWith({ "c.json": JSON.stringify(config), "coded.js": CODED });
  return { folder, path: join(folder, "c.json") };
}

const { cos, exp, PI } = Math;
const HEAT_AT_THE_END = { at: "0.75,0,0", value: exp(-1.01 * END) * cos(0.75), size: 1 };

/** The exact value at a point, and the length or area of the shape. */
const AT_THE_END = {
  plain: HEAT_AT_THE_END,
  flux: { ...HEAT_AT_THE_END, value: 1.75 / (1 + END / 4) },
  steady: { ...HEAT_AT_THE_END, value: cos(0.75) },
  "moving surface": { at: "1.05,0,0", value: 2 / 1.05 ** 2, size: 4 * PI * 1.05 ** 2 },
  "moving body": { ...HEAT_AT_THE_END, size: PI * (1 - 0.3 ** 2) },
  fractional: { ...HEAT_AT_THE_END, value: (1 + END ** 2) * cos(0.75) },
  coded: HEAT_AT_THE_END,
};

const ALONG_PATHS = ["auto", "semi-lagrangian", "sbdf1", "sbdf2", "sbdf3", "sbdf4"];

/** Why an integrator is refused for a kind of problem, if it is. */
function refusalOf(kind, name) {
  // A steady config may keep the keys of its run in time, which are then not used.
  if (kind === "steady") return undefined;
  if (kind === "fractional" && !["auto", "fbqf"].includes(name)) return /caputo|fractional/i;
  if (kind !== "fractional" && name === "fbqf")
    return /fbqf is for problems with a fractional derivative|nodes that move/;
  if (kind === "moving body" && !ALONG_PATHS.includes(name)) return /nodes that move.*semi-lagrangian/s;
  if (kind === "moving surface" && name === "bdf") return /nodes that move/;
  return undefined;
}

/** Each command, in an order in which they can follow each other, and what its answer must show. */
const COMMANDS = [
  ["check c.json", ({ stable }) => expect(stable).toBe(true)],
  [`run c.json --output r.h5 --set time.end=${END / 2}`, ({ fields }) => expect(fields.u.error.l2).toBeLessThan(RIGHT)],
  [`resume r.h5 --until ${END}`, ({ fields }) => expect(fields.u.error.l2).toBeLessThan(RIGHT)],
  ["info r.h5", ({ status }) => expect(status).toBe("complete")],
  [
    "integrate r.h5 --expr 1 --time last",
    ({ integrals }, { size }) => expect(integrals[1][0] / size).toBeCloseTo(1, 3),
  ],
  ["probe r.h5 --at AT --time last", ({ fields }, { value }) => expect(fields.u[0][0] / value).toBeCloseTo(1, 3)],
  ["export r.h5 --output r.csv", (_, { folder }) => expect(textOf(folder, "r.csv")).toMatch(/^.*\bu\b.*\n-?\d/)],
  ["render r.h5 --size 200x150", (_, { folder }) => expect(textOf(folder, "r.png")).toMatch(/^.PNG/)],
  ["view r.h5 --no-open", (_, { folder }) => expect(textOf(folder, "r.html")).toMatch(/<canvas/)],
  [
    "sweep c.json --vary seed=1,2 --jobs 1 --output s",
    ({ cases }) => expect(cases).toEqual({ complete: 2, failed: 0, missing: 0 }),
  ],
  ["converge c.json --nodes NODES", ({ levels }) => expect(levels[1].errors.u.l2).toBeLessThan(RIGHT)],
  [
    `converge c.json --dt ${END / 4},${END / 8} --output t.svg`,
    ({ levels: [coarse, fine] }) => expect(fine.errors.u.l2).toBeLessThan(Math.min(RIGHT, coarse.errors.u.l2)),
  ],
];

const textOf = (folder, name) => readFileSync(join(folder, name), "latin1");

describe.each(Object.keys(KINDS))("a %s problem", (kind) => {
  test.each([...INTEGRATORS.map(({ name }) => name), HEUN.name])("with the integrator %s", async (type) => {
    const solve = () => finalError(configOf(kind).path, { plugins: [HEUN], integrator: { type, dt: DT } });
    const refusal = refusalOf(kind, type);
    if (refusal) expect((await failureOf(solve)).message).toMatch(refusal);
    else expect(await solve()).toBeLessThan(RIGHT);
  });

  test("with every command", () => {
    const { folder } = configOf(kind);
    const { at, ...known } = AT_THE_END[kind];
    const { nodes } = KINDS[kind].geometry;
    const lines = COMMANDS.map(
      ([line]) => `${line.replace("AT", at).replace("NODES", `${nodes},${2 * nodes}`)} --json`,
    );
    const script = join(ROOT, "test", "simulation", "commands-in-turn.js");
    const outcomes = JSON.parse(execFileSync(process.execPath, [script, ...lines], { cwd: folder, encoding: "utf8" }));
    for (const [k, line] of lines.entries()) {
      const { status, stdout, stderr } = outcomes[k];
      const refusal = kind === "steady" && /^resume|--dt/.test(line);
      if (refusal) expect([line, status, stderr]).toEqual([line, 2, expect.stringMatching(/a steady (problem|state)/)]);
      else expect([line, status], stderr).toEqual([line, 0]);
      if (!refusal) COMMANDS[k][1](JSON.parse(stdout), { ...known, folder });
    }
  });
});
