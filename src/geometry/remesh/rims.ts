// Remeshing that keeps thin rims and tips. Where a surface turns round within less than an edge, plain edits cut the
// turn off, a little more in each round. Here vertices are pressed out onto it, and edits that lose area are refused.

import { short } from "../../core/format.js";
import type { Reporter } from "../../core/plugin.js";
import { cross, dot, minus, norm, plus, times, unit, type Vec3 } from "../vec3.js";
import {
  areaOf,
  type Face,
  facesOn,
  gap,
  neighboursOf,
  normalOf,
  normalThrough,
  type Site,
  type Vertex,
} from "./editable-mesh.js";
import { midpoint, Remesher, relaxed } from "./remesher.js";

/** A vertex whose fold is stronger than this is on a rim. That of a right-angled crease is about 0.47. */
const RIM_FOLD = 0.25;
/** In edges: how far such a vertex is pressed outwards. The nearest point of the surface is then on the very rim. */
const PRESS = 0.5;
/** Of the press: a vertex that follows it for more than this is on no rim. */
const GIVING_WAY = 0.8;
/** Of the area of the faces that an edit changes: a smaller loss is that of any curved surface, and is ignored. */
const SLIGHT_LOSS = 0.005;
/** In squared edges of the finished mesh: no collapse or flip may lose more. A face has the area 0.43. */
const LARGEST_LOSS = 0.05;

/** Of the loss of plain remeshing. On a shape that is merely coarse, care for rims does not get below this. */
const CLEARLY_LESS = 0.7;

/** The share of the area that may be lost before rims are looked after, and before the user is warned. */
export const TOLERATED_LOSS = 0.01;

/**
 * The gradient of the area with respect to a vertex, over half the length of the ring around it. It is zero on a plane,
 * and points out of a fold, with a length of about 2/3 on a knife's edge and 1 at a needle's tip.
 */
export function foldAt(vertex: Vertex): Vec3 {
  let gradient: Vec3 = [0, 0, 0];
  let ring = 0;
  for (const face of vertex.faces) {
    const k = face.indexOf(vertex);
    const [b, c] = [face[(k + 1) % 3].point, face[(k + 2) % 3].point];
    gradient = plus(gradient, cross(unit(normalThrough(vertex.point, b, c)), minus(c, b)));
    ring += norm(minus(c, b));
  }
  return times(gradient, 1 / (ring || 1));
}

export const isOnRim = (vertex: Vertex) => norm(foldAt(vertex)) > RIM_FOLD;

/** The area of some faces if all the vertices `moving` were at `point`. */
function areaWith(faces: readonly Face[], moving: readonly Vertex[], point: Vec3): number {
  const placeOf = (corner: Vertex) => (moving.includes(corner) ? point : corner.point);
  return faces.reduce((sum, [a, b, c]) => sum + norm(normalThrough(placeOf(a), placeOf(b), placeOf(c))) / 2, 0);
}

export const centreOf = (vertices: readonly Vertex[]) =>
  vertices.reduce<Vec3>((sum, { point }) => plus(sum, point, 1 / vertices.length), [0, 0, 0]);

/** The side of an equilateral triangle with the mean area of a vertex's faces. */
export const edgeAround = ({ faces }: Vertex) => Math.sqrt((4 * areaOf(faces)) / (Math.sqrt(3) * faces.length));

/** Its Original must have no `snap`, since only a walk along the mesh is sure to stay on one of two near sheets. */
export class RimRemesher extends Remesher {
  protected override prefersFlip(a: Vertex, b: Vertex, c: Vertex, d: Vertex): boolean {
    if (!super.prefersFlip(a, b, c, d)) return false;
    if (facesOn(a, b).some((face) => this.isTurned(face))) return true;
    const before = areaOf([
      [a, b, c],
      [a, b, d],
    ]);
    const loss =
      before -
      areaOf([
        [c, d, a],
        [c, d, b],
      ]);
    return loss < LARGEST_LOSS * Math.min(before, this.original.edgeLength ** 2);
  }

  protected override splitSite(a: Vertex, b: Vertex): Site {
    if (a.along.includes(b)) return super.splitSite(a, b);
    return this.siteUnder(midpoint(a, b), [a, b], facesOn(a, b));
  }

  protected override mergedSite(gone: Vertex, kept: Vertex, isMutual: boolean): Site | undefined {
    const faces = [...new Set([...gone.faces, ...kept.faces])];
    const before = areaOf(faces);
    const changeAt = ({ point }: Site) => Math.abs(before - areaWith(faces, [gone, kept], point));
    const isFree = isMutual && kept.along.length === 0;
    const usual = isFree
      ? this.siteUnder(midpoint(gone, kept), [gone, kept], faces)
      : (super.mergedSite(gone, kept, isMutual) as Site);
    if (changeAt(usual) < SLIGHT_LOSS * before || faces.some((face) => this.isTurned(face))) return usual;
    const sites = isMutual ? [usual, gone, kept] : [usual];
    if (isFree) sites.push(this.pressed(midpoint(gone, kept), plus(foldAt(gone), foldAt(kept)), gap(gone, kept), kept));
    const best = sites.reduce((least, site) => (changeAt(site) < changeAt(least) ? site : least));
    return changeAt(best) < LARGEST_LOSS * this.original.edgeLength ** 2 ? best : undefined;
  }

