// Operators that damp the finest modes at a rate of about 1 / h, for a node spacing h, and leave resolved ones alone.
// Times a speed, that rate is the one at which transport itself acts on those modes, whatever the size of the shape.
import { lazy } from "../core/arrays.js";
import { type Geometry, nodeCountOf } from "../geometry/contract.js";
import { spectralRadius } from "../linalg/arnoldi.js";
import { product, transpose } from "../linalg/assemble.js";
import type { SparseMatrix } from "../linalg/sparse.js";
import type { Workspace } from "../linalg/workspace.js";
import { UNIT_BALL } from "../operators/domain/cover.js";
import { VALUE } from "../operators/weights/functionals.js";
import type { Stencils } from "../operators/weights/stencils.js";
import type { Discretization } from "./contract.js";

/** A fit that interpolates its node leaves a row of mere rounding. Rows are divided by no less than this. */
const SMALLEST_ROW = 1e-6;
/** If no row's norm is this many times the median, one spacing and one spectral radius serve all the nodes. */
const EVEN_ROWS = 2;
/** On a hexagonal lattice of cell area h^2, a row of the Laplacian has this 1-norm times 1 / h^2. */
const HEXAGONAL_NORM = 6.9;
/** On that lattice, the spectral radius is this share of a row's norm. */
const RADIUS_PER_NORM = 0.75;
/** About the radius of a stencil of the usual order. With two links, noise still grew at the edge of a jet. */
const FEWEST_LINKS = 3;

export interface Damping {
  /**
   * rates -= factor * (the operator) values. `speeds` weigh the operator node by node, and are 1 if absent. Only
   * `powerDamping` takes none.
   */
  apply(rates: Float64Array, values: Float64Array, factor: number, speeds?: Float64Array): void;
  /** The operator as one matrix, where that is worth having. */
  matrix?(speeds?: Float64Array): SparseMatrix;
  /** Whether that matrix is to be stepped implicitly. */
  isStiff?: boolean;
}

/**
 * Gives each node the largest speed within a few links of it. Modes grow by the speeds all over a stencil, so they would
 * otherwise be fed, and not damped, at the edge of a jet or at a wall where the flow stops. Every call returns
 * the same array.
 */
export function widening({ geometry, operators, workspace }: Discretization): (speeds: Float64Array) => Float64Array {
  const { start, adjacent, count } = geometry.graph;
  const links = Math.max(FEWEST_LINKS, operators.order - 1);
  const scratch = workspace.vectors(2, count);
  const widen = (out: Float64Array, speeds: Float64Array) => {
    for (let node = 0; node < count; node++) {
      let most = speeds[node];
      for (let k = start[node]; k < start[node + 1]; k++) if (speeds[adjacent[k]] > most) most = speeds[adjacent[k]];
      out[node] = most;
    }
    workspace.halo.exchange(out);
    return out;
  };
  return (speeds) => {
    let widest = speeds;
    for (let link = 0; link < links; link++) widest = widen(scratch[link % 2], widest);
    return widest;
  };
}

function weigh(values: Float64Array, speeds?: Float64Array): void {
  if (speeds) for (let node = 0; node < values.length; node++) values[node] *= speeds[node];
}

/** Multiplies each row of a matrix by a factor, in place. */
function scaleRows(matrix: SparseMatrix, factorOf: (row: number) => number): SparseMatrix {
  const { rows, rowStart, values } = matrix;
  for (let row = 0; row < rows; row++) {
    const factor = factorOf(row);
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) values[k] *= factor;
  }
  return matrix;
}

/**
 * (2 speed / h) (u - Pu), where Pu is the value at a node of the least-squares polynomial on its stencil. For an even degree
 * p this acts like h^(p+1) (-lap)^(p/2+1) on resolved modes, and is O(h^p) on any nodes. Unlike a power of the
 * Laplacian it levels off, so it reaches all unresolved modes without making the finest ones stiff; and it costs one
 * product.
 */
export function fitDamping(stencils: Stencils, degree: number, workspace: Workspace): Damping {
  const [matrix] = stencils.weights({ degree }, [VALUE]);
  const { rowStart, columns, values } = matrix;
  const { dimension } = stencils.patches;
  for (let node = 0; node < matrix.rows; node++) {
    const size = stencils.size(node);
    const spacing = stencils.radius(node) * (UNIT_BALL[dimension] / size) ** (1 / dimension);
    for (let k = rowStart[node]; k < rowStart[node] + size; k++) {
      values[k] = (2 * ((columns[k] === node ? 1 : 0) - values[k])) / spacing;
    }
  }
  const scratch = workspace.vector(matrix.rows);
  return {
    apply(rates, field, factor, speeds) {
      matrix.multiply(scratch, field, factor);
      for (let node = 0; node < scratch.length; node++) rates[node] -= scratch[node] * (speeds ? speeds[node] : 1);
    },
    matrix: (speeds) =>
      speeds ? scaleRows(matrix.withValues(workspace.copyOf(values)), (node) => speeds[node]) : matrix,
  };
}

/**
 * W^-1 R^T diag(W speed / h) R, where R is I - P with each row scaled to 2-norm 1, and W holds the cells' measures. At a wall, u
 * - Pu is small and may feed modes; this form is as strong there as anywhere, and can only take energy out.
 */
