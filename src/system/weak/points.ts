// The quadrature points of a weak form, as points at which expressions are evaluated.
import { lazy } from "../../core/arrays.js";
import { evaluate, type Host } from "../../expressions/compile.js";
import { AXES, type Derivative, data, FIELDS, type Scalar } from "../../expressions/scalar.js";
import { rewriting } from "../../expressions/traverse.js";
import { pointsFrom } from "../../geometry/vec3.js";
import { assemble, transpose } from "../../linalg/assemble.js";
import type { SparseMatrix } from "../../linalg/sparse.js";
import { sharedLoop } from "../../linalg/threads/shared-loop.js";
import type { Workspace } from "../../linalg/workspace.js";
import { sideQuadrature } from "../../operators/elements/quadrature.js";
import type { ElementSpace } from "../../operators/elements/space.js";
import type { Discretization } from "../../stabilizers/contract.js";
import { type EvaluationPoints, placesOf, refuseIntegral } from "../evaluation-points.js";

/** Interpolation may overshoot, and a conductivity must not turn negative. So data stays within its values at the cell's corners. */
function clampToCorners(out: Float64Array, values: ArrayLike<number>, cornersAt: (point: number) => Int32Array): void {
  for (let point = 0; point < out.length; point++) {
    let [least, most] = [Infinity, -Infinity];
    for (const corner of cornersAt(point)) {
      least = Math.min(least, values[corner]);
      most = Math.max(most, values[corner]);
    }
    out[point] = Math.max(least, Math.min(most, out[point]));
  }
}

/** Each field is brought to the Lagrange points once in a run of a program, whatever derivatives of it that takes. */
function tiedOnce(space: ElementSpace, workspace: Workspace): Pick<Host, "differentiate" | "forgetFields"> {
  const { ties } = space.elements;
  const fields: Float64Array[] = [];
  const tied: Float64Array[] = [];
  return {
    forgetFields() {
      fields.length = 0;
    },
    differentiate(out, derivative, field) {
      if (!fields.includes(field)) {
        tied[fields.length] ??= workspace.vector(ties.rows);
        ties.multiply(tied[fields.push(field) - 1], field);
      }
      space.evaluateTied(out, derivative, tied[fields.indexOf(field)]);
    },
  };
}

/** A field's "matrix" is never asked for here, as the space assembles whole terms at once. */
export function cellPoints(space: ElementSpace, discretization: Discretization): EvaluationPoints {
  const { workspace, geometry } = discretization;
  const { positions, weights, samples } = space.quadrature;
  const size = geometry.dimension + 1;
  const unused = () => {
    throw new Error("the cells' quadrature points have only the fields and their first derivatives");
  };
  const cornersAt = (point: number) => {
    const first = size * Math.floor(point / samples.length);
    return space.elements.corners.subarray(first, first + size);
  };
  return {
    count: weights.length,
    isNodal: false,
    vector: (length) => workspace.vector(length),
    ...placesOf(discretization, positions, new Float64Array(0)),
    load(out, values) {
      workspace.borrow((scratch) => space.evaluate(out, "value", scratch.copyOf(values)));
      clampToCorners(out, values, cornersAt);
    },
    matrix: unused,
    diffuse: unused,
    ...tiedOnce(space, workspace),
    // Each rank adds up the means about its own nodes.
    integrate: (values) =>
      workspace.borrow((scratch) => {
        const means = scratch.vector(geometry.count);
        space.addIntegrals(means, "value", values, 1);
        return workspace.halo.total(means.map((mean, node) => mean * space.measures[node]));
      }),
    share: (run, source, count) => sharedLoop(workspace, run, source, count),
  };
}

/** The quadrature points of one side; and the matrix that makes, of a flux there, each node's mean of it, by its function or a slope of that. */
export function sidePoints(space: ElementSpace, cells: EvaluationPoints, discretization: Discretization, side: number) {
  const { workspace, geometry } = discretization;
  const rule = sideQuadrature(geometry, space.elements, side);
  const made = new Map<Derivative, SparseMatrix>();
  const matrix = (derivative: Derivative) => {
    const axis = derivative === "value" ? undefined : AXES.indexOf(derivative as "dx");
    const rows =
      made.get(derivative) ??
      assemble(
        workspace,
        rule.length,
        geometry.count,
        (sum, k) => rule[k].map.addRowAt(sum, space.elements.ties, rule[k].sample, 1, axis),
        false,
      );
    made.set(derivative, rows);
    return rows;
  };
  const [positions, normals] = (["position", "normal"] as const).map((key) =>
    pointsFrom(rule.length, (k) => rule[k][key]),
  );
  const points: EvaluationPoints = {
    ...cells,
    count: rule.length,
    ...placesOf(discretization, positions, normals),
    matrix,
    differentiate: (out, derivative, field) => matrix(derivative).multiply(out, field),
    load(out, values) {
      workspace.borrow((scratch) => matrix("value").multiply(out, scratch.copyOf(values)));
      clampToCorners(out, values, (k) => rule[k].map.points.subarray(0, geometry.dimension + 1));
    },
    integrate: refuseIntegral,
  };
  const meansBy = (derivative: Derivative) => {
    const spread = transpose(workspace, matrix(derivative));
    const nodes = spread.rowsOfEntries();
    return spread.withValues(
      workspace.copyOf(
        spread.values.map(
          (value, k) => (value * (rule[spread.columns[k]]?.weight ?? 0)) / (space.measures[nodes[k]] || 1),
        ),
      ),
    );
  };
  const byValue = lazy(() => meansBy("value"));
  return { points, means: (derivative: Derivative) => (derivative === "value" ? byValue() : meansBy(derivative)) };
}

/** On a surface, the derivatives of data are known only at the nodes. They are taken there, and become data themselves. */
export function withNodalSlopes(nodes: Host): (expression: Scalar) => Scalar {
  return rewriting((node) =>
    (node.op === "derivative" || node.op === "diffusion") && !(node.varies & FIELDS)
      ? data(lazy(() => evaluate(node, nodes)))
      : undefined,
  );
}
