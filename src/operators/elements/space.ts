// The functions that a weak form is solved among: one for each node, which is 1 there and 0 at the others. They are sums of the
// shape functions of Lagrange elements, by the columns of E. So a matrix is T A E, where A is that of the elements.
//
// T is the transpose of E, with each row divided by the measure that its node stands for. An equation is then a mean about its
// node, and has the size that it has under collocation; and the mass matrix is near the identity.
import { groupBy, lazy } from "../../core/arrays.js";
import { AXES, type Derivative } from "../../expressions/scalar.js";
import type { Geometry } from "../../geometry/contract.js";
import { addRow, assemble, product, transpose } from "../../linalg/assemble.js";
import type { SparseMatrix } from "../../linalg/sparse.js";
import type { KernelName } from "../../linalg/threads/job-queue.js";
import { address, type Workspace } from "../../linalg/workspace.js";
import { cellSize } from "./cell-map.js";
import type { Elements } from "./contract.js";
import { type CellQuadrature, cellQuadrature } from "./quadrature.js";

/** A thread is worth waking for so many quadrature points. */
const POINTS_PER_THREAD = 4000;

/** The integral of coefficient * (a derivative of the test function) * (one of the trial function). Either may be the value. */
export interface Product {
  test: Derivative;
  trial: Derivative;
  /** At the quadrature points. */
  coefficient: Float64Array;
}

/** Values at the quadrature points, and the derivative of the test function that they are integrated against. */
export interface Integrand {
  test: Derivative;
  integrand: Float64Array;
}

const axisOf = (derivative: Derivative) => AXES.indexOf(derivative as "dx");

export class ElementSpace {
  readonly quadrature: CellQuadrature;
  /** For each node, an equal share of each of its cells. They are positive, unlike some of the weights. */
  readonly measures: Float64Array;
  private readonly cells: number;
  private readonly size: number;
  private readonly pitch: number;
  private readonly test: SparseMatrix;
  /** Adds up, for each point, what its cells have for it. */
  private readonly gather: SparseMatrix;
  private readonly record: Int32Array;
  private readonly atPoints: Float64Array;
  private readonly loads: Float64Array;

  constructor(
    readonly elements: Elements,
    private readonly geometry: Geometry,
    private readonly workspace: Workspace,
  ) {
    const { points, ties } = elements;
    const size = cellSize(geometry, elements);
    const pitch = size + (size % 2);
    this.size = size;
    this.pitch = pitch;
    this.cells = points.length / size;
    this.quadrature = cellQuadrature(geometry, elements, workspace);
    this.measures = this.sharesOfCells();
    this.test = transpose(workspace, ties);
    const { rowStart, values } = this.test;
    this.measures.forEach((measure, node) => {
      for (let k = rowStart[node]; k < rowStart[node + 1]; k++) values[k] /= measure || 1;
    });
    const { start, members } = groupBy(points.length, ties.rows, (place) => points[place]);
    this.gather = assemble(workspace, ties.rows, this.cells * pitch, (sum, point) => {
      for (let k = start[point]; k < start[point + 1]; k++)
        sum.add(Math.floor(members[k] / size) * pitch + (members[k] % size), 1);
    });
    this.atPoints = workspace.vector(ties.rows);
    this.loads = workspace.vector(this.cells * pitch);
    this.record = this.cellsRecord();
  }

  /** The integral of each node's function. These are the weights that the weak form conserves. */
  readonly weights = lazy(() =>
    this.workspace.borrow((scratch) => {
      const means = scratch.vector(this.geometry.count);
      this.addIntegrals(means, "value", scratch.vector(this.quadrature.weights.length).fill(1), 1);
      return means.map((mean, node) => mean * this.measures[node]);
    }),
  );

  /** The pattern of every matrix: two nodes are joined if some cell has both their functions. */
  private readonly pattern = lazy(() =>
    this.workspace.borrow((scratch) => {
      const { points, ties } = this.elements;
      const nodesOfCells = assemble(
        scratch,
        this.cells,
        ties.width,
        (sum, cell) => {
          for (let a = 0; a < this.size; a++) addRow(sum, ties, points[this.size * cell + a]);
        },
        false,
      );
      return product(this.workspace, transpose(scratch, nodesOfCells), nodesOfCells);
    }),
  );

  /** A matrix of zeros, for `assemble` to fill. */
  newMatrix(): SparseMatrix {
    return this.pattern().withValues(this.workspace.vector(this.pattern().values.length));
  }