export function symmetricFitDamping(
  stencils: Stencils,
  degree: number,
  geometry: Geometry,
  workspace: Workspace,
  measures: Float64Array = geometry.spacings.map((spacing) => spacing ** geometry.dimension),
): Damping {
  const { spacings, count, dimension } = geometry;
  const [residuals] = stencils.weights({ degree }, [VALUE]);
  const { rowStart, columns, values } = residuals;
  for (let node = 0; node < count; node++) {
    const row = values.subarray(rowStart[node], rowStart[node + 1]);
    row[columns.indexOf(node, rowStart[node]) - rowStart[node]] -= 1;
    const scale = 1 / Math.max(SMALLEST_ROW, Math.hypot(...row));
    // A singular fit, as in the tip of a wedge, damps nothing.
    for (let k = 0; k < row.length; k++) row[k] = row[k] * scale || 0;
  }
  const adjoint = transpose(workspace, residuals);
  const scratch = workspace.vector(count);
  // R^T (W / h), with W = h^dimension. So far the term is a load, whose sum over the nodes is zero.
  for (let k = 0; k < adjoint.rowStart[count]; k++)
    adjoint.values[k] *= spacings[adjoint.columns[k]] ** (dimension - 1);
  // W^-1 makes it a rate; or with the measures of a weak form, a mean about each node.
  scaleRows(adjoint, (node) => 1 / (measures[node] || 1));
  return {
    apply(rates, field, factor, speeds) {
      residuals.multiply(scratch, field);
      weigh(scratch, speeds);
      adjoint.multiply(rates, scratch, -factor, rates, 1);
    },
  };
}

/** The unit sphere's damping, on each level of a shell. */
export function onEachLevel({ apply }: Damping, radii: Float64Array): Damping {
  const levelOf = (values: Float64Array, level: number) =>
    values.subarray((level * values.length) / radii.length, ((level + 1) * values.length) / radii.length);
  return {
    apply(rates, field, factor, speeds) {
      for (const [level, radius] of radii.entries())
        apply(levelOf(rates, level), levelOf(field, level), factor / radius, speeds && levelOf(speeds, level));
    },
  };
}

/** coefficient * (-L)^power, for the Laplacian L. */
export function powerDamping(
  { geometry, operators, workspace }: Discretization,
  coefficient: number,
  power: number,
  { isStiff }: { isStiff: boolean },
): Damping {
  const laplacian = operators.matrix("lap");
  const scratch = workspace.vectors(2, geometry.count);
  const factor = coefficient * (-1) ** power;
  const matrix = lazy(() => {
    let whole = laplacian;
    for (let k = 1; k < power; k++) whole = product(workspace, laplacian, whole);
    return whole.withValues(workspace.copyOf(whole.values.map((value) => factor * value)));
  });
  return {
    ...(isStiff && { matrix, isStiff }),
    apply(rates, field, speed) {
      for (let k = 0; k < power; k++) {
        laplacian.multiply(scratch[k % 2], k === 0 ? field : scratch[(k + 1) % 2]);
        workspace.halo.exchange(scratch[k % 2]);
      }
      workspace.combine(rates, [1, -speed * factor], [rates, scratch[(power + 1) % 2]]);
    },
  };
}

/**
 * (speed / h) (-L / rho)^power, where rho is the spectral radius of the Laplacian L. The speed is local, and so are h and
 * rho where the spacing varies widely. They stand in the middle of the product: for a symmetric L that still conserves,
 * and for an even power it only dissipates.
 */
export function laplacianDamping(discretization: Discretization, power: number): Damping {
  const { geometry, operators, workspace } = discretization;
  const laplacian = operators.matrix("lap");
  const { radii, spacings } = localScales(discretization);
  const typical = workspace.halo.quantile(radii, 0.5);
  const middle = radii.map((radius, node) => (typical / radius) ** power / spacings[node]);
  const scratch = workspace.vectors(2, geometry.count);
  const apply: Damping["apply"] = (rates, field, factor, speeds) => {
    let source = field;
    for (let k = 1; k <= power; k++) {
      const out = scratch[k % 2];
      laplacian.multiply(out, source, -1 / typical);
      if (k === Math.ceil(power / 2)) {
        weigh(out, middle);
        weigh(out, speeds);
      }
      workspace.halo.exchange(out);
      source = out;
    }
    workspace.combine(rates, [1, -factor], [rates, source]);
  };
  return { apply };
}

/** For each node, the spectral radius rho of the Laplacian and the spacing h, as they are in its neighbourhood. */
function localScales({ geometry, weights, operators, workspace }: Discretization) {
  const { count } = geometry;
  const { halo } = workspace;
  const laplacian = operators.matrix("lap");
  const norms = new Float64Array(count).map((_, node) => laplacian.rowNorm(node));
  if (halo.rangeOf(norms).max < EVEN_ROWS * halo.quantile(norms, 0.5)) {
    const radius = spectralRadius(workspace, count, operators.lap);
    return {
      radii: norms.fill(radius),
      spacings: new Float64Array(count).fill(Math.sqrt(halo.total(weights) / nodeCountOf(geometry))),
    };
  }
  const radii = norms.map((norm) => RADIUS_PER_NORM * norm);
  return { radii, spacings: norms.map((norm) => Math.sqrt(HEXAGONAL_NORM / norm)) };
}
