// npm run bench [-- case ...]. docs/performance.md has the method and what it needs.
import { rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { STIPPLE, scratch, script, stipple } from "./contenders.js";
import { cost, measure } from "./measure.js";
import { methods } from "./methods.js";
import { multilevel } from "./multilevel.js";
import { overlap } from "./overlap.js";
import { halos, ranks } from "./ranks.js";
import { SPEED } from "./speed.js";

const command = (...args) => measure([...STIPPLE, ...args, "--json", "--quiet"]);

/** A torus of rings by around vertices, as an OBJ file. */
function torusFile(rings, around) {
  const at = (i, j) => (i % rings) * around + (j % around) + 1;
  const cells = Array.from({ length: rings * around }, (_, k) => [Math.floor(k / around), k % around]);
  const vertices = cells.map(([i, j]) => {
    const [a, b] = [(2 * Math.PI * i) / rings, (2 * Math.PI * j) / around];
    return `v ${(3 + Math.cos(b)) * Math.cos(a)} ${(3 + Math.cos(b)) * Math.sin(a)} ${Math.sin(b)}`;
  });
  const faces = cells.map(([i, j]) => `f ${at(i, j)} ${at(i + 1, j)} ${at(i + 1, j + 1)} ${at(i, j + 1)}`);
  writeFileSync(join(scratch, "torus.obj"), [...vertices, ...faces].join("\n"));
  return join(scratch, "torus.obj");
}

const CASES = {
  ...SPEED,
  methods,
  multilevel,
  overlap,
  ranks,
  halos,
  domains() {
    for (const [type, nodes] of [
      ["disk", 200_000],
      ["ball", 50_000],
    ]) {
      for (const kind of ["dirichlet", "neumann"]) {
        const run = stipple(
          "heat-ball.yaml",
          `geometry={type: ${type}, nodes: ${nodes}}`,
          `fields.u.boundary.outer={${kind}: exact}`,
          "fields.u.exact=sin(pi*x)*cos(pi*y)*cos(z)*exp(-pi*t)",
        )();
        console.log(
          `Heat in the ${type}, ${nodes} nodes, ${kind}: ${cost(run)}, error ${run.result.fields.u.error.l2.toExponential(1)}`,
        );
      }
    }
  },
  endurance() {
    for (const args of [
      ["runs", "500"],
      ["frames", "5000"],
    ]) {
      console.log(args[0], script("endurance.js", ...args)().result);
    }
  },
  frames() {
    const { first, all, last, journal } = script("frames.js", 100_000)().result;
    const ratio = (time) => (time / first).toFixed(2);
    console.log(
      `100,000 frames: the first thousand take ${first.toFixed(2)} ms each; all ${ratio(all)}, and the last 5000`,
    );
    console.log(`  ${ratio(last)} times as long. The journal reaches ${(journal / 1e6).toFixed(2)} MB`);
  },
  euler() {
    const [short, long] = [0.025, 0.25].map((end) =>
      stipple("riemann.yaml", `time.end=${end}`, `output.every=${end}`)(),
    );
    for (const run of [short, long])
      console.log(`Euler's equations on 40000 nodes, ${run.result.steps} steps: ${cost(run)}`);
  },
  mesh() {
    for (const [rings, around] of [
      [1250, 400],
      [500, 1000],
    ]) {
      const run = stipple(
        "heat.yaml",
        `geometry={file: ${torusFile(rings, around)}}`,
        "time.end=1e-6",
        "output.every=1e-6",
      )();
      console.log(`A mesh of ${rings} by ${around} vertices, loaded, set up and stepped: ${cost(run)}`);
    }
  },
  result() {
    const sets = [
      "geometry.nodes=500000",
      "fields.u.equation=-u",
      "integrator={type: euler, dt: 1e-4}",
      "output.every=1e-4",
    ];
    const { output } = stipple("heat.yaml", ...sets)().result;
    console.log(`A result of ${(statSync(output).size / 1e9).toFixed(1)} GB, on 500000 nodes`);
    const exports = ["csv", "vtu", "vtkhdf", "ply", "npy"].map((format) => [
      "export",
      "--format",
      format,
      "--output",
      join(scratch, "out"),
    ]);
    for (const [name, ...flags] of [["info"], ["probe", "--at", "1,0,0"], ["render"], ["view"], ...exports]) {
      console.log(`  ${[name, ...flags.slice(0, 2)].join(" ")}: ${cost(command(name, output, ...flags))}`);
      rmSync(join(scratch, "out"), { recursive: true, force: true });
    }
  },
};

const asked = process.argv.slice(2);
for (const name of asked.length > 0 ? asked : Object.keys(CASES)) {
  if (!Object.hasOwn(CASES, name)) throw new Error(`no case "${name}"; there are: ${Object.keys(CASES).join(", ")}`);
  await CASES[name]();
}
