import { namesUsedBy } from "../config/data.js";
import { lazy, mapValues, pickRows, rangeOf, total } from "../core/arrays.js";
import type { Reporter } from "../core/plugin.js";
import { compile } from "../expressions/compile.js";
import type { Geometry } from "../geometry/contract.js";
import { girthAt } from "../geometry/placement.js";
import type { StoredMesh } from "../io/result/mesh.js";
import type { ResultReader } from "../io/result/reader.js";
import { Workspace } from "../linalg/workspace.js";
import { asFields, Names } from "../model/names.js";
import { bindingsOf, variablesAmong } from "../model/variables.js";
import { rbfFd } from "../operators/rbf-fd.js";
import { cotangent } from "../operators/surface/cotangent.js";
import { tangentQp } from "../operators/surface/tangent-qp.js";
import { entriesOf, wallWeights } from "../quadrature/boundary.js";
import { dataFoundAgain, openStoredData, refuseChangedData } from "../runs/data-files.js";
import { withConfig } from "../runs/load.js";
import { storedSpace } from "../runs/stored.js";
import { weightsInTime } from "../signals/end-corrected.js";
import type { Discretization } from "../stabilizers/contract.js";
import type { DataSets } from "../system/data/contract.js";
import { buildGeometry, discretize } from "../system/discretize.js";
import { collocationPoints, type EvaluationPoints, wallPoints } from "../system/evaluation-points.js";
import { symbolsOf } from "../system/shape-symbols.js";
import { type Span, spanOf } from "./selection.js";

export interface Integrals {
  time: number[];
  /** By expression, one per time. */
  integrals: Record<string, number[]>;
}

/** The run's geometry and operator, set up again from the file alone. Plugins are never loaded on a file's word. */
async function rebuilt(result: ResultReader, mesh: StoredMesh, report: Reporter) {
  const { operator, parameters, seed } = result.config;
  // Any method of the same order will do to differentiate a known field, and these are the quickest.
  const isKept = !mesh.form().domain && [rbfFd, cotangent, tangentQp].some(({ name }) => name === operator.type);
  const config = {
    ...storedSpace(result, mesh),
    operator: isKept ? operator : { order: operator.order },
    parameters,
    seed,
  };
  const setup = await withConfig(config, {}, (resolved) => resolved.spaceSetup());
  return { setup, geometry: buildGeometry(setup, { ...report, notice() {} }).geometry };
}

/** The data that some expressions use, which must cover these frames. No other file is opened. */
async function dataFor(
  texts: readonly string[],
  result: ResultReader,
  frames: readonly number[],
  report: Reporter,
): Promise<DataSets> {
  const used = namesUsedBy(texts, (name) => result.config.define[name]);
  const onChange = (reason: string) => refuseChangedData(reason, "Restore it, or run the simulation again.");
  const entries = dataFoundAgain(result, onChange, (name) => used.has(name));
  const { min, max } = rangeOf(frames.map((frame) => result.times[frame]));
  const sets = await openStoredData(entries, [min, max], { ...report, notice() {} });
  return () => sets;
}

function lowerAll(
  texts: readonly string[],
  { config, fieldNames }: ResultReader,
  geometry: Geometry,
  dataSets: DataSets,
) {
  const { parameters, seed } = config;
  const define = mapValues(config.define, (text, name) => ({ text, place: { key: ["define", name] } }));
  const shape = symbolsOf(geometry, { seed, dataSets });
  const names = new Names({ parameters, define, functions: [] }, shape, fieldNames.length);
  const { auxiliaries } = names;
  const scope = names.scopeWith([...asFields(fieldNames), ...bindingsOf(variablesAmong(fieldNames, shape.space.axes))]);
  return { integrands: texts.map((text) => scope.scalar({ text, place: { key: ["--expr"] } })), auxiliaries };
}

