// One simulation over several ranks of MPICH and of Open MPI, against the same in one process.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { openResult, run } from "../../dist/src/index.js";
import { BIN, example, folderWith, largestDifference, ROOT, STUDY, sphere } from "../support.js";

const launch = (ranks, args) => ["mpirun.mpich", ["-n", String(ranks), process.execPath, BIN, ...args]];
const mpirun = (cwd, ranks, ...args) => spawnSync(...launch(ranks, args), { cwd, encoding: "utf8", timeout: 400_000 });
const folderOf = (config) => folderWith({ "a.json": JSON.stringify(config) });

async function contentOf(path) {
  const result = await openResult(path);
  const { status, nodes, normals, weights, fieldNames, config } = result;
  const fields = fieldNames.map((name) => result.field(name));
  const integrals = fieldNames.map((name) => result.diagnostics(name).integral);
  const frames = result.times.length;
  result.close();
  return {
    status,
    frames,
    choices: [config.operator, config.stabilizers, config.integrator],
    arrays: [nodes, normals, weights, ...fields, ...integrals],
  };
}

/** Relative to each array's largest entry, or to 1. */
async function expectAlike(paths, bound) {
  const [one, other] = [await contentOf(paths[0]), await contentOf(paths[1])];
  expect({ ...other, arrays: 0 }).toEqual({ ...one, arrays: 0 });
  const sizeOf = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 1);
  expect(
    Math.max(...one.arrays.map((values, k) => largestDifference(values, other.arrays[k]) / sizeOf(values))),
  ).toBeLessThanOrEqual(bound);
}

const until = (end) => ({ time: { end }, output: { every: end / 2 } });
const BLOB = "exp(-8*((x - 0.3)^2 + y^2 + z^2))";
const TURING = { geometry: sphere(4000), problem: "turing", integrator: { type: "sbdf2", dt: 0.05 }, ...until(2) };
const INSULATED = {
  geometry: { type: "disk", nodes: 3500 },
  fields: { u: { equation: "0.01*lap(u) + u*(1 - u)", initial: BLOB } },
  ...until(0.5),
};
const BURGERS = {
  geometry: { type: "rectangle", min: -1, max: 1, nodes: 2500 },
  fields: { u: { flux: "[u^2/2, u^2/2]", initial: "if(x^2 + y^2 < 0.4, 1, -0.2)" } },
  ...until(0.2),
};

