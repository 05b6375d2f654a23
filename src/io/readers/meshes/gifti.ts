// GIFTI, the XML format for surfaces of the brain: one array of points, one of triangles, and any of values per point.
import { decodeText } from "../../../config/files.js";
import type { Reporter } from "../../../core/plugin.js";
import { Edges, faceOfSide, nextSide } from "../../../geometry/edges.js";
import { distance } from "../../../geometry/vec3.js";
import type { Format } from "../contract.js";
import { invalidFile, parseNumber, quoted, reporterFor } from "../lines.js";
import { type CellMesh, Cells, POINT, TRIANGLE } from "./cells.js";
import { byRows, type GiftiArray, readArray } from "./gifti-arrays.js";
import { headOf } from "./head.js";
import { Allowance } from "./inflate.js";
import { shapeOfCells } from "./shape.js";
import { childOf, childrenOf, ownText, rootOf, type XmlElement } from "./xml.js";

/** The one array of triples that has this intent, if there is one. */
function triplesOf(arrays: readonly GiftiArray[], intent: string): GiftiArray | undefined {
  const [array, second] = arrays.filter((candidate) => candidate.intent === intent);
  if (second) throw invalidFile(`it has several arrays of the intent ${intent}`, "Save one surface to a file.");
  if (array && array.width !== 3) throw invalidFile(`its ${intent} array has ${array.width} columns, not 3`);
  return array;
}

/** How many sides of proper triangles meet one other, and the length of all sides. */
function coherenceOf(nodes: Float64Array, corners: Float64Array): { shared: number; length: number } {
  const isProper = (face: number) => new Set(corners.subarray(3 * face, 3 * face + 3)).size === 3;
  const proper = Int32Array.from(corners).filter((_, side) => isProper(faceOfSide(side)));
  const edges = new Edges(proper, nodes.length / 3);
  return {
    shared: proper.reduce((sum, _, side) => sum + Number(edges.across(side) >= 0), 0),
    length: proper.reduce((sum, corner, side) => sum + distance(nodes, corner, proper[nextSide(side)]), 0),
  };
}

/**
 * Programs differ on text that is marked ColumnMajorOrder: nibabel writes one row to a line all the same. The wrong
 * reading joins points from all over the surface, so its triangles share few sides, and these are long.
 */
function likelierOrder(points: GiftiArray, triangles: GiftiArray | undefined): "rows" | "columns" {
  if (!triangles || ![points.order, triangles.order].includes("unclear")) return "rows";
  const [rows, columns] = (["rows", "columns"] as const).map((order) =>
    coherenceOf(byRows(points, order), byRows(triangles, order)),
  );
  return (columns.shared - rows.shared || rows.length - columns.length) > 0 ? "columns" : "rows";
}

function checkCorners(corners: Float64Array, pointCount: number): void {
  const stray = corners.find((corner) => !(Number.isInteger(corner) && corner >= 0 && corner < pointCount));
  if (stray !== undefined) throw invalidFile(`the vertex index ${stray} is out of range; there are ${pointCount}`);
}

function cellsOf(corners: Float64Array): Cells {
  const cells = new Cells();
  for (let k = 0; k < corners.length; k += 3) cells.add(TRIANGLE, [corners[k], corners[k + 1], corners[k + 2]]);
  return cells;
}

/** The names of the labels, by their keys. Early files call the key Index. */
function labelNames(root: XmlElement): Map<number, string> {
  const labels = childrenOf(childOf(root, "LabelTable"), "Label");
  const keyOf = ({ attributes }: XmlElement) => parseNumber(attributes.Key ?? attributes.Index ?? "");
  return new Map(labels.map((label) => [keyOf(label), ownText(label).trim()]));
}

/** Whether the file gives a matrix, other than the identity, that takes its points into another space. */
function hasTransform(root: XmlElement): boolean {
  const transforms = childrenOf(root, "DataArray").flatMap((candidate) =>
    childrenOf(candidate, "CoordinateSystemTransformMatrix"),
  );
  const entriesOf = (transform: XmlElement) => ownText(childOf(transform, "MatrixData")).match(/\S+/g) ?? [];
  // Every fifth entry of a 4 by 4 matrix lies on its diagonal.
  return transforms.some((transform) =>
    entriesOf(transform).some((word, k) => parseNumber(word) !== Number(k % 5 === 0)),
  );
}

function readGifti(bytes: Buffer, report: Reporter): CellMesh {
  const root = rootOf(decodeText(bytes), "GIFTI");
  const allowance = new Allowance(bytes.length);
  const all = childrenOf(root, "DataArray").map((array) => readArray(array, allowance));
  const [points, triangles] = [triplesOf(all, "pointset"), triplesOf(all, "triangle")];
  if (!points)
    throw invalidFile("it holds no points of a surface", "Name the surface's file, which ends in .surf.gii.");
  if (triangles) checkCorners(triangles.values, points.rows);
  const order = likelierOrder(points, triangles);
  if (all.some((array) => array.order === "unclear"))
    report.notice(`text that is marked ColumnMajorOrder can be meant in two ways; it is read by ${order}`);
  const cells = cellsOf(triangles ? byRows(triangles, order) : new Float64Array(0));

  const leftOut = hasTransform(root) ? ["the matrix that takes its points into another space"] : [];
  // Beside a list of node indices, values are for those nodes only, and in their order.
  const isSparse = all.some(({ intent, values }) => intent === "node_index" && values.some((node, k) => node !== k));
  const data = all.filter((array) => {
    if (array === points || array === triangles) return false;
    const fits = array.rows === points.rows && array.width > 0 && !isSparse;
    if (!fits) leftOut.push(`the array ${quoted(array.title)}, which does not have a row for each point in turn`);
    return fits;
  });
  const names = labelNames(root);
  data
    .find(({ intent, width }) => intent === "label" && width === 1)
    ?.values.forEach((key, node) => {
      if (names.get(key)) cells.add(POINT, [node], [key]);
    });
  return {
    nodes: byRows(points, order),
    cells,
    arrays: data.map((array) => ({ title: array.title, width: array.width, values: byRows(array, order) })),
    titleOf: (_, key) => names.get(key),
    leftOut,
  };
}

export const gifti: Format = {
  name: "GIFTI",
  suffixes: [".gii"],
  recognises: (bytes) => /^\s*<(.*<)?GIFTI[\s>]/s.test(headOf(bytes)),
  read(bytes, context) {
    const report = reporterFor(context);
    return shapeOfCells(readGifti(bytes, report), report);
  },
};
