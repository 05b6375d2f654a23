// Small meshes in each format, written from the formats' own descriptions. All have the data heat = x + 2y + 3z.
import { deflateSync, gzipSync } from "node:zlib";
import { heatAt } from "./mesh-support.js";

/** An octahedron, stretched so that no two axes are alike. */
export const POINTS = [1, -1].flatMap((sign) => [0, 1, 2].map((axis) => [0, 0, 0].with(axis, sign * (axis + 1))));
const FACES = ["012", "132", "342", "402", "105", "315", "435", "045"].map((face) => [...face].map(Number));
export const AREA = 28;
const HEAT = POINTS.map(heatAt);
const ENDS = FACES.map((_, k) => 3 * k + 3);
const TYPES = FACES.map(() => 5);

/** `type` is as in Buffer's methods: Int32, Float, Double, UInt8, BigUInt64. */
function bytesOf(type, values, order = "LE") {
  const size = { UInt8: 1, Int16: 2, Int32: 4, UInt32: 4, Float: 4 }[type] ?? 8;
  const bytes = Buffer.alloc(size * values.length);
  const write = `write${type}${size > 1 ? order : ""}`;
  for (const [k, value] of values.entries()) bytes[write](type.startsWith("Big") ? BigInt(value) : value, size * k);
  return bytes;
}

const joined = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const lines = (rows) => rows.map((row) => `${[row].flat().join(" ")}\n`).join("");

function legacyVtk(isBinary, version) {
  const array = (head, type, values) =>
    joined(`${head}\n`, isBinary ? bytesOf(type, values, "BE") : values.join(" "), "\n");
  const counted = FACES.flatMap((face) => [3, ...face]);
  const cells =
    version < 5
      ? [array("POLYGONS 8 32", "Int32", counted)]
      : [
          array("CELLS 9 24\nOFFSETS vtktypeint64", "BigInt64", [0, ...ENDS]),
          array("CONNECTIVITY vtktypeint64", "BigInt64", FACES.flat()),
          array("CELL_TYPES 8", "Int32", TYPES),
        ];
  return joined(
    `# vtk DataFile Version ${version}\n\n${isBinary ? "BINARY" : "ASCII"}\n`,
    `DATASET ${version < 5 ? "POLYDATA" : "UNSTRUCTURED_GRID"}\n`,
    array("POINTS 6 float", "Float", POINTS.flat()),
    "METADATA\nCOMPONENT_NAMES\n\nnorth\n\nINFORMATION 0\n\n",
    ...cells,
    array("CELL_DATA 8\nSCALARS stress int\nLOOKUP_TABLE default", "Int32", TYPES),
    array("POINT_DATA 6\nFIELD FieldData 1\nheat%20(K) 1 6 double", "Double", HEAT),
  );
}

/** `format` is ascii, binary (base64 in place), raw or base64 (both appended). */
export function vtu(format, { isPacked = false, header = "UInt32", order = "LE", heat = HEAT } = {}) {
  const appended = [];
  const array = (name, type, values, width = 1) => {
    const data = bytesOf(type, values, order);
    const body = isPacked ? deflateSync(data) : data;
    const sizes = isPacked ? [1, data.length, 0, body.length] : [data.length];
    const parts = [bytesOf(header === "UInt64" ? "BigUInt64" : header, sizes, order), body];
    const base64 = parts.map((part) => part.toString("base64")).join("");
    const head = `<DataArray Name="${name}" type="${type.replace("Double", "Float64")}" NumberOfComponents="${width}"`;
    if (format === "ascii") return `${head} format="ascii">${values.join(" ")}</DataArray>`;
    if (format === "binary") return `${head} format="binary">\n${base64}\n</DataArray>`;
    const offset = joined(...appended).length;
    appended.push(format === "raw" ? joined(...parts) : base64);
    return `${head} format="appended" offset="${offset}"/>`;
  };
  const xml = `<?xml version="1.0"?>
<VTKFile type="UnstructuredGrid" byte_order="${order === "LE" ? "Little" : "Big"}Endian" header_type="${header}"
${isPacked ? 'compressor="vtkZLibDataCompressor"' : ""}><UnstructuredGrid><Piece NumberOfPoints="6" NumberOfCells="8">
<Points>${array("Points", "Double", POINTS.flat(), 3)}</Points>
<Cells>${array("connectivity", "Int32", FACES.flat())}${array("offsets", "Int32", ENDS)}${array("types", "UInt8", TYPES)}</Cells>
<CellData>${array("stress", "Int32", TYPES)}</CellData>
<PointData>${array("heat", "Double", heat)}</PointData>
</Piece></UnstructuredGrid>`;
  const tail = appended.length > 0 ? [`<AppendedData encoding="${format}">\n_`, ...appended, "\n</AppendedData>"] : [];
  return joined(xml, ...tail, "</VTKFile>\n");
}

