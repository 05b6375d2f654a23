// The framework's side of an operator: it keeps the matrices that the plugin makes, and applies them to fields.
import { lazy } from "../core/arrays.js";
import { AXES, type Derivative } from "../expressions/scalar.js";
import type { Geometry } from "../geometry/contract.js";
import { twinsOf } from "../geometry/rim.js";
import { addRow, adopt, assemble, type RowWriter } from "../linalg/assemble.js";
import type { SparseMatrix } from "../linalg/sparse.js";
import { isShared, type Workspace } from "../linalg/workspace.js";
import type { DofLayout, Operator } from "./contract.js";
import { ElementSpace } from "./elements/space.js";
import type { Stencils } from "./weights/stencils.js";

/** Writes a derivative of `values` to `out`. The two may be the same array. */
type Differentiate = (out: Float64Array, values: Float64Array) => void;

/** For each view that `nodalView` has made, the whole array of unknowns, ghosts included. */
const unknownsOfView = new WeakMap<Float64Array, Float64Array>();

/** @internal The leading part of a field's unknowns, which holds its values at the nodes. `withGhosts` undoes this. */
export function nodalView(unknowns: Float64Array, count: number): Float64Array {
  const view = unknowns.subarray(0, count);
  unknownsOfView.set(view, unknowns);
  return view;
}

/**
 * The chosen operator, ready to apply: `operators.lap(out, u)` writes the Laplacian of u to `out`. Arrays hold one
 * value per node. Any Float64Array will do; those from `workspace.vector` save a copy. A field that the framework hands
 * out is differentiated with its own ghosts, and for any other array the ghosts are extrapolated.
 */
export class Operators {
  /** Errors fall like (node spacing)^order. */
  readonly order: number;
  /** The operator's stencils, if it has one per node. */
  readonly stencils?: Stencils;
  /** Evaluates the fits on the nodes' patches at any points, if the operator can. */
  readonly valuesAt?: Operator["valuesAt"];
  /** The unknowns and evaluation points, with the defaults filled in. */
  readonly dofs: DofLayout;
  /** @internal Present if the equations are solved in weak form. */
  readonly space?: ElementSpace;
  private readonly count: number;
  private readonly matrices = new Map<Derivative, SparseMatrix>();
  /** An input and an output on the shared memory, for a caller's arrays that are not on it. */
  private readonly staging = lazy(() =>
    [this.dofs.unknowns, this.dofs.evaluationPoints].map(({ length }) => this.workspace.vector(length / 3)),
  );
  private readonly products = lazy(() => this.workspace.vectors(2, this.dofs.evaluationPoints.length / 3));

  constructor(
    private readonly operator: Operator,
    private readonly workspace: Workspace,
    private readonly geometry: Geometry,
  ) {
    const { count, nodes, wall } = geometry;
    const ghostOf = new Int32Array(wall?.members.length ?? 0).fill(-1);
    this.count = count;
    this.order = operator.order ?? 2;
    this.stencils = operator.stencils;
    this.valuesAt = operator.valuesAt;
    this.space = operator.elements && new ElementSpace(operator.elements, geometry, workspace);
    this.dofs = { unknowns: nodes, hasNodes: true, ghostOf, evaluationPoints: nodes, wall, ...operator.dofs };
  }

  readonly dx: Differentiate = (out, values) => this.apply(out, "dx", values);
  readonly dy: Differentiate = (out, values) => this.apply(out, "dy", values);
  readonly dz: Differentiate = (out, values) => this.apply(out, "dz", values);
  readonly lap: Differentiate = (out, values) => this.apply(out, "lap", values);

  /** Whether the evaluation points are the nodes and the first unknowns, so that values there need no matrix. */
  get isNodal(): boolean {
    return this.dofs.hasNodes && this.dofs.evaluationPoints.length === 3 * this.count;
  }

  /** Whether each node has one equation, with no test matrix, and the matrices are stored. */
  get isCollocated(): boolean {
    return this.isNodal && !this.dofs.test && !this.operator.apply && !this.space;
  }

