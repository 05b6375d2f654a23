// A solid's surface may be in several shells. Each is first turned away from what it encloses, which is wrong for the
// wall of a cavity: the solid lies outside that.
import { listUnder, pickRows } from "../../core/arrays.js";
import { graphOfCorners, piecesOf } from "../graph.js";
import { reverseFace } from "../orient.js";
import { boundsOf, cross, dot, minus, norm, pointAt, type Vec3 } from "../vec3.js";

/** A shell lies within another if this many of its vertices, spread over it, all do. Bodies that merely overlap do not. */
const SAMPLES = 12;

/** Whether these faces wind round a point, by their solid angles (Van Oosterom and Strackee 1983). */
function encloses(nodes: Float64Array, corners: readonly number[], point: Vec3): boolean {
  let halfAngle = 0;
  for (let k = 0; k < corners.length; k += 3) {
    const [a, b, c] = [0, 1, 2].map((corner) => minus(pointAt(nodes, corners[k + corner]), point));
    const below = norm(a) * norm(b) * norm(c) + dot(a, b) * norm(c) + dot(b, c) * norm(a) + dot(c, a) * norm(b);
    halfAngle += Math.atan2(dot(a, cross(b, c)), below);
  }
  return Math.abs(halfAngle) > Math.PI;
}

/** The triangles of a closed mesh, with the shells that lie within an odd number of others turned over. */
export function withCavities(nodes: Float64Array, triangles: Int32Array): Int32Array {
  const { pieceOf, sizes } = piecesOf(graphOfCorners(triangles, nodes.length / 3));
  if (sizes.length === 1) return triangles;
  const cornersOf = new Map<number, number[]>();
  for (const corner of triangles) listUnder(cornersOf, pieceOf[corner], corner);
  const shells = [...cornersOf].map(([piece, corners]) => ({
    piece,
    corners,
    ...boundsOf(pickRows(nodes, corners, 3)),
  }));
  type Shell = (typeof shells)[number];
  const isWithin = (inner: Shell, outer: Shell) =>
    [0, 1, 2].every((axis) => outer.low[axis] < inner.low[axis] && inner.high[axis] < outer.high[axis]) &&
    Array.from({ length: SAMPLES }, (_, k) => inner.corners[Math.floor((k * inner.corners.length) / SAMPLES)]).every(
      (vertex) => encloses(nodes, outer.corners, pointAt(nodes, vertex)),
    );
  const isCavity = (shell: Shell) => shells.filter((other) => isWithin(shell, other)).length % 2 === 1;
  const cavities = new Set(shells.filter(isCavity).map(({ piece }) => piece));
  const turned = triangles.slice();
  for (let face = 0; face < turned.length / 3; face++)
    if (cavities.has(pieceOf[turned[3 * face]])) reverseFace(turned, face);
  return turned;
}
