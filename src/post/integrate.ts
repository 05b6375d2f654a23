import { lazy, pickRows, placesIn } from "../core/arrays.js";
import type { Reporter } from "../core/plugin.js";
import { compile, type Host } from "../expressions/compile.js";
import { field, reachable } from "../expressions/scalar.js";
import type { Value } from "../expressions/values.js";
import { defineGeometry, type Geometry } from "../geometry/contract.js";
import type { ResultReader } from "../io/result/reader.js";
import { Workspace } from "../linalg/workspace.js";
import { OPERATORS } from "../operators/index.js";
import { withConfig } from "../runs/load.js";
import { buildGeometry, discretize, hostOf } from "../simulation/discretize.js";
import { scopesOn } from "../simulation/model.js";
import type { SpaceSetup } from "../simulation/setup.js";
import { type Selection, selected } from "./selection.js";

export interface Integrals {
  time: number[];
  /** By expression, one per time. */
  integrals: Record<string, number[]>;
}

/** The run's geometry and operator, set up again from the file alone. Plugins are never loaded on a file's word. */
async function storedSpace(result: ResultReader, report: Reporter) {
  const { geometry, operator, parameters, seed } = result.config;
  const { shape, ids } = result.shape();
  const isBuiltIn = OPERATORS.some(({ name }) => name === operator.type);
  if (!isBuiltIn) report.notice(`the operator ${operator.type} was a plugin, so any derivatives are taken by auto`);
  const config = {
    geometry: { type: "stored", normalize: geometry.normalize, scale: geometry.scale },
    plugins: [defineGeometry({ name: "stored", create: () => shape })],
    ...{ operator: isBuiltIn ? operator : "auto", parameters, seed },
  };
  const setup = await withConfig(config, {}, (resolved) => resolved.spaceSetup());
  const rebuilt = buildGeometry(setup, { ...report, notice() {} }).geometry;
  const places = placesIn(ids, ids.length);
  return { setup, geometry: rebuilt, rows: rebuilt.ids.map((id) => places[id]) };
}

/** A host that builds the operator only if an expression has a derivative. */
function hostOn(
  setup: SpaceSetup,
  geometry: Geometry,
  weights: Float64Array,
  workspace: Workspace,
  report: Reporter,
): Host {
  const operators = lazy(() => discretize(setup, geometry, workspace, report).discretization.operators);
  return hostOf({ geometry, weights, workspace }, operators);
}

/** The integrals of expressions over the geometry, with the run's own weights. */
export async function integrate(result: ResultReader, texts: readonly string[], { time }: Selection, report: Reporter) {
  const { frames } = selected(result, { time }, report);
  const { setup, geometry, rows } = await storedSpace(result, report);
  const { parameters, define, seed } = result.config;
  const sources = Object.entries(define).map(([name, text]) => [name, { text, place: { key: ["define", name] } }]);
  const scope = scopesOn(
    geometry,
    { parameters, define: Object.fromEntries(sources), functions: [] },
    seed,
  )(result.fieldNames.map((name, index): [string, Value] => [name, field(index)]));
  const integrands = texts.map((text) => scope.scalar({ text, place: { key: ["--expr"] } }));
  const used = new Set(reachable(integrands).flatMap((node) => (node.op === "field" ? node.index : [])));
  const workspace = new Workspace();
  try {
    const host = hostOn(setup, geometry, workspace.copyOf(pickRows(result.weights(), rows)), workspace, report);
    geometry.normals = pickRows(result.normals(), rows, 3);
    const program = compile(integrands, host);
    const [outs, fields] = [texts, result.fieldNames].map(({ length }) => workspace.vectors(length, geometry.count));
    const table = frames.map((frame) => {
      for (const index of used) fields[index].set(pickRows(result.frame(result.fieldNames[index], frame), rows));
      program(outs, fields, result.times[frame]);
      return outs.map(host.integrate);
    });
    const integrals = Object.fromEntries(texts.map((text, k) => [text, table.map((row) => row[k])]));
    return { time: frames.map((frame) => result.times[frame]), integrals } satisfies Integrals;
  } finally {
    workspace.close();
  }
}
