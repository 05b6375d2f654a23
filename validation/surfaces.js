import { eigenmodes } from "../dist/src/index.js";
import { each, errorsOf, example, orders, refined, small } from "./support.js";

const TIGHT = { "integrator.tolerance": 1e-10 };
const QP = "`tangent-qp` (Chen et al. 2026)";

/** The mean error of the first eigenvalue under u + du/dn = 0, on random nodes. */
async function eigenvalueError(geometry, exact, seeds) {
  const errors = await each([...Array(seeds).keys()], async (seed) => {
    const set = { geometry: { ...geometry, sampling: "random" }, seed: seed + 1 };
    return Math.abs((await eigenmodes(example("hemisphere"), { count: 1, set })).eigenvalues[0].real + exact);
  });
  return errors.reduce((a, b) => a + b) / seeds;
}

export const STUDIES = {
  async *"surface-operators"() {
    const cases = [
      ["`loi` (Shankar et al. 2018)", "degree", [4, 5, 6], [5, 6, 7], (degree) => ({ type: "loi", degree })],
      [
        "`constant-along-normal` (Bayona et al.)",
        "degree",
        [2, 4, 6],
        [2, 4, 6],
        (degree) => ({ type: "constant-along-normal", degree }),
      ],
      [
        "`projected` (Shankar et al. 2015)",
        "one shape parameter and stencils of",
        [11, 17, 31],
        [2, 4, 5],
        (stencil) => ({ type: "projected", stencil, shape: 2.5 }),
      ],
      [QP, "degree", [3, 4], [2, 4], (degree) => ({ type: "tangent-qp", degree })],
    ];
    for (const [method, what, settings, claimed, operatorFor] of cases) {
      const studies = await each(settings, (own) =>
        refined(example("advection-diffusion"), [2400, 4800, 9600], {
          operator: operatorFor(own),
          "define.velocity": "[0, 0, 0]",
          "parameters.nu": 1,
          "time.end": 0.2,
          ...TIGHT,
        }),
      );
      yield {
        ...{
          method,
          problem: `Forced heat on the torus: order, for ${what} ${settings.join(", ")}`,
          paper: claimed.join(", "),
        },
        ...{ ours: orders(studies), isMet: studies.every(({ order }, k) => order > claimed[k] - 1) },
      };
    }
  },

  async *edges() {
    const cases = [
      [{ type: "hemisphere" }, 0.70559829, [2.3e-5, 7.6e-6, 2.2e-6], 1e-4],
      [{ type: "half-torus", major: 2, minor: 1 }, 0.14685386, [2.9e-6, 5.2e-7, 1.6e-7], 2e-5],
    ];
    for (const [shape, exact, printed, bound] of cases) {
      const errors = await each([6400, 12800, 25600], (nodes, k) =>
        eigenvalueError({ ...shape, nodes }, exact, k === 0 ? 12 : 3),
      );
      yield {
        ...{
          method: QP,
          problem: `First Robin eigenvalue, ${shape.type}: 6400 random nodes (12 seeds), 12800 and 25600 (3)`,
        },
        ...{ paper: small(...printed), ours: small(...errors), isMet: errors[0] < bound && errors[2] < errors[0] / 5 },
      };
    }
    const study = await refined(example("interface"), [8000, 16000, 32000]);
    yield {
      method: QP,
      problem: "An interface on the sphere: order",
      paper: "it converges",
      ours: orders([study]),
      isMet: study.order > 3,
    };
  },

  async *surfaces() {
    const method = "`rbf-fd`";
    const { l2 } = await errorsOf(example("heat"));
    yield { method, problem: "Heat on the sphere, 4096 nodes", ours: small(l2), isMet: l2 < 3e-5 };
    const { errors } = await refined(example("advection"), [4096, 16384]);
    const problem = "A Gaussian carried once round the sphere, 4096 and 16384 nodes";
    yield { method, problem, ours: small(...errors), isMet: errors[0] < 3e-3 && errors[1] < errors[0] / 8 };
    const asked = [2, 4, 6, 8];
    const studies = await each(asked, (order) =>
      refined(example("advection-diffusion"), [2000, 4000, 8000], {
        operator: { type: "rbf-fd", order },
        "integrator.tolerance": 1e-10,
      }),
    );
    yield {
      ...{ method, problem: "Advection-diffusion on the torus: order, for `order` 2, 4, 6, 8", ours: orders(studies) },
      isMet: studies.every(({ order }, k) => order > asked[k] - 1),
    };
  },
};
