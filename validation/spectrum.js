import { EigenvalueDecomposition, Matrix } from "ml-matrix";

/** Advection in the domain of Tominec, Nazarov and Larsson. It has no stabilizer unless `set` gives one. */
export const advection = (nodes, operator) => ({
  geometry: { type: "polar", radius: "1 - sin(2*theta)^2/3", nodes },
  problem: "translation",
  parameters: { speed: 0.5, x0: 0, y0: 0 },
  fields: { u: { boundary: { all: { dirichlet: 0 } } } },
  ...{ operator, stabilizers: [], time: { end: 20 } },
});

/** The largest real part among all the eigenvalues of a linear system, at the time 0. */
export function fastestGrowth({ evolution: { dynamics }, problem }) {
  const { system } = dynamics;
  const [unit, rate] = problem.discretization.workspace.vectors(2, system.size);
  const columns = Array.from({ length: system.size }, (_, k) => {
    system.rate(rate, unit.fill(0).fill(1, k, k + 1), 0);
    return Array.from(rate);
  });
  return Math.max(...new EigenvalueDecomposition(new Matrix(columns)).realEigenvalues);
}

/** The largest energy at whole times, over that at the start. */
export function energyGrowth(run) {
  const { operators, workspace } = run.problem.discretization;
  const atSites = workspace.vector(operators.dofs.pointWeights.length);
  const energy = () => {
    operators.apply(atSites, "value", run.field("u"));
    return atSites.reduce((sum, value, site) => sum + operators.dofs.pointWeights[site] * value * value, 0);
  };
  const first = energy();
  let most = 0;
  for (let time = 1; time <= run.schedule.end; time++) {
    run.advanceTo(time);
    most = Math.max(most, energy() / first);
  }
  return most;
}