/** `layout` is how the values really run, whatever `order` says. */
export function gifti(encoding, order, { layout = order, pack = deflateSync } = {}) {
  const array = (intent, type, rows, name = "") => {
    const values = layout === "Row" ? rows.flat() : rows[0].flatMap((_, column) => rows.map((row) => row[column]));
    const bytes = bytesOf(type, values, "BE");
    const text = lines(rows.map(({ length }, k) => values.slice(length * k, length * (k + 1))));
    const data = encoding === "ASCII" ? text : (encoding === "Base64Binary" ? bytes : pack(bytes)).toString("base64");
    return `<DataArray Intent="NIFTI_INTENT_${intent}" DataType="NIFTI_TYPE_${type === "Float" ? "FLOAT32" : "INT32"}"
ArrayIndexingOrder="${order}MajorOrder" Dimensionality="2" Dim0="${rows.length}" Dim1="${rows[0].length}" Endian="BigEndian"
Encoding="${encoding}"><MetaData><MD><Name>Name</Name><Value><![CDATA[${name}]]></Value></MD></MetaData><Data>${data}</Data></DataArray>`;
  };
  const [heat, labels] = [HEAT.map((value) => [value]), POINTS.map(([x]) => [x > 0 ? 7 : 0])];
  return `<?xml version="1.0"?>\n<!DOCTYPE GIFTI SYSTEM "gifti.dtd">
<GIFTI Version="1.0"><LabelTable><Label Key="7">tip</Label></LabelTable>
${array("POINTSET", "Float", POINTS)}${array("TRIANGLE", "Int32", FACES)}
${array("SHAPE", "Float", heat, "heat")}${array("LABEL", "Int32", labels)}</GIFTI>`;
}

const fromOne = FACES.map((face) => face.map((vertex) => vertex + 1));

export const MEDIT = `# An octahedron
MeshVersionFormatted 2\nDimension\n3\nVertices 6\n${lines(POINTS.map((point) => [...point, 0]))}Corners 1\n1
Triangles\n8\n${lines(fromOne.map((face, k) => [...face, k < 4 ? 7 : 0]))}End\n`;
export const SOLUTION = `MeshVersionFormatted 2\nDimension 3\nSolAtVertices\n6\n1 1\n${lines(HEAT)}End\n`;

const PARAMETRIC = `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$ParametricNodes\n6
${lines(POINTS.map((point, k) => [k + 1, ...point, k % 4, 1, ...[[], [0.5], [0.5, 0.5], []][k % 4]]))}$EndParametricNodes
$Elements\n8\n${lines(fromOne.map((face, k) => [k + 1, 2, 0, ...face]))}$EndElements
${[0, 3].map((first) => `$NodeData\n1\n"heat"\n0\n3\n0\n1\n3\n${lines([0, 1, 2].map((k) => [first + k + 1, HEAT[first + k]]))}$EndNodeData\n`).join("")}`;

