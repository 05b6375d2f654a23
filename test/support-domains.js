import { finished, fittedOrder, started } from "./support.js";

export const CONDITIONS = {
  dirichlet: { dirichlet: "exact" },
  neumann: { neumann: "exact" },
  robin: { robin: { a: "2 + x*sin(t)", b: 2, value: "exact" } },
};
export const SMOOTH = "exp(-t)*(sin(2*x + 1)*cos(3*y + z) + x*z)";
export const polygon = (vertices, nodes) => ({ type: "polygon", vertices, nodes });

/** A manufactured solution of the heat equation, with one kind of condition throughout. */
export const heatIn = (geometry, kind, more) => ({
  geometry,
  fields: { u: { equation: "lap(u)", exact: SMOOTH, boundary: { all: CONDITIONS[kind] } } },
  manufacture: true,
  time: { end: 0.1 },
  ...more,
});

/** The order of the first field's error over these numbers of nodes. */
export async function orderOver(counts, config, set) {
  const runs = [];
  for (const nodes of counts) runs.push(await finished(config, { ...set, "geometry.nodes": nodes }));
  return fittedOrder(
    runs.map((run) => run.spacing),
    runs.map((run) => Object.values(run.diagnostics())[0].error.l2),
  );
}

/** How far insulated heat ends from its initial mean, after a long time. */
export async function missOfMean(geometry, seed) {
  const run = await started({
    geometry,
    seed,
    fields: { u: { equation: "lap(u)", initial: "cos(3*x) + y" } },
    time: { end: 200 },
  });
  const mean = run.diagnostics().u.integral / run.weights.reduce((a, b) => a + b);
  run.advanceTo(200);
  const { min, max } = run.diagnostics().u;
  run.close();
  return Math.max(max - mean, mean - min);
}