/** The points of the whole geometry or of a boundary, and how to sum values there. */
function region(all: EvaluationPoints, discretization: () => Discretization, boundary?: string) {
  if (boundary === undefined) return { points: all, sumOf: all.integrate };
  const { wall, entries } = entriesOf(discretization().geometry, boundary);
  const { points, places } = wallPoints(all, discretization(), wall, entries);
  const { nodes, symmetry } = discretization().geometry;
  const weights = pickRows(wallWeights(discretization()), entries).map(
    (weight, k) => weight * girthAt(nodes[3 * wall.members[entries[k]]], symmetry),
  );
  return {
    points,
    sumOf: (values: Float64Array) => weights.reduce((sum, weight, k) => sum + weight * values[places[k]], 0),
  };
}

interface Where {
  frames: readonly number[];
  boundary?: string;
}

/** A row of integrals for each frame. The frames share their nodes. */
async function tableOf(
  result: ResultReader,
  texts: readonly string[],
  { frames, boundary, dataSets }: Where & { dataSets: DataSets },
  report: Reporter,
): Promise<number[][]> {
  const mesh = result.meshAt(frames[0]);
  const { setup, geometry } = await rebuilt(result, mesh, report);
  const { integrands, auxiliaries } = lowerAll(texts, result, geometry, dataSets);
  const workspace = new Workspace();
  try {
    const discretization = lazy(
      () => discretize(setup, geometry, workspace, report, { conditionKinds: [], diffuses: false }).discretization,
    );
    const all = collocationPoints(
      { geometry, weights: workspace.copyOf(mesh.weights()), workspace },
      () => discretization().operators,
    );
    geometry.normals = mesh.normals();
    const { points, sumOf } = region(all, discretization, boundary);
    const { fieldNames } = result;
    const program = compile(integrands, points);
    const outs = workspace.vectors(texts.length, points.count);
    const fields = workspace.vectors(fieldNames.length + auxiliaries.length, geometry.count);
    return frames.map((frame) => {
      for (const [index, name] of fieldNames.entries()) fields[index].set(result.frame(name, frame));
      for (const [k, { derivative, of }] of auxiliaries.entries())
        all.differentiate(fields[fieldNames.length + k], derivative, fields[of]);
      program(outs, fields, result.times[frame]);
      return outs.map(sumOf);
    });
  } finally {
    workspace.close();
  }
}

/** The integrals of expressions in some frames: over the geometry, with the run's own weights, or over a boundary. */
export async function integrate(
  result: ResultReader,
  texts: readonly string[],
  { frames, boundary }: Where,
  report: Reporter,
): Promise<Integrals> {
  const dataSets = await dataFor(texts, result, frames, report);
  const tables: number[][][] = [];
  for (const onOneMesh of result.isMoving ? frames.map((frame) => [frame]) : [frames])
    tables.push(await tableOf(result, texts, { frames: onOneMesh, boundary, dataSets }, report));
  const integrals = Object.fromEntries(texts.map((text, k) => [text, tables.flat().map((row) => row[k])]));
  return { time: frames.map((frame) => result.times[frame]), integrals };
}

export interface TimeIntegrals extends Required<Span> {
  /** By expression. */
  integrals: Record<string, number>;
}

/** The same, and over time as well. */
export async function integrateInTime(
  result: ResultReader,
  texts: readonly string[],
  options: Span & { boundary?: string },
  report: Reporter,
): Promise<TimeIntegrals> {
  const { from, to } = spanOf(result, options);
  const { weights, isEndCorrected } = weightsInTime([...result.times], from, to);
  if (!isEndCorrected)
    report.notice(
      "too few equally spaced frames lie between these times, so polynomials through the nearest are integrated",
    );
  const frames = [...weights.keys()].filter((frame) => weights[frame] !== 0);
  const { integrals } = await integrate(result, texts, { frames, boundary: options.boundary }, report);
  return {
    from,
    to,
    integrals: mapValues(integrals, (series) => total(series.map((value, k) => value * weights[frames[k]]))),
  };
}