const EXPLICIT = {
  "transport on a sphere, with hyperviscosity": {
    geometry: sphere(3000),
    fields: {
      u: { equation: "-dot([-y, x, 0]*cos(t), grad(u)) + 0.1*integral(u)", initial: "exp(4*x - 4) + 0.01*noise()" },
    },
    ...until(0.4),
  },
  "nested derivatives on a torus, manufactured": {
    geometry: { type: "torus", nodes: 3000 },
    operator: "rbf-fd",
    fields: { u: { equation: "0.01*div((1 + u^2)*grad(u)) - 1e-6*lap(lap(u))", exact: "sin(x + t)*y" } },
    ...{ manufacture: true, integrator: { type: "rk4", dt: 0.005 }, ...until(0.05) },
  },
  "cotangent on an edge, with a power of the Laplacian": {
    geometry: { type: "hemisphere", nodes: 2000 },
    operator: "cotangent",
    fields: { u: { equation: "0.001*lap(u) - dot([-y, x, 0], grad(u))", initial: "x*z" } },
    ...{ integrator: { type: "rk4", dt: 0.01 }, ...until(0.2) },
  },
  "waves in weak form, with a lumped mass": {
    geometry: sphere(1500),
    fields: { u: { equation: "v", initial: BLOB }, v: { equation: "lap(u)", initial: 0 } },
    ...{ integrator: { type: "rk4", dt: 0.02 }, ...until(0.2) },
  },
  "shallow water, with a vector field and a mass that is held": {
    geometry: sphere(700, { radius: "a" }),
    problem: { type: "shallow-water", preset: "rossby-haurwitz" },
    ...{ integrator: { type: "rk4", dt: 600 }, ...until(3600) },
  },
  "a shock in a square, with residual viscosity": BURGERS,
  "an insulated disk, with ghosts": { ...INSULATED, integrator: { type: "rk4", dt: 0.005 }, ...until(0.1) },
};
const IMPLICIT = {
  "a Turing pattern": TURING,
  "an insulated disk": { ...INSULATED, integrator: { type: "sbdf3", dt: 0.025 } },
  "a box with walls of each kind, by adaptive steps": {
    geometry: { type: "box", nodes: 3500 },
    operator: { order: 2 },
    fields: {
      u: {
        equation: "lap(u) - dx(u)",
        exact: "2 + sin(x + t)*y + z^2",
        boundary: { left: { dirichlet: "exact" }, all: { neumann: "exact" } },
      },
    },
    ...{ manufacture: true, ...until(0.1) },
  },
  "the weak form, with a jump, a drift and walls of each kind": {
    geometry: { type: "rectangle", holes: [{ type: "disk", radius: 0.2, center: 0.5 }], nodes: 1500 },
    fields: {
      u: {
        equation: "div(if(x + y < 0.7, 0.001, 0.01)*(1 + 0.1*t)*grad(u) - u*[1, y]) + integral(u) - u^2",
        initial: BLOB,
        boundary: { left: { dirichlet: "t" }, top: { robin: { a: 1, b: 1, value: 0 } }, bottom: { influx: "0.1*x" } },
      },
    },
    ...{ integrator: { type: "sbdf2", dt: 0.002 }, ...until(0.02) },
  },
  "bdf, with a pulse, a field that does not diffuse and a track": {
    geometry: { type: "disk", nodes: 900 },
    fields: {
      u: { equation: "0.01*lap(u) - 1e3*(u^3 - v) + (t > 0.013 and t < 0.014)", initial: `1 + ${BLOB}` },
      v: { equation: "u - v", initial: 1 },
    },
    track: { dose: { sum: "u" } },
    ...{ integrator: { type: "bdf", order: 3, dt: 0.002 }, ...until(0.02) },
  },
  "a surface whose normals are estimated": { ...TURING, geometry: { file: "points.xyz" } },
};
const POINTS = Array.from({ length: 3000 }, (_, k) => {
  const [z, angle] = [1 - (2 * k + 1) / 3000, k * Math.PI * (3 - Math.sqrt(5))];
  return `${1.2 * Math.sqrt(1 - z * z) * Math.cos(angle)} ${Math.sqrt(1 - z * z) * Math.sin(angle)} ${z}\n`;
}).join("");

const CASES = [
  ...Object.entries(EXPLICIT).map(([name, config]) => ({ name, config, bound: 1e-10 })),
  ...Object.entries(IMPLICIT).map(([name, config]) => ({ name, config, bound: 1e-7 })),
];

async function matchesOneRank({ config, bound, ranks }) {
  const folder = folderWith({ "a.json": JSON.stringify(config), "points.xyz": POINTS });
  const { output, steps } = await run(join(folder, "a.json"), { output: join(folder, "1.h5"), threads: 1 });
  const { status, stdout, stderr } = mpirun(folder, ranks, "run", "a.json", "--mpi", "--json", "--output", "n.h5");
  expect(status, stderr).toBe(0);
  expect([JSON.parse(stdout).steps, stderr.match(/^geometry:/gm).length]).toEqual([steps, 1]);
  await expectAlike([output, join(folder, "n.h5")], bound);
}

// Each case is run on 2 ranks and on 4. One of the two is left to the study, and mostly the slower.
const ON_FOUR = [BURGERS, TURING];
const withRanks = (isStudy) =>
  CASES.map((entry) => ({ ...entry, ranks: ON_FOUR.includes(entry.config) === isStudy ? 2 : 4 }));
test.each(withRanks(false))("$ranks ranks match one: $name", matchesOneRank);
test.each(withRanks(true))("$ranks ranks match one: $name", STUDY, matchesOneRank);

test.each([2, 4])("%s ranks draw the same white noise as one", STUDY, (ranks) => {
  const equation = "0.01*lap(u) + 0.01*(1 + u)*whiteNoise() + 1e-3*div([whiteNoise(), u*whiteNoise()])";
  const config = { geometry: { type: "disk", nodes: 900 }, fields: { u: { equation, initial: BLOB } }, ...until(0.02) };
  return matchesOneRank({ config: { ...config, integrator: { dt: 0.005 } }, bound: 1e-7, ranks });
});

