import { z } from "zod";
import { mapValues, pickRows, placesIn } from "../core/arrays.js";
import { at, StippleError } from "../core/errors.js";
import type { OptionsOf } from "../core/plugin.js";
import { type CleanShape, clean } from "../geometry/clean.js";
import { defineGeometry, type GeometryContext, type Shape } from "../geometry/contract.js";
import { dataAt, flatRegion, type Mesh, onOwnPoints, solidRegion } from "../geometry/domain/from-mesh.js";
import { fillOptions, sampleRegion } from "../geometry/domain/sample.js";
import { cutOut, holesOption } from "../geometry/domain/shapes.js";
import { nextSide } from "../geometry/edges.js";
import { axesNeeded, interpolatorAlong, intervalRegion, resampleLoop, shapeOfLines } from "../geometry/line-mesh.js";
import { cloudMesh } from "../geometry/prepare.js";
import { resample } from "../geometry/remesh/resample.js";
import { nodeCount } from "../geometry/shapes/options.js";
import { columnOf, distance, totalArea } from "../geometry/vec3.js";
import { columnsOption } from "./readers/columns.js";
import type { FileShape } from "./readers/contract.js";
import { readShape } from "./readers/index.js";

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
function cellPoints({ nodes, data = {}, cellNodes = [] }: FileShape, skin: Mesh) {
  const places = placesIn(cellNodes, nodes.length / 3);
  const points = {
    nodes: pickRows(nodes, cellNodes, 3),
    data: mapValues(data, (values) => pickRows(values, cellNodes)),
    sourceIndex: cellNodes,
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

function surfaceOf(shape: CleanShape, { file, nodes, spacing, holes }: Options, { report }: GeometryContext): Shape {
  if (spacing !== undefined || holes.length > 0) {
    const remedy = 'Give "nodes" alone; or add "fill: true" to solve inside it.';
    throw new StippleError("UNSUPPORTED", `${file} is a surface, which takes no spacing and no holes`, { remedy });
  }
  if (nodes) return resample(shape, nodes, report);
  if (isCoarse(shape))
    report.warn(`the faces of ${file} are too large to carry a field; add "nodes: 8000" to the geometry`);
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
  return onOwnPoints(points, made, placeOf, context);
}

function refuseOptions(keys: readonly (keyof Options)[], given: Options, what: string): void {
  const key = keys.find((own) => (own === "holes" ? given.holes.length > 0 : given[own]));
  if (!key) return;
  const details = { key: ["geometry", key], remedy: `Leave "${key}" out.` };
  throw new StippleError("UNSUPPORTED", `${given.file} is ${what}, which takes no "${key}"`, details);
}

function curveOf(loop: Shape, given: Options, { report }: GeometryContext): Shape {
  refuseOptions(["surface", "fill", "spacing", "holes"], given, "a closed curve of lines");
  const hint = "For the region inside it, the file needs faces; in Gmsh, put the surface in a physical group.";
  report.notice(`${given.file} has only lines, so it is a closed curve. ${hint}`);
  return given.nodes ? resampleLoop(loop, given.nodes) : loop;
}

function intervalOf(line: Shape, given: Options, context: GeometryContext): Shape {
  refuseOptions(["surface", "holes"], given, "an interval");
  const { nodes, spacing } = given;
  const made = intervalRegion(line);
  if (!nodes && spacing === undefined) return onOwnPoints(line, made, Number, context);
  const filled = sampleRegion(made.region, { nodes, spacing, sampling: "uniform" }, context);
  const [known, wanted] = [line, filled].map((shape) => columnOf(Float64Array.from(shape.nodes), 0));
  const interpolate = interpolatorAlong(known, wanted);
  return { ...filled, data: mapValues(line.data ?? {}, (values) => interpolate((node) => values[node])) };
}

function geometryOf(read: FileShape, path: string, given: Options, context: GeometryContext): Shape {
  const repairs = [...(read.repairs ?? [])];
  const { segments } = read;
  if (segments) {
    const line = at({ file: path }, () => shapeOfLines(read, segments));
    return { ...(line.isCurve ? curveOf : intervalOf)(line, given, context), repairs };
  }
  // The inner nodes of a volume mesh are not on its skin, and are no fault.
  const note = (repair: string) => (read.cellNodes && repair.includes("unused")) || repairs.push(repair);
  const cleaned = at({ file: path }, () => clean(read, note));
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
