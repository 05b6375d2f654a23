// Ghost nodes, just outside the wall. With one beside it, a node of the boundary can meet both its equation and a
// condition on its derivative (Bayona, Flyer, Fornberg and Barnett 2017).
import { groupBy, indices, lazy, listUnder, pickRows } from "../../core/arrays.js";
import type { Geometry } from "../../geometry/contract.js";
import type { Domain } from "../../geometry/domain/contract.js";
import { searchIn } from "../../geometry/domain/links.js";
import { type Graph, PatchGrower, piecesOf } from "../../geometry/graph.js";
import { wrappedOffset } from "../../geometry/periodic.js";
import { cross, dot, norm, plus, pointAt, pointsFrom, unit, type Vec3 } from "../../geometry/vec3.js";
import type { SparseMatrix } from "../../linalg/sparse.js";
import type { DofLayout, OperatorContext } from "../contract.js";
import type { Basis } from "../weights/basis.js";
import { VALUE } from "../weights/functionals.js";
import { Stencils } from "../weights/stencils.js";

/** Three unit normals count as independent if their determinant exceeds this. */
const LEAST_VOLUME = 0.1;
/** A neighbour within 60 degrees of a normal, which is this cosine, leaves no room for a ghost along it. */
const BLOCKING = 0.5;
/** A ghost is crowded if another point is nearer than this share of its offset. Close pairs give large weights. */
const CLEARANCE = 0.7;
/** A crowded ghost's offset is multiplied by this. */
const RETREAT = 0.7;
/** After this many retreats a ghost is at a quarter of its offset, and more would crowd its own node. */
const MOST_RETREATS = 4;

/** A ghost's distance from its node, in spacings. Nearer gives larger weights; farther, a longer extrapolation. */
const OFFSET = 0.7;
/** Sides whose normals agree to this cosine share one ghost, since two would nearly coincide. */
const ALIKE = 0.8;
/** Only a singular stencil extrapolates with weights whose magnitudes add up to this. */
const SINGULAR = 1e9;

/** The nodes followed by their ghosts, with the means to grow patches among them. */
export interface Cloud {
  points: Float64Array;
  grower: PatchGrower;
  dofs: Partial<DofLayout>;
}

interface Ghost {
  node: number;
  direction: Vec3;
  distance: number;
  /** The entries of the wall whose conditions it serves. */
  entries: number[];
}

/** Each ghost is set by one normal derivative, so the normals must be independent. At a pyramid's tip they are not. */
function areIndependent([a, b, c, ...more]: readonly Vec3[], dimension: number): boolean {
  return !c || (dimension === 3 && more.length === 0 && Math.abs(dot(cross(a, b), c)) > LEAST_VOLUME);
}

/**
 * A corner that sticks out has a ghost for each side. One that points inwards has room for one only, on its bisector.
 */
function ghostsAt(
  node: number,
  entries: number[],
  { nodes, spacings, graph, dimension }: Geometry,
  { wall, period }: Domain,
): Ghost[] {
  const normals = entries.map((entry) => pointAt(wall.normals, entry));
  const distance = OFFSET * spacings[node];
  const hasRoom = (normal: Vec3, k: number) =>
    normals.every((other, j) => j === k || dot(normal, other) < ALIKE) &&
    graph.adjacent
      .subarray(graph.start[node], graph.start[node + 1])
      .every((other) => dot(normal, unit(wrappedOffset(nodes, node, other, period))) < BLOCKING);
  if (entries.length > 1 && areIndependent(normals, dimension) && normals.every(hasRoom))
    return entries.map((entry, k) => ({ node, direction: normals[k], distance, entries: [entry] }));
  return [{ node, direction: unit(normals.reduce((sum, normal) => plus(sum, normal))), distance, entries }];
}

