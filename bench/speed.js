// Stipple against SciPy, against C++, and against itself on more threads and more nodes.
import { example, solved } from "../validation/support.js";
import { native, runCommand, STIPPLE, scipy, script, stipple } from "./contenders.js";
import { cost, measure, measureTogether, sideBySide } from "./measure.js";

const SBDF2 = "integrator={type: sbdf2, dt: 0.05}";
const ratio = (a, b) => (a / b).toFixed(2);
/** The baselines save nothing, so on many nodes Stipple saves only the start and the end. */
const largeTuring = (nodes, end) => [SBDF2, `geometry.nodes=${nodes}`, `time.end=${end}`, `output.every=${end}`];

/** The loosest of a falling series of tolerances whose error at t = 50 is within that of SBDF2. */
async function equalTolerance() {
  const at50 = (integrator) => solved(example("turing"), { integrator, "time.end": 50 }, (run) => run.field("u"));
  const [reference, norm] = [await at50({ type: "sbdf4", dt: 0.005 }), (values) => Math.hypot(...values)];
  const errorOf = async (integrator) =>
    norm((await at50(integrator)).map((u, k) => u - reference[k])) / norm(reference);
  const wanted = await errorOf({ type: "sbdf2", dt: 0.05 });
  for (const tolerance of [1e-2, 5e-3, 2e-3, 1e-3, 5e-4, 2e-4, 1e-4, 5e-5, 2e-5, 1e-5]) {
    const error = await errorOf({ tolerance });
    if (error <= wanted) return { tolerance, errors: [wanted, error].map((own) => own.toExponential(1)) };
  }
  throw new Error("no tolerance is as accurate as SBDF2");
}

function printRace(title, labels, contenders) {
  const runs = sideBySide(contenders);
  console.log(title);
  for (const [k, run] of runs.entries()) {
    const { min, max } = run.result.fields?.u ?? run.result;
    const faster = k > 0 ? `: ${ratio(runs[0].seconds, run.seconds)} times faster` : "";
    console.log(`  ${labels[k]}: ${cost(run)}, u from ${min.toFixed(2)} to ${max.toFixed(2)}${faster}`);
  }
}

export const SPEED = {
  async turing() {
    const { tolerance, errors } = await equalTolerance();
    printRace(
      "Turing spots, 10000 nodes, t = 600",
      ["SciPy", `sbdf2, error ${errors[0]} at t = 50`, `tolerance ${tolerance}, error ${errors[1]}`, "defaults"],
      [
        scipy(10_000, 600),
        ...[[SBDF2], [`integrator.tolerance=${tolerance}`], []].map((sets) => stipple("turing.yaml", ...sets)),
      ],
    );
  },
  large() {
    printRace(
      "Turing spots, 100000 nodes, t = 5",
      ["SciPy", "sbdf2"],
      [scipy(100_000, 5), stipple("turing.yaml", ...largeTuring(100_000, 5))],
    );
  },
  weights() {
    const runs = sideBySide([scipy(100_000, 0), native("weights", 100_000), script("laplacian.js", 100_000)]);
    console.log("The Laplacian on 100000 nodes");
    for (const [k, { setup, megabytes, result }] of runs.entries()) {
      const error = result.error ? `, error ${result.error.toExponential(1)}` : "";
      console.log(
        `  ${["SciPy", "C++", "Stipple"][k]}: ${cost({ seconds: setup, megabytes })}${error}; ${ratio(setup, runs[2].setup)} of Stipple's`,
      );
    }
  },
  transport() {
    const [nodes, steps, dt] = [100_000, 1257, (2 * Math.PI) / 1257];
    const sets = [
      ...[`geometry.nodes=${nodes}`, "define.velocity='[-y, x, 0]'", "fields.u.exact=(x*cos(t) + y*sin(t))*z"],
      ...[
        "operator={type: rbf-fd, stencil: 31}",
        "stabilizers=[{type: hyperviscosity, rule: fit}]",
        `integrator={type: rk4, dt: ${dt}}`,
        "output.every=2*pi",
      ],
    ];
    const runs = sideBySide([native("transport", nodes, steps, dt), stipple("advection.yaml", ...sets)]);
    console.log(`One turn of transport on ${nodes} nodes, in ${steps} steps of RK4`);
    for (const [k, run] of runs.entries()) {
      const error = (run.result.error ?? run.result.fields.u.error.l2).toExponential(1);
      console.log(
        `  ${["C++", "Stipple"][k]}: ${cost(run)}, ${run.stepping.toFixed(2)} s of it stepping, error ${error}`,
      );
    }
    console.log(`  Stipple takes ${ratio(runs[1].seconds, runs[0].seconds)} times as long`);
  },
  bandwidth() {
    const [limit, reached] = [native("bandwidth"), script("laplacian.js", 1_000_000)].map(
      (run) => run().result.bandwidth / 1e9,
    );
    console.log(
      `Products on 1000000 nodes move ${reached.toFixed(1)} GB/s; a plain sum in C++ reads ${limit.toFixed(1)} GB/s`,
    );
  },
  threads() {
    const on = (threads, sets, output) => [...runCommand("turing.yaml", sets, output), "--threads", String(threads)];
    const [one, two] = sideBySide([1, 2].map((threads) => () => measure(on(threads, largeTuring(100_000, 50)))));
    console.log(
      `100000 nodes to t = 50: ${cost(one)} on one thread, ${cost(two)} on two: ${ratio(one.seconds, two.seconds)} times faster`,
    );
    const four = (threads) => () =>
      measureTogether([0, 1, 2, 3].map((k) => on(threads, [SBDF2, "time.end=200"], `${k}.h5`)));
    const [single, double] = sideBySide([four(1), four(2)]);
    console.log(
      `Four runs at once take ${ratio(double.seconds, single.seconds)} times as long on two threads each as on one`,
    );
  },
  million() {
    const runs = sideBySide([100_000, 1_000_000].map((nodes) => stipple("turing.yaml", ...largeTuring(nodes, 1))));
    for (const run of runs)
      console.log(
        `${run.result.nodes} nodes, 20 steps: ${cost(run)}; set-up ${run.setup.toFixed(2)} s, stepping ${run.stepping.toFixed(2)} s`,
      );
    console.log(
      `  ratios: set-up ${ratio(runs[1].setup, runs[0].setup)}, stepping ${ratio(runs[1].stepping, runs[0].stepping)}`,
    );
  },
  startup() {
    const [help, small] = sideBySide(
      [() => measure([...STIPPLE, "--help"]), stipple("heat.yaml", "geometry.nodes=1000")],
      7,
    );
    console.log(`--help: ${cost(help)}\nHeat on 1000 nodes: ${cost(small)}`);
  },
};
