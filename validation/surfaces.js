import { each, errorsOf, example, orders, refined, small } from "./support.js";

export const STUDIES = {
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
