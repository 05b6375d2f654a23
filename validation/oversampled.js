// Least squares, partitions of unity and the weak form.
import { fittedOrder } from "../dist/src/runs/converge.js";
import { each, example, isNear, orders, refined, solved } from "./support.js";

const LACUNARY = [1, 2, 4, 8, 16, 32].map((k) => `exp(-sqrt(${k}))*(cos(${k}*x) + cos(${k}*y))`).join(" + ");

/** The per cent of a matrix's entries that are not zero. */
function fullness(run) {
  const { values, rows } = run.problem.discretization.operators.matrix("lap");
  return (100 * values.filter(Boolean).length) / rows ** 2;
}

export const STUDIES = {
  async *"least-squares"() {
    const method = "`least-squares` (Tominec et al. 2021)";
    const counts = [500, 1000, 2000, 4000, 8000, 16000, 32000, 64000];
    const plain = { type: "rbf-fd", degree: 5, stencil: 42, kernel: { power: 3 }, ghosts: false };
    for (const [name, set, printed] of [
      ["A sum of cosines", { "fields.u.exact": LACUNARY }, 4.9],
      ["The rational sine", {}, 4.8],
    ]) {
      const fitted = await refined(example("least-squares"), counts, set);
      const collocated = await refined(example("least-squares"), counts, { ...set, operator: plain });
      const fine = fittedOrder(fitted.spacings.slice(3), fitted.errors.slice(3));
      yield {
        ...{
          method,
          problem: `${name}, mixed conditions, degree 5: order from 500 to 64000 nodes, and from 4000 on`,
          paper: printed,
        },
        ...{ ours: orders([fitted, { order: fine }]), isMet: fitted.order >= 4 && fine > printed - 0.5 },
      };
      const gains = fitted.errors.map((error, k) => collocated.errors[k] / error).sort((a, b) => a - b);
      yield {
        ...{
          method,
          problem: "The same: the error of collocation without ghosts over this one; least, median, most",
          paper: "above 1",
        },
        ...{
          ours: [gains[0], gains[gains.length >> 1], gains.at(-1)].map((gain) => gain.toPrecision(2)).join(", "),
          isMet: gains[1] > 1,
        },
      };
    }
  },

  async *pum() {
    const sizes = [28, 55, 91];
    const printed = [3.6, 6.8, 9.7];
    // Patches along each side. With an odd number the peak would lie elsewhere in its patch; more would not fit the solver.
    const sides = [14, 16, 18, 20];
    const studies = await each(sizes, (stencil) =>
      refined(
        example("pum"),
        sides.map((count) => Math.round(1.5 * stencil * count ** 2)),
        { "operator.stencil": stencil },
        {
          norm: "max",
          more: (k) => ({ "operator.box": 4 / sides[k] }),
        },
      ),
    );
    yield {
      ...{
        method: "`pum` (Larsson et al. 2017)",
        problem: `Runge's function, max norm: order, for patches of ${sizes.join(", ")}`,
      },
      ...{
        paper: printed.join(", "),
        ours: orders(studies),
        isMet: studies.every(({ order }, k) => order > printed[k] - 1),
      },
    };
  },

  async *"direct-pum"() {
    const [method, blends] = ["`direct-pum` (Mirzaei 2021)", ["smooth", "nearest", "hybrid"]];
    const table = { 2705: [4.95, 2.15, 2.38], 10462: [1.15, 0.51, 0.54], 163554: [0.069, 0.031, 0.032] };
    for (const [nodes, printed] of Object.entries(table)) {
      const set = {
        "geometry.nodes": Number(nodes),
        fields: { u: { equation: "0", exact: "0" } },
        steady: false,
        "time.end": 1,
      };
      const shares = await each(blends, (weights) =>
        solved(example("direct-pum"), { ...set, "operator.weights": weights }, fullness),
      );
      yield {
        ...{ method, problem: `Non-zeros in %, ${nodes} nodes: ${blends.join(", ")}`, paper: printed.join(", ") },
        ours: shares.map((share) => share.toPrecision(share < 1 ? 2 : 3)).join(", "),
        isMet: shares.every((share, k) => isNear(share, printed[k], 0.15)),
      };
    }
    const studies = await each(blends, (weights) =>
      refined(example("direct-pum"), [680, 2700, 10400, 40000], { "operator.weights": weights }),
    );
    yield {
      ...{ method, problem: "Franke's function, mixed conditions, degree 4: order, likewise", paper: "3 or more" },
      ...{ ours: orders(studies), isMet: studies.every(({ order }) => order >= 3) },
    };
  },

  async *"weak-form"() {
    const powers = [2, 4, 6, 8];
    const printed = [0.13, 1.56, 2, 2.68];
    const studies = await each(powers, (power) =>
      refined(
        example("weak-form"),
        [225, 841, 3249, 12769],
        { "operator.kernel.power": power, "operator.degree": power / 2 },
        { norm: "max" },
      ),
    );
    yield {
      method: "`weak-form` (Jabalameli and Mirzaei 2019)",
      problem: `A rough solution, max norm: order, for r^k log r with k = ${powers.join(", ")}`,
      ...{
        paper: printed.join(", "),
        ours: orders(studies),
        isMet: studies.every(({ order }, k) => order >= printed[k] - 0.5),
      },
    };
  },
};
