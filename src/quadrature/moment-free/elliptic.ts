// Weights w and v for which sum of w lap(u) = sum of v du/dn for every u: the left null vector of the Neumann problem.
import { AXES, type Derivative } from "../../expressions/scalar.js";
import type { Geometry } from "../../geometry/contract.js";
import { piecesOf } from "../../geometry/graph.js";
import { pointAt } from "../../geometry/vec3.js";
import { addRow, assemble, transpose } from "../../linalg/assemble.js";
import { ShiftedSolver } from "../../linalg/solvers/shifted-solver.js";
import type { SparseMatrix } from "../../linalg/sparse.js";
import type { Workspace } from "../../linalg/workspace.js";
import { GIVEN } from "../../operators/contract.js";
import { collocation } from "../../operators/domain/collocation.js";
import { TangentPlaneOperator } from "../../operators/surface/tangent-plane.js";
import { tooCoarse } from "../cell-rule.js";
import { cornersOf } from "../chains.js";
import type { QuadratureContext } from "../contract.js";
import { unsupported } from "../options.js";
import type { DivergenceWeights } from "./contract.js";

/** Rows of -lap at the nodes, then of du/dn for each ghost; each is multiplied by the measure that it stands for. */
function neumannProblem({ geometry, workspace, report, operators }: QuadratureContext, degree: number) {
  const { count, wall, domain, spacings, dimension } = geometry;
  const options = { order: degree, degree };
  const operator = domain
    ? collocation(options, { geometry, workspace, report, conditionKinds: domain.wall.sides.map(() => GIVEN) })
    : operators.stencils && operators.order === degree
      ? { matrix: (name: Derivative) => operators.matrix(name) }
      : new TangentPlaneOperator(options, geometry, workspace);
  const { unknowns = geometry.nodes, ghostOf = new Int32Array(0) } = ("dofs" in operator && operator.dofs) || {};
  const entryOf = new Map(Array.from(ghostOf, (ghost, entry) => [ghost, entry]));
  const locationOf = (row: number) => wall?.members[entryOf.get(row) ?? -1] ?? row;
  const measures = new Float64Array(unknowns.length / 3).map(
    (_, row) => spacings[locationOf(row)] ** (dimension - Number(row >= count)),
  );
  const [laplacian, ...gradient] = (["lap", ...AXES.slice(0, domain ? dimension : 0)] as const).map((name) =>
    operator.matrix(name),
  );
  const matrix = assemble(workspace, measures.length, measures.length, (sum, row) => {
    if (row < count) return addRow(sum, laplacian, row, -measures[row]);
    const normal = pointAt(wall?.normals ?? [], entryOf.get(row) as number);
    for (const [axis, component] of gradient.entries())
      addRow(sum, component, locationOf(row), measures[row] * normal[axis]);
  });
  return { matrix, measures, ghostOf, locations: { points: unknowns, locationOf } };
}

/** One node of each connected piece, at which the null vector is fixed to 1. It is off the wall if possible. */
function pinsOf({ graph, wall }: Geometry): number[] {
  const { pieceOf, sizes } = piecesOf(graph);
  const onWall = new Set(wall?.members);
  const pins = sizes.map((_, piece) => pieceOf.indexOf(piece));
  for (const [node, piece] of pieceOf.entries()) if (!onWall.has(node) && onWall.has(pins[piece])) pins[piece] = node;
  return pins;
}

/**
 * Finds y with K^T y = 0, for a matrix K with K 1 = 0. With e the unit vector of a pin, the regular system (K^T + s e
 * e^T) y = s e has y = 1 at the pin, and so K^T y = 0. Returns undefined if the solve fails.
 */
function leftNullVector(
  workspace: Workspace,
  matrix: SparseMatrix,
  pins: readonly number[],
  locations: ReturnType<typeof neumannProblem>["locations"],
) {
  const adjoint = transpose(workspace, matrix);
  const { rows, rowStart, columns, values } = adjoint;
  const y = workspace.vector(rows).fill(1);
  const b = workspace.vector(rows);
  // The solver takes I - A.
  const scale = 1 / adjoint.largestRowNorm();
  for (const pin of pins) b[pin] = scale * adjoint.rowNorm(pin);
  workspace.combine(values, [-scale], [values]);
  for (let row = 0; row < rows; row++) values[columns.indexOf(row, rowStart[row])] += 1 - b[row];
  const solver = new ShiftedSolver(workspace, adjoint, { locations, isOneOff: true, isIterative: true });
  // The guess is good, so on few nodes a single solve does not repay the levels that a stiff system would get.
  return solver.solve(y, b, 1, 1e-10, { stiffness: rows > 30_000 ? 1e4 : 500 }) === undefined ? undefined : y;
}

export function byLaplacian(context: QuadratureContext, degree: number): DivergenceWeights {
  const { geometry, workspace } = context;
  if (cornersOf(geometry).size > 0)
    throw unsupported("the elliptic variant needs a boundary without corners", "Leave the variant out.");
  const { matrix, measures, ghostOf, locations } = neumannProblem(context, degree);
  const shares = leftNullVector(workspace, matrix, pinsOf(geometry), locations);
  if (!shares) throw tooCoarse(pointAt(geometry.nodes, 0));
  const all = measures.map((measure, row) => measure * shares[row]);
  return { weights: all.slice(0, geometry.count), wallWeights: Float64Array.from(ghostOf, (ghost) => all[ghost]) };
}
