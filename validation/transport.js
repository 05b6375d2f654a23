// Transport on surfaces and in a shell.
import { each, errorsOf, example, orders, refined, small, solved, started } from "./support.js";

const GUNDERMAN = "`rbf-fd` (Gunderman et al. 2020)";
const damped = (options) => [{ type: "hyperviscosity", ...options }];

export const STUDIES = {
  async *"cosine-bell"() {
    const counts = [9604, 25600];
    const printed = [9.6e-3, 3.5e-3];
    const { errors } = await refined(example("cosine-bell"), counts);
    yield {
      ...{
        method: GUNDERMAN,
        problem: `A cosine bell after one turn, ${counts.join(" and ")} nodes`,
        paper: small(...printed),
      },
      ...{ ours: small(...errors), isMet: errors.every((error, k) => error < 1.15 * printed[k]) },
    };
  },

  async *"thousand-turns"() {
    const set = {
      "geometry.nodes": 25600,
      "operator.stencil": 37,
      "integrator.dt": "2*pi/560",
      stabilizers: damped({ rule: "fit", degree: 6, strength: 0.1 }),
    };
    const heightAfter = (turns) =>
      solved(example("cosine-bell"), { ...set, "time.end": `2*pi*${turns}` }, (run) => run.diagnostics().u.max);
    const loss = 1 - (await heightAfter(1000)) / (await heightAfter(1e-9));
    yield {
      ...{
        method: GUNDERMAN,
        problem:
          "Its loss of height in 1000 turns: 25600 nodes, stencils of 37, rule `fit` of degree 6 and strength 0.1",
      },
      ...{ paper: "about 4%", ours: `${(100 * loss).toFixed(1)}%`, isMet: Math.abs(loss) <= 0.05 },
    };
  },

  async *hadley() {
    for (const [nodes, sampling, levels, steps, printed] of [
      [12100, "uniform", 30, 48, 1.8e-2],
      [40962, "icosahedral", 60, 120, 3.1e-3],
    ]) {
      const { l2 } = await errorsOf(example("hadley"), {
        "geometry.nodes": nodes,
        "geometry.sampling": sampling,
        "parameters.levels": levels,
        "integrator.dt": 1 / steps,
      });
      yield {
        method: GUNDERMAN,
        problem: `Hadley circulation, ${nodes} ${sampling} nodes by ${levels} levels`,
        paper: small(printed),
        ours: small(l2),
        isMet: l2 < 1.25 * printed,
      };
    }
  },

  async *hyperviscosity() {
    const cases = [
      [example("deformational-flow"), {}],
      [example("torus-knot"), {}],
      [example("torus-knot"), { problem: { type: "torus-knot", preset: "cosine-bells" } }],
    ];
    for (const [operator, rule] of [
      ...["symmetric-fit", "fit", "laplacian", "automatic"].map((own) => ["rbf-fd", own]),
      ["loi", "automatic"],
      ["loi", "loi"],
    ]) {
      const errors = await each(
        cases,
        async ([config, set]) => (await errorsOf(config, { ...set, operator, stabilizers: damped({ rule }) })).l2,
      );
      yield {
        ...{
          method: `\`${operator}\`, rule \`${rule}\``,
          problem: "Deformational flow on 10242 nodes; Gaussians and bells on a knot, 5400",
        },
        ...{ ours: small(...errors), isMet: errors[0] < (rule === "symmetric-fit" ? 3e-2 : 1) },
      };
    }
  },

  async *peclet() {
    const method = "`loi`, rule `automatic` (Shankar et al. 2020)";
    for (const Pe of [1, 100]) {
      const studies = await each([3, 4], (degree) =>
        refined(example("peclet"), [642, 1280, 2562], { "parameters.Pe": Pe, "operator.degree": degree }),
      );
      yield {
        ...{
          method,
          problem: `Advection-diffusion at Pe = ${Pe}: order, for degree 3, 4`,
          paper: Pe > 1 ? "3, 4" : "2, 3",
        },
        ...{ ours: orders(studies), isMet: studies.every(({ order }, k) => order > k + 2) },
      };
    }
  },

  async *"cahn-hilliard"() {
    const meanOf = (run) => run.diagnostics().c.integral / run.weights.reduce((a, b) => a + b);
    const before = await started(example("cahn-hilliard"), {}, meanOf);
    const { min, max, mean } = await solved(example("cahn-hilliard"), { "time.end": 10 }, (run) => ({
      ...run.diagnostics().c,
      mean: meanOf(run),
    }));
    yield {
      ...{
        method: "`auto`",
        problem: "Stirred Cahn-Hilliard on the cyclide at t = 10: the phases, and the drift of the mean",
        paper: "-1, 1; it drifts",
      },
      ...{
        ours: `${min.toFixed(2)}, ${max.toFixed(2)}; ${small(mean - before)}`,
        isMet: Math.abs(min + 1) < 0.1 && Math.abs(max - 1) < 0.1,
      },
    };
  },
};
