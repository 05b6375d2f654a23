// The contract of a geometry plugin. Its `create` returns a Shape, which may be as little as a list of nodes. The
// framework reorders the nodes and completes the shape into a Geometry, which is what every other plugin is given.
import type { Factory, OptionSchemas, Reporter, Trait } from "../core/plugin.js";
import type { Triple } from "../expressions/scalar.js";
import type { Share } from "../linalg/halo.js";
import type { Domain, Wall } from "./domain/contract.js";
import type { Graph } from "./graph.js";
import type { IntrinsicLaplacian } from "./intrinsic.js";
import type { Symmetry } from "./placement.js";
import type { Triangulation } from "./triangulation/contract.js";
import type { Vec3 } from "./vec3.js";

/** A name that a file gives to some sides of the wall. */
export interface BoundaryName {
  /** The ways to write the name in a config. The first is an identifier. */
  spellings: string[];
  sides: string[];
}

/**
 * What a geometry plugin makes. For a surface only the nodes are needed, and the rest is derived where it is missing.
 * For a domain, describe it as a Region and return what `sampleRegion` makes of that.
 */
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
  /** Named parts of the edge of a surface, each as node indices. The rest of the edge is called `edge`. */
  boundaries?: Record<string, ArrayLike<number>>;
  /** Each node's vertex in an input file, or -1. */
  sourceIndex?: ArrayLike<number>;
  /** What was done to the input, for the user to read. */
  repairs?: readonly string[];
  /** @internal The corners of each boundary's facets, one after another: segments of a surface, triangles of a solid. */
  boundaryFacets?: Record<string, ArrayLike<number>>;
  /** @internal What a file calls its boundaries, the smallest first. */
  boundaryNames?: readonly BoundaryName[];
  /** @internal The cells of a solid from a file, as four node indices each. */
  tetrahedra?: ArrayLike<number>;
  /** Makes it a domain, which the nodes fill. `sampleRegion` sets it. */
  domain?: Domain;
  /** @internal The order to put the nodes in, if that is settled already. */
  order?: Int32Array;
  /** Makes it a closed curve in the plane z = 0, through the nodes in their order. `area` is then its length. */
  isCurve?: boolean;
  /** Makes it a shell: the nodes lie on the unit sphere, and are repeated at each of these equally spaced radii. */
  radii?: ArrayLike<number>;
}

/** What a geometry plugin's `create` is given after its options. */
export interface GeometryContext {
  /**
   * The next number of a sequence that is uniform in (0, 1) and follows from the seed. Use no other, so that runs
   * repeat.
   */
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
  /** For each of the rank's nodes, its index in the whole geometry. */
  members: Int32Array;
  whole: { count: number; isQuasiUniform: boolean; low: Vec3 };
}

/** A shape made ready for computing. Its nodes are ordered so that neighbours lie close together in memory. */
export interface Geometry {
  kind: "surface" | "domain" | "curve";
  /** 2 for a surface and 1 for a curve. For a domain it is 1, 2 or 3, and the coordinates beyond it are zero. */
  dimension: number;
  /** The number of nodes. Over several ranks it counts those of this rank and of its halo; `nodeCountOf` counts all. */
  count: number;
  /** x, y, z of one node after another. */
  nodes: Float64Array;
  /** Unit normals, laid out like the nodes. They point outwards where there is an outside, and are zero within a domain. */
  normals: Float64Array;
  /** Three node indices each, for drawing. */
  triangles: Int32Array;
  /** The node indices of each side, by its name. A closed surface has none. */
  boundaries: Record<string, Int32Array>;
  /** Each node's vertex in an input file, or -1. */
  sourceIndex: Int32Array;
  /**
   * The stencils of all nodes: entries size * i to size * (i + 1) - 1 are node i and then the nodes nearest to it. They
   * are reached along the `graph`, so a stencil never crosses a gap. Each call returns a new array. On a surface
   * that moves, they are the nearest at the time when the nodes were laid.
   */
  neighbours(size: number): Int32Array;

  /** @internal What it was prepared from. */
  shape: Shape;
  /**
   * Each node's index in the Shape, before reordering. Seed random numbers and settle ties by it, so that a result does
   * not depend on the order of the nodes.
   */
  ids: Int32Array;
  /** @internal */
  data: Record<string, Float64Array>;
  /** The normal as a formula, when the surface is known exactly. */
  normalFormula?: Triple;
  /** The Shape's `area`, after any scaling. */
  exactArea?: number;
  /** @internal */
  repairs: readonly string[];
  /** Present on a domain that scattered nodes fill, and so not on a spherical shell of stacked levels. */
  domain?: Domain;
  /** Present on a spherical shell. Node k of the sheet, which is the unit sphere, is node k + level * sheet.count. */
  layers?: { sheet: Geometry; radii: Float64Array };
  /** The whole boundary, if there is one. On a surface its normals are the co-normals: tangent, and out of the edge. */
  wall?: Wall;
  /** For each node, the typical distance to its neighbours. */
  spacings: Float64Array;
  /**
   * The triangles to compute on, as three node indices each. A mesh has its faces, and a domain has none. A cloud has a
   * fan of triangles around every node, and these overlap.
   */
  faces: Int32Array;
  /** @internal Whether these are the nodes of a moving surface, at one time. */
  isMoving?: boolean;
  /** Present if the domain is a section through a solid of revolution, or a radius of a ball. */
  symmetry?: Symmetry;
  /** Present if these are only the nodes of one rank and of its halo. */
  part?: Subdomain;
  /** @internal The Shape's tetrahedra, in the order of these nodes. */
  ownCells?: Int32Array;
  /** @internal On a rank's part: fetches its cells from the root, which has the whole shape. */
  cellsOfPart?(): Triangulation;
  /** Which nodes are next to each other. */
  graph: Graph;
  /** The edges, weights and nodal areas of the cotangent Laplacian. A domain has no edges, and only rough areas. */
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

/** The number of nodes over all ranks. */
export const nodeCountOf = ({ part, count }: Geometry) => part?.whole.count ?? count;

/** The traits that a plugin's `supports` must list for it to run on this geometry. */
export function traitsOf(geometry: Geometry): Trait[] {
  const { kind, layers, wall } = geometry;
  if (layers) return ["layers"];
  return kind === "surface" && wall ? [kind, "boundary"] : [kind];
}

/**
 * Declares a geometry plugin. A config loads its file under `plugins`, and chooses it by `geometry: { type: <name> }`.
 */
export function defineGeometry<Schemas extends OptionSchemas = Record<never, never>>(plugin: GeometryPlugin<Schemas>) {
  return { ...plugin, kind: "geometry" as const };
}
