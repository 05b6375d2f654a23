// The matrices of a user's operator are checked as they are made, so that a fault in one is not blamed on the problem.
import { StippleError } from "../core/errors.js";
import type { Derivative } from "../expressions/scalar.js";
import type { Geometry } from "../geometry/contract.js";
import type { CompressedRows } from "../linalg/sparse.js";
import type { Operator } from "../operators/contract.js";

function faultOf(matrix: CompressedRows | undefined, derivative: Derivative, rows: number): string | undefined {
  if (!matrix?.rowStart || !matrix.columns || !matrix.values) return "is missing";
  const { rowStart, values } = matrix;
  if (rowStart.length !== rows + 1) return `has ${rowStart.length - 1} rows, and not ${rows}`;
  let isZero = true;
  for (let row = 0; row < rows; row++) {
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
      if (!Number.isFinite(values[k])) return `has the value ${values[k]} in row ${row}`;
      isZero &&= values[k] === 0;
    }
  }
  return isZero && derivative === "lap" ? "is zero" : undefined;
}

export function withCheckedMatrices(operator: Operator, name: string, { nodes }: Geometry): Operator {
  const rows = (operator.dofs?.evaluationPoints ?? nodes).length / 3;
  const matrix = (derivative: Derivative) => {
    const made = operator.matrix(derivative);
    const fault = faultOf(made, derivative, rows);
    if (!fault) return made;
    throw new StippleError("PLUGIN_INVALID", `the matrix "${derivative}" of the operator "${name}" ${fault}`, {
      key: ["operator"],
      remedy:
        "Return a row of finite weights for each node. Conditions on a derivative, and normals, ask for dx, dy and dz.",
    });
  };
  return Object.assign(Object.create(operator), { matrix });
}
