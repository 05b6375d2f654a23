// Nodes that move, unfitted boundaries and fractional time.
import { COUPLED, speciesError } from "../test/support-moving.js";
import { each, errorsOf, example, isNear, orders, refined, small, solved, started } from "./support.js";

const SHANKAR = "`semi-lagrangian` (Shankar et al. 2021)";
const BODIES = example("moving-bodies");

const IN_SPACE = {
  "geometry.type": "ball",
  "define.flow": "sin(pi*(x^2 + y^2 + z^2))*sin(pi*t)*[y*z, -2*x*z, x*y]",
  "motion.bodies": [{ type: "ball", radius: 0.3, center: [0.1, 0.2, 0.3] }],
  "fields.c.exact": "1 + sin(pi*x)*cos(pi*y)*cos(pi*z)*sin(pi*t)",
};

export const STUDIES = {
  async *"moving-domain"() {
    for (const [nu, bound] of [
      [1, 5e-5],
      [1e-3, 2e-4],
    ]) {
      const more = (k) => ({ "integrator.dt": 0.5 / [18, 28][k], "output.every": 0.5 });
      const studies = await each([2, 4], (order) =>
        refined(BODIES, [780, 1850], { "parameters.nu": nu, operator: { order } }, { more }),
      );
      yield {
        ...{
          method: SHANKAR,
          problem: `Ellipses in a disk, nu = ${nu}: the error on 1700 nodes; the order from 720 on, for \`order\` 2, 4`,
          paper: "2, 4; in time 3",
        },
        ...{
          ours: `${small(studies[1].errors[1])}; ${orders(studies)}`,
          isMet: studies[1].errors[1] < bound && studies[0].order > 1.5 && studies[1].order > 2.7,
        },
      };
    }
    const share = await solved(
      BODIES,
      {
        "geometry.nodes": 22_000,
        time: { start: 0.45, end: 0.46 },
        "integrator.dt": 0.005,
        "output.every": 0.01,
        "integrator.type": "sbdf1",
      },
      (run) => run.evolution.dynamics.rebuilder.rowMemory.solvedShare,
    );
    yield {
      method: SHANKAR,
      problem: "The same on 20000 nodes: the share of the operator's stencils that a step solves for",
      ours: share.toFixed(2),
      isMet: share < 0.2,
    };
    const runs = await each(
      [
        [300, 0.04],
        [1200, 0.02],
        [4800, 0.01],
      ],
      ([nodes, dt]) =>
        solved(COUPLED, { "geometry.nodes": nodes, "integrator.dt": dt }, (run) => [
          run.diagnostics().c.error.l2,
          speciesError(run),
        ]),
    );
    yield {
      ...{
        method: SHANKAR,
        problem: "A solute that binds to a body, on 300, 1200, 4800 nodes; and what is bound",
        paper: "it converges",
      },
      ...{
        ours: [0, 1].map((k) => small(...runs.map((run) => run[k]))).join("; "),
        isMet: runs[0].every((error, k) => error > 36 * runs[2][k]),
      },
    };
  },

  async *"moving-ball"() {
    const more = (k) => ({ "integrator.dt": 0.25 / [6, 9][k] });
    const study = await refined(
      BODIES,
      [1200, 4000],
      { ...IN_SPACE, "time.end": 0.25, "output.every": 0.25 },
      { more },
    );
    yield {
      method: SHANKAR,
      problem: "A ball within a ball, on 1200 and 4000 nodes; the order",
      paper: "4; in time 3",
      ours: `${small(...study.errors)}; ${orders([study])}`,
      isMet: study.order > 2.7,
    };
  },

  async *"moving-surface"() {
    const levels = [
      [200, 0.4],
      [688, 0.2],
      [2816, 0.1],
    ];
    const printed = [0.34, 0.086, 0.022];
    for (const [type, gain] of [
      ["sbdf1", 1 / 1.1],
      ["sbdf3", 10],
    ]) {
      const errors = await each(
        levels,
        async ([nodes, dx]) =>
          (
            await errorsOf(example("expanding-sphere"), {
              "geometry.nodes": nodes,
              integrator: { type, dt: 0.4 * dx * dx },
              "output.every": 0.5,
            })
          ).max,
      );
      yield {
        ...{
          method: `\`motion\` with \`${type}\``,
          problem: `The expanding sphere, max norm, on ${levels.map(([nodes]) => nodes).join(", ")} nodes`,
        },
        ...{
          paper: printed.join(", "),
          ours: small(...errors),
          isMet: errors.every((error, k) => gain * error <= printed[k]),
        },
      };
    }
  },

  async *unfitted() {
    const read = (run) => ({ values: run.field("u"), error: run.diagnostics().u.error.max * run.diagnostics().u.max });
    const [direct, iterated] = await each(["direct", "multilevel"], (solver) =>
      started(example("unfitted"), { operator: { type: "unfitted", solver } }, read),
    );
    const gap = Math.max(...direct.values.map((value, k) => Math.abs(value - iterated.values[k])));
    yield {
      ...{
        method: "`unfitted` (Lawrence 2024)",
        problem:
          "Poisson on the square, h = 0.02, degree 4: the largest error, and the largest difference of the two solvers",
      },
      ...{ ours: small(direct.error, gap), isMet: direct.error < 1e-6 && gap < 1e-3 * direct.error },
    };
  },

  async *fractional() {
    const method = "`fbqf` (Lawrence 2024)";
    const { l2 } = await errorsOf(example("subdiffusion"));
    yield {
      method,
      problem: "Subdiffusion of a harmonic, against Mittag-Leffler's function",
      ours: small(l2),
      isMet: l2 < 1e-5,
    };
    const config = {
      geometry: { type: "interval", nodes: 12 },
      operator: { order: 2 },
      fields: { u: { caputo: 0.5, equation: "-u", initial: 1 } },
      integrator: { dt: 0.01 },
      time: { end: 1000 },
    };
    const { sizes, value } = await started(config, {}, (run) => ({
      sizes: [100, 1000].map((time) => {
        run.advanceTo(time);
        return run.problem.discretization.workspace.bytes;
      }),
      value: run.field("u")[0],
    }));
    // exp(t) erfc(sqrt(t)), by its asymptotic series.
    const exact = (1 - 1 / 2e3 + 3 / 2e3 ** 2 - 15 / 2e3 ** 3) / Math.sqrt(1000 * Math.PI);
    yield {
      ...{ method, problem: "100,000 steps of a relaxation: the error, and the memory over that after 10,000" },
      ...{
        ours: `${small(Math.abs(value / exact - 1))}; ${sizes[1] / sizes[0]}`,
        isMet: isNear(value, exact, 1e-6) && sizes[1] === sizes[0],
      },
    };
  },
};
