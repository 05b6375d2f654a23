// glTF 2.0, as JSON or as GLB. All primitives of the scene are joined into one mesh, or into one cloud.
import { StippleError } from "../../../core/errors.js";
import { counted } from "../../../core/format.js";
import type { Reporter } from "../../../core/plugin.js";
import type { Shape } from "../../../geometry/contract.js";
import { pointAt, setPoint } from "../../../geometry/vec3.js";
import { dataOf } from "../columns.js";
import type { Format, ReadContext } from "../contract.js";
import { headOf, invalidFile, LARGEST, reporterFor } from "../lines.js";
import { Accessors } from "./accessors.js";
import { isGlb, unpack } from "./buffers.js";
import { dataAttributesOf, drawnVertices, MODES, trianglesOf, vectorsOf, vertexCountOf } from "./primitive.js";
import { type Placed, primitivesIn } from "./scene.js";
import { documentIn } from "./schema.js";
import { moveNormal, movePoint } from "./transform.js";

/** A small file can place a mesh very many times. Beyond its own size, it may unfold to so many numbers: 400 MB. */
const MOST_NUMBERS = 5e7;
/** What placing one copy of a primitive takes, counted in numbers. */
const NUMBERS_PER_COPY = 100;

interface Piece extends Placed {
  /** Of its vertices. */
  count: number;
}

function checkSize(numbers: number, accessors: Accessors): void {
  if (numbers <= MOST_NUMBERS + accessors.bytesAtHand) return;
  const remedy = "Export only the part that you need.";
  throw new StippleError("TOO_LARGE", "with all its instances, the scene is too large to compute on", { remedy });
}

/** The surfaces of a scene; or if it has none, its points. */
function piecesOf(scene: Iterable<Placed>, accessors: Accessors, report: Reporter): Piece[] {
  const all: Piece[] = [];
  let copies = 0;
  for (const placed of scene) {
    copies += Math.max(1, placed.copies);
    if (NUMBERS_PER_COPY * copies > MOST_NUMBERS) checkSize(NUMBERS_PER_COPY * copies, accessors);
    all.push({ ...placed, count: vertexCountOf(placed.primitive, accessors) });
  }
  const surfaces = all.filter(({ primitive }) => primitive.mode >= MODES.triangles);
  const kept = surfaces.length > 0 ? surfaces : all.filter(({ primitive }) => primitive.mode === MODES.points);
  if (kept.length === 0) throw invalidFile("its scene has no triangles and no points", "Export a mesh with faces.");
  if (kept.length < all.length)
    report.notice(`passed over ${counted(all.length - kept.length, "set")} of lines or points`);
  return kept;
}

/** Room for all the copies of all the pieces, which are added in turn. */
class Assembly {
  private readonly nodes: Float64Array;
  private readonly normals?: Float64Array;
  private readonly data = new Map<string, Float64Array>();
  private readonly triangles: number[] = [];
  private filled = 0;

  constructor(
    pieces: readonly Piece[],
    private readonly accessors: Accessors,
  ) {
    const sum = (sizeOf: (piece: Piece) => number) =>
      pieces.reduce((all, piece) => all + piece.copies * sizeOf(piece), 0);
    const count = sum((piece) => piece.count);
    const drawn = sum(({ primitive: { indices }, count }) =>
      indices === undefined ? count : accessors.describe(indices).count,
    );
    const primitives = [...new Set(pieces.map(({ primitive }) => primitive))];
    const attributes = primitives.flatMap((primitive) => dataAttributesOf(primitive, accessors));
    const headings = new Set(attributes.flatMap((attribute) => attribute.headings));
    checkSize(count * (3 + headings.size) + drawn, accessors);
    this.nodes = new Float64Array(3 * count);
    const hasNormals = primitives.some(({ mode, attributes }) => mode === MODES.points && "NORMAL" in attributes);
    this.normals = hasNormals ? new Float64Array(3 * count) : undefined;
    for (const heading of headings) this.data.set(heading, new Float64Array(count).fill(Number.NaN));
  }

  add(piece: Piece): void {
    const { accessors } = this;
    const { primitive, count } = piece;
    const positions = vectorsOf("POSITION", piece, accessors);
    const normals =
      this.normals && "NORMAL" in primitive.attributes ? vectorsOf("NORMAL", piece, accessors) : undefined;
    const data = dataAttributesOf(primitive, accessors).map(({ headings, read }) => ({
      headings,
      values: read(count),
    }));
    const drawn = drawnVertices(primitive, accessors);
    const isCloud = primitive.mode === MODES.points;
    const corners = isCloud ? [] : trianglesOf(drawn, primitive.mode);
    const vertices = isCloud ? [...new Set(drawn)] : [...new Array(count).keys()];
    for (const transform of piece.transforms()) {
      for (const corner of corners) this.triangles.push(this.filled + corner);
      for (const vertex of vertices) {
        const node = this.filled++;
        setPoint(this.nodes, node, movePoint(transform, pointAt(positions, vertex)));
        if (this.normals && normals) setPoint(this.normals, node, moveNormal(transform, pointAt(normals, vertex)));
        for (const { headings, values } of data) this.setData(node, headings, values, vertex);
      }
    }
  }

  private setData(node: number, headings: readonly string[], values: Float64Array, vertex: number): void {
    headings.forEach((heading, k) => {
      (this.data.get(heading) as Float64Array)[node] = values[headings.length * vertex + k];
    });
  }

  shape(report: Reporter): Shape {
    const nodes = this.nodes.subarray(0, 3 * this.filled);
    const spoilt = nodes.find((value) => !(Math.abs(value) < LARGEST));
    if (spoilt !== undefined) throw invalidFile(`a vertex has the coordinate ${spoilt}, which is not a usable number`);
    const normals = this.normals?.subarray(0, nodes.length).map((value) => (Math.abs(value) < LARGEST ? value : 0));
    const columns = [...this.data].map(([heading, values], k) => {
      return { number: k + 1, heading, values: values.subarray(0, this.filled) };
    });
    const data = dataOf({ columns }, report);
    if (columns.length > 0) report.notice(`expressions can use ${Object.keys(data).join(", ")}`);
    return { nodes, triangles: this.triangles.length > 0 ? this.triangles : undefined, normals, data };
  }
}

function readGltf(bytes: Buffer, context: ReadContext): Shape {
  const report = reporterFor(context);
  const { json, chunk } = unpack(bytes);
  const document = documentIn(json);
  const accessors = new Accessors(document, { path: context.path, fileSize: bytes.length, chunk });
  const pieces = piecesOf(primitivesIn(document, accessors, report), accessors, report);
  const assembly = new Assembly(pieces, accessors);
  for (const piece of pieces) if (piece.copies > 0) assembly.add(piece);
  return assembly.shape(report);
}

/** Keys may come in any order, so the text is searched only once it is seen to be JSON. */
function isJsonGltf(bytes: Buffer): boolean {
  return (
    /^\s*\{\s*"/.test(headOf(bytes)) && ['"asset"', '"accessors"', '"primitives"'].every((key) => bytes.includes(key))
  );
}

export const gltf: Format = {
  name: "glTF",
  suffixes: [".gltf", ".glb"],
  recognises: (bytes) => isGlb(bytes) || isJsonGltf(bytes),
  read: readGltf,
};
