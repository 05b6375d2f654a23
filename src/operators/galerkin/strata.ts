// A shape falls into strata of falling dimension: its cells; its wall and its creases; and in a solid, the edges of the wall.
// A point is interpolated among the nodes of the lowest stratum that it lies in. So the values on a side depend on that side's
// nodes alone, as a condition on the value needs; and no stencil reaches around a corner.
import { listUnder } from "../../core/arrays.js";
import type { Geometry } from "../../geometry/contract.js";
import type { Triangulation } from "../../geometry/triangulation/contract.js";
import { Facets, facetOpposite } from "../../geometry/triangulation/faces.js";
import { inwardFrom } from "../../geometry/triangulation/simplex.js";
import { dot, norm, offset, plus, times, unit, type Vec3 } from "../../geometry/vec3.js";

const cosineOf = (degrees: number) => Math.cos((degrees * Math.PI) / 180);
/** A mesh, or the edge of a surface, that turns by more than this has a crease or a corner. */
const SHARP = cosineOf(30);
/** Between nodes on a solid's edges, its wall has an edge if it turns by more than this. */
const NOT_FLAT = cosineOf(15);

/** In radians: a smaller turn is the rounding of a file's digits. */
const STRAIGHT = 1e-4;
/** Of the curvature: how far that at a node of a smooth outline may be from its neighbours' mean. */
const MOST_MISFIT = 0.2;

export interface Stratum {
  dimension: number;
  /** dimension + 1 nodes for each simplex. */
  simplices: Int32Array;
  /** Marks the nodes on its creases and corners. A stencil may hold them, but does not go on from them. */
  isBarrier: Uint8Array;
}

interface Layer {
  dimension: number;
  simplices: Int32Array;
  /** Simplices with different labels meet in a crease. */
  labels: ArrayLike<number>;
}

/** Tells whether a layer has a crease at a facet, from the cosine of its turn there. A domain knows its corners by their normals. */
function creaseTest({ count, dimension, domain, normalFormula }: Geometry, layer: Layer) {
  const entries = new Uint8Array(count);
  for (const node of domain?.wall.members ?? []) entries[node]++;
  return (facet: readonly number[], cosine: () => number): boolean => {
    if (layer.dimension === dimension && (domain || normalFormula)) return false;
    if (!domain || layer.dimension < dimension - 1) return cosine() < SHARP;
    return facet.every((node) => entries[node] > 1) && (layer.dimension === 1 || cosine() < NOT_FLAT);
  };
}

/** A layer's barriers; and as the next layer, its creases and the facets at which it ends. */
function split(layer: Layer, geometry: Geometry, sideAt: (place: number) => number | undefined) {
  const { dimension, simplices, labels } = layer;
  const size = dimension + 1;
  const facets = new Facets(simplices, size, geometry.count);
  const isCrease = creaseTest(geometry, layer);
  const isBarrier = new Uint8Array(geometry.count);
  const below = { simplices: [] as number[], labels: [] as number[] };
  for (let face = 0; face < facets.faces.count; face++) {
    const places = facets.placesOf(face);
    const facet = facetOpposite(simplices, size, places[0]);
    const inward = (k: number) => inwardFrom(geometry.nodes, facet, simplices[places[k]], geometry.domain?.period);
    const [first, second] = [labels[Math.floor(places[0] / size)], labels[Math.floor(places[1] / size)]];
    if (places.length === 2 && first === second && !isCrease(facet, () => -dot(inward(0), inward(1)))) continue;
    if (places.length > 1) for (const node of facet) isBarrier[node] = 1;
    const label = places.length > 1 ? -1 : sideAt(places[0]);
    if (label === undefined) continue;
    below.simplices.push(...facet);
    below.labels.push(label);
  }
  return {
    isBarrier,
    below: { dimension: dimension - 1, simplices: Int32Array.from(below.simplices), labels: below.labels },
  };
}

/**
 * The outline of a mesh may sample a smooth curve, or be a polygon with gentle corners. It is taken as smooth only where its
 * curvature is near the mean of that at the nodes on either side.
 */
function markKinks(ends: Int32Array, nodes: Float64Array, isBarrier: Uint8Array): void {
  const neighbours = new Map<number, number[]>();
  for (const [end, node] of ends.entries()) if (!isBarrier[node]) listUnder(neighbours, node, ends[end ^ 1]);
  const curvatures = new Map<number, Vec3>();
  for (const [node, others] of neighbours) {
    const [a, b = times(a, -1)] = others.map((other) => offset(nodes, node, other));
    const turn = plus(unit(a), unit(b));
    curvatures.set(node, times(turn, norm(turn) > STRAIGHT ? 2 / (norm(a) + norm(b)) : 0));
  }
  for (const [node, curvature] of curvatures) {
    const beside = (neighbours.get(node) ?? []).map((other) => curvatures.get(other) ?? curvature);
    const misfit = beside.reduce((rest, other) => plus(rest, other, -1 / beside.length), curvature);
    if (norm(misfit) > MOST_MISFIT * Math.max(norm(curvature), ...beside.map(norm))) isBarrier[node] = 1;
  }
}

/** From the cells down. Where a rank's part ends there is no wall, and so no stratum. */
export function strataOf(geometry: Geometry, { corners, facets, sides }: Triangulation): Stratum[] {
  const sideAt = new Map(Array.from(facets, (place, facet) => [place, sides[facet]]));
  const strata: Stratum[] = [];
  let layer: Layer = { dimension: geometry.dimension, simplices: corners, labels: [] };
  while (layer.dimension > 0 && layer.simplices.length > 0) {
    const { isBarrier, below } = split(layer, geometry, (place) =>
      strata.length === 0 ? sideAt.get(place) : undefined,
    );
    if (layer.dimension === 1 && geometry.domain?.hasOwnCells) markKinks(layer.simplices, geometry.nodes, isBarrier);
    strata.push({ dimension: layer.dimension, simplices: layer.simplices, isBarrier });
    layer = below;
  }
  return strata;
}
