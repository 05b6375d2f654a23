// Domains from files: a flat mesh, a volume mesh, or the inside of a closed surface.

import { lazy, mapValues } from "../../core/arrays.js";
import { SILENT } from "../../core/plugin.js";
import type { CleanShape } from "../clean.js";
import type { GeometryContext, Shape } from "../contract.js";
import { Edges, nextSide } from "../edges.js";
import { KdTree } from "../kd-tree.js";
import { Walker } from "../nearest.js";
import { vertexNormals } from "../orient.js";
import { resample } from "../remesh/resample.js";
import { boundsOf, dot, faceNormal, minus, plus, pointAt, totalArea, type Vec3 } from "../vec3.js";
import { withCavities } from "./cavities.js";
import { runsBetween, wallOfLoop } from "./outline.js";
import { type Chain, chainRegion, cornersOf } from "./polygon.js";
import { invalidDomain, type Region, type WallPoint } from "./region.js";
import { domainOf, packWall } from "./sample.js";
import { isClosed, volumeOf, wallOfMesh, wallOfSolid } from "./skin.js";

export type Mesh = CleanShape & { triangles: Int32Array };

/** A mesh as a region, and the wall of the mesh's own vertices. */
export interface MeshRegion {
  region: Region;
  vertexWall(): { entry: WallPoint; vertex: number }[];
}

/**
 * Names a facet of `width` vertices. Where the shape lists no facets, it is of the first boundary that holds all its
 * vertices; that may be wrong for a facet in a corner, whose vertices all lie on the rim of another boundary.
 */
function namer({ boundaries = {}, boundaryFacets }: Shape, width: number): (vertices: ArrayLike<number>) => string {
  if (boundaryFacets) {
    const keyOf = (vertices: ArrayLike<number>) => Int32Array.from(vertices).sort().join();
    const names = new Map<string, string>();
    for (const [name, given] of Object.entries(boundaryFacets)) {
      const corners = Array.from(given);
      for (let k = 0; k < corners.length; k += width) names.set(keyOf(corners.slice(k, k + width)), name);
    }
    return (vertices) => names.get(keyOf(vertices)) ?? "edge";
  }
  const sets = Object.entries(boundaries).map(([name, members]) => ({ name, members: new Set(Array.from(members)) }));
  return (vertices) =>
    sets.find(({ members }) => Array.from(vertices).every((vertex) => members.has(vertex)))?.name ?? "edge";
}

/** The open edges of a flat mesh whose faces look towards +z, as loops of vertices. */
function loopsOf({ nodes, triangles }: Mesh): number[][] {
  const edges = new Edges(triangles, nodes.length / 3);
  const onward = new Map<number, number>();
  triangles.forEach((vertex, side) => {
    if (edges.degree(edges.ofSide[side]) === 1) onward.set(vertex, triangles[nextSide(side)]);
  });
  const loops: number[][] = [];
  for (const first of onward.keys()) {
    const loop: number[] = [];
    for (let vertex: number | undefined = first; vertex !== undefined && onward.has(vertex); ) {
      loop.push(vertex);
      vertex = onward.get(vertex);
      onward.delete(loop[loop.length - 1]);
      if (vertex === first) loops.push(loop);
    }
  }
  if (loops.length > 0 && loops.flat().length === edges.boundaryVertices().length) return loops;
  throw invalidDomain(
    "this flat mesh has no simple outline: it overlaps or touches itself",
    'Add "surface: true" to solve on it as it is.',
  );
}

export function flatRegion(mesh: Mesh): MeshRegion {
  const loops = loopsOf(mesh);
  const nameOf = namer(mesh, 2);
  const chains = loops.map(
    (loop): Chain => ({
      points: loop.map((vertex) => pointAt(mesh.nodes, vertex)),
      names: loop.map((vertex, k) => nameOf([vertex, loop[(k + 1) % loop.length]])),
    }),
  );
  const wallOf = (chain: Chain, loop: readonly number[]) => {
    const vertexOf = new Map(chain.points.map((point, k) => [point, loop[k]]));
    const runs = runsBetween(loop.length, cornersOf(chain));
    const arcs = runs.map((run) => ({
      name: chain.names[run[0]],
      at: (share: number) => chain.points[run[Math.round(share * (run.length - 1))]],
    }));
    const entries = wallOfLoop(arcs, (arc) => runs[arcs.indexOf(arc)].map((_, k, { length }) => k / (length - 1)));
    return entries.map((entry) => ({ entry, vertex: vertexOf.get(entry.point) as number }));
  };
  return {
    region: { ...chainRegion(chains), isTrusted: true },
    vertexWall: () => chains.flatMap((chain, k) => wallOf(chain, loops[k])),
  };
}

