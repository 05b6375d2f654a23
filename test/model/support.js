import { finished } from "../support.js";

/** The largest relative error of any field that has an exact solution. */
export const worstError = (run) => Math.max(...Object.values(run.diagnostics()).map(({ error }) => error?.l2 ?? 0));
export const errorOf = async (config, set) => worstError(await finished(config, set));

export const rectangle = (nodes, more) => ({ type: "rectangle", nodes, ...more });
export const interval = (nodes, more) => ({ type: "interval", nodes, ...more });
export const held = { all: { dirichlet: 0 } };

/** The slope of log(error) against log(spacing), on a shape of two dimensions. */
export async function orderOf(config, counts) {
  const errors = [];
  for (const nodes of counts) errors.push(await errorOf(config, { "geometry.nodes": nodes }));
  return (2 * Math.log(errors[0] / errors.at(-1))) / Math.log(counts.at(-1) / counts[0]);
}
