// A shape falls into strata of falling dimension: its cells; its wall and its creases; and in a solid, the edges of the wall.
// A point is interpolated among the nodes of the lowest stratum that it lies in. So the values on a side depend on that side's
// nodes alone, as a condition on the value needs; and no stencil reaches around a corner.
import type { Geometry } from "../../geometry/contract.js";
import type { Triangulation } from "../../geometry/triangulation/contract.js";
import { Facets, facetOpposite } from "../../geometry/triangulation/faces.js";
import { inwardFrom } from "../../geometry/triangulation/simplex.js";
import { dot } from "../../geometry/vec3.js";

const cosineOf = (degrees: number) => Math.cos((degrees * Math.PI) / 180);
/** A mesh, or the edge of a surface, that turns by more than this has a crease or a corner. */
const SHARP = cosineOf(30);
/** Between nodes on a solid's edges, its wall has an edge if it turns by more than this. */
const NOT_FLAT = cosineOf(15);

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

/** From the cells down. Where a rank's part ends there is no wall, and so no stratum. */
export function strataOf(geometry: Geometry, { corners, facets, sides }: Triangulation): Stratum[] {
  const sideAt = new Map(Array.from(facets, (place, facet) => [place, sides[facet]]));
  const strata: Stratum[] = [];
  let layer: Layer = { dimension: geometry.dimension, simplices: corners, labels: [] };
  while (layer.dimension > 0 && layer.simplices.length > 0) {
    const { isBarrier, below } = split(layer, geometry, (place) =>
      strata.length === 0 ? sideAt.get(place) : undefined,
    );
    strata.push({ dimension: layer.dimension, simplices: layer.simplices, isBarrier });
    layer = below;
  }
  return strata;
}
