// Turns the Shape that a geometry plugin made into the Geometry that the other plugins compute on.
import { groupBy, indices, mapValues, orderBy, pickRows, placesIn, total } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import { shortPoint } from "../core/format.js";
import { normalOfLevelSet } from "../expressions/calculus.js";
import { pointwise } from "../expressions/pointwise.js";
import { add, constant, divide, POSITION, type Triple, triple } from "../expressions/scalar.js";
import { Scope } from "../expressions/scope.js";
import { wholeBoundaries } from "./boundary-names.js";
import { clean } from "./clean.js";
import { drawingTriangles } from "./cloud/drawing.js";
import { CLOUD_COPIES, triangulateCloud } from "./cloud/triangulate.js";
import type { Geometry, Shape } from "./contract.js";
import { prepareDomain } from "./domain/prepare.js";
import { Edges } from "./edges.js";
import { graphOf, neighboursIn } from "./graph.js";
import { intrinsicLaplacian } from "./intrinsic.js";
import { alignFaces, orientNormals, vertexNormals } from "./orient.js";
import { type Placement, refuseSymmetry } from "./placement.js";
import { boundariesOf, rimOf } from "./rim.js";
import { prepareShell } from "./shell.js";
import { boundsOf, distance, minus, pointAt, type Vec3 } from "./vec3.js";

/** Completes a plugin's shape: orders its nodes, and derives the normals, triangles and boundaries that it lacks. */
export function prepare(shape: Shape, parameters: Record<string, number> = {}, placement: Placement = {}): Geometry {
  checkShape(shape);
  if (placement.symmetry && !shape.domain)
    refuseSymmetry("only a plane domain or an interval can stand for a solid", "Leave the symmetry out.");
  if (shape.radii) return prepareShell(shape, prepare({ ...shape, radii: undefined }), placement);
  const count = shape.nodes.length / 3;
  const ids = shape.order ?? mortonOrder(shape.nodes);
  const places = placesIn(ids, count);
  const renumber = (members: ArrayLike<number>) => new Int32Array(members).map((member) => places[member]);
  if (shape.domain) return prepareDomain(shape, shape.domain, { ids, renumber }, placement);
  const nodes = pickRows(shape.nodes, ids, 3);

  const formulaIn = (position: Triple) => normalFormulaOf(shape, parameters, position);
  const formula = formulaIn(POSITION);
  const known = formula ? exactNormals(formula, nodes) : shape.normals && pickRows(shape.normals, ids, 3);
  const surface = shape.isCurve
    ? loop(nodes, places, known as Float64Array)
    : shape.triangles
      ? meshSurface(nodes, renumber(shape.triangles), formula && known)
      : cloudSurface(nodes, ids, known, { needsSigns: !formula });
  const dimension = shape.isCurve ? 1 : 2;

  const { centre, factor } = transformOf(placement, nodes, surface.intrinsic.areas, dimension, shape.area);
  const moved = factor !== 1 || centre.some((component) => component !== 0);
  if (moved) for (let k = 0; k < nodes.length; k++) nodes[k] = factor * (nodes[k] - centre[k % 3]);
  const { ends, weights, areas } = surface.intrinsic;
  const intrinsic = {
    ends,
    weights: dimension === 2 ? weights : weights.map((weight) => weight / factor),
    areas: areas.map((area) => area * factor ** dimension),
  };
  const original = triple((axis) => add(divide(POSITION[axis], constant(factor)), constant(centre[axis])));
  const named = mapValues(shape.boundaries ?? {}, (members) => renumber(members).sort());
  const boundaries = boundariesOf(named, surface.edges.boundaryVertices());
  return {
    kind: shape.isCurve ? "curve" : "surface",
    dimension,
    count,
    nodes,
    normals: surface.normals,
    triangles: surface.triangles,
    boundaries: wholeBoundaries(boundaries, shape),
    wall: rimOf(nodes, surface.normals, surface.edges, boundaries),
    sourceIndex: ids.map((id) => shape.sourceIndex?.[id] ?? -1),
    neighbours: neighboursIn(nodes, surface.graph, ids),
    shape,
    ids,
    data: mapValues(shape.data ?? {}, (values) => pickRows(values, ids)),
    normalFormula: moved ? formulaIn(original) : formula,
    exactArea: shape.area && shape.area * factor ** dimension,
    repairs: shape.repairs ?? [],
    faces: surface.faces,
    graph: surface.graph,
    intrinsic,
    spacings: intrinsic.areas.map((area) => area ** (1 / dimension)),
  };
}

/** A cloud with the triangles that would be drawn for it, less any point that they miss. */
export function cloudMesh(cloud: Shape) {
  const { nodes, triangles, data } = prepare(cloud);
  const mesh = clean({ nodes, triangles, data }, () => {});
  return { ...mesh, triangles: mesh.triangles as Int32Array };
}

/** The normals, graph and Laplacian of a mesh. `exact` are normals from a formula, to which the faces are turned. */
function meshSurface(nodes: Float64Array, triangles: Int32Array, exact?: Float64Array) {
  if (exact) alignFaces(nodes, triangles, exact);
  const edges = new Edges(triangles, nodes.length / 3);
  const intrinsic = intrinsicLaplacian(nodes, edges, 1);
  const normals = exact ?? vertexNormals(nodes, edges);
  return { normals, triangles, faces: triangles, graph: graphOf(edges), intrinsic, edges };
}

