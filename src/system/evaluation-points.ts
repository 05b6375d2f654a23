// Sets of points at which expressions are evaluated.
import { indices, lazy, pickRows } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import type { Host } from "../expressions/compile.js";
import { AXES, type Derivative } from "../expressions/scalar.js";
import type { Wall } from "../geometry/domain/contract.js";
import { columnOf, pointAt, setPoint, type Vec3 } from "../geometry/vec3.js";
import { addRow, assemble, type RowSum } from "../linalg/assemble.js";
import type { SparseMatrix } from "../linalg/sparse.js";
import { sharedLoop } from "../linalg/threads/shared-loop.js";
import type { Operators } from "../operators/operators.js";
import type { Discretization } from "../stabilizers/contract.js";

export interface EvaluationPoints extends Host {
  /** From a field's unknowns to these points. */
  matrix(derivative: Derivative): SparseMatrix;
}

type Space = Pick<Discretization, "geometry" | "weights" | "workspace">;

function coordinatesOf({ workspace }: Space, points: Float64Array, normals: Float64Array): Host["coordinate"] {
  const count = points.length / 3;
  const columns = [0, 1, 2, 3, 4, 5].map((axis) =>
    lazy(() =>
      workspace.copyOf(
        new Float64Array(count).map((_, site) => (axis < 3 ? points : normals)[3 * site + (axis % 3)] ?? 0),
      ),
    ),
  );
  return (axis) => columns[axis]();
}

/** Points with no operator, in ordinary memory. `refuse` is called for a derivative or an integral. */
export function barePoints(points: Float64Array, normals: Float64Array, refuse: () => never): Host {
  return {
    count: points.length / 3,
    isNodal: true,
    vector: (length) => new Float64Array(length),
    coordinate: (axis) => columnOf(axis < 3 ? points : normals, axis % 3),
    load: (out, values) => out.set(values),
    differentiate: refuse,
    diffuse: refuse,
    integrate: refuse,
  };
}

/** The nodes, for an operator whose sites they are. It is not asked for unless there is a derivative. */
export function plainSites(space: Space, operators: () => Operators): EvaluationPoints {
  const { geometry, weights, workspace } = space;
  return {
    count: geometry.count,
    isNodal: true,
    vector: (length) => workspace.vector(length),
    coordinate: coordinatesOf(space, geometry.nodes, geometry.normals),
    load: (out, values) => out.set(values),
    matrix: (derivative) => operators().matrix(derivative),
    differentiate: (out, derivative, values) => operators().apply(out, derivative, values),
    diffuse: (out, coefficient, values) => operators().diffuse(out, coefficient, values),
    integrate: (values) => workspace.dot(weights, values),
    share: (run, source, count) => sharedLoop(workspace, run, source, count),
  };
}

/** Where the operator has the equations evaluated. */
export function equationSites(discretization: Discretization): EvaluationPoints {
  const { geometry, operators, workspace } = discretization;
  const { evaluationPoints: sites, unknowns } = operators.dofs;
  const plain = plainSites(discretization, () => operators);
  if (operators.isNodal) return plain;
  const staging = lazy(() => workspace.vector(unknowns.length / 3));
  return {
    ...plain,
    count: sites.length / 3,
    isNodal: false,
    coordinate: coordinatesOf(discretization, sites, geometry.normals),
    load(out, values) {
      if (out.length > values.length) operators.matrix("value").multiply(out, operators.extend(staging(), values));
      out.set(values);
    },
  };
}

/** Some of those sites, with normals of their own. */
function someOf(
  all: EvaluationPoints,
  discretization: Discretization,
  picked: Int32Array,
  normals: Float64Array,
): EvaluationPoints {
  const { workspace, operators } = discretization;
  const made = new Map<Derivative, SparseMatrix>();
  const matrix = (derivative: Derivative) => {
    const write = operators.rows(derivative);
    const rows =
      made.get(derivative) ??
      assemble(
        workspace,
        picked.length,
        operators.dofs.unknowns.length / 3,
        (sum, row) => write(sum, picked[row]),
        false,
      );
    made.set(derivative, rows);
    return rows;
  };
  return {
    ...all,
    count: picked.length,
    isNodal: false,
    matrix,
    coordinate: coordinatesOf(discretization, pickRows(operators.dofs.evaluationPoints, picked, 3), normals),
    differentiate: (out, derivative, values) => matrix(derivative).multiply(out, values),
    load: (out, values) =>
      workspace.borrow((scratch) => {
        const everywhere = scratch.vector(all.count);
        all.load(everywhere, values);
        out.set(pickRows(everywhere, picked));
      }),
  };
}

