import type { Vec3 } from "../vec3.js";

/** The points of a boundary. One where several sides meet is listed once for each, with that side's name and normal. */
export interface Wall {
  /** Indices into the points that the wall belongs to. */
  members: Int32Array;
  /** Outward: x, y, z per entry. */
  normals: Float64Array;
  /** Per entry, a place in `names`. */
  sides: Int32Array;
  names: string[];
}

/** Points that fill a domain, and its wall among them. */
export interface Filling {
  points: Float64Array;
  wall: Wall;
}

/** A small box of the domain. */
export type VisitCell = (centre: Vec3, sides: Vec3, measure: number) => void;

/** What a domain has beyond its nodes. A result file keeps all but the functions. */
export interface Domain {
  dimension: number;
  /** The length of each periodic axis, and 0 for the others. */
  period: Vec3;
  wall: Wall;
  /** Length, area or volume, and the centre of mass. */
  measure: number;
  centre: readonly number[];
  /** Whether the measure is known exactly, and not only from small boxes. */
  isMeasureExact?: boolean;
  isRandom: boolean;
  /** Covers the domain with boxes that are smaller than the spacing. */
  visitCells(visit: VisitCell): void;
  /** Other points, about `factor` times as many as the nodes, graded like them. */
  refill(factor: number): Filling;
  /** What `refill` has made so far, by factor. */
  refills: Record<string, Filling>;
}

/** What, with the nodes, tells where a domain is. */
export type Extent = Pick<Domain, "dimension" | "period" | "wall" | "measure">;
