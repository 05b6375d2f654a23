// The surface of a volume mesh: the faces that belong to one cell only.
import { StippleError } from "../../../core/errors.js";
import { shortPoint } from "../../../core/format.js";
import { KdTree } from "../../../geometry/kd-tree.js";
import { plus, pointAt, pointsFrom, squaredDistance, times } from "../../../geometry/vec3.js";
import type { CellKind } from "./cells.js";
import { IndexLists } from "./index-lists.js";

/** A node within this share of an edge's length from its middle lies on it. Single precision must meet this. */
const ON_EDGE = 1e-4;

export interface OuterFaces {
  faces: number[][];
  /** For each of the polygons that were given, its place among the faces; undefined if it lies inside. */
  places: (number | undefined)[];
}

function notConforming(reason: string): StippleError {
  const remedy = 'Mesh it so that neighbouring cells share whole faces; or give its surface, with "fill: true".';
  return new StippleError("GEOMETRY_INVALID", reason, { remedy });
}

/** Where small cells meet a large one, their faces match none of its own, and would be taken for a wall. */
function checkNoHangingNode(nodes: ArrayLike<number>, faces: readonly number[][]): void {
  const corners = [...new Set(faces.flat())];
  const tree = new KdTree(pointsFrom(corners.length, (k) => pointAt(nodes, corners[k])));
  for (const face of faces) {
    face.forEach((from, k) => {
      const to = face[(k + 1) % face.length];
      const middle = times(plus(pointAt(nodes, from), pointAt(nodes, to)), 0.5);
      const nearest = corners[tree.nearest(middle, 1)[0]];
      if (!face.includes(nearest) && tree.squaredDistances[0] < ON_EDGE ** 2 * squaredDistance(nodes, from, to))
        throw notConforming(`the mesh has a hanging node at ${shortPoint(middle)}`);
    });
  }
}

export function outerFacesOf(
  nodes: ArrayLike<number>,
  cells: Iterable<{ kind: CellKind; corners: number[] }>,
  polygons: readonly number[][],
): OuterFaces {
  const all = new IndexLists();
  for (const { kind, corners } of cells) {
    for (const face of kind.faces ?? []) {
      // A hexahedron with repeated corners stands for a prism or a pyramid, and has fewer or smaller faces.
      const distinct = face.map((k) => corners[k]).filter((corner, k, all) => all.indexOf(corner) === k);
      if (distinct.length >= 3) all.add(distinct);
    }
  }
  const faceCount = all.count;
  for (const polygon of polygons) all.add([...new Set(polygon)]);
  const first = all.firstAlike(nodes.length / 3);
  const uses = new Int32Array(faceCount);
  for (let face = 0; face < faceCount; face++) {
    if (++uses[first[face]] > 2) throw notConforming(`cells overlap at ${shortPoint(nodes, all.at(face)[0])}`);
  }
  const placeOf = new Map<number, number>();
  for (let face = 0; face < faceCount; face++) if (uses[face] === 1) placeOf.set(face, placeOf.size);
  const faces = [...placeOf.keys()].map((face) => all.at(face));
  if (faces.length > 0) checkNoHangingNode(nodes, faces);
  return { faces, places: polygons.map((_, k) => placeOf.get(first[faceCount + k])) };
}
