// More evaluationPoints than nodes, for the methods that meet their equations in the least-squares sense.
import { lazy, pickRows, total } from "../../core/arrays.js";
import type { Geometry } from "../../geometry/contract.js";
import type { Domain, Wall } from "../../geometry/domain/contract.js";
import { searchIn } from "../../geometry/domain/links.js";
import { pointAt } from "../../geometry/vec3.js";
import { transpose } from "../../linalg/assemble.js";
import type { SparseMatrix } from "../../linalg/sparse.js";
import type { Workspace } from "../../linalg/workspace.js";
import type { DofLayout } from "../contract.js";

export interface Samples {
  evaluationPoints: Float64Array;
  wall: Wall;
  pointWeights: Float64Array;
  /** The node nearest to each site. */
  locations: Int32Array;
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
  const ours = new Set(domain.wall.members);
  const isTaken = new Uint8Array(points.length / 3);
  for (let node = 0; node < count; node++) {
    const found = nearest(pointAt(nodes, node), 6).find(
      (point) => !isTaken[point] && onWall.has(point) === ours.has(node),
    );
    if (found !== undefined) isTaken[found] = 1;
  }
  const kept = [...isTaken.keys()].filter((point) => !isTaken[point]);
  const places = new Map(kept.map((point, k) => [point, count + k]));
  const entries = [...wall.members.keys()].filter(
    (entry) => places.has(wall.members[entry]) && domain.wall.names.includes(wall.names[wall.sides[entry]]),
  );
  return {
    evaluationPoints: Float64Array.from([...nodes, ...pickRows(points, kept, 3)]),
    wall: {
      names: domain.wall.names,
      members: Int32Array.from([
        ...domain.wall.members,
        ...entries.map((entry) => places.get(wall.members[entry]) as number),
      ]),
      normals: Float64Array.from([...domain.wall.normals, ...pickRows(wall.normals, entries, 3)]),
      sides: Int32Array.from([
        ...domain.wall.sides,
        ...entries.map((entry) => domain.wall.names.indexOf(wall.names[wall.sides[entry]])),
      ]),
    },
  };
}

export function oversample(geometry: Geometry, factor: number): Samples {
  const { nodes, count, spacings, dimension } = geometry;
  const domain = geometry.domain as Domain;
  const { evaluationPoints, wall } =
    factor > 1 ? merged(geometry, domain, factor) : { evaluationPoints: nodes, wall: domain.wall };
  const [nearest, onWall] = [searchIn(nodes, domain), new Set(wall.members)];
  const locations = new Int32Array(evaluationPoints.length / 3).map((_, site) =>
    site < count ? site : nearest(pointAt(evaluationPoints, site), 1)[0],
  );
  // The spacing of each site's neighbourhood, without the scatter from node to node.
  const smooth = spacings.map((_, node) => total(pickRows(spacings, nearest(pointAt(nodes, node), 4 * dimension))));
  const shares = Float64Array.from(locations, (node, site) => smooth[node] ** dimension / (onWall.has(site) ? 2 : 1));
  const scale = domain.measure / total(shares);
  return { evaluationPoints, wall, locations, pointWeights: shares.map((share) => scale * share) };
}

/** In time, the rates at the evaluationPoints are fitted by least squares: the test functions are the cardinal functions. */
export function leastSquaresFrame(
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
