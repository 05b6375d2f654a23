// Regions within straight segments: polygons, and the outlines of flat meshes. Corners become nodes, and the runs
// between them are divided by the spacing.
import { minus, norm, type Vec3 } from "../vec3.js";
import { doubleArea, type Loop, outlined, runsBetween, through, turnAt, wallOfLoop } from "./outline.js";
import { divideCurve, invalidDomain, type Region, type Spacing } from "./region.js";

/** A closed chain of points with the region on its left, and the name of the side that starts at each. */
export interface Chain {
  points: Vec3[];
  names: string[];
}

/**
 * A chain that turns by more than this has a corner, however finely it is drawn. A gentler turn may belong to a curve.
 */
const SHARP_TURN = (35 * Math.PI) / 180;
/**
 * In spacings: the nodes resolve segments that are longer, so a vertex between two of them is a corner at any angle.
 */
const LONG_SEGMENT = 2.5;
/** In spacings: of corners that are closer than this, only the first becomes a node, so that nodes do not crowd. */
const CLOSEST_CORNERS = 0.5;

/** Where names change, or the chain turns sharply. `isVertex` may ask for more. */
export function cornersOf({ points, names }: Chain, isVertex = (_: number) => false): number[] {
  return [...points.keys()].filter(
    (k) => names[k] !== names.at(k - 1) || turnAt(points, k) > SHARP_TURN || isVertex(k),
  );
}

function loopOf({ points, names }: Chain, corners: readonly number[]): Loop {
  return runsBetween(points.length, corners).map((run) =>
    through(
      run.map((k) => points[k]),
      names[run[0]],
    ),
  );
}

/** The vertices that become nodes at this spacing. */
function resolvedCorners(chain: Chain, spacing: Spacing): number[] {
  const { points } = chain;
  const apart = (a: number, b: number) =>
    norm(minus(points.at(a) as Vec3, points[b % points.length])) / spacing(points[b % points.length]);
  const kept: number[] = [];
  for (const k of cornersOf(
    chain,
    (j) => turnAt(points, j) > 1e-9 && Math.min(apart(j - 1, j), apart(j, j + 1)) > LONG_SEGMENT,
  )) {
    if (kept.length === 0 || Math.min(apart(kept[kept.length - 1], k), apart(kept[0], k)) > CLOSEST_CORNERS)
      kept.push(k);
  }
  return kept;
}

export function chainRegion(chains: readonly Chain[]): Region {
  const area = chains.reduce((sum, { points }) => sum + doubleArea(points) / 2, 0);
  return {
    ...outlined(
      chains.map((chain) => loopOf(chain, [...chain.points.keys()])),
      area,
    ),
    wall: (spacing) =>
      chains.flatMap((chain) => {
        const loop = loopOf(chain, resolvedCorners(chain, spacing));
        return wallOfLoop(loop, ({ at }) => divideCurve(at, 2000, spacing, loop.length < 3 ? 4 : 1));
      }),
  };
}

/** The vertices may run either way round, and may repeat the first at the end. */
export function polygonRegion(
  vertices: readonly Vec3[],
  names: readonly string[] = vertices.map(() => "outer"),
): Region {
  const distinct = [...vertices.keys()].filter(
    (k) => norm(minus(vertices[(k + 1) % vertices.length], vertices[k])) > 0,
  );
  if (distinct.length < 3)
    throw invalidDomain("the polygon is empty: it has fewer than 3 distinct vertices", "Give its corners in order.");
  if (distinct.some((k) => names[k] === undefined))
    throw invalidDomain("a side has no name", "Give one name per side.");
  const points = distinct.map((k) => vertices[k]);
  const sides = distinct.map((k) => names[k]);
  if (doubleArea(points) >= 0) return chainRegion([{ points, names: sides }]);
  return chainRegion([
    { points: points.toReversed(), names: sides.map((_, k) => sides.at(-2 - k) ?? sides[sides.length - 1]) },
  ]);
}
