// More evaluation points than nodes, for the methods that meet their equations in the least-squares sense.
import { lazy, pickRows, total } from "../../core/arrays.js";
import type { Geometry } from "../../geometry/contract.js";
import type { Domain, Wall } from "../../geometry/domain/contract.js";
import { searchIn } from "../../geometry/domain/links.js";
import { pointAt } from "../../geometry/vec3.js";
import { transpose } from "../../linalg/assemble.js";
import type { SparseMatrix } from "../../linalg/sparse.js";
import type { Workspace } from "../../linalg/workspace.js";
import type { DofLayout } from "../contract.js";

/** A node looks among this many nearest points for one to replace. If none suits, it is simply added. */
const CANDIDATES = 6;

/** The evaluation points, with the nodes first; the wall among them; and the measure that each stands for. */
export interface Samples {
  evaluationPoints: Float64Array;
  wall: Wall;
  pointWeights: Float64Array;
  /** The node nearest to each evaluation point. */
  nearestNodes: Int32Array;
}

/** A finer filling, in which each node takes the place of the nearest point of its own kind: on the wall, or inside. */
function merged(
  { nodes, count }: Geometry,
  domain: Domain,
  factor: number,
): Pick<Samples, "evaluationPoints" | "wall"> {
  const { points, wall } = domain.refill(factor);
  const nearest = searchIn(points, domain);
  const onWall = new Set(wall.members);
  const nodesOnWall = new Set(domain.wall.members);
  const isTaken = new Uint8Array(points.length / 3);
  for (let node = 0; node < count; node++) {
    const found = nearest(pointAt(nodes, node), CANDIDATES).find(
      (point) => !isTaken[point] && onWall.has(point) === nodesOnWall.has(node),
    );
    if (found !== undefined) isTaken[found] = 1;
  }
  const kept = [...isTaken.keys()].filter((point) => !isTaken[point]);
  const newIndex = new Map(kept.map((point, k) => [point, count + k]));
  const entries = [...wall.members.keys()].filter(
    (entry) => newIndex.has(wall.members[entry]) && domain.wall.names.includes(wall.names[wall.sides[entry]]),
  );
  return {
    evaluationPoints: Float64Array.from([...nodes, ...pickRows(points, kept, 3)]),
    wall: {
      names: domain.wall.names,
      members: Int32Array.from([
        ...domain.wall.members,
        ...entries.map((entry) => newIndex.get(wall.members[entry]) as number),
      ]),
      normals: Float64Array.from([...domain.wall.normals, ...pickRows(wall.normals, entries, 3)]),
      sides: Int32Array.from([
        ...domain.wall.sides,
        ...entries.map((entry) => domain.wall.names.indexOf(wall.names[wall.sides[entry]])),
      ]),
    },
  };
}

/** About `factor` evaluation points per node. Their weights go like spacing^dimension, halved on the wall. */
export function oversample(geometry: Geometry, factor: number): Samples {
  const { nodes, count, spacings, dimension } = geometry;
  const domain = geometry.domain as Domain;
  const { evaluationPoints, wall } =
    factor > 1 ? merged(geometry, domain, factor) : { evaluationPoints: nodes, wall: domain.wall };
  const nearest = searchIn(nodes, domain);
  const onWall = new Set(wall.members);
  const nearestNodes = new Int32Array(evaluationPoints.length / 3).map((_, point) =>
    point < count ? point : nearest(pointAt(evaluationPoints, point), 1)[0],
  );
  // Spacings are summed over a neighbourhood, to take out their scatter. The factor that this brings is scaled away
  // below.
  const smooth = spacings.map((_, node) => total(pickRows(spacings, nearest(pointAt(nodes, node), 4 * dimension))));
  const shares = Float64Array.from(
    nearestNodes,
    (node, point) => smooth[node] ** dimension / (onWall.has(point) ? 2 : 1),
  );
  const scale = domain.measure / total(shares);
  return { evaluationPoints, wall, nearestNodes, pointWeights: shares.map((share) => scale * share) };
}

/**
 * The test matrix is E^T W, for the matrix E of values and the points' weights W, so the rates at the evaluation points
 * are fitted by least squares. It is divided by the mean measure per unknown, which makes its entries of order 1.
 */
export function leastSquaresLayout(
  workspace: Workspace,
  {
    evaluationPoints,
    wall,
    pointWeights,
  }: Pick<DofLayout, "evaluationPoints" | "wall"> & Pick<Samples, "pointWeights">,
  value: () => SparseMatrix,
): Partial<DofLayout> {
  const test = lazy(() => {
    const adjoint = transpose(workspace, value());
    const scale = adjoint.rows / total(pointWeights);
    for (let k = 0; k < adjoint.values.length; k++) adjoint.values[k] *= scale * pointWeights[adjoint.columns[k]];
    return adjoint;
  });
  return { evaluationPoints, wall, pointWeights, test };
}
