// Fields that have no derivative in their equations, as the gates of a cell model, are eliminated node by node. With these
// pointwise fields P and the other fields S, each node keeps J_PP^-1 and W = J_PP^-1 J_PS, where J = B - shift A.
import { onAny } from "../../core/ranks.js";
import type { SparseMatrix } from "../../linalg/sparse.js";
import type { Layout } from "../layout.js";
import type { Jacobian } from "./jacobian.js";

/** Whether a field's rows at the nodes read only their own node, and no other field reads its ghosts. */
function isPointwise(field: number, { rowStart, columns }: SparseMatrix, layout: Layout): boolean {
  const { offset, count, nodes } = layout.spaces[field];
  for (let row = 0; row < layout.size; row++) {
    const isOwn = offset <= row && row < offset + count;
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
      const unknown = columns[k] - offset;
      const isAfar = isOwn && row < offset + nodes && columns[k] % count !== row - offset;
      const strays = isOwn
        ? row >= offset + nodes && (unknown < 0 || unknown >= count)
        : nodes <= unknown && unknown < count;
      if (isAfar || strays) return false;
    }
  }
  return true;
}

/** Gauss-Jordan elimination with partial pivoting. It turns the first `rows` columns into the identity. */
function reduce(block: Float64Array, rows: number, width: number): void {
  for (let step = 0; step < rows; step++) {
    let best = step;
    for (let row = step + 1; row < rows; row++)
      if (Math.abs(block[row * width + step]) > Math.abs(block[best * width + step])) best = row;
    const pivot = block[best * width + step];
    for (let column = step; column < width; column++) {
      const value = block[best * width + column];
      block[best * width + column] = block[step * width + column];
      block[step * width + column] = value / pivot;
    }
    for (let row = 0; row < rows; row++) {
      const factor = row === step ? 0 : block[row * width + step];
      for (let column = step; column < width && factor !== 0; column++)
        block[row * width + column] -= factor * block[step * width + column];
    }
  }
}

export class NodeBlocks {
  readonly pointwise: number[];
  readonly others: number[];
  /** By field, its column in a block: those of P, and then those of S. */
  readonly placeOf: number[];
  /** For each node, the rows of [J_PP^-1 J_PP, W, J_PP^-1], one after another. */
  private readonly blocks: Float64Array;
  private readonly width: number;
  private readonly count: number;
  private readonly nodes: number;

  /** Only a field that `evolves` is sure to have a regular block. */
  constructor(
    private readonly jacobian: Jacobian,
    layout: Layout,
    evolves: (field: number) => boolean,
  ) {
    const fields = [...layout.names.keys()];
    const matrices = [jacobian.ofRates, jacobian.ofMassAndConstraints];
    const reaches = (field: number) => matrices.some((matrix) => !isPointwise(field, matrix, layout));
    this.pointwise = fields.filter((field) => evolves(field) && !onAny(layout.workspace.halo.ranks, reaches(field)));
    this.others = fields.filter((field) => !this.pointwise.includes(field));
    this.placeOf = fields.map((field) => [...this.pointwise, ...this.others].indexOf(field));
    this.width = fields.length + this.pointwise.length;
    ({ count: this.count, nodes: this.nodes } = layout.spaces[0]);
    this.blocks = new Float64Array(this.nodes * this.pointwise.length * this.width);
  }

  factor(shift: number): void {
    const { pointwise, placeOf, width, count, jacobian } = this;
    const size = pointwise.length * width;
    const include = (block: Float64Array, place: number, row: number, matrix: SparseMatrix, weight: number) => {
      for (let k = matrix.rowStart[row]; k < matrix.rowStart[row + 1]; k++)
        block[place * width + placeOf[Math.floor(matrix.columns[k] / count)]] += weight * matrix.values[k];
    };
    this.blocks.fill(0);
    for (let node = 0; node < this.nodes && size > 0; node++) {
      const block = this.blocks.subarray(node * size, (node + 1) * size);
      for (const [place, field] of pointwise.entries()) {
        include(block, place, field * count + node, jacobian.ofMassAndConstraints, 1);
        include(block, place, field * count + node, jacobian.ofRates, -shift);
        block[place * width + placeOf.length + place] = 1;
      }
      reduce(block, pointwise.length, width);
    }
  }

  /** The entry of W at a node, for the pointwise field and the other field at these places. */
  coupling(node: number, row: number, column: number): number {
    return this.blocks[(node * this.pointwise.length + row) * this.width + column];
  }

  /** x_P = J_PP^-1 b_P. */
  solve(x: Float64Array, b: Float64Array): void {
    const { pointwise, count, placeOf } = this;
    for (const [row, field] of pointwise.entries())
      for (const [column, other] of pointwise.entries())
        for (let node = 0; node < this.nodes; node++)
          x[field * count + node] += this.coupling(node, row, placeOf.length + column) * b[other * count + node];
  }

  /** x_P -= W x_S; and then the ghosts of P follow from their rows. */
  complete(x: Float64Array, b: Float64Array): void {
    const { count, placeOf } = this;
    const { rowStart, columns, values } = this.jacobian.ofMassAndConstraints;
    for (const [row, field] of this.pointwise.entries()) {
      for (const other of this.others)
        for (let node = 0; node < this.nodes; node++)
          x[field * count + node] -= this.coupling(node, row, placeOf[other]) * x[other * count + node];
      for (let ghost = field * count + this.nodes; ghost < (field + 1) * count; ghost++) {
        let [rest, diagonal] = [b[ghost], 0];
        for (let k = rowStart[ghost]; k < rowStart[ghost + 1]; k++) {
          if (columns[k] === ghost) diagonal += values[k];
          else rest -= values[k] * x[columns[k]];
        }
        x[ghost] = rest / (diagonal || 1);
      }
    }
  }
}
