// The operator galerkin: its orders, and the energy of waves.
import { differentiationMatrices } from "../dist/src/index.js";
import { each, orders, refined, small, started } from "./support.js";

const LEVELS = {
  sphere: [500, 1000, 2000, 4000],
  hemisphere: [400, 800, 1600, 3200],
  disk: [400, 800, 1600, 3200],
  ball: [1000, 2000, 4000, 8000],
};
const CONDITIONS = [
  { dirichlet: "exact" },
  { neumann: "exact" },
  { robin: { a: 2, b: 1, value: "exact" } },
  { influx: "exact" },
];
const ORDERS = [2, 3, 4];

function helmholtz(type, order, all) {
  const u = {
    equation: "lap(u) - u",
    exact: "sin(2*x + 0.3)*cos(1.5*y - 0.2)*exp(0.7*z)",
    initial: 0,
    boundary: all && { all },
  };
  const config = {
    geometry: { type },
    operator: { type: "galerkin", order },
    fields: { u },
    manufacture: true,
    steady: true,
  };
  return refined(config, LEVELS[type], {});
}

async function* galerkin() {
  for (const [type, levels] of Object.entries(LEVELS)) {
    const conditions = type === "sphere" ? [undefined] : CONDITIONS;
    const studies = await each(ORDERS, (order) => each(conditions, (all) => helmholtz(type, order, all)));
    const kinds = type === "sphere" ? "" : "; each for Dirichlet, Neumann, Robin, influx";
    yield {
      method: "`galerkin`",
      problem: `Helmholtz, ${type}, ${levels[0]} to ${levels.at(-1)} nodes: the orders for \`order\` 2, 3, 4${kinds}`,
      ours: studies.map(orders).join("; "),
      isMet: studies.every((runs, k) => runs.every(({ order }) => Math.abs(order - ORDERS[k]) <= 0.5)),
    };
  }
}

/** The largest relative change of the integral of v^2 + |grad u|^2, over ten looks at a run. */
export async function energyDrift(geometry, u, end) {
  const { lap, weights } = await differentiationMatrices({ geometry, operator: "galerkin" });
  const fields = { u: { equation: "v", ...u }, v: { equation: "lap(u)", initial: 0 } };
  return started({ geometry, fields, time: { end } }, {}, (run) => {
    const energies = Array.from({ length: 11 }, (_, look) => {
      run.advanceTo((look * end) / 10);
      const [height, speed] = [run.field("u"), run.field("v")];
      return weights.reduce((sum, weight, node) => {
        let bending = 0;
        for (let k = lap.rowStart[node]; k < lap.rowStart[node + 1]; k++)
          bending += lap.values[k] * height[lap.columns[k]];
        return sum + weight * (speed[node] ** 2 - height[node] * bending);
      }, 0);
    });
    return Math.max(...energies.map((energy) => Math.abs(energy / energies[0] - 1)));
  });
}

async function* waves() {
  const drum = { initial: "exp(-20*((x - 0.3)^2 + y^2))*(1 - x^2 - y^2)", boundary: { all: { dirichlet: 0 } } };
  const drifts = [
    await energyDrift({ type: "sphere", nodes: 2000 }, { initial: "exp(-10*((x - 1)^2 + y^2 + z^2))" }, 50 * Math.PI),
    await energyDrift({ type: "disk", nodes: 1000 }, drum, 100),
  ];
  yield {
    method: "`galerkin`",
    problem:
      "The wave equation from a bump: the largest change of its energy in 50 crossings of a sphere, and of a drum",
    ours: small(...drifts),
    isMet: drifts.every((drift) => drift < 0.01),
  };
}

export const STUDIES = { galerkin, waves };