  protected override relaxedSite(vertex: Vertex): Site {
    const fold = foldAt(vertex);
    if (norm(fold) <= RIM_FOLD) return this.siteUnder(relaxed(vertex), [vertex], vertex.faces);
    const edge = Math.min(edgeAround(vertex), this.original.edgeLength);
    const inPlace = this.pressed(vertex.point, fold, edge, vertex);
    // A rim holds against the press. A fold that gives way is a pleat within a sheet, and is smoothed out.
    if (dot(minus(inPlace.point, vertex.point), unit(fold)) > GIVING_WAY * PRESS * edge)
      return this.original.siteAt(centreOf(neighboursOf(vertex)), [vertex], false);
    const slid = this.pressed(relaxed(vertex, fold), fold, edge, vertex);
    const unpressed = this.siteUnder(relaxed(vertex, fold), [vertex], vertex.faces);
    return [slid, unpressed, inPlace].find((site) => this.isSound(vertex, site)) ?? vertex;
  }

  /**
   * Whether a vertex of a rim may go to a site. It may not lose area, as it would by leaving a tip. It may gain area only
   * by coming closer to the surface: otherwise a rounded rim would grow teeth, as Schwarz's lantern does.
   */
  private isSound(vertex: Vertex, site: Site): boolean {
    const gain = areaWith(vertex.faces, [vertex], site.point) / areaOf(vertex.faces) - 1;
    if (Math.abs(gain) < SLIGHT_LOSS) return true;
    return gain > 0 && this.sagOf(vertex, site) < this.sagOf(vertex, vertex);
  }

  /** The sum of the squared distances to the surface from the middles of a vertex's edges, if it were at `site`. */
  private sagOf(vertex: Vertex, site: Site): number {
    return neighboursOf(vertex).reduce((sum, other) => {
      const middle = times(plus(site.point, other.point), 0.5);
      const away = minus(this.original.siteAt(middle, [vertex, other], false).point, middle);
      return sum + dot(away, away);
    }, 0);
  }

  /** A face that is turned over may turn back, which lessens the area. */
  protected override canMove(vertex: Vertex, point: Vec3, except?: Vertex): boolean {
    if (super.canMove(vertex, point, except)) return true;
    const moving = except ? [vertex, except] : [vertex];
    const faces = [...new Set(moving.flatMap((each) => each.faces))];
    return faces.some((face) => this.isTurned(face)) && areaWith(faces, moving, point) < areaOf(faces);
  }

  /** Whether a face looks against the surface at all of its corners. The fold at its edges is then a pleat, and no rim. */
  private isTurned(face: Face): boolean {
    const normal = normalOf(face);
    const free = face.filter(({ along }) => along.length === 0);
    return free.length > 0 && free.every((corner) => dot(this.original.normalAt(corner), normal) < 0);
  }

  /**
   * The site nearest to a point, on the sheet that looks the same way as `faces`. A walk from a vertex by a rim may end
   * on the other sheet, and is then repeated from each of their corners.
   */
  private siteUnder(point: Vec3, near: readonly Vertex[], faces: readonly Face[]): Site {
    const { original } = this;
    const facing = unit(faces.reduce<Vec3>((sum, face) => plus(sum, normalOf(face)), [0, 0, 0]));
    const isRight = (site: Site) => dot(original.normalAt(site), facing) > 0;
    const first = original.siteAt(point, near, false);
    if (isRight(first)) return first;
    const others = [...new Set(faces.flat())].map((corner) => original.siteAt(point, [corner], false)).filter(isRight);
    const away = (site: Site) => norm(minus(site.point, point));
    return others.sort((p, q) => away(p) - away(q))[0] ?? first;
  }

  /** The site nearest to a point that is moved out of a fold, sought from the vertex `near`. */
  private pressed(point: Vec3, fold: Vec3, edge: number, near: Vertex): Site {
    return this.original.siteAt(plus(point, unit(fold), PRESS * edge), [near], false);
  }
}

/** The share of `area` that a mesh lacks. It is negative if folds or a wrong shape make it larger. */
export const lossOf = ({ mesh }: Remesher, area: number) => 1 - areaOf(mesh.faces()) / area;

/**
 * Of a plain remeshing and one that keeps rims, the one to use. The plain one is more even, so it stays unless the
 * other loses clearly less, with no more nodes.
 */
export function betterOf(plain: Remesher, careful: Remesher, area: number): Remesher {
  const isCloser = Math.abs(lossOf(careful, area)) < CLEARLY_LESS * Math.abs(lossOf(plain, area));
  return isCloser && careful.mesh.count <= plain.mesh.count ? careful : plain;
}

/** Warns if the triangles miss the area. The loss on a smooth surface falls as 1 / count, which gives the advice. */
export function checkArea(remesher: Remesher, area: number, report: Reporter): void {
  const loss = lossOf(remesher, area);
  if (Math.abs(loss) <= TOLERATED_LOSS) return;
  const { count } = remesher.mesh;
  const advised = Number(((1.5 * count * Math.abs(loss)) / TOLERATED_LOSS).toPrecision(2));
  report.warn(
    `${count} nodes do not resolve the shape's thin or tightly curved parts: their triangles have ` +
      `${short(100 * Math.abs(loss), 2)}% ${loss > 0 ? "less" : "more"} area than it has. ` +
      `Use more nodes, such as "nodes: ${advised}"`,
  );
}
