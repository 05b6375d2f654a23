import { lazy } from "../core/arrays.js";
import type { Derivative } from "../expressions/scalar.js";
import { adopt } from "../linalg/assemble.js";
import type { SparseMatrix } from "../linalg/sparse.js";
import { isShared, type Workspace } from "../linalg/workspace.js";
import type { Operator } from "./contract.js";
import type { Stencils } from "./local-weights.js";

type Differentiate = (out: Float64Array, values: Float64Array) => void;

/** The chosen operator, ready to apply. Any arrays will do; those from `workspace.vector` save a copy. */
export class Operators {
  readonly order: number;
  /** @internal */
  readonly stencils?: Stencils;
  private readonly matrices = new Map<Derivative, SparseMatrix>();
  private readonly staging = lazy(() => this.workspace.vectors(2, this.count));
  private readonly products = lazy(() => this.workspace.vectors(2, this.count));

  /** @internal */
  constructor(
    private readonly operator: Operator,
    private readonly workspace: Workspace,
    private readonly count: number,
  ) {
    this.order = operator.order ?? 2;
    this.stencils = operator.stencils;
  }

  readonly dx: Differentiate = (out, values) => this.apply(out, "dx", values);
  readonly dy: Differentiate = (out, values) => this.apply(out, "dy", values);
  readonly dz: Differentiate = (out, values) => this.apply(out, "dz", values);
  readonly lap: Differentiate = (out, values) => this.apply(out, "lap", values);

  /** @internal */
  matrix(derivative: Derivative): SparseMatrix {
    const matrix = this.matrices.get(derivative) ?? adopt(this.workspace, this.count, this.operator.matrix(derivative));
    this.matrices.set(derivative, matrix);
    return matrix;
  }

  /** @internal */
  apply(out: Float64Array, derivative: Derivative, values: Float64Array): void {
    const matrix = this.matrix(derivative);
    if (isShared(out) && isShared(values) && out.byteOffset !== values.byteOffset) {
      matrix.multiply(out, values);
      return;
    }
    const [input, output] = this.staging();
    input.set(values);
    matrix.multiply(output, input);
    out.set(output);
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