/** The same for a cloud. `known` normals from a file need their signs chosen; those from a formula do not. */
function cloudSurface(
  nodes: Float64Array,
  ids: Int32Array,
  known: Float64Array | undefined,
  { needsSigns }: { needsSigns: boolean },
) {
  const { faces, normals } = triangulateCloud(nodes, ids, known);
  const edges = new Edges(faces, ids.length);
  const graph = graphOf(edges);
  const intrinsic = intrinsicLaplacian(nodes, edges, CLOUD_COPIES);
  if (needsSigns) orientNormals(nodes, normals, graph, intrinsic.areas);
  const triangles = drawingTriangles(nodes, normals, faces);
  return { normals, triangles, faces, graph, intrinsic, edges: new Edges(triangles, ids.length) };
}

/** The same for a closed curve, along which `order` lists the nodes. */
function loop(nodes: Float64Array, order: Int32Array, normals: Float64Array) {
  const count = order.length;
  const none = new Int32Array(0);
  const ends = new Int32Array(2 * count).map((_, k) => order[((k + 1) >> 1) % count]);
  const lengths = Float64Array.from(order, (node, k) => distance(nodes, node, ends[2 * k + 1]));
  const areas = new Float64Array(count);
  for (const [k, node] of ends.entries()) areas[node] += lengths[k >> 1] / 2;
  const { start, members } = groupBy(ends.length, count, (end) => ends[end]);
  return {
    normals,
    triangles: none,
    faces: none,
    edges: new Edges(none, count),
    graph: { count, start, adjacent: members.map((end) => ends[end ^ 1]) },
    intrinsic: { ends, weights: lengths.map((length) => 1 / length), areas },
  };
}

/** New coordinates are factor * (old - centre). */
function transformOf(
  { normalize, scale = 1 }: Placement,
  nodes: Float64Array,
  areas: Float64Array,
  dimension: number,
  exact = 0,
) {
  if (!normalize) return { centre: [0, 0, 0] as Vec3, factor: scale };
  const area = total(areas);
  const origin = pointAt(nodes, 0);
  const mean = (axis: number) => areas.reduce((sum, a, i) => sum + a * (nodes[3 * i + axis] - origin[axis]), 0) / area;
  const centre = origin.map((start, axis) => start + mean(axis)) as Vec3;
  return { centre, factor: scale * ((2 * dimension * Math.PI) / (exact || area)) ** (1 / dimension) };
}

function normalFormulaOf({ levelSet }: Shape, parameters: Record<string, number>, position: Triple) {
  if (levelSet === undefined) return undefined;
  const source = { text: levelSet, place: { key: ["geometry", "levelSet"] } };
  return normalOfLevelSet(Scope.spatial(parameters, position).scalar(source));
}

function exactNormals(formula: Triple, nodes: Float64Array): Float64Array {
  const normals = pointwise(formula)(nodes);
  const fault = normals.findIndex((component) => !Number.isFinite(component));
  if (fault < 0) return normals;
  const where = shortPoint(nodes, Math.floor(fault / 3));
  throw new StippleError("GEOMETRY_INVALID", `the level set has no normal at ${where}`, {
    remedy: "Its gradient must be finite and not zero everywhere on the surface.",
  });
}

/** The nodes along a Z-order curve through their bounding cube, ten bits to an axis. */
function mortonOrder(nodes: ArrayLike<number>): Int32Array {
  const { low, high } = boundsOf(nodes);
  const scale = 1023 / Math.max(...minus(high, low));
  const spread = indices(1024).map((cell) => Number.parseInt(cell.toString(2), 8));
  const bits = (node: number, axis: number) => spread[Math.floor((nodes[3 * node + axis] - low[axis]) * scale)] << axis;
  return orderBy(nodes.length / 3, (node) => bits(node, 0) | bits(node, 1) | bits(node, 2));
}

function checkShape({ nodes, triangles, normals = nodes, data = {}, boundaries = {} }: Shape): void {
  const refuse = (fault: string) => {
    throw new StippleError("GEOMETRY_INVALID", fault, { remedy: "Correct what the geometry plugin returns." });
  };
  const count = (nodes?.length ?? 0) / 3;
  if (!Number.isInteger(count) || count < 3) refuse("a shape needs x, y and z of at least 3 nodes, in one flat array");
  if (!new Float64Array(nodes).every(Number.isFinite)) refuse("a node's coordinate is not a finite number");
  if (normals.length !== nodes.length) refuse("there must be one normal per node");
  if (Object.values(data).some((values) => values.length !== count)) refuse("data must have one value per node");
  for (const members of [triangles ?? [], ...Object.values(boundaries)]) {
    if (new Int32Array(members).some((node) => node < 0 || node >= count)) refuse("a node index is out of range");
  }
  if (!triangles) return;
  const used = new Uint8Array(count);
  for (let k = 0; k < triangles.length; k++) used[triangles[k]] = 1;
  if (triangles.length % 3 !== 0 || used.includes(0))
    refuse("triangles need three indices each, and must use every node");
}