  /** Writes a field's value, or a first derivative, at the quadrature points. */
  evaluate(out: Float64Array, derivative: Derivative, field: Float64Array): void {
    this.elements.ties.multiply(this.atPoints, field);
    this.evaluateTied(out, derivative, this.atPoints);
  }

  /** The same, from the field's values at the Lagrange points. */
  evaluateTied(out: Float64Array, derivative: Derivative, atPoints: Float64Array): void {
    this.overCells("elementValues", axisOf(derivative), address(atPoints), address(out));
  }

  /** rows += factor * (the mean, about each node, of an integrand times a derivative of the node's function). */
  addIntegrals(rows: Float64Array, test: Derivative, integrand: Float64Array, factor: number): void {
    this.addSum(rows, [{ test, integrand }], factor);
  }

  /** The same for several terms, which are brought from the Lagrange points to the nodes together. */
  addSum(rows: Float64Array, terms: readonly Integrand[], factor: number): void {
    this.atPoints.fill(0);
    for (const { test, integrand } of terms) {
      this.overCells("elementLoads", axisOf(test), address(integrand), address(this.loads));
      this.gather.multiply(this.atPoints, this.loads, 1, this.atPoints, 1);
    }
    this.test.multiply(rows, this.atPoints, factor, rows, 1);
  }

  /** Sets a matrix from `newMatrix` to the sum of some products. */
  assemble(matrix: SparseMatrix, products: readonly Product[]): void {
    this.workspace.borrow((scratch) => {
      const matrices = address(scratch.vector(this.cells * this.pitch ** 2));
      for (const { test, trial, coefficient } of products)
        this.overCells("elementMatrices", axisOf(test), axisOf(trial), address(coefficient), matrices);
      const { ties } = this.elements;
      const rowsOf = ({ rowStart, columns, values }: SparseMatrix) =>
        address(scratch.integersOf([rowStart, columns, values].map(({ byteOffset }) => byteOffset)));
      // The members have the names and the order of those of Condensation.
      const job = {
        test: rowsOf(this.test),
        trial: rowsOf(ties),
        gather: rowsOf(this.gather),
        result: rowsOf(matrix),
        matrices,
        cellSums: address(scratch.vector(this.parts * this.cells * this.pitch)),
        pointSums: address(scratch.vector(this.parts * ties.rows)),
        nodeSums: address(scratch.vector(this.parts * ties.width)),
        marks: address(scratch.integers(this.parts * (ties.rows + this.cells))),
        lists: address(scratch.integers(this.parts * (ties.rows + this.cells))),
        cellCount: this.cells,
        pointCount: ties.rows,
        nodeCount: ties.width,
      };
      const records = [this.record, scratch.integersOf(Object.values(job))].map((record) => address(record));
      scratch.runInParts("elementCondense", matrix.rows, this.parts, records);
    });
  }

  private get parts(): number {
    return Math.max(1, Math.min(this.workspace.team, Math.floor(this.quadrature.weights.length / POINTS_PER_THREAD)));
  }

  private overCells(kernel: KernelName, ...args: number[]): void {
    this.workspace.runInParts(kernel, this.cells, this.parts, [address(this.record), ...args]);
  }

  private sharesOfCells(): Float64Array {
    const { count, dimension } = this.geometry;
    const { weights, samples } = this.quadrature;
    const measures = new Float64Array(count);
    this.elements.corners.forEach((node, place) => {
      const first = Math.floor(place / (dimension + 1)) * samples.length;
      for (let k = first; k < first + samples.length; k++) measures[node] += weights[k] / (dimension + 1);
    });
    return measures;
  }

  /** The members have the names and the order of those of Cells, in linalg/kernels/elements.ts. */
  private cellsRecord(): Int32Array {
    const { workspace, size, pitch } = this;
    const { samples, weights, frames, frameStart } = this.quadrature;
    const padded = (row: readonly number[]) => (size < pitch ? [...row, 0] : row);
    const record = {
      points: address(workspace.integersOf(this.elements.points)),
      table: address(workspace.copyOf(samples.flatMap(({ values, slopes }) => [values, ...slopes].flatMap(padded)))),
      weights: address(weights),
      frames: address(frames),
      frameStart: address(frameStart),
      scratch: address(workspace.vector(2 * (pitch + 8) * workspace.threads)),
      dimension: this.geometry.dimension,
      size,
      pitch,
      samples: samples.length,
    };
    return workspace.integersOf(Object.values(record));
  }
}
