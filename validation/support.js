// What the studies share. A study yields rows: { method, problem, paper, ours, isMet }.
import { fileURLToPath } from "node:url";
import { createSimulation } from "../dist/src/index.js";
import { fittedOrder } from "../dist/src/runs/converge.js";

export const example = (name) => fileURLToPath(new URL(`../configs/${name}.yaml`, import.meta.url));

/** Sets a config up, and returns what `work` makes of it. */
export async function started(config, set, work) {
  const simulation = await createSimulation(config, { set });
  try {
    return await work(simulation);
  } finally {
    simulation.close();
  }
}

/** Runs a config to its end, and returns what `read` takes from it. */
export const solved = (config, set, read) =>
  started(config, set, (simulation) => {
    simulation.advanceTo(simulation.schedule.end);
    return read(simulation);
  });

/** The first field's relative errors, with the node spacing. */
export const errorsOf = (config, set) =>
  solved(config, set, (run) => ({ spacing: run.spacing, ...Object.values(run.diagnostics())[0].error }));

/** The errors on each number of nodes, and the order that fits them. `more` gives further settings for a level. */
export async function refined(config, counts, set, { norm = "l2", more = () => ({}) } = {}) {
  const levels = [];
  for (const [k, nodes] of counts.entries())
    levels.push(await errorsOf(config, { ...set, "geometry.nodes": nodes, ...more(k) }));
  const [spacings, errors] = ["spacing", norm].map((key) => levels.map((level) => level[key]));
  return { errors, spacings, order: fittedOrder(spacings, errors) };
}

/** Like map, for work that must be awaited one item after another. */
export async function each(items, work) {
  const results = [];
  for (const [k, item] of items.entries()) results.push(await work(item, k));
  return results;
}

export const small = (...errors) => errors.map((error) => error.toExponential(1)).join(", ");
export const orders = (studies) => studies.map(({ order }) => order.toFixed(1)).join(", ");
export const isNear = (value, target, share) => Math.abs(value / target - 1) <= share;
