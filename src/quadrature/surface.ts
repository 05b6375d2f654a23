// Reeger and Fornberg (2018). A plane through each edge cuts the surface into one piece per triangle. From the point
// where a triangle's three planes meet, its piece is projected onto the triangle itself.
import { indices, indicesWhere } from "../core/arrays.js";
import { gaussLegendre } from "../core/gauss.js";
import type { Geometry } from "../geometry/contract.js";
import { Edges, faceOfSide, nextSide } from "../geometry/edges.js";
import { layersFrom } from "../geometry/graph.js";
import {
  cross,
  dot,
  faceNormal,
  minus,
  offset,
  plus,
  pointAt,
  tangentsOf,
  times,
  unit,
  type Vec3,
} from "../geometry/vec3.js";
import { addCells, type CellRule, type Chart, type WeightedPoint } from "./cell-rule.js";
import { Chains, cornersOf, linksAlong, openLinks } from "./chains.js";
import { defineQuadrature, type QuadratureContext } from "./contract.js";
import {
  checkedStencil,
  degreeOption,
  normalized,
  normalizeOption,
  powerOption,
  stencilOption,
  unsupported,
  usualCellStencil,
} from "./options.js";

/**
 * Of the central difference for the tangent of a projected edge, as a share of a link: it balances truncation and
 * rounding.
 */
const DIFFERENCE_STEP = 1e-4;

/** The triangles' edges, if the triangles cover the shape once, without a gap. */
export function watertight({ triangles, count, wall }: Geometry): Edges {
  const edges = new Edges(triangles, count);
  const onWall = new Set(wall?.members);
  const isSound = (edge: number) =>
    edges.degree(edge) === 2 || (edges.degree(edge) === 1 && onWall.has(edges.end(edge, 0)));
  if (triangles.length > 0 && indices(edges.count).every(isSound)) return edges;
  throw unsupported(
    "this quadrature needs triangles that cover the shape without a gap or an overlap",
    "Use moment-free.",
  );
}

/**
 * The projection onto a triangle's plane from the point where its three cutting planes meet. That point is middle +
 * apex / nearness. It is kept in this homogeneous form, since on a flat or cylindrical part it lies at infinity.
 */
class Projection {
  private readonly east: Vec3;
  private readonly north: Vec3;
  private readonly apex: Vec3;
  private readonly nearness: number;
  /** The ray through the point that was last projected. */
  readonly ray: Vec3 = [0, 0, 0];

  /** `cuts` are the normals of the planes through the sides that start at each corner. */
  constructor(
    [a, b]: readonly Vec3[],
    cuts: readonly Vec3[],
    readonly normal: Vec3,
    private readonly middle: Vec3,
  ) {
    const line = cross(cuts[0], cuts[2]);
    this.nearness = dot(cuts[1], line);
    this.apex = plus(times(minus(a, middle), this.nearness), line, dot(cuts[1], minus(b, a)));
    [this.east, this.north] = tangentsOf(normal);
  }

  /** Writes the two plane coordinates of one of the points to out[at] and out[at + 1]. */
  write(points: ArrayLike<number>, index: number, out: Float64Array | Vec3, at: number): void {
    const { ray, normal, east, north, middle } = this;
    const away: Vec3 = [
      points[3 * index] - middle[0],
      points[3 * index + 1] - middle[1],
      points[3 * index + 2] - middle[2],
    ];
    for (let axis = 0; axis < 3; axis++) ray[axis] = this.nearness * away[axis] - this.apex[axis];
    const back = dot(normal, away) / dot(normal, ray);
    out[at] = dot(east, away) - back * dot(east, ray);
    out[at + 1] = dot(north, away) - back * dot(north, ray);
  }

  of(point: Vec3): Vec3 {
    const flat: Vec3 = [0, 0, 0];
    this.write(point, 0, flat, 0);
    return flat;
  }

  /** Surface area per projected area at the last point. It is negative where the surface folds back. */
  stretch(surfaceNormal: Vec3): number {
    const { ray, normal } = this;
    const slant = dot(normal, ray) / dot(surfaceNormal, ray);
    return slant * Math.sign(dot(normal, surfaceNormal)) * (dot(normal, ray) / dot(normal, this.apex)) ** 2;
  }
}

/** The rule across a sliver, which is thin. */
const ACROSS = gaussLegendre(2);

