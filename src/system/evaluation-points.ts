// Sets of points at which expressions are evaluated: the nodes, an oversampled set, a wall, or the ghosts.
import { indices, lazy, pickRows } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import type { Host } from "../expressions/compile.js";
import { AXES, type Derivative } from "../expressions/scalar.js";
import type { Wall } from "../geometry/domain/contract.js";
import { columnOf, pointAt, setPoint, type Vec3 } from "../geometry/vec3.js";
import { addRow, assemble, type RowSum, type RowWriter } from "../linalg/assemble.js";
import type { SparseMatrix } from "../linalg/sparse.js";
import { sharedLoop } from "../linalg/threads/shared-loop.js";
import type { Operators } from "../operators/operators.js";
import type { Discretization } from "../stabilizers/contract.js";

export interface EvaluationPoints extends Host {
  /** From a field's unknowns to these points. */
  matrix(derivative: Derivative): SparseMatrix;
}

type WeightedNodes = Pick<Discretization, "geometry" | "weights" | "workspace">;

/** Points beyond those that have normals get zeros. */
export function placesOf(
  { workspace }: WeightedNodes,
  points: Float64Array,
  normals: Float64Array,
): Pick<Host, "coordinate" | "normal"> {
  const columnsOf = (vectors: Float64Array) => {
    const columnAlong = (axis: number) => new Float64Array(points.length / 3).map((_, k) => vectors[3 * k + axis] ?? 0);
    const columns = [0, 1, 2].map((axis) => lazy(() => workspace.copyOf(columnAlong(axis))));
    return (axis: number) => columns[axis]();
  };
  return { coordinate: columnsOf(points), normal: columnsOf(normals) };
}

/** Points with no operator, in ordinary memory. `refuse` is called for a derivative or an integral. */
export function barePoints(points: Float64Array, normals: Float64Array, refuse: () => never): Host {
  return {
    count: points.length / 3,
    isNodal: true,
    vector: (length) => new Float64Array(length),
    coordinate: (axis) => columnOf(points, axis),
    normal: (axis) => columnOf(normals, axis),
    load: (out, values) => out.set(values),
    differentiate: refuse,
    diffuse: refuse,
    integrate: refuse,
  };
}

/** The nodes, for an operator that is evaluated there. It is not asked for unless there is a derivative. */
export function collocationPoints(nodes: WeightedNodes, operators: () => Operators): EvaluationPoints {
  const { geometry, weights, workspace } = nodes;
  return {
    count: geometry.count,
    isNodal: true,
    vector: (length) => workspace.vector(length),
    ...placesOf(nodes, geometry.nodes, geometry.normals),
    load: (out, values) => out.set(values),
    matrix: (derivative) => operators().matrix(derivative),
    differentiate: (out, derivative, values) => operators().apply(out, derivative, values),
    diffuse: (out, coefficient, values) => operators().diffuse(out, coefficient, values),
    integrate: (values) => workspace.dot(weights, values),
    share: (run, source, count) => sharedLoop(workspace, run, source, count),
  };
}

/** Where the operator has the equations evaluated. The nodes come first, and data is interpolated to the rest. */
export function equationPoints(discretization: Discretization): EvaluationPoints {
  const { geometry, operators, workspace } = discretization;
  const { evaluationPoints, unknowns } = operators.dofs;
  const atNodes = collocationPoints(discretization, () => operators);
  if (operators.isNodal) return atNodes;
  const staging = lazy(() => workspace.vector(unknowns.length / 3));
  return {
    ...atNodes,
    count: evaluationPoints.length / 3,
    isNodal: false,
    ...placesOf(discretization, evaluationPoints, geometry.normals),
    load(out, values) {
      if (out.length > values.length) operators.matrix("value").multiply(out, operators.extend(staging(), values));
      out.set(values);
    },
  };
}

/** Some of those points, with normals of their own. */
function subset(
  all: EvaluationPoints,
  discretization: Discretization,
  picked: Int32Array,
  normals: Float64Array,
): EvaluationPoints {
  const { workspace, operators } = discretization;
  const made = new Map<Derivative, SparseMatrix>();
  const pickedRows = (write: RowWriter) =>
    assemble(
      workspace,
      picked.length,
      operators.dofs.unknowns.length / 3,
      (sum, row) => write(sum, picked[row]),
      false,
    );
  const matrix = (derivative: Derivative) => {
    const rows = made.get(derivative) ?? pickedRows(operators.rows(derivative));
    made.set(derivative, rows);
    return rows;
  };
  return {
    ...all,
    count: picked.length,
    isNodal: false,
    matrix,
    ...placesOf(discretization, pickRows(operators.dofs.evaluationPoints, picked, 3), normals),
    differentiate: (out, derivative, values) => matrix(derivative).multiply(out, values),
    load: (out, values) =>
      workspace.borrow((scratch) => {
        const everywhere = scratch.vector(all.count);
        all.load(everywhere, values);
        out.set(pickRows(everywhere, picked));
      }),
  };
}

