// The geometry `file`: decides whether a file is a surface, a domain or a curve, and whether it is resampled.
import { z } from "zod";
import { mapValues, pickRows, placesIn } from "../core/arrays.js";
import { at, StippleError } from "../core/errors.js";
import { counted } from "../core/format.js";
import type { OptionsOf } from "../core/plugin.js";
import { type CleanShape, clean } from "../geometry/clean.js";
import { cloudDimension } from "../geometry/cloud/dimension.js";
import { defineGeometry, type GeometryContext, type Shape } from "../geometry/contract.js";
import { dataAt, flatRegion, type Mesh, onOwnPoints, solidRegion } from "../geometry/domain/from-mesh.js";
import { fillOptions, sampleRegion } from "../geometry/domain/sample.js";
import { cutOut, holesOption } from "../geometry/domain/shapes.js";
import { nextSide } from "../geometry/edges.js";
import {
  axesNeeded,
  interpolatorAlong,
  intervalRegion,
  resampleLoop,
  segmentsAlongX,
  shapeOfLines,
} from "../geometry/line-mesh.js";
import { cloudMesh } from "../geometry/prepare.js";
import { resample } from "../geometry/remesh/resample.js";
import { nodeCount } from "../geometry/shapes/options.js";
import { columnOf, distance, totalArea } from "../geometry/vec3.js";
import { columnsOption } from "./readers/columns.js";
import type { FileShape } from "./readers/contract.js";
import { readShape } from "./readers/index.js";

/** By dimension: the nodes of one of the usual stencils. A shape with fewer cannot resolve a field. */
const STENCIL_NODES = [0, 11, 31, 71];
/** By dimension: how many nodes to advise in their place. */
const ADVISED_NODES = [0, 200, 4000, 4000];
/** No interval has fewer. */
const FEWEST_NODES = 3;

/** Programs for design export a flat or straight part as a few long faces, with no vertex inside it. */
function isCoarse({ nodes, triangles }: CleanShape): boolean {
  if (!triangles) return false;
  const limit = 0.3 * Math.sqrt(totalArea(nodes, triangles));
  return triangles.some((vertex, side) => distance(nodes, vertex, triangles[nextSide(side)]) > limit);
}

/** A mesh in the plane z = 0, to rounding, is moved exactly into it. */
function flattened(shape: CleanShape): Mesh | undefined {
  return shape.triangles && axesNeeded(shape.nodes) < 3
    ? { ...shape, triangles: shape.triangles, nodes: shape.nodes.map((value, k) => (k % 3 === 2 ? 0 : value)) }
    : undefined;
}

/** The corners of a volume mesh's cells, and the place among them of each vertex of its cleaned skin. */
function cellPoints({ nodes, data = {}, cellNodes = [], tetrahedra = [] }: FileShape, skin: Mesh) {
  const places = placesIn(cellNodes, nodes.length / 3);
  const points = {
    nodes: pickRows(nodes, cellNodes, 3),
    data: mapValues(data, (values) => pickRows(values, cellNodes)),
    sourceIndex: cellNodes,
    tetrahedra: Int32Array.from(tetrahedra, (node) => places[node]),
  };
  return { points, placeOf: (vertex: number) => places[skin.sourceIndex?.[vertex] as number] };
}

const options = {
  file: z.string().min(1).describe("a mesh, such as OBJ, PLY, STL, Gmsh or VTK, or a table of points"),
  columns: columnsOption,
  nodes: nodeCount.optional().describe("resample to this many even nodes; by default the file's own points are used"),
  surface: z.boolean().default(false).describe("take a flat mesh as a surface, or a volume mesh's outer surface"),
  fill: z.boolean().default(false).describe("take the inside of a closed mesh"),
  spacing: fillOptions.spacing,
  holes: holesOption,
};
type Options = OptionsOf<typeof options>;

/** Advises resampling a shape of too few nodes; and refuses one of fewer than `fewest`, on which nothing could run. */
function checkCount(
  shape: Shape,
  dimension: number,
  { file }: Options,
  { report }: GeometryContext,
  fewest = 0,
): Shape {
  const count = shape.nodes.length / 3;
  const reason = `${file} has only ${counted(count, "point")}, too few to carry a field`;
  const key = `"nodes: ${ADVISED_NODES[dimension]}"`;
  if (count < fewest)
    throw new StippleError("GEOMETRY_INVALID", reason, { remedy: `Add ${key} to the geometry, or use a finer mesh.` });
  if (count < STENCIL_NODES[dimension]) report.warn(`${reason}; add ${key} to the geometry`);
  return shape;
}

/** Bare points are taken as a surface, whatever they look like. */
function checkCloud({ nodes }: CleanShape, { file }: Options, { report }: GeometryContext): void {
  const dimension = cloudDimension(nodes);
  if (dimension === 2) return;
  const [look, cells] = dimension === 3 ? ["fill a volume", "volume cells"] : ["lie along curves", "lines"];
  report.warn(
    `the points of ${file} seem to ${look}, but are taken as a surface. If they do, give a file with ${cells}`,
  );
}

