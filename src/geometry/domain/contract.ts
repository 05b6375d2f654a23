// What operators and quadrature rules know of a domain beyond its nodes. A geometry plugin does not write these objects
// itself: `sampleRegion` makes them from a Region.
import type { Vec3 } from "../vec3.js";

/**
 * The whole boundary, as a list of entries. A point where several sides meet has one entry for each, with the name and
 * the normal of that side.
 */
export interface Wall {
  /** For each entry, the index of its node, or of its point in a Filling. */
  members: Int32Array;
  /** For each entry, x, y and z of the outward unit normal. */
  normals: Float64Array;
  /** For each entry, the index of its side in `names`. */
  sides: Int32Array;
  names: string[];
}

/** Points that fill a domain, and its wall among them. */
export interface Filling {
  /** x, y, z of one point after another. */
  points: Float64Array;
  wall: Wall;
}

/** Receives a small box: its centre, its length along each axis, and the measure of its part within the domain. */
export type VisitCell = (centre: Vec3, sides: Vec3, measure: number) => void;

/** What a domain has beyond its nodes. A result file keeps all but the functions. */
export interface Domain {
  dimension: number;
  /** The length of each periodic axis, and 0 for the others. */
  period: Vec3;
  wall: Wall;
  /** Length, area or volume. */
  measure: number;
  /** The centre of mass of the shape as the plugin made it, before any `normalize` or `scale`. */
  centre: readonly number[];
  /** Whether the measure is known exactly, and not only from small boxes. */
  isMeasureExact?: boolean;
  /** Whether the nodes were drawn at random, and so have clusters and gaps. */
  isRandom: boolean;
  /** Whether the nodes are those of a mesh from a file, whose cells may be stretched. */
  hasOwnCells?: boolean;
  /** Covers the domain with boxes that are smaller than the spacing. It throws on one rank's part of a domain. */
  visitCells(visit: VisitCell): void;
  /**
   * Makes evaluation points for an oversampled operator: about `factor` times as many as the nodes, graded like them,
   * with a wall of the same sides. It throws on one rank's part of a domain.
   */
  refill(factor: number): Filling;
  /** What `refill` has made so far, by factor. A result keeps these, so that a resumed run has the same points. */
  refills: Record<string, Filling>;
}

/** The part of a Domain that, with the nodes, is enough to tell whether a point lies in it. */
export type Extent = Pick<Domain, "dimension" | "period" | "wall" | "measure">;
