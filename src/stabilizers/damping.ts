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

export interface Damping {
  /** rates -= speed * (the operator) values. */
  apply(rates: Float64Array, values: Float64Array, speed: number): void;
  /** The operator as one matrix, where that is worth having. */
  matrix?(): SparseMatrix;
  /** Whether that matrix is to be stepped implicitly. */
  isStiff?: boolean;
}

/**
 * (2 / h) (u - Pu), where Pu is the value at a node of the least-squares polynomial on its stencil. For an even degree
 * p this acts like h^(p+1) (-lap)^(p/2+1) on resolved modes, and is O(h^p) on any nodes. Unlike a power of the
 * Laplacian it levels off, so it reaches all unresolved modes without making the finest ones stiff; and it costs one
 * product.
 */
export function fitDamping(stencils: Stencils, degree: number): Damping {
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
  return { apply: (rates, field, speed) => matrix.multiply(rates, field, -speed, rates, 1), matrix: () => matrix };
}

/**
 * W^-1 R^T (W / h) R, where R is I - P with each row scaled to 2-norm 1, and W holds the cells' measures. At a wall, u
 * - Pu is small and may feed modes; this form is as strong there as anywhere, and can only take energy out.
 */
export function symmetricFitDamping(
  stencils: Stencils,
  degree: number,
  geometry: Geometry,
  workspace: Workspace,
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
  for (let node = 0; node < count; node++) {
    for (let k = adjoint.rowStart[node]; k < adjoint.rowStart[node + 1]; k++) {
      adjoint.values[k] *= (spacings[adjoint.columns[k]] / spacings[node]) ** dimension / spacings[adjoint.columns[k]];
    }
  }
  return {
    apply(rates, field, speed) {
      residuals.multiply(scratch, field);
      adjoint.multiply(rates, scratch, -speed, rates, 1);
    },
  };
}

/** The unit sphere's damping, on each level of a shell. */
export function onEachLevel({ apply }: Damping, radii: Float64Array): Damping {
  const levelOf = (values: Float64Array, level: number) =>
    values.subarray((level * values.length) / radii.length, ((level + 1) * values.length) / radii.length);
  return {
    apply(rates, field, speed) {
      for (const [level, radius] of radii.entries())
        apply(levelOf(rates, level), levelOf(field, level), speed / radius);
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
 * (1 / h) (-L / rho)^power, where rho is the spectral radius of the Laplacian L. Where the spacing varies widely, h and
 * rho are local, and stand in the middle of the product: for a symmetric L that still conserves, and only dissipates.
 */
export function laplacianDamping(discretization: Discretization, power: number): Damping {
  const { geometry, operators, workspace } = discretization;
  const laplacian = operators.matrix("lap");
  const { radii, spacings } = localScales(discretization);
  const typical = workspace.halo.quantile(radii, 0.5);
  const middle = radii.map((radius, node) => (typical / radius) ** power / spacings[node]);
  const scratch = workspace.vectors(2, geometry.count);
  const apply: Damping["apply"] = (rates, field, speed) => {
    let source = field;
    for (let k = 1; k <= power; k++) {
      const out = scratch[k % 2];
      laplacian.multiply(out, source, -1 / typical);
      if (k === Math.ceil(power / 2)) for (let node = 0; node < out.length; node++) out[node] *= middle[node];
      workspace.halo.exchange(out);
      source = out;
    }
    workspace.combine(rates, [1, -speed], [rates, source]);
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
