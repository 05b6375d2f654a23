// Files of data, and what a config makes of them.
import { join } from "node:path";
import { failureOf, folderWith, started } from "../support.js";

export const spaced = (from, to, count) =>
  Array.from({ length: count }, (_, k) => from + ((to - from) * k) / (count - 1));
export const csv = (header, rows) => [header, ...rows.map((row) => row.join())].join("\n");

/** A row for each point of a grid, with the value last. */
export function gridRows([first, ...others], valueAt, before = []) {
  if (!first) return [[...before, valueAt(...before)]];
  return first.flatMap((value) => gridRows(others, valueAt, [...before, value]));
}

export const SQUARE = { type: "rectangle", min: 0, max: 1, nodes: 150 };

/** The path of a config beside these files. */
export const configWith = (files, config) => join(folderWith({ ...files, "a.json": JSON.stringify(config) }), "a.json");

/** A config whose field starts as the data `f`, in the file "f.dat". Its format is told by its content. */
export const startingFrom = (
  content,
  options = {},
  { geometry = SQUARE, start = 0, exact = "0", initial = "f" } = {},
) =>
  configWith(
    { "f.dat": content },
    {
      geometry,
      data: { f: { file: "f.dat", ...options } },
      fields: { u: { equation: 0, initial }, expected: { equation: 0, initial: exact } },
      operator: { order: 2 },
      integrator: { type: "euler", dt: 1 },
      time: { start, end: start + 1 },
    },
  );

/** The largest difference between the data and the formula `exact`, at the nodes. */
export async function misfit(...args) {
  const simulation = await started(startingFrom(...args));
  const expected = simulation.field("expected");
  return simulation.field("u").reduce((most, value, node) => Math.max(most, Math.abs(value - expected[node])), 0);
}

/** The message of a refusal, which must have the status of bad input. */
export async function refusalOf(work) {
  const error = await failureOf(work);
  if (error.exitStatus !== 2) throw error;
  return error.message;
}