test.each([
  ["a surface", TURING, 1e-7],
  ["a domain with ghosts", IMPLICIT["an insulated disk"], 1e-7],
  ["a shock", { ...BURGERS, integrator: { type: "ssprk3", dt: 1 / 256 }, ...until(0.125) }, 1e-10],
])("%s goes on with any number of ranks", async (_, config, bound) => {
  const [folder, { end }] = [folderOf(config), config.time];
  const { output } = await run(config, { set: { "time.end": 2 * end }, output: join(folder, "whole.h5"), threads: 1 });
  expect(mpirun(folder, 2, "run", "a.json", "--mpi", "--output", "a.h5").status).toBe(0);
  const { status, stderr } = mpirun(folder, 3, "resume", "a.h5", "--mpi", "--until", String(1.5 * end));
  expect([status, stderr]).toEqual([0, expect.not.stringContaining("warning")]);
  expect(spawnSync(process.execPath, [BIN, "resume", "a.h5", "--until", String(2 * end)], { cwd: folder }).status).toBe(
    0,
  );
  await expectAlike([output, join(folder, "a.h5")], bound);
});

const OPEN_MPI = ["mpirun.openmpi", "--allow-run-as-root", "--oversubscribe", "-n"];
const UNDER_A_LIMIT = ["sh", "-c", 'ulimit -v 8000000; exec "$@"', "sh"];

function launchedBy([launcher, ...words], cwd, ...args) {
  return spawnSync(launcher, [...words, process.execPath, BIN, ...args, "--mpi"], {
    cwd,
    encoding: "utf8",
    timeout: 400_000,
  });
}

test.each([
  ["Open MPI", [...OPEN_MPI, "3"]],
  ["MPICH under ulimit -v", [...UNDER_A_LIMIT, "mpirun.mpich", "-n", "2"]],
])("the ranks of %s match one, in a run and when it is resumed", STUDY, async (_, launcher) => {
  const folder = folderOf(TURING);
  const { output } = await run(TURING, { set: { "time.end": 3 }, output: join(folder, "whole.h5"), threads: 1 });
  for (const args of [
    ["run", "a.json", "--output", "a.h5"],
    ["resume", "a.h5", "--until", "3"],
  ]) {
    const { status, stdout, stderr } = launchedBy(launcher, folder, ...args);
    expect([status, stdout.match(/^Wrote/gm)?.length], stderr).toEqual([0, 1]);
  }
  await expectAlike([output, join(folder, "a.h5")], 1e-7);
});

test("under Open MPI, a rank that fails alone ends them all", () => {
  const config = { geometry: sphere(3000), fields: { u: { equation: "0", initial: "sqrt(0.99 - z)" } }, ...until(1) };
  const { status, stderr } = launchedBy([...OPEN_MPI, "2"], folderOf(config), "run", "a.json");
  expect([status, stderr]).toEqual([2, expect.stringMatching(/rank 1: .*this is NaN/)]);
});

test.each(["SIGTERM", "SIGKILL"])("%s to one rank ends them all, and the run resumes bit for bit", async (signal) => {
  const folder = folderOf({ ...TURING, time: { end: 30 } });
  expect(mpirun(folder, 2, "run", "a.json", "--mpi", "--output", "whole.h5").status).toBe(0);
  const job = spawn(...launch(2, ["run", "a.json", "--mpi", "--output", "a.h5"]), { cwd: folder });
  const ended = once(job, "exit");
  await expect
    .poll(() => readFileSync(join(folder, "a.h5.checkpoint")).length, { timeout: 60_000, interval: 5 })
    .toBeGreaterThan(0);
  process.kill(JSON.parse(readFileSync(join(folder, "a.h5.lock"), "utf8")).pid, signal);
  expect((await ended)[0]).not.toBe(0);
  expect((await contentOf(join(folder, "a.h5"))).status).toBe("interrupted");
  expect(mpirun(folder, 2, "resume", "a.h5", "--mpi").status).toBe(0);
  await expectAlike([join(folder, "whole.h5"), join(folder, "a.h5")], 0);
});

