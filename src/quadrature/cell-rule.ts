// What the rules on triangles and tetrahedra share: on each cell, integrate a fit through the nodes around it.
import { indices } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import { shortPoint } from "../core/format.js";
import { type SimplexPoint, simplexRule } from "../core/gauss.js";
import type { Geometry } from "../geometry/contract.js";
import { PatchGrower } from "../geometry/graph.js";
import { cross, dot, minus, pointAt, times, type Vec3 } from "../geometry/vec3.js";
import { type Basis, monomialCount, monomialTable } from "../operators/weights/basis.js";
import { Stencils } from "../operators/weights/stencils.js";
import type { QuadratureContext } from "./contract.js";
import { overTetrahedron, overTriangle } from "./spline-integrals.js";

/** On a stencil of radius 1, a simplex of less measure is flat to rounding, and adds nothing. */
const LEAST_MEASURE = 1e-14;
/** A stencil of radius 1 has a measure of about 1, so only a singular one gives a weight of this size. */
const SINGULAR_WEIGHT = 1e3;

export interface WeightedPoint {
  point: Vec3;
  weight: number;
}

/** A cell in flat coordinates of its own, whose origin is its middle. */
export interface Chart {
  /** Writes the coordinates of a node to out[at...], and returns the true measure per flat measure there. */
  place(node: number, out: Float64Array, at: number): number;
  /** The corners of a simplex, which is integrated over exactly. */
  corners?: readonly Vec3[];
  /** A rule for whatever else belongs to the cell, such as the sliver between a flat side and a curved wall. */
  points?: readonly WeightedPoint[];
}

export interface CellRule {
  /** Its kernel, if it has one, is an odd spline. */
  basis: Basis;
  stencil: number;
  /** A cell's corners among the nodes. */
  cornersOf(cell: number): ArrayLike<number>;
  chartOf(cell: number, middle: Vec3): Chart;
}

/** Cells are solved for this many at a time, to bound the memory of their stencils. */
const BATCH = 2000;

export function tooCoarse(where: Vec3): StippleError {
  return new StippleError(
    "GEOMETRY_INVALID",
    `the nodes about ${shortPoint(where)} are too few or too uneven for this quadrature`,
    {
      remedy: "Use more nodes, more even ones, or a lower degree; or leave the quadrature out.",
    },
  );
}

function measureOf([first, ...others]: readonly Vec3[]): number {
  const [a, b, c] = others.map((corner) => minus(corner, first));
  return c ? Math.abs(dot(cross(a, b), c)) / 6 : Math.abs(cross(a, b)[2]) / 2;
}

/** Integrates a basis over a cell that has been shrunk with its stencil to the radius 1. */
class Moments {
  readonly length: number;
  /** The number of the kernel's moments, which come before those of the monomials. */
  private readonly radial: number;
  private readonly table: Int32Array;
  private readonly values: Float64Array;
  private readonly rule: SimplexPoint[];
  private readonly point = new Float64Array(3);

  constructor(
    private readonly basis: Basis,
    size: number,
    private readonly dimension: number,
  ) {
    this.radial = basis.kernel ? size : 0;
    this.table = Int32Array.from(monomialTable(basis.degree, dimension));
    this.values = new Float64Array(monomialCount(basis.degree, dimension));
    this.length = this.radial + this.values.length;
    this.rule = simplexRule(dimension, basis.degree);
  }

  /** Adds the integrals to `out`. `members` are already scaled by `shrink`, and the chart is not. */
  fill(out: Float64Array, members: Float64Array, { corners, points = [] }: Chart, shrink: number): void {
    if (corners)
      this.addSimplex(
        out,
        members,
        corners.map((corner) => times(corner, shrink)),
      );
    const { point, radial } = this;
    const half = (this.basis.kernel?.power ?? 1) >> 1;
    for (const sample of points) {
      const weight = sample.weight * shrink ** this.dimension;
      for (let axis = 0; axis < 3; axis++) point[axis] = shrink * sample.point[axis];
      this.addMonomials(out, weight);
      for (let j = 0; j < radial; j++) {
        const squared =
          (members[3 * j] - point[0]) ** 2 +
          (members[3 * j + 1] - point[1]) ** 2 +
          (members[3 * j + 2] - point[2]) ** 2;
        let value = weight * Math.sqrt(squared);
        for (let k = 0; k < half; k++) value *= squared;
        out[j] += value;
      }
    }
  }

