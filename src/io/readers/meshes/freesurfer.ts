// FreeSurfer's surfaces, such as lh.pial. They are big-endian, and begin with a number of three bytes that tells their kind.
import type { Format } from "../contract.js";
import { invalidFile, reporterFor } from "../lines.js";
import { BinarySource } from "../source.js";
import { type CellKind, type CellMesh, Cells, QUADRANGLE, TRIANGLE } from "./cells.js";
import { shapeOfCells } from "./shape.js";

const TRIANGLES = 0xfffffe;
/** With coordinates as 16-bit hundredths of a millimetre. Files of values per vertex, such as lh.curv, begin alike. */
const OLD_QUADRANGLES = 0xffffff;
const QUADRANGLES = 0xfffffd;
const MAGIC_BYTES = 3;

const magicOf = (bytes: Buffer) => (bytes.length < MAGIC_BYTES ? 0 : bytes.readUIntBE(0, MAGIC_BYTES));
const hasMagic = (bytes: Buffer) => [TRIANGLES, OLD_QUADRANGLES, QUADRANGLES].includes(magicOf(bytes));

/** Such a file has three counts, of vertices, faces and values per vertex, and then one float for each vertex. */
function holdsOnlyValues(bytes: Buffer): boolean {
  const header = MAGIC_BYTES + 12;
  return bytes.length >= header && bytes.length === header + 4 * bytes.readInt32BE(MAGIC_BYTES);
}

/** Any file may begin with three bytes of 255, so it must then have room for the vertices it counts, of 6 bytes each. */
function isFreeSurfer(bytes: Buffer): boolean {
  if (magicOf(bytes) !== OLD_QUADRANGLES) return hasMagic(bytes);
  return holdsOnlyValues(bytes) || (bytes.length > 6 && 6 * bytes.readUIntBE(MAGIC_BYTES, 3) < bytes.length);
}

/** `integer` reads a count or an index. */
function readMesh(source: BinarySource, kind: CellKind, integer: () => number, coordinate: () => number): CellMesh {
  const vertexCount = source.promised(integer(), "vertices", 3);
  const faceCount = source.promised(integer(), "faces", 3);
  const nodes = new Float64Array(3 * vertexCount).map(coordinate);
  const vertex = () => {
    const index = integer();
    if (index >= 0 && index < vertexCount) return index;
    throw source.fault(`the vertex index ${index} is out of range; there are ${vertexCount}`);
  };
  const cells = new Cells();
  for (let face = 0; face < faceCount; face++) cells.add(kind, Array.from({ length: kind.corners as number }, vertex));
  return { nodes, cells, arrays: [], leftOut: [] };
}

/** The counts follow a line that says who made the file, and an empty line. */
function readTriangles(bytes: Buffer): CellMesh {
  const end = bytes.indexOf("\n", MAGIC_BYTES);
  if (end < 0) throw invalidFile("the file ends within its first line");
  const source = new BinarySource(bytes, end + (bytes[end + 1] === bytes[end] ? 2 : 1), false);
  return readMesh(
    source,
    TRIANGLE,
    () => source.read("int32"),
    () => source.coordinate("float32"),
  );
}

/** Counts and indices have three bytes. */
function readQuadrangles(bytes: Buffer): CellMesh {
  const isOld = magicOf(bytes) === OLD_QUADRANGLES;
  if (isOld && holdsOnlyValues(bytes))
    throw invalidFile(
      "it holds a value for each vertex, and no surface",
      "Name a surface, such as lh.pial or lh.white.",
    );
  const source = new BinarySource(bytes, MAGIC_BYTES, false);
  return readMesh(
    source,
    QUADRANGLE,
    () => source.read("uint8") * 2 ** 16 + source.read("uint16"),
    () => (isOld ? source.read("int16") / 100 : source.coordinate("float32")),
  );
}

export const freeSurfer: Format = {
  name: "FreeSurfer",
  suffixes: [".pial", ".white", ".inflated", ".sphere", ".smoothwm"],
  recognises: isFreeSurfer,
  read(bytes, context) {
    if (!hasMagic(bytes))
      throw invalidFile("it does not begin as a FreeSurfer surface does", "Convert it to .gii with mris_convert.");
    return shapeOfCells(
      magicOf(bytes) === TRIANGLES ? readTriangles(bytes) : readQuadrangles(bytes),
      reporterFor(context),
    );
  },
};
