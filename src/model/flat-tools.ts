// What derivatives in a domain need of its nodes.

import { rangeOf } from "../core/arrays.js";
import { evaluate } from "../expressions/compile.js";
import type { FlatTools } from "../expressions/flat-calculus.js";
import { MOST_NESTED, nestedTooDeep } from "../expressions/limits.js";
import { type Derivative, data, field, type Scalar } from "../expressions/scalar.js";
import { pass } from "../expressions/traverse.js";
import type { Geometry } from "../geometry/contract.js";
import type { Graph } from "../geometry/graph.js";
import { applyRows } from "../linalg/sparse.js";
import { Workspace } from "../linalg/workspace.js";
import { fitStencils } from "../operators/weights/fit.js";
import { GRADIENT } from "../operators/weights/functionals.js";
import { barePoints } from "../system/evaluation-points.js";

/** A field that stands for a second derivative of another. They follow the problem's own fields. */
export interface Auxiliary {
  derivative: Derivative;
  of: number;
}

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

/** Auxiliary fields are added to `auxiliaries` as they are asked for, and numbered from `first`. */
export function flatTools(geometry: Geometry, auxiliaries: Auxiliary[], first: number): FlatTools {
  const gradients = pass((node) => gradientOf(valuesAtNodes(node, geometry), geometry));
  const depthOf = (index: number): number => (index < first ? 0 : 1 + depthOf(auxiliaries[index - first].of));
  return {
    auxiliary(derivative, operand) {
      const of = operand.op === "field" ? operand.index : -1;
      if (depthOf(of) >= MOST_NESTED) throw nestedTooDeep();
      const known = auxiliaries.findIndex((own) => own.derivative === derivative && own.of === of);
      return field(first + (known < 0 ? auxiliaries.push({ derivative, of }) - 1 : known));
    },
    slopeOfData: (axis, node) => data(() => gradients(node)[axis]),
    smoothLogarithm: pass((k) => data(() => smoothLogarithm(valuesAtNodes(k, geometry), geometry.graph))),
  };
}