/** The surface is partition 1 of 1. A seam inherits its tag 1, which is also that of the curves called "rim". */
const PARTITIONED = `$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$PhysicalNames\n2\n1 1 "rim"\n2 1 "skin"\n$EndPhysicalNames
$PartitionedEntities\n1\n1\n9 1\n0 1 1 0\n5 2 1 1 1 0 0 0 1 1 1 1 1 0\n2 2 1 1 1 0 0 0 1 1 1 1 1 0\n$EndPartitionedEntities
$Nodes\n1 6 1 6\n2 2 0 6\n${lines([1, 2, 3, 4, 5, 6])}${lines(POINTS)}$EndNodes
$Elements\n3 10 1 10\n1 5 1 1\n9 1 2\n2 9 2 1\n10 1 2 4\n2 2 2 8\n${lines(fromOne.map((face, k) => [k + 1, ...face]))}$EndElements
$NodeData\n1\n"heat"\n0\n3\n0\n1\n6\n${lines(HEAT.map((value, k) => [k + 1, value]))}$EndNodeData\n`;

const threeBytes = (values) => Buffer.from(values.flatMap((value) => [value >> 16, (value >> 8) & 255, value & 255]));
/** Each triangle as a quadrangle with a corner twice. */
const QUADRANGLES = threeBytes(FACES.flatMap((face) => [...face, face[2]]));
const HUNDREDTHS = POINTS.flat().map((value) => 100 * value);

export const SAMPLES = {
  "text-3.vtk": legacyVtk(false, "3.0"),
  "binary-3.vtk": legacyVtk(true, "3.0"),
  "text-5.vtk": legacyVtk(false, "5.1"),
  "binary-5.vtk": legacyVtk(true, "5.1"),
  "text.vtu": vtu("ascii"),
  "inline.vtu": vtu("binary", { order: "BE" }),
  "raw.vtu": vtu("raw", { isPacked: true, header: "UInt64" }),
  "base64.vtu": vtu("base64", { isPacked: true }),
  "text-rows.gii": gifti("ASCII", "Row"),
  "columns.gii": gifti("Base64Binary", "Column").replace("Base64Binary", "GIFTI_ENCODING_B64BIN"),
  "zlib.gii": gifti("GZipBase64Binary", "Row"),
  "gzip.gii": gifti("GZipBase64Binary", "Column", { pack: gzipSync }),
  "text.mesh": MEDIT,
  "text-parametric.msh": PARAMETRIC,
  "text-partitioned.msh": PARTITIONED,
  "lh.pial": joined(
    threeBytes([0xfffffe]),
    "created by a test\n\n",
    bytesOf("Int32", [6, 8], "BE"),
    bytesOf("Float", POINTS.flat(), "BE"),
    bytesOf("Int32", FACES.flat(), "BE"),
  ),
  "lh.quadrangles": joined(threeBytes([0xfffffd, 6, 8]), bytesOf("Float", POINTS.flat(), "BE"), QUADRANGLES),
  "lh.old": joined(threeBytes([0xffffff, 6, 8]), bytesOf("Int16", HUNDREDTHS, "BE"), QUADRANGLES),
};

export const grid = (sizes, step = 1) =>
  `# vtk DataFile Version 3.0\ngrid\nASCII\nDATASET STRUCTURED_POINTS\nDIMENSIONS ${sizes}\nSPACING ${step} ${step} ${step}\n`;

/** Format 2.2. An element is its type, its physical tag and its nodes from 0; a name is its dimension, tag and text. */
export function gmsh(points, elements, names = []) {
  const counted = (section, rows) => `$${section}\n${rows.length}\n${lines(rows)}$End${section}\n`;
  const titles = names.map(([dimension, tag, name]) => [dimension, tag, `"${name}"`]);
  const nodes = points.map(([x, y = 0, z = 0], k) => [k + 1, x, y, z]);
  const rows = elements.map(([type, tag, ...own], k) => [k + 1, type, 1, tag, ...own.map((node) => node + 1)]);
  const sections = [counted("PhysicalNames", titles), counted("Nodes", nodes), counted("Elements", rows)];
  return `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n${sections.join("")}`;
}