export function nodeSites(all: EvaluationPoints, discretization: Discretization): EvaluationPoints {
  const { count, normals } = discretization.geometry;
  return all.count === count ? all : someOf(all, discretization, indices(count), normals);
}

/**
 * An oversampled site stands for half a cell. For collocation it is what summation by parts would make it: a derivative's
 * weight on the wall's node is one over twice that depth.
 */
function depthAt(site: number, normal: Vec3, { geometry, operators }: Discretization): number {
  const { pointWeights } = operators.dofs;
  if (pointWeights) return (2 * pointWeights[site]) ** (1 / geometry.dimension) / 2;
  let weight = 0;
  for (const [axis, derivative] of AXES.entries()) {
    if (normal[axis] !== 0)
      operators.rows(derivative)(
        {
          add(column, value) {
            if (column === site) weight += normal[axis] * value;
          },
        } as RowSum,
        site,
      );
  }
  return geometry.spacings[site] / (2 * Math.min(3, Math.max(1, weight * geometry.spacings[site])));
}

/**
 * The sites for a condition on some entries of a wall, and each entry's place among them. On a surface a derivative may
 * be taken of any expression, which must then be known everywhere; so there they are all the sites.
 */
export function wallSites(
  all: EvaluationPoints,
  discretization: Discretization,
  wall: Wall,
  entries: readonly number[],
): { sites: EvaluationPoints; places: Int32Array } {
  const picked = Int32Array.from(entries, (entry) => wall.members[entry]);
  const normals = pickRows(wall.normals, entries, 3);
  const integrate = () => {
    const remedy = 'Give the integral to a field with "steady: true", and use that field here.';
    throw new StippleError("UNSUPPORTED", "a boundary condition cannot hold an integral", { key: ["fields"], remedy });
  };
  const { geometry, operators, workspace } = discretization;
  const isWhole = geometry.kind !== "domain";
  const places = isWhole ? picked : indices(picked.length);
  const everywhere = new Float64Array(isWhole ? 3 * all.count : 0);
  for (const [k, site] of isWhole ? picked.entries() : []) setPoint(everywhere, site, pointAt(normals, k));
  const own = isWhole
    ? { ...all, coordinate: coordinatesOf(discretization, operators.dofs.evaluationPoints, everywhere) }
    : someOf(all, discretization, picked, normals);
  const depths = lazy(() => {
    const values = workspace.vector(own.count).fill(1);
    for (const [k, site] of picked.entries()) values[places[k]] = depthAt(site, pointAt(normals, k), discretization);
    return values;
  });
  return { sites: { ...own, integrate, coordinate: (axis) => (axis === 6 ? depths() : own.coordinate(axis)) }, places };
}

/** Stands for ghosts that no condition sets: a field's "value" there is by how much it misses its extrapolation. */
export function ghostSites(
  all: EvaluationPoints,
  { workspace, operators, geometry }: Discretization,
  ghosts: readonly number[],
): EvaluationPoints {
  const { unknowns, extrapolation } = operators.dofs;
  const write = (sum: Parameters<typeof addRow>[0], row: number) => {
    sum.add(ghosts[row], 1);
    if (extrapolation) addRow(sum, extrapolation(), ghosts[row] - geometry.count, -1);
  };
  return sitesOfRows(all, assemble(workspace, ghosts.length, unknowns.length / 3, write, false));
}

/** EvaluationPoints at which a field's "value" is a row of this matrix times it. */
export function sitesOfRows(all: EvaluationPoints, rows: SparseMatrix): EvaluationPoints {
  return {
    ...all,
    count: rows.rows,
    isNodal: false,
    matrix: () => rows,
    differentiate: (out, _, values) => rows.multiply(out, values),
  };
}