/** The sliver between an open side and the true edge; its weights are negative where that bends inwards. */
function sliver(
  chains: Chains,
  ends: readonly number[],
  [a, b]: readonly Vec3[],
  projection: Projection,
): WeightedPoint[] {
  const chord = minus(b, a);
  const inward = Math.sign(cross(chord, times(a, -1))[2]);
  return chains.arc(ends[0], ends[1]).points.flatMap(({ share, weight, point, tangent: velocity }) => {
    const base = plus(a, chord, share);
    const rise = minus(projection.of(point), base);
    const tangent = times(
      minus(
        projection.of(plus(point, velocity, DIFFERENCE_STEP)),
        projection.of(plus(point, velocity, -DIFFERENCE_STEP)),
      ),
      0.5 / DIFFERENCE_STEP,
    );
    return ACROSS.points.map((height, k) => ({
      point: plus(base, rise, height),
      weight: -inward * weight * ACROSS.weights[k] * cross(plus(chord, minus(tangent, chord), height), rise)[2],
    }));
  });
}

/** Each triangle's chart. The cutting plane through a side holds the mean of the normals of the two triangles there. */
function chartsOn(geometry: Geometry, edges: Edges, chains: Chains): CellRule["chartOf"] {
  const { nodes, normals, triangles, domain } = geometry;
  const faceNormals = Array.from({ length: triangles.length / 3 }, (_, face) =>
    unit(faceNormal(nodes, triangles, face)),
  );
  return (cell, middle): Chart => {
    const normal = faceNormals[cell];
    const sides = [3 * cell, 3 * cell + 1, 3 * cell + 2];
    const cuts = sides.map((side) => {
      const other = edges.across(side) < 0 ? normal : faceNormals[faceOfSide(edges.across(side))];
      return cross(
        plus(normal, other, Math.sign(dot(normal, other))),
        offset(nodes, triangles[side], triangles[nextSide(side)]),
      );
    });
    const vertices = sides.map((side) => pointAt(nodes, triangles[side]));
    const projection = new Projection(vertices, cuts, normal, middle);
    const corners = vertices.map((vertex) => projection.of(vertex));
    const beyond = (side: number, k: number) =>
      edges.across(side) < 0
        ? sliver(chains, [triangles[side], triangles[nextSide(side)]], [corners[k], corners[(k + 1) % 3]], projection)
        : [];
    return {
      corners,
      points: sides.flatMap(beyond),
      place(node, out, at) {
        projection.write(nodes, node, out, at);
        return domain ? 1 : projection.stretch(pointAt(normals, node));
      },
    };
  };
}

/** Stencils are one-sided within this many links of an edge. */
const NEAR_EDGE = 2;

function overTriangles(degree: number, stencil: number, power: number, context: QuadratureContext): Float64Array {
  const { geometry } = context;
  const { triangles, nodes, count } = geometry;
  const edges = watertight(geometry);
  const layers = layersFrom(geometry.graph, geometry.wall?.members ?? []);
  const chartOf = chartsOn(
    geometry,
    edges,
    new Chains(nodes, openLinks(edges), Math.max(degree, 5), cornersOf(geometry)),
  );
  const rule = {
    basis: { degree, kernel: { type: "phs", power } },
    cornersOf: (cell: number) => triangles.subarray(3 * cell, 3 * cell + 3),
    chartOf,
  } as const;
  const weights = new Float64Array(count);
  const isNearEdge = (cell: number) => layers[triangles[3 * cell]] <= NEAR_EDGE;
  const inner = indicesWhere(triangles.length / 3, (cell) => !isNearEdge(cell));
  addCells(weights, inner, { ...rule, stencil }, context);
  // The paper's least size for one-sided stencils.
  const edgeStencil = Math.max(stencil, (degree + 1) * (degree + 3));
  addCells(weights, indicesWhere(triangles.length / 3, isNearEdge), { ...rule, stencil: edgeStencil }, context);
  return weights;
}

export const surface = defineQuadrature({
  name: "surface",
  summary:
    "On smooth surfaces, flat domains and curves: splines and polynomials, integrated over each triangle; of order degree + 1",
  supports: ["surface", "boundary", "curve", "domain"],
  options: {
    degree: degreeOption(7),
    stencil: stencilOption("80 at degree 7"),
    power: powerOption(7),
    normalize: normalizeOption,
  },
  create({ degree, stencil = usualCellStencil(degree), power, normalize }, context) {
    const { geometry } = context;
    if (geometry.dimension === 3 || geometry.domain?.period.some(Boolean))
      throw unsupported("the quadrature surface does not work in a solid, or with periodic sides", "Use moment-free.");
    const weights =
      geometry.dimension === 1
        ? new Chains(geometry.nodes, linksAlong(geometry), degree).weights()
        : overTriangles(degree, checkedStencil(stencil, degree, 2), power, context);
    return { weights: normalized(weights, geometry, normalize), settings: { stencil } };
  },
});
