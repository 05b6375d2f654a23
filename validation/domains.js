// Collocation in domains.
import { each, errorsOf, example, isNear, orders, refined, small, solved } from "./support.js";

const CONDITIONS = {
  Dirichlet: { dirichlet: "exact" },
  Neumann: { neumann: "exact" },
  Robin: { robin: { a: 1, b: 2, value: "exact" } },
};
const TIGHT = { "integrator.tolerance": 1e-10 };
const BAYONA = "`rbf-fd` (Bayona et al. 2017)";

const heatIn = (type, condition) => ({
  geometry: { type },
  fields: {
    u: { equation: "lap(u)", exact: "exp(-t)*(sin(2*x + 1)*cos(3*y + z) + x*z)", boundary: { all: condition } },
  },
  manufacture: true,
  time: { end: 0.1 },
});

/** The paper's shell has mountains that it does not publish; this one is smooth. */
const CIRCUIT = {
  geometry: { type: "shell", inner: 1, outer: 2 },
  define: { r: "norm([x, y, z])" },
  fields: {
    u: {
      equation: "lap(u) + 2*dot([x, y, z], grad(u))/r",
      exact: "(3*x*y*z + 2*z^2 - r^2)/r^3*sin(2*pi*r)",
      boundary: { all: CONDITIONS.Dirichlet },
    },
  },
  manufacture: true,
  steady: true,
};

export const STUDIES = {
  async *annulus() {
    const types = ["rbf-fd", "least-squares", "pum", "direct-pum", "weak-form"];
    const errors = await each(types, async (operator) => (await errorsOf(example("annulus"), { operator })).l2);
    yield {
      method: types.map((type) => `\`${type}\``).join(", "),
      problem: "Advection-diffusion on the annulus, 4000 nodes",
      ours: small(...errors),
      isMet: errors.every((error, k) => error < (k === 0 ? 1e-4 : 1e-3)),
    };
  },

  async *conditions() {
    const shapes = {
      disk: [
        [2, 4, 6],
        [500, 1000, 2000, 4000],
      ],
      ball: [
        [2, 4],
        [1500, 3000, 6000, 12000],
      ],
    };
    for (const [type, [asked, counts]] of Object.entries(shapes)) {
      for (const [name, condition] of Object.entries(CONDITIONS)) {
        const studies = await each(asked, (order) =>
          refined(heatIn(type, condition), counts, { operator: { type: "rbf-fd", order }, ...TIGHT }),
        );
        yield {
          ...{ method: "`rbf-fd`", problem: `Heat in the ${type}, ${name}: order, for \`order\` ${asked.join(", ")}` },
          ...{ ours: orders(studies), isMet: studies.every(({ order }, k) => order >= asked[k] - 1) },
        };
      }
    }
  },

  async *elliptic() {
    const cases = [
      ["Poisson in the disk", example("poisson"), [4, 6, 8], [2000, 4000, 8000, 16000], "l2"],
      [
        "Variable coefficients, max norm",
        example("variable-coefficients"),
        [4, 6, 8],
        [4000, 8000, 16000, 32000],
        "max",
      ],
      ["Drift and diffusion in a shell", CIRCUIT, [4], [8000, 16000, 32000], "l2"],
    ];
    for (const [name, config, asked, counts, norm] of cases) {
      const studies = await each(asked, (order) => refined(config, counts, { operator: { order } }, { norm }));
      yield {
        ...{ method: BAYONA, problem: `${name}: order, for degree ${asked.join(", ")}`, paper: asked.join(", ") },
        ...{ ours: orders(studies), isMet: studies.every(({ order }, k) => order >= asked[k] - 1) },
      };
    }
  },

  async *cavity() {
    for (const [Re, printed] of [
      [0, -0.1000756],
      [1000, -0.1189307],
    ]) {
      const set = { "parameters.Re": Re, "geometry.nodes": 20000 };
      const least = await solved(example("cavity"), set, (run) => run.diagnostics().psi.min);
      yield {
        ...{
          method: BAYONA,
          problem: `Cavity at Re = ${Re}, 20000 nodes: the primary vortex`,
          paper: printed.toFixed(5),
        },
        ...{ ours: least.toFixed(5), isMet: isNear(least, printed, 0.005) },
      };
    }
  },

  async *overlap() {
    const method = "`rbf-fd` with `overlap` (Shankar 2017)";
    const cases = [
      [
        "disk, Neumann",
        "overlap",
        [
          [4, 30, 3],
          [6, 70, 6],
          [8, 101, 8],
        ],
        [500, 1000, 2000, 4000],
      ],
      [
        "ball, Dirichlet",
        "heat-ball",
        [
          [4, 101, 4],
          [6, 201, 6],
        ],
        [2000, 4000, 8000],
      ],
    ];
    for (const [name, config, settings, counts] of cases) {
      const studies = await each(settings, ([degree, stencil]) =>
        refined(example(config), counts, {
          operator: { type: "rbf-fd", degree, stencil, overlap: 0.5 },
          integrator: { tolerance: 1e-11 },
        }),
      );
      yield {
        method,
        problem: `Heat in the ${name}, overlap 0.5: order, for stencils of ${settings.map(([, stencil]) => stencil).join(", ")}`,
        paper: settings.map(([, , printed]) => printed).join(", "),
        ...{ ours: orders(studies), isMet: studies.every(({ order }, k) => order >= settings[k][2] - 1) },
      };
    }
  },
};