/** In a narrow gap or an inner corner, ghosts draw back towards their nodes until they are clear of all else. */
function placed(ghosts: readonly Ghost[], { nodes, count }: Geometry, domain: Domain): Float64Array {
  const pointOf = ({ node, direction, distance }: Ghost) => plus(pointAt(nodes, node), direction, distance);
  const points = new Float64Array(nodes.length + 3 * ghosts.length);
  points.set(nodes);
  for (let round = 0; ; round++) {
    points.set(
      pointsFrom(ghosts.length, (k) => pointOf(ghosts[k])),
      nodes.length,
    );
    if (round === MOST_RETREATS || ghosts.length === 0) return points;
    const nearest = searchIn(points, domain);
    const crowded = ghosts.filter((ghost, k) => {
      const other = nearest(pointOf(ghost), 3).find((near) => near !== count + k && near !== ghost.node) as number;
      return norm(wrappedOffset(points, count + k, other, domain.period)) < CLEARANCE * ghost.distance;
    });
    if (crowded.length === 0) return points;
    for (const ghost of crowded) ghost.distance *= RETREAT;
  }
}

/** Each ghost is linked to its own node alone, so no stencil reaches it from across a gap. */
function linked({ count, start, adjacent }: Graph, ghosts: readonly Ghost[]): Graph {
  const from = new Int32Array(adjacent.length + ghosts.length);
  for (let node = 0; node < count; node++) from.fill(node, start[node], start[node + 1]);
  from.set(
    ghosts.map(({ node }) => node),
    adjacent.length,
  );
  const grouped = groupBy(from.length, count + ghosts.length, (link) => from[link]);
  const ends = grouped.members.map((link) =>
    link < adjacent.length ? adjacent[link] : count + link - adjacent.length,
  );
  return { count: count + ghosts.length, start: grouped.start, adjacent: ends };
}

/** In a lattice, the nodes near a wall lie in too few planes for polynomials of high degree. The degree then falls. */
function regularWeights(stencils: Stencils, basis: Basis, rows: number): SparseMatrix {
  const [weights] = stencils.weights(basis, [VALUE]);
  const isRegular = indices(rows).every((row) => weights.rowNorm(row) < SINGULAR);
  return isRegular || basis.degree < 1
    ? weights
    : regularWeights(stencils, { ...basis, degree: basis.degree - 1 }, rows);
}

/**
 * Adds a ghost wherever the wall has a condition on a derivative, unless `isAllowed` is false. `basis` and the size
 * `stencil` are those of the extrapolation to the ghosts, which serves the fields that have no such condition.
 */
export function withGhosts(
  { geometry, workspace, conditionKinds }: OperatorContext,
  basis: Basis,
  stencil: number,
  { isAllowed = true }: { isAllowed?: boolean } = {},
): Cloud {
  const { count, nodes, graph, ids, dimension } = geometry;
  const domain = geometry.domain as Domain;
  const { wall, period } = domain;
  const entriesAt = new Map<number, number[]>();
  for (const [entry, node] of wall.members.entries())
    if (isAllowed && conditionKinds[entry]) listUnder(entriesAt, node, entry);
  const ghosts = [...entriesAt]
    .sort(([a], [b]) => a - b)
    .flatMap(([node, entries]) => ghostsAt(node, entries, geometry, domain));
  const points = placed(ghosts, geometry, domain);
  const ghostOf = new Int32Array(wall.members.length).fill(-1);
  for (const [k, { entries }] of ghosts.entries()) for (const entry of entries) ghostOf[entry] = count + k;

  const extrapolation = lazy(() => {
    const size = Math.min(stencil, ...piecesOf(graph).sizes);
    const grower = new PatchGrower(nodes, graph, ids, period);
    const members = new Int32Array(size * ghosts.length);
    const owners = ghosts.map(({ node }) => node);
    for (const [k, node] of owners.entries()) grower.growWhole(node, size, members, k * size);
    const patches = { nodes, centres: pickRows(nodes, owners, 3), members, sizes: size, dimension, period };
    const targets = { points: points.subarray(nodes.length), patchOf: indices(ghosts.length) };
    return regularWeights(new Stencils(workspace, patches, targets), basis, ghosts.length);
  });
  // Ties between neighbours are broken by id. A ghost takes the bitwise complement of its node's.
  const allIds = indices(count + ghosts.length).map((point) => ids[point] ?? ~ids[ghosts[point - count].node]);
  return {
    points,
    grower: new PatchGrower(points, linked(graph, ghosts), allIds, period),
    dofs: { unknowns: points, ghostOf, extrapolation },
  };
}
