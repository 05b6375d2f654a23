import { lazy, mapValues } from "../core/arrays.js";
import type { Reporter } from "../core/plugin.js";
import { compile } from "../expressions/compile.js";
import { field } from "../expressions/scalar.js";
import type { Value } from "../expressions/values.js";
import type { Geometry } from "../geometry/contract.js";
import type { ResultReader } from "../io/result/reader.js";
import { Workspace } from "../linalg/workspace.js";
import { cotangent } from "../operators/cotangent.js";
import { rbfFd } from "../operators/rbf-fd.js";
import { tangentQp } from "../operators/tangent-qp.js";
import { withConfig } from "../runs/load.js";
import { storedSpace } from "../runs/stored.js";
import { buildGeometry, discretize } from "../simulation/discretize.js";
import { scopesOn } from "../simulation/model.js";
import { plainSites } from "../simulation/sites.js";
import { type Selection, selected } from "./selection.js";

export interface Integrals {
  time: number[];
  /** By expression, one per time. */
  integrals: Record<string, number[]>;
}

/** The run's geometry and operator, set up again from the file alone. Plugins are never loaded on a file's word. */
async function rebuilt(result: ResultReader, report: Reporter) {
  const { operator, parameters, seed } = result.config;
  // Any method of the same order will do to differentiate a known field, and these are the quickest.
  const isKept = !result.form().domain && [rbfFd, cotangent, tangentQp].some(({ name }) => name === operator.type);
  const config = { ...storedSpace(result), operator: isKept ? operator : { order: operator.order }, parameters, seed };
  const setup = await withConfig(config, {}, (resolved) => resolved.spaceSetup());
  return { setup, geometry: buildGeometry(setup, { ...report, notice() {} }).geometry };
}

function lowerAll(texts: readonly string[], { config, fieldNames }: ResultReader, geometry: Geometry) {
  const { parameters, seed } = config;
  const define = mapValues(config.define, (text, name) => ({ text, place: { key: ["define", name] } }));
  const { scopeWith, auxiliaries } = scopesOn(geometry, { parameters, define, functions: [] }, seed, fieldNames.length);
  const scope = scopeWith(fieldNames.map((name, index): [string, Value] => [name, field(index)]));
  return { integrands: texts.map((text) => scope.scalar({ text, place: { key: ["--expr"] } })), auxiliaries };
}

/** The integrals of expressions over the geometry, with the run's own weights. */
export async function integrate(
  result: ResultReader,
  texts: readonly string[],
  { time }: Selection,
  report: Reporter,
): Promise<Integrals> {
  const { frames } = selected(result, { time }, report);
  const { setup, geometry } = await rebuilt(result, report);
  const { integrands, auxiliaries } = lowerAll(texts, result, geometry);
  const workspace = new Workspace();
  try {
    const operators = lazy(
      () => discretize(setup, geometry, workspace, report, { slopes: [], diffuses: false }).discretization.operators,
    );
    const host = plainSites({ geometry, weights: workspace.copyOf(result.weights()), workspace }, operators);
    geometry.normals = result.normals();
    const [program, { fieldNames }] = [compile(integrands, host), result];
    const [outs, fields] = [texts.length, fieldNames.length + auxiliaries.length].map((count) =>
      workspace.vectors(count, geometry.count),
    );
    const table = frames.map((frame) => {
      for (const [index, name] of fieldNames.entries()) fields[index].set(result.frame(name, frame));
      for (const [k, { derivative, of }] of auxiliaries.entries())
        host.differentiate(fields[fieldNames.length + k], derivative, fields[of]);
      program(outs, fields, result.times[frame]);
      return outs.map(host.integrate);
    });
    const integrals = Object.fromEntries(texts.map((text, k) => [text, table.map((row) => row[k])]));
    return { time: frames.map((frame) => result.times[frame]), integrals };
  } finally {
    workspace.close();
  }
}