  /**
   * Present in weak form: the weights that it conserves; and for each node the measure by which its equation is divided. A load
   * conserves if its sum with the `measures` is zero.
   */
  get weakForm(): { weights: Float64Array; measures: Float64Array } | undefined {
    return this.space && { weights: this.space.weights(), measures: this.space.measures };
  }

  /** One row per evaluation point and one column per unknown. It is made once and shared, so do not change it. */
  matrix(derivative: Derivative): SparseMatrix {
    const matrix = this.matrices.get(derivative) ?? this.make(derivative);
    this.matrices.set(derivative, matrix);
    return matrix;
  }

  /** @internal Single rows of that matrix, which need not be made for them. */
  rows(derivative: Derivative): RowWriter {
    const matrix = lazy(() => this.matrix(derivative));
    return this.operator.rows?.(derivative) ?? ((sum, row) => addRow(sum, matrix(), row));
  }

  /**
   * Given a field as the framework hands it out, all its unknowns: nodes, then ghosts. Other arrays are returned as
   * they are.
   */
  withGhosts(values: Float64Array): Float64Array {
    return unknownsOfView.get(values) ?? values;
  }

  /** @internal Completes a field's unknowns, given its values at the nodes. */
  extend(unknowns: Float64Array, values: ArrayLike<number>): Float64Array {
    if (!this.dofs.hasNodes) return unknowns.fill(0);
    unknowns.set(values);
    if (unknowns.length > this.count) this.dofs.extrapolation?.().multiply(unknowns.subarray(this.count), unknowns);
    return unknowns;
  }

  /** @internal The product needs its input and output apart and on the shared memory, so others are copied there. */
  apply(out: Float64Array, derivative: Derivative, values: Float64Array): void {
    const rows = this.dofs.evaluationPoints.length / 3;
    const width = this.dofs.unknowns.length / 3;
    const unknowns = this.withGhosts(values);
    const input = isShared(unknowns) && unknowns.length >= width ? unknowns : this.extend(this.staging()[0], values);
    const output = isShared(out) && out.length >= rows && out.byteOffset !== input.byteOffset ? out : this.staging()[1];
    if (this.operator.apply) this.operator.apply(output, derivative, input);
    else this.matrix(derivative).multiply(output, input);
    if (output !== out) out.set(output.subarray(0, out.length));
  }

  /** The matrices that do not depend on the method are made here, and the plugin is asked for the rest. */
  private make(derivative: Derivative): SparseMatrix {
    const { workspace, geometry, dofs } = this;
    const rows = dofs.evaluationPoints.length / 3;
    const width = dofs.unknowns.length / 3;
    if (derivative === "value" && this.isNodal) return assemble(workspace, rows, width, (sum, row) => sum.add(row, 1));
    if (derivative === "across") {
      const twins = twinsOf(geometry.nodes, geometry.wall);
      return assemble(workspace, rows, width, (sum, row) =>
        row < this.count ? sum.add(twins[row], 1) : addRow(sum, this.matrix("value"), row),
      );
    }
    // A derivative along an axis that the domain lacks is zero.
    if (geometry.kind === "domain" && AXES.slice(geometry.dimension).some((axis) => axis === derivative))
      return assemble(workspace, rows, width, () => {});
    return adopt(workspace, this.count, this.operator.matrix(derivative));
  }

  /**
   * @internal div(k grad u) = (lap(k u) + k lap(u) - u lap(k)) / 2. Entry by entry that is L_ij (k_i + k_j) / 2:
   * as accurate as the Laplacian, and as conservative and dissipative.
   */
  diffuse(out: Float64Array, k: Float64Array, u: Float64Array): void {
    const [a, b] = this.products();
    for (let i = 0; i < out.length; i++) a[i] = k[i] * u[i];
    this.lap(out, a);
    this.lap(a, u);
    this.lap(b, k);
    for (let i = 0; i < out.length; i++) out[i] = (out[i] + k[i] * a[i] - u[i] * b[i]) / 2;
  }
}