test.each([
  [{ ...TURING, operator: "loi" }, 2, /loi cannot be distributed.*rbf-fd/s],
  [{ ...TURING, stabilizers: [{ type: "hyperviscosity", rule: "loi" }] }, 2, /loi cannot be distributed/],
  [{ ...TURING, integrator: "semi-lagrangian" }, 2, /semi-lagrangian cannot be distributed/],
  [
    { ...INSULATED, fields: { u: { equation: "-lap(lap(u))", initial: BLOB } } },
    2,
    /fourth order in a domain cannot be/,
  ],
  [{ ...TURING, geometry: sphere(80) }, 2, /80 nodes are too few for 2 ranks/],
  [{ geometry: sphere(600), fields: { u: { equation: "u^2", initial: 1 } }, ...until(2) }, 3, /BLOW_UP/],
  [
    { geometry: sphere(3000), fields: { u: { equation: "0", initial: "sqrt(0.99 - z)" } }, ...until(1) },
    2,
    /rank 1: .*this is NaN/,
  ],
])("failure %# is told once, and ends all ranks", (config, exit, message) => {
  const { status, stderr } = mpirun(folderOf(config), 2, "run", "a.json", "--mpi");
  expect([status, stderr.match(/error \[/g).length, stderr]).toEqual([exit, 1, expect.stringMatching(message)]);
});

test.each([
  [{ STIPPLE_MPI_LIBRARY: "libnone.so" }, /found no MPI library.*apt install mpich/s],
  [{ STIPPLE_MPI_LIBRARY: "libm.so.6" }, /has no MPI_Init.*Use MPICH/s],
  [
    { OMPI_COMM_WORLD_SIZE: "2", STIPPLE_MPI_LIBRARY: "libmpich.so.12" },
    /Open MPI's launcher has 2 tasks, but MPICH finds this process alone/,
  ],
  [{ SLURM_PROCID: "1", SLURM_STEP_NUM_TASKS: "4" }, /Slurm has 4 tasks.*srun --mpi=pmi2/s],
  [{ SLURM_NTASKS: "4", STIPPLE_MPI_LIBRARY: "libmpi.so.40" }, /Slurm has 4 tasks, but Open MPI/],
])("without a fitting MPI there is a clear message, case %#", (variables, message) => {
  const options = { cwd: folderWith(), encoding: "utf8", env: { ...process.env, ...variables } };
  const { status, stderr } = spawnSync(process.execPath, [BIN, "run", example("heat"), "--mpi"], options);
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
});

test("without koffi there is a clear message", () => {
  const hook = `export const resolve = (name, context, next) => next(name === "koffi" ? "not-installed" : name, context);`;
  const cwd = folderWith({
    "hook.mjs": hook,
    "hide.mjs": `import { register } from "node:module"; register("./hook.mjs", import.meta.url);`,
  });
  const args = ["--import", "./hide.mjs", BIN, "run", example("heat"), "--mpi"];
  const { status, stderr } = spawnSync(process.execPath, args, { cwd, encoding: "utf8" });
  expect([status, stderr]).toEqual([2, expect.stringMatching(/needs the package koffi.*npm install koffi/s)]);
});

test("loading MPI takes no memory from a heap that cannot grow", () => {
  // A page is mapped right behind the heap, as V8 does by chance in some processes.
  const preload = `
    const libc = require(${JSON.stringify(join(ROOT, "node_modules", "koffi"))}).load("libc.so.6");
    const [sbrk, mmap] = ["size_t sbrk(long)", "size_t mmap(size_t, size_t, int, int, int, long)"].map((f) => libc.func(f));
    const [PROT_NONE, PRIVATE_ANONYMOUS_FIXED_NOREPLACE] = [0, 0x100022];
    const end = Number(sbrk(0));
    mmap(end, 4096, PROT_NONE, PRIVATE_ANONYMOUS_FIXED_NOREPLACE, -1, 0);
    process.on("exit", () => console.log("lost a page:", end - Number(sbrk(0)) === 4096));`;
  const cwd = folderWith({ "block.cjs": preload });
  const args = ["-r", "./block.cjs", BIN, "run", example("heat"), "--mpi"];
  const { status, stdout } = spawnSync(process.execPath, args, { cwd, encoding: "utf8" });
  expect([status, stdout]).toEqual([0, expect.stringContaining("lost a page: false")]);
});

test("under mpirun, the ranks share the cases of a sweep", () => {
  const folder = folderOf({
    geometry: sphere(200),
    parameters: { a: 0 },
    fields: { u: { equation: "a", initial: 0 } },
    ...until(1),
  });
  const { status, stdout } = mpirun(
    folder,
    2,
    "sweep",
    "a.json",
    "--vary",
    "parameters.a=1:5:5",
    "--output",
    "s",
    "--json",
  );
  expect([status, stdout.match(/"ran":\d/g).sort()]).toEqual([0, ['"ran":2', '"ran":3']]);
  expect(readFileSync(join(folder, "s", "summary.csv"), "utf8").match(/complete/g)).toHaveLength(5);
});
