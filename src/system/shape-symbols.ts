// The symbols by which a model speaks of its shape, with their values at the nodes. Each is worked out only if it is used.
import { rangeOf } from "../core/arrays.js";
import { at } from "../core/errors.js";
import { randomAt, streamOf } from "../core/random.js";
import { type Calculus, SurfaceCalculus } from "../expressions/calculus.js";
import { evaluate } from "../expressions/compile.js";
import { FlatCalculus, type FlatTools } from "../expressions/flat-calculus.js";
import { data, type Scalar, triple } from "../expressions/scalar.js";
import { pass } from "../expressions/traverse.js";
import { bySide, knownBoundaries } from "../geometry/boundary-names.js";
import type { Geometry } from "../geometry/contract.js";
import { normalsAtNodes } from "../geometry/domain/links.js";
import type { Graph } from "../geometry/graph.js";
import { columnOf } from "../geometry/vec3.js";
import { applyRows } from "../linalg/sparse.js";
import { Workspace } from "../linalg/workspace.js";
import type { ShapeSymbols } from "../model/contract.js";
import { fitStencils } from "../operators/weights/fit.js";
import { GRADIENT } from "../operators/weights/functionals.js";
import { barePoints } from "./evaluation-points.js";
import type { Setup } from "./setup.js";

/** A jump is spread over about three spacings. */
const SMOOTHING_PASSES = 6;

function valuesAtNodes(expression: Scalar, { nodes, normals }: Geometry): Float64Array {
  const refuse = () => {
    throw new Error("a coefficient that jumps cannot hold an integral");
  };
  return evaluate(expression, barePoints(nodes, normals, refuse));
}

function averaged(values: Float64Array, { start, adjacent }: Graph): Float64Array {
  return values.map((value, node) => {
    let sum = 0;
    for (let k = start[node]; k < start[node + 1]; k++) sum += values[adjacent[k]];
    return (value + sum / (start[node + 1] - start[node] || 1)) / 2;
  });
}

/** Resistances add across a jump, so 1/k is averaged. A k of zero or less counts as a millionth of the largest. */
function smoothLogarithm(k: Float64Array, graph: Graph): Float64Array {
  const least = 1e-6 * rangeOf(k).max;
  let resistances: Float64Array = k.map((value) => 1 / Math.max(value, least));
  for (let round = 0; round < SMOOTHING_PASSES; round++) resistances = averaged(resistances, graph);
  return resistances.map((resistance) => -Math.log(resistance));
}

function gradientOf(values: Float64Array, geometry: Geometry): Float64Array[] {
  const workspace = new Workspace(1);
  try {
    return fitStencils(geometry, 2, workspace)
      .weights({ degree: 2 }, GRADIENT)
      .map((matrix) => applyRows(matrix, values));
  } finally {
    workspace.close();
  }
}

function domainCalculus(geometry: Geometry, auxiliary: FlatTools["auxiliary"]): Calculus {
  const gradients = pass((node) => gradientOf(valuesAtNodes(node, geometry), geometry));
  return new FlatCalculus(geometry.dimension, {
    auxiliary,
    slopeOfData: (axis, node) => data(() => gradients(node)[axis]),
    smoothLogarithm: pass((k) => data(() => smoothLogarithm(valuesAtNodes(k, geometry), geometry.graph))),
  });
}

/** The operator may yet improve the normals, so they are read late. */
function surfaceCalculus(geometry: Geometry): Calculus {
  const columnsOf = (vectors: () => Float64Array) => triple((axis) => data(() => columnOf(vectors(), axis)));
  const normal = geometry.normalFormula ?? columnsOf(() => geometry.normals);
  const conormal = columnsOf(() => normalsAtNodes(geometry.count, geometry.wall));
  return new SurfaceCalculus(normal, conormal, geometry.kind === "curve");
}

/** Without `readStored`, the values from earlier results are taken to be zero. */
export function symbolsOf(
  geometry: Geometry,
  { seed, readStored }: Pick<Setup, "seed"> & Partial<Setup>,
): ShapeSymbols {
  const { kind, dimension, count, ids } = geometry;
  return {
    axes: { surface: 3, curve: 2, domain: dimension }[kind],
    calculusWith: (auxiliary) => (kind === "domain" ? domainCalculus(geometry, auxiliary) : surfaceCalculus(geometry)),
    data: new Map(Object.entries(geometry.data).map(([name, values]) => [name, data(() => values)])),
    noise(occurrence) {
      const stream = streamOf(seed, occurrence);
      return data(() => new Float64Array(count).map((_, node) => 2 * randomAt(stream, ids[node]) - 1));
    },
    stored: (values) => data(() => at(values.place, () => readStored?.(values, geometry) ?? new Float64Array(count))),
    spacing: data(() => geometry.spacings),
    sides: geometry.wall?.names,
    boundaryNames: knownBoundaries(geometry),
    bySide: (written, key) => bySide(written, geometry, key),
    isMoving: geometry.isMoving ?? false,
  };
}
