import type { Factory, OptionSchemas, Reporter, Trait } from "../core/plugin.js";
import type { Triple } from "../expressions/scalar.js";
import type { Share } from "../linalg/halo.js";
import type { Domain, Wall } from "./domain/contract.js";
import type { Graph } from "./graph.js";
import type { IntrinsicLaplacian } from "./intrinsic.js";

/** A name that a file gives to some sides of the wall. */
export interface BoundaryName {
  /** The identifier first. */
  spellings: string[];
  sides: string[];
}

/** What a geometry plugin makes. Only the nodes are needed; the rest is derived where it is missing. */
export interface Shape {
  /** x, y, z of one node after another. */
  nodes: ArrayLike<number>;
  /** Three node indices each. Without them the nodes are a point cloud. */
  triangles?: ArrayLike<number>;
  /** x, y, z per node, for a cloud. Their length and sign do not matter. */
  normals?: ArrayLike<number>;
  /** A formula in x, y and z that is zero on the surface and grows outwards. It gives exact normals and curvature. */
  levelSet?: string;
  /** The exact area, if it is known. The quadrature weights then add up to it. */
  area?: number;
  /** One value per node under each name, for use in expressions. */
  data?: Record<string, ArrayLike<number>>;
  /** Named sets of nodes. */
  boundaries?: Record<string, ArrayLike<number>>;
  /** Each node's vertex in an input file, or -1. */
  sourceIndex?: ArrayLike<number>;
  /** What was done to the input, for the user to read. */
  repairs?: readonly string[];
  /** @internal The corners of each boundary's facets, one after another: segments of a surface, triangles of a solid. */
  boundaryFacets?: Record<string, ArrayLike<number>>;
  /** @internal What a file calls its boundaries, the smallest first. */
  boundaryNames?: readonly BoundaryName[];
  /** Makes it a domain, which the nodes fill. */
  domain?: Domain;
  /** @internal The order to put the nodes in, if that is settled already. */
  order?: Int32Array;
  /** Makes it a closed curve in the plane z = 0, through the nodes in their order. `area` is then its length. */
  isCurve?: boolean;
  /** Makes it a shell: the nodes lie on the unit sphere, and are repeated at each of these equally spaced radii. */
  radii?: ArrayLike<number>;
}

export interface GeometryContext {
  /** Uniform in (0, 1), from the config's seed. */
  random(): number;
  /** The problem's parameters, which a level set may use. */
  parameters: Readonly<Record<string, number>>;
  /** Makes a path from the config usable. */
  resolvePath(path: string): string;
  report: Reporter;
}

export type GeometryPlugin<Schemas extends OptionSchemas = OptionSchemas> = Factory<Schemas, GeometryContext, Shape>;

/** One rank's part of the nodes, with what it knows of the whole. */
export interface Subdomain extends Share {
  /** Each node's place in the whole. */
  members: Int32Array;
  whole: { count: number; isQuasiUniform: boolean };
}

/** A shape made ready for computing. Its nodes are ordered so that neighbours lie close together in memory. */
export interface Geometry {
  kind: "surface" | "domain" | "curve";
  /** 2 for a surface, and 1 for a curve. */
  dimension: number;
  count: number;
  /** x, y, z of one node after another. */
  nodes: Float64Array;
  /** Unit normals, laid out like the nodes. They point outwards where there is an outside, and are zero within a domain. */
  normals: Float64Array;
  /** Three node indices each, for drawing. */
  triangles: Int32Array;
  /** The nodes of each boundary. A closed surface has none. */
  boundaries: Record<string, Int32Array>;
  sourceIndex: Int32Array;
  /** For each node, `size` indices: itself, then the nodes nearest to it that are reached without crossing a gap. */
  neighbours(size: number): Int32Array;

  /** @internal What it was prepared from. */
  shape: Shape;
  /** Each node's place before reordering. Random numbers and ties go by it, so that they survive a shift. */
  ids: Int32Array;
  /** @internal */
  data: Record<string, Float64Array>;
  /** The normal as a formula, when the surface is known exactly. */
  normalFormula?: Triple;
  exactArea?: number;
  /** @internal */
  repairs: readonly string[];
  /** Of a domain that scattered nodes fill. */
  domain?: Domain;
  /** Of a shell: node k of the sheet, on the unit sphere, is node k + level * sheet.count. */
  layers?: { sheet: Geometry; radii: Float64Array };
  /** The boundary, if there is one. On a surface its normals are the co-normals. */
  wall?: Wall;
  /** The distance from each node to its neighbours. */
  spacings: Float64Array;
  /** The triangles to compute on: those of the mesh, every node's own in a cloud, and none in a domain. */
  faces: Int32Array;
  /** @internal Whether these are the nodes of a moving surface, at one time. */
  isMoving?: boolean;
  /** If these are only the nodes of one rank. */
  part?: Subdomain;
  /** Which nodes are next to each other. */
  graph: Graph;
  intrinsic: IntrinsicLaplacian;
}

type KeptKey =
  | "kind"
  | "count"
  | "nodes"
  | "normals"
  | "triangles"
  | "boundaries"
  | "sourceIndex"
  | "shape"
  | "ids"
  | "domain"
  | "layers";

/** What a result keeps of a geometry. The published declarations lack some of these keys. */
export type KeptGeometry = Pick<Geometry, KeptKey & keyof Geometry>;

/** @internal */
export function keptOf(geometry: Geometry): KeptGeometry {
  const { kind, count, nodes, normals, triangles, boundaries, sourceIndex, shape, ids, domain, layers } = geometry;
  return { kind, count, nodes, normals, triangles, boundaries, sourceIndex, shape, ids, domain, layers };
}

/** Over all ranks. */
export const nodeCountOf = ({ part, count }: Geometry) => part?.whole.count ?? count;

export function traitsOf(geometry: Geometry): Trait[] {
  const { kind, layers, wall } = geometry;
  if (layers) return ["layers"];
  return kind === "surface" && wall ? [kind, "boundary"] : [kind];
}

export function defineGeometry<Schemas extends OptionSchemas = Record<never, never>>(plugin: GeometryPlugin<Schemas>) {
  return { ...plugin, kind: "geometry" as const };
}
