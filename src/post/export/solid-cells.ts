// Tetrahedra between the nodes of a solid, for programs that need cells. Nothing is computed on them.
import { randomAt } from "../../core/random.js";
import type { Extent } from "../../geometry/domain/contract.js";
import { heightAbove } from "../../geometry/domain/links.js";
import { tetrahedra } from "../../geometry/domain/tetrahedra.js";
import { cross, dot, norm, offset, plus, pointAt, type Vec3 } from "../../geometry/vec3.js";

/** In spacings. Nodes on flat sides and in lattices tie; shaking them by this much settles that, far above rounding. */
const SHAKE = 1e-4;
/** A tetrahedron is flat if its volume is below this share of that of the box of three of its edges. */
const FLAT = 1e-7;

/** The Delaunay tetrahedra of the nodes, less those that lie outside or flat on the wall. Four corners each. */
export function solidTetrahedra(nodes: Float64Array, domain: Extent): Int32Array {
  const spacing = Math.cbrt((3 * domain.measure) / nodes.length);
  const { corners } = tetrahedra(nodes.map((value, k) => value + SHAKE * spacing * randomAt(1, k)));
  const [onWall, height] = [new Set(domain.wall.members), heightAbove(nodes, domain)];
  const isInside = (tetrahedron: Int32Array) => {
    if (!tetrahedron.every((corner) => onWall.has(corner))) return true;
    const [a, b, c] = [1, 2, 3].map((k) => offset(nodes, tetrahedron[0], tetrahedron[k]));
    const centre = tetrahedron.reduce<Vec3>((sum, corner) => plus(sum, pointAt(nodes, corner), 1 / 4), [0, 0, 0]);
    return Math.abs(dot(a, cross(b, c))) > FLAT * norm(a) * norm(b) * norm(c) && height(centre) < 0;
  };
  const isKept = new Uint8Array(corners.length / 4).map((_, k) => Number(isInside(corners.subarray(4 * k, 4 * k + 4))));
  return corners.filter((_, k) => isKept[k >> 2]);
}
