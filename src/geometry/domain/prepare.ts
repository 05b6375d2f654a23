// Completes the Shape of a domain into a Geometry: moves and scales it, links its nodes, and finds triangles to draw.
import { mapValues, pickRows } from "../../core/arrays.js";
import { wholeBoundaries } from "../boundary-names.js";
import type { Geometry, Shape } from "../contract.js";
import { neighboursIn } from "../graph.js";
import { type Ordering, type Placement, symmetricSection } from "../placement.js";
import { distance, faceNormal, minus, norm, times, type Vec3 } from "../vec3.js";
import type { Domain, Extent } from "./contract.js";
import { heightAbove, linksOf, normalsAtNodes, planeTriangles, spacingsOf } from "./links.js";

/** The domain in new coordinates: factor * (old - centre). */
function placed(domain: Domain, centre: Vec3, factor: number): Domain {
  const { dimension, period, measure } = domain;
  const moved = (point: Vec3) => times(minus(point, centre), factor);
  return {
    ...domain,
    period: times([period[0], period[1], period[2]], factor),
    measure: measure * factor ** dimension,
    visitCells: (visit) =>
      domain.visitCells((at, sides, cellMeasure) =>
        visit(moved(at), times(sides, factor), cellMeasure * factor ** dimension),
      ),
    refill(ratio) {
      domain.refills[ratio] ??= domain.refill(ratio);
      const { points, wall } = domain.refills[ratio];
      return { wall, points: points.map((value, k) => factor * (value - centre[k % 3])) };
    },
  };
}

/**
 * The Delaunay triangles that lie within a plane domain. One that lies outside has all its corners on the wall, so only
 * those are tested. Along a periodic face, where the nodes end raggedly, any with an edge above `longest` is dropped.
 */
function drawnTriangles(nodes: Float64Array, domain: Extent, longest: (node: number) => number) {
  const onWall = new Set(domain.wall.members);
  const height = heightAbove(nodes, domain);
  const isPeriodic = domain.period.some(Boolean);
  return planeTriangles(nodes, (corners, centre) => {
    const side = Math.max(...corners.map((corner, k) => distance(nodes, corner, corners[(k + 1) % 3])));
    if (isPeriodic && side > longest(corners[0])) return false;
    return (
      !corners.every((corner) => onWall.has(corner)) ||
      (height(centre) < 0 && norm(faceNormal(nodes, corners, 0)) > 1e-6 * side * side)
    );
  });
}

export function prepareDomain(
  shape: Shape,
  given: Domain,
  { ids, renumber }: Ordering,
  placement: Placement,
): Geometry {
  const { normalize, scale = 1 } = placement;
  const { dimension } = given;
  const centre = (normalize ? Array.from(given.centre) : [0, 0, 0]) as Vec3;
  const factor = scale * (normalize ? given.measure ** (-1 / dimension) : 1);
  const nodes = pickRows(shape.nodes, ids, 3).map((value, k) => factor * (value - centre[k % 3]));
  const ordered = { ...given.wall, members: renumber(given.wall.members) };
  const section = placement.symmetry && symmetricSection(nodes, { ...given, wall: ordered }, placement);
  const wall = section?.wall ?? ordered;
  const domain = { ...placed(given, centre, factor), wall };
  const graph = linksOf(nodes, domain);
  const spacings = spacingsOf(nodes, graph, domain);
  const normals = normalsAtNodes(ids.length, wall);
  const drawn = () =>
    shape.triangles ? renumber(shape.triangles) : drawnTriangles(nodes, domain, (node) => 2.5 * spacings[node]);
  const nodesOn = (side: number) =>
    Int32Array.from(new Set(wall.members.filter((_, entry) => wall.sides[entry] === side))).sort();
  const none = new Int32Array(0);
  return {
    kind: "domain",
    dimension,
    count: ids.length,
    nodes,
    normals,
    triangles: dimension === 2 ? drawn() : none,
    boundaries: wholeBoundaries(Object.fromEntries(wall.names.map((name, side) => [name, nodesOn(side)])), shape),
    sourceIndex: ids.map((id) => shape.sourceIndex?.[id] ?? -1),
    neighbours: neighboursIn(nodes, graph, ids, domain.period),
    shape,
    ids,
    data: mapValues(shape.data ?? {}, (values) => pickRows(values, ids)),
    repairs: shape.repairs ?? [],
    graph,
    spacings,
    domain,
    wall,
    symmetry: section?.symmetry,
    faces: none,
    ownCells: shape.tetrahedra && renumber(shape.tetrahedra),
    intrinsic: { ends: none, weights: new Float64Array(0), areas: spacings.map((spacing) => spacing ** dimension) },
  };
}