/** The signed distance to a closed mesh of even triangles. */
function depthBelow({ nodes, triangles }: Mesh): (point: Vec3) => number {
  const normals = vertexNormals(nodes, new Edges(triangles, nodes.length / 3));
  const tree = new KdTree(nodes);
  const walker = new Walker(nodes, triangles);
  const edge = Math.sqrt(totalArea(nodes, triangles) / (nodes.length / 3));
  return (point) => {
    const [node] = tree.nearest(point, 1);
    const away = minus(point, pointAt(nodes, node));
    const height = dot(away, pointAt(normals, node));
    const distance = Math.sqrt(tree.squaredDistances[0]);
    // Far from the mesh, and well off its tangent plane, the nearest vertex gives both the distance and the sign.
    if (distance > 2 * edge && Math.abs(height) > 0.5 * distance) return -Math.sign(height) * distance;
    const { cell, weights, point: foot, squaredDistance } = walker.walk(point, walker.cellsAt(node)[0]);
    const blended = () =>
      weights.reduce<Vec3>((sum, weight, k) => plus(sum, pointAt(normals, triangles[3 * cell + k]), weight), [0, 0, 0]);
    // On an edge or a vertex, the normal of one face may give the wrong sign.
    const outward = Math.min(...weights) > 1e-9 ? faceNormal(nodes, triangles, cell) : blended();
    return (dot(minus(point, foot), outward) > 0 ? -1 : 1) * Math.sqrt(squaredDistance);
  };
}

const facingOut = (mesh: Mesh): Mesh => ({ ...mesh, triangles: withCavities(mesh.nodes, mesh.triangles) });

export function solidRegion(given: Mesh): MeshRegion {
  const mesh = facingOut(given);
  const { nodes, triangles } = mesh;
  if (!isClosed(triangles, nodes.length / 3))
    throw invalidDomain("the mesh is not closed, so it has no inside", 'Close its holes, or leave "fill" out.');
  const even = (count: number) => facingOut(resample(given, count, SILENT) as Mesh);
  const wallsOf = (surface: Mesh) => wallOfMesh(surface.nodes, surface.triangles, namer(surface, 3));
  const depth = lazy(() => depthBelow(even(Math.max(2000, Math.min(20_000, nodes.length)))));
  const region: Region = {
    dimension: 3,
    isTrusted: true,
    ...boundsOf(nodes),
    measure: volumeOf(nodes, triangles),
    depth: (point) => depth()(point),
    wall: (spacing) =>
      wallOfSolid(totalArea(nodes, triangles), nodes, (count) => [...wallsOf(even(count)).values()].flat(), spacing),
  };
  return {
    region,
    vertexWall: () => [...wallsOf(mesh)].flatMap(([vertex, entries]) => entries.map((entry) => ({ entry, vertex }))),
  };
}

/** A domain on a mesh's own points. `placeOf` finds a vertex of the wall among them. */
export function onOwnPoints(
  points: Shape,
  { region, vertexWall }: MeshRegion,
  placeOf: (vertex: number) => number,
  context: GeometryContext,
): Shape {
  const entries = vertexWall();
  const places = new Map(entries.map(({ entry, vertex }) => [entry.point, placeOf(vertex)]));
  const wall = packWall(
    entries.map(({ entry }) => entry),
    (point) => places.get(point) as number,
  );
  const tree = new KdTree(points.nodes);
  const count = points.nodes.length / 3;
  const spacing = (point: Vec3) => {
    const { length } = tree.nearest(point, 3 * region.dimension);
    return 0.7 * Math.sqrt(tree.squaredDistances[length - 1]);
  };
  const typical = ((region.measure as number) / count) ** (1 / region.dimension);
  return {
    ...points,
    boundaries: {},
    boundaryFacets: undefined,
    domain: {
      ...domainOf(region, wall, { spacing, typical, count }, context.random, { isRandom: false }),
      hasOwnCells: true,
    },
  };
}

/** A file's per-point data at other nodes: that of the nearest points, weighted by inverse distance. */
export function dataAt(nodes: ArrayLike<number>, source: Shape): Shape["data"] {
  const tree = lazy(() => new KdTree(source.nodes));
  return mapValues(source.data ?? {}, (values) =>
    Float64Array.from({ length: nodes.length / 3 }, (_, node) => {
      const near = Array.from(tree().nearest(pointAt(nodes, node), 4));
      const weights = near.map((_, k) => 1 / (tree().squaredDistances[k] + 1e-200));
      return near.reduce((sum, other, k) => sum + weights[k] * values[other], 0) / weights.reduce((a, b) => a + b);
    }),
  );
}