function surfaceOf(shape: CleanShape, given: Options, context: GeometryContext): Shape {
  const { file, nodes, spacing, holes } = given;
  if (spacing !== undefined || holes.length > 0) {
    const remedy = 'Give "nodes" alone; or add "fill: true" to solve inside it.';
    throw new StippleError("UNSUPPORTED", `${file} is a surface, which takes no spacing and no holes`, { remedy });
  }
  if (nodes) return resample(shape, nodes, context.report);
  if (!isCoarse(shape)) return checkCount(shape, 2, given, context);
  context.report.warn(`the faces of ${file} are too large to carry a field; add "nodes: 8000" to the geometry`);
  return shape;
}

function shapeOf(read: FileShape, shape: CleanShape, given: Options, context: GeometryContext): Shape {
  const { nodes, spacing, holes, fill, surface } = given;
  const flat = flattened(shape);
  if (surface || !(flat || fill || read.cellNodes)) return surfaceOf(shape, given, context);
  const mesh = flat ?? (shape.triangles ? { ...shape, triangles: shape.triangles } : cloudMesh(shape));
  const made = flat ? flatRegion(flat) : solidRegion(mesh);
  if (nodes || spacing !== undefined || holes.length > 0 || !(flat || read.cellNodes)) {
    const filled = sampleRegion(cutOut(made.region, holes, context), { nodes, spacing, sampling: "uniform" }, context);
    return { ...filled, data: dataAt(filled.nodes, read) };
  }
  const { points, placeOf } = flat ? { points: flat, placeOf: Number } : cellPoints(read, mesh);
  return onOwnPoints(checkCount(points, made.region.dimension, given, context), made, placeOf, context);
}

function refuseOptions(keys: readonly (keyof Options)[], given: Options, what: string): void {
  const key = keys.find((name) => (name === "holes" ? given.holes.length > 0 : given[name]));
  if (!key) return;
  const details = { key: ["geometry", key], remedy: `Leave "${key}" out.` };
  throw new StippleError("UNSUPPORTED", `${given.file} is ${what}, which takes no "${key}"`, details);
}

function curveOf(loop: Shape, given: Options, context: GeometryContext): Shape {
  refuseOptions(["surface", "fill", "spacing", "holes"], given, "a closed curve of lines");
  const hint = "For the region inside it, the file needs faces; in Gmsh, put the surface in a physical group.";
  context.report.notice(`${given.file} has only lines, so it is a closed curve. ${hint}`);
  return given.nodes ? resampleLoop(loop, given.nodes) : checkCount(loop, 1, given, context, STENCIL_NODES[1]);
}

function intervalOf(line: Shape, given: Options, context: GeometryContext): Shape {
  refuseOptions(["surface", "holes"], given, "an interval");
  const { nodes, spacing } = given;
  const made = intervalRegion(line);
  if (!nodes && spacing === undefined)
    return onOwnPoints(checkCount(line, 1, given, context, FEWEST_NODES), made, Number, context);
  const filled = sampleRegion(made.region, { nodes, spacing, sampling: "uniform" }, context);
  const [known, wanted] = [line, filled].map((shape) => columnOf(Float64Array.from(shape.nodes), 0));
  const interpolate = interpolatorAlong(known, wanted);
  return { ...filled, data: mapValues(line.data ?? {}, (values) => interpolate((node) => values[node])) };
}

function geometryOf(read: FileShape, path: string, given: Options, context: GeometryContext): Shape {
  const repairs = [...(read.repairs ?? [])];
  const segments = read.segments ?? (read.triangles ? undefined : segmentsAlongX(read.nodes));
  if (segments) {
    const line = at({ file: path }, () => shapeOfLines(read, segments));
    const unused = (read.nodes.length - line.nodes.length) / 3;
    if (unused > 0) repairs.push(`dropped ${counted(unused, "unused vertex", "unused vertices")}`);
    return { ...(line.isCurve ? curveOf : intervalOf)(line, given, context), repairs };
  }
  // The inner nodes of a volume mesh are not on its skin, and the file gives its faces no direction. Neither is a fault.
  const note = (repair: string) => (read.cellNodes && /unused|reversed/.test(repair)) || repairs.push(repair);
  const cleaned = at({ file: path }, () => clean(read, note));
  if (!cleaned.triangles) checkCloud(cleaned, given, context);
  return { ...shapeOf(read, cleaned, given, context), repairs };
}

export const fileGeometry = defineGeometry({
  name: "file",
  summary:
    "A mesh or a point cloud from a file; { file: ... } needs no type. Flat meshes and volume meshes are domains",
  options,
  create(given, context) {
    const path = context.resolvePath(given.file);
    const { columns } = given;
    const read = at({ key: ["geometry", "file"] }, () => readShape(path, { columns, report: context.report }));
    return { ...geometryOf(read, path, given, context), boundaryNames: read.boundaryNames };
  },
});
