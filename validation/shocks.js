// Conservation laws.
import { fittedOrder } from "../dist/src/runs/converge.js";
import { readSod, SOD } from "./sod.js";
import { advection, energyGrowth, fastestGrowth } from "./spectrum.js";
import { each, errorsOf, example, isNear, orders, refined, small, solved, started } from "./support.js";

const RV = "`residual-viscosity` (Tominec and Nazarov 2023)";
const fixed = (digits, ...values) => values.map((value) => value.toFixed(digits)).join(", ");
const smallStencils = (oversampling) => ({ type: "least-squares", degree: 2, stencil: 12, oversampling });
const PENALTY = { stabilizers: ["jump-penalty"] };

export const STUDIES = {
  async *shocks() {
    const levels = await each([2600, 5200, 10400, 20800], (nodes) =>
      solved(example("burgers"), { "geometry.nodes": nodes }, (run) => ({
        spacing: run.spacing,
        ...run.diagnostics().u,
      })),
    );
    const [l1, l2] = ["l1", "l2"].map((norm) =>
      fittedOrder(
        levels.map(({ spacing }) => spacing),
        levels.map(({ error }) => error[norm]),
      ),
    );
    const overshoot = Math.max(...levels.flatMap(({ min, max }) => [-1 - min, max - 0.8])) / 1.8;
    yield {
      ...{ method: RV, problem: "Burgers: orders in l1 and l2; the overshoot", paper: "about 1, 0.5" },
      ...{
        ours: `${fixed(2, l1, l2)}; ${fixed(1, 100 * overshoot)}%`,
        isMet: l1 > 0.8 && l2 > 0.4 && overshoot < 0.05,
      },
    };
    const upwind = await errorsOf(example("burgers"), {
      "geometry.nodes": 2600,
      stabilizers: ["hyperviscosity", "first-order-viscosity"],
    });
    const own = levels[0].error.l1;
    yield {
      method: RV,
      problem: "The same on 2600 nodes: l1, and that of `first-order-viscosity`",
      ours: small(own, upwind.l1),
      isMet: own <= 5e-2 && own < upwind.l1,
    };
    const studies = await each([2, 4], (order) =>
      refined(example("bump"), [4000, 8000, 16000], { operator: { order }, "time.end": 0.5 }),
    );
    yield {
      ...{ method: RV, problem: "A smooth bump: order, for `order` 2, 4", paper: "it is kept" },
      ...{ ours: orders(studies), isMet: studies[0].order >= 1 && studies[1].order >= 3 },
    };
    const { min, max } = await solved(example("kpp"), {}, (run) => run.diagnostics().u);
    const margin = 0.05 * 3.25 * Math.PI;
    yield {
      method: RV,
      problem: "KPP: the range",
      paper: "0.79, 11.00",
      ours: fixed(2, min, max),
      isMet: min > Math.PI / 4 - margin && max < 3.5 * Math.PI + margin,
    };
    const { plateaus, shock, spacing } = await solved(example("sod"), {}, (run) => ({
      ...readSod(run),
      spacing: run.spacing,
    }));
    yield {
      ...{
        method: RV,
        problem: "Sod: two densities, the pressure, and the shock's place",
        paper: `exactly ${fixed(4, ...SOD.plateaus, SOD.shock)}`,
      },
      ours: fixed(4, ...plateaus, shock),
      isMet:
        plateaus.every((value, k) => isNear(value, SOD.plateaus[k], 0.02)) && Math.abs(shock - SOD.shock) < 2 * spacing,
    };
  },

  async *spectra() {
    const [method, problem] = ["`jump-penalty` (Tominec et al.)", "Advection: the largest real part"];
    const [plain, penalised] = await each([{}, PENALTY], (set) =>
      started(advection(300, smallStencils(9)), set, fastestGrowth),
    );
    yield {
      method,
      problem: `${problem}, 300 nodes, stencils of 12, without and with it`,
      paper: "above 0, below 0",
      ours: fixed(2, plain, penalised),
      isMet: plain > 0 && penalised < 0,
    };
    for (const type of ["kansa", "pum"]) {
      const growths = await each([1.5, 5, 9], (oversampling) =>
        started(advection(400, { type, oversampling }), {}, fastestGrowth),
      );
      yield {
        ...{
          method: `\`${type}\``,
          problem: `${problem}, 400 nodes, for an oversampling of 1.5, 5, 9`,
          paper: "below 0 from about 5",
        },
        ...{ ours: fixed(2, ...growths), isMet: growths[1] < 0 && growths[2] < 0 },
      };
    }
    const cases = [
      [{ type: "kansa", oversampling: 9 }, {}],
      [{ type: "pum", oversampling: 9 }, {}],
      [smallStencils(9), PENALTY],
    ];
    const growths = await each(cases, ([operator, set]) => started(advection(400, operator), set, energyGrowth));
    yield {
      ...{
        method: "`kansa`, `pum`, `least-squares` with `jump-penalty`",
        problem: "The most energy up to t = 20, at an oversampling of 9",
        paper: "at most 1",
      },
      ...{ ours: fixed(4, ...growths), isMet: growths.every((growth) => growth <= 1) },
    };
  },
};