export function nodesAmong(all: EvaluationPoints, discretization: Discretization): EvaluationPoints {
  const { count, normals } = discretization.geometry;
  return all.count === count ? all : subset(all, discretization, indices(count), normals);
}

/** A one-sided derivative weighs its own node by 1 / h at first order. More than this many times that marks a poor stencil. */
const MOST_OWN_WEIGHT = 3;

/**
 * How deep the part of the domain is that a point of the wall stands for. An oversampled point stands for half a cell. For
 * collocation it is what summation by parts would make it: a derivative's weight on the wall's node is 1 / (2 depth).
 */
function depthAt(point: number, normal: Vec3, { geometry, operators }: Discretization): number {
  const { pointWeights } = operators.dofs;
  if (pointWeights) return (2 * pointWeights[point]) ** (1 / geometry.dimension) / 2;
  let weight = 0;
  for (const [axis, derivative] of AXES.entries()) {
    const add = (column: number, value: number) => {
      if (column === point) weight += normal[axis] * value;
    };
    if (normal[axis] !== 0) operators.rows(derivative)({ add } as RowSum, point);
  }
  const spacing = geometry.spacings[point];
  return spacing / (2 * Math.min(MOST_OWN_WEIGHT, Math.max(1, weight * spacing)));
}

export function refuseIntegral(): never {
  const remedy =
    'Give the integral to a field with "steady: true", and use that field here. A delta at the wall goes into the equation.';
  throw new StippleError("UNSUPPORTED", "a boundary condition cannot hold an integral or a delta", {
    key: ["fields"],
    remedy,
  });
}

/** All the points, with these normals at the picked ones and none elsewhere. */
function withNormals(
  all: EvaluationPoints,
  discretization: Discretization,
  picked: Int32Array,
  normals: Float64Array,
): EvaluationPoints {
  const everywhere = new Float64Array(3 * all.count);
  for (const [k, point] of picked.entries()) setPoint(everywhere, point, pointAt(normals, k));
  return { ...all, ...placesOf(discretization, discretization.operators.dofs.evaluationPoints, everywhere) };
}

/**
 * The points for a condition on some entries of a wall, and each entry's place among them. On a surface a derivative may
 * be taken of any expression, which must then be known everywhere; so there they are all the points.
 */
export function wallPoints(
  all: EvaluationPoints,
  discretization: Discretization,
  wall: Wall,
  entries: readonly number[],
): { points: EvaluationPoints; places: Int32Array } {
  const picked = Int32Array.from(entries, (entry) => wall.members[entry]);
  const normals = pickRows(wall.normals, entries, 3);
  const isDomain = discretization.geometry.kind === "domain";
  const places = isDomain ? indices(picked.length) : picked;
  const points = (isDomain ? subset : withNormals)(all, discretization, picked, normals);
  const depth = lazy(() => {
    const depths = discretization.workspace.vector(points.count).fill(1);
    for (const [k, point] of picked.entries()) depths[places[k]] = depthAt(point, pointAt(normals, k), discretization);
    return depths;
  });
  return { points: { ...points, integrate: refuseIntegral, depth }, places };
}

/** Stands for ghosts that no condition sets: a field's "value" there is by how much it misses its extrapolation. */
export function ghostPoints(
  all: EvaluationPoints,
  { workspace, operators, geometry }: Discretization,
  ghosts: readonly number[],
): EvaluationPoints {
  const { unknowns, extrapolation } = operators.dofs;
  const write: RowWriter = (sum, row) => {
    sum.add(ghosts[row], 1);
    if (extrapolation) addRow(sum, extrapolation(), ghosts[row] - geometry.count, -1);
  };
  return pointsOfRows(all, assemble(workspace, ghosts.length, unknowns.length / 3, write, false));
}

/** Points at which a field's "value" is a row of this matrix times it. */
export function pointsOfRows(all: EvaluationPoints, rows: SparseMatrix): EvaluationPoints {
  return {
    ...all,
    count: rows.rows,
    isNodal: false,
    matrix: () => rows,
    differentiate: (out, _, values) => rows.multiply(out, values),
  };
}