  private addSimplex(out: Float64Array, members: Float64Array, corners: readonly Vec3[]): void {
    const { point, radial } = this;
    const measure = measureOf(corners);
    if (!(measure > LEAST_MEASURE)) return;
    const integral = (this.dimension === 2 ? overTriangle : overTetrahedron)(corners, this.basis.kernel?.power ?? 1);
    for (let j = 0; j < radial; j++) out[j] += integral(members[3 * j], members[3 * j + 1], members[3 * j + 2]);
    for (const { shares, weight } of this.rule) {
      for (let axis = 0; axis < 3; axis++) {
        point[axis] = 0;
        for (let k = 0; k < shares.length; k++) point[axis] += shares[k] * corners[k][axis];
      }
      this.addMonomials(out, weight * measure);
    }
  }

  private addMonomials(out: Float64Array, weight: number): void {
    const { table, values, point, radial } = this;
    for (let m = 0; m < values.length; m++) {
      values[m] = m === 0 ? weight : values[table[5 * m + 3]] * point[table[5 * m + 4]];
      out[radial + m] += values[m];
    }
  }
}

function radiusOf(points: Float64Array): number {
  let farthest = 0;
  for (let k = 0; k < points.length; k += 3)
    farthest = Math.max(farthest, points[k] ** 2 + points[k + 1] ** 2 + points[k + 2] ** 2);
  return Math.sqrt(farthest);
}

function middleOf(nodes: Float64Array, corners: ArrayLike<number>): Vec3 {
  const middle: Vec3 = [0, 0, 0];
  for (let k = 0; k < corners.length; k++)
    for (let axis = 0; axis < 3; axis++) middle[axis] += nodes[3 * corners[k] + axis];
  return times(middle, 1 / corners.length);
}

/** The stencils of some cells, one after another, each in its cell's chart and scaled to radius 1. */
interface LocalSystems {
  members: Int32Array;
  /** Three for each member. */
  coordinates: Float64Array;
  /** For each member, the factor that turns its weight in the scaled chart into a true one. */
  factors: Float64Array;
  /** For each cell, the integrals of its basis. */
  rightSides: Float64Array;
}

function localSystems(
  cells: Int32Array,
  rule: CellRule,
  { nodes, dimension }: Geometry,
  grower: PatchGrower,
): LocalSystems {
  const size = rule.stencil;
  const moments = new Moments(rule.basis, size, dimension);
  const members = new Int32Array(size * cells.length);
  const coordinates = new Float64Array(3 * members.length);
  const factors = new Float64Array(members.length);
  const rightSides = new Float64Array(moments.length * cells.length);
  cells.forEach((cell, k) => {
    const corners = rule.cornersOf(cell);
    const middle = middleOf(nodes, corners);
    const chart = rule.chartOf(cell, middle);
    const local = coordinates.subarray(3 * k * size, 3 * (k + 1) * size);
    grower.growWhole(corners[0], size, members, k * size, minus(middle, pointAt(nodes, corners[0])));
    for (let j = 0; j < size; j++) factors[k * size + j] = chart.place(members[k * size + j], local, 3 * j);
    const radius = radiusOf(local);
    for (let j = 0; j < 3 * size; j++) local[j] /= radius;
    for (let j = 0, scale = radius ** dimension; j < size; j++) factors[k * size + j] *= scale;
    moments.fill(rightSides.subarray(k * moments.length), local, chart, 1 / radius);
  });
  return { members, coordinates, factors, rightSides };
}

/** Adds to `weights` the weights of the integral over these cells, and returns it. */
export function addCells(
  weights: Float64Array,
  cells: Int32Array,
  rule: CellRule,
  { geometry, workspace }: QuadratureContext,
): Float64Array {
  const { nodes, graph, ids, dimension } = geometry;
  const { basis, stencil: size } = rule;
  const grower = new PatchGrower(nodes, graph, ids);
  for (let first = 0; first < cells.length; first += BATCH) {
    const batch = cells.subarray(first, first + BATCH);
    const { members, coordinates, factors, rightSides } = localSystems(batch, rule, geometry, grower);
    workspace.borrow((scratch) => {
      const stencils = new Stencils(scratch, {
        nodes: coordinates,
        centres: new Float64Array(3 * batch.length),
        members: indices(members.length),
        sizes: size,
        dimension,
      });
      const { rowStart, values } = stencils.weightsFor(basis, rightSides);
      for (let k = 0; k < batch.length; k++) {
        for (let j = 0; j < size; j++) {
          const entry = k * size + j;
          const weight = values[rowStart[k] + j];
          if (!(Math.abs(weight) < SINGULAR_WEIGHT && factors[entry] > 0))
            throw tooCoarse(pointAt(nodes, members[entry]));
          weights[members[entry]] += factors[entry] * weight;
        }
      }
    });
  }
  return weights;
}
