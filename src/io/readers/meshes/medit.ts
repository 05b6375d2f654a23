// Medit's text format, which Mmg, FreeFEM, TetGen and CGAL write: keywords, each with a count and that many records.
// Vertices are numbered from 1, and each vertex and cell ends with a reference number. Values are in a .sol file.
import { existsSync } from "node:fs";
import { extname } from "node:path";
import { at } from "../../../core/errors.js";
import type { Format, ReadContext } from "../contract.js";
import { invalidFile, Lines, quoted, reporterFor } from "../lines.js";
import { readBuffer } from "../read-buffer.js";
import { TextSource } from "../source.js";
import {
  type CellKind,
  type CellMesh,
  Cells,
  HEXAHEDRON,
  LINE,
  type PointArray,
  PRISM,
  PYRAMID,
  QUADRANGLE,
  TETRAHEDRON,
  TRIANGLE,
} from "./cells.js";
import { headOf } from "./head.js";
import { shapeOfCells } from "./shape.js";

/** By keyword in lower case: the kind of cell, and its number of vertices. */
const CELL_LISTS = new Map<string, [CellKind, number]>([
  ["edges", [LINE, 2]],
  ["edgesp2", [LINE, 3]],
  ["triangles", [TRIANGLE, 3]],
  ["trianglesp2", [TRIANGLE, 6]],
  ["quadrilaterals", [QUADRANGLE, 4]],
  ["quadrilateralsq2", [QUADRANGLE, 9]],
  ["tetrahedra", [TETRAHEDRON, 4]],
  ["tetrahedrap2", [TETRAHEDRON, 10]],
  ["pyramids", [PYRAMID, 5]],
  ["prisms", [PRISM, 6]],
  ["pentahedra", [PRISM, 6]],
  ["hexahedra", [HEXAHEDRON, 8]],
  ["hexaedra", [HEXAHEDRON, 8]],
  ["hexahedraq2", [HEXAHEDRON, 27]],
]);
/** Passing over cells of other kinds would leave holes. */
const OTHER_CELLS = /^(poly(gons|hedra)|(edges|triangles|quadrilaterals|tetrahedra|pyramids|prisms|hexahedra)[pq]\d)$/;
const KEYWORD = /^(?!nan$|inf$)[a-z]\w*$/i;

const isMedit = (bytes: Buffer) => /^MeshVersionFormatted\s/.test(headOf(bytes).replace(/#.*/g, "").trimStart());

class MeditReader {
  readonly mesh = { nodes: [] as number[], cells: new Cells(), arrays: [] as PointArray[], leftOut: [] as string[] };
  private readonly source: TextSource;
  private dimension = 0;

  constructor(bytes: Buffer) {
    this.source = new TextSource(new Lines(bytes));
  }

  read(): CellMesh {
    const { source } = this;
    if (source.word() !== "MeshVersionFormatted") {
      const remedy = "Other programs, such as MFEM, use this suffix too. From those, save the mesh as .vtu or .msh.";
      throw source.fault('a Medit file starts with "MeshVersionFormatted"', remedy);
    }
    source.read();
    let isSkipping = false;
    for (let word = source.word(); word !== undefined && word.toLowerCase() !== "end"; word = source.word()) {
      if (KEYWORD.test(word)) isSkipping = !this.section(word);
      else if (!isSkipping) throw source.fault(`a keyword should be here, not ${quoted(word)}`);
    }
    return { ...this.mesh, titleOf: (_, label) => `ref${label}`.replace("-", "_") };
  }

  /** Returns false if the section is to be passed over. */
  private section(word: string): boolean {
    const keyword = word.toLowerCase();
    const list = CELL_LISTS.get(keyword);
    if (keyword === "dimension") this.dimension = this.source.read();
    else if (keyword === "vertices") this.vertices();
    else if (keyword === "solatvertices") this.solution();
    else if (list) this.cells(...list);
    else if (OTHER_CELLS.test(keyword))
      throw this.source.fault(`${quoted(word)} are not read`, "Mesh with ordinary cells of order 1 or 2.");
    else {
      this.mesh.leftOut.push(`the section ${quoted(word)}`);
      return false;
    }
    return true;
  }

  private count(what: string): number {
    if (this.dimension !== 2 && this.dimension !== 3)
      throw this.source.fault(`"Dimension 2" or "Dimension 3" should come before the ${what}`);
    return this.source.promised(this.source.read(), what);
  }

  private vertices(): void {
    const { source, mesh } = this;
    if (mesh.nodes.length > 0) throw source.fault("Vertices come a second time");
    const references = Array.from({ length: this.count("vertices") }, () => {
      for (let axis = 0; axis < 3; axis++) mesh.nodes.push(axis < this.dimension ? source.coordinate("float64") : 0);
      return source.read();
    });
    mesh.arrays.push({ title: "ref", width: 1, values: references });
  }

  private cells(kind: CellKind, size: number): void {
    const { source, mesh } = this;
    const vertexCount = mesh.nodes.length / 3;
    for (let left = this.count("cells"); left > 0; left--) {
      const vertices = Array.from({ length: size }, () => source.read());
      const stray = vertices.find((vertex) => !(Number.isInteger(vertex) && vertex >= 1 && vertex <= vertexCount));
      if (stray !== undefined)
        throw source.fault(`the vertex index ${stray} is out of range; there are ${vertexCount}`);
      const reference = source.read();
      const nodes = vertices.map((vertex) => vertex - 1);
      mesh.cells.add(kind, nodes, reference ? [reference] : undefined);
    }
  }

  /** The fields' types come first: 1 for a scalar, 2 a vector, 3 a symmetric matrix, 4 a full one. Then a row a vertex. */
  private solution(): void {
    const { source, dimension } = this;
    const count = this.count("values");
    const widths = Array.from({ length: this.count("fields") }, () => {
      const type = source.read();
      const width = [1, dimension, (dimension * (dimension + 1)) / 2, dimension ** 2][type - 1];
      if (width === undefined) throw source.fault(`a field cannot have the type ${type}`);
      return width;
    });
    const values = widths.map((): number[] => []);
    for (let vertex = 0; vertex < count && widths.length > 0; vertex++) {
      for (const [field, width] of widths.entries()) for (let k = 0; k < width; k++) values[field].push(source.read());
    }
    widths.forEach((width, field) => {
      this.mesh.arrays.push({ title: widths.length > 1 ? `sol${field + 1}` : "sol", width, values: values[field] });
    });
  }
}

/** What the file of the same name with the suffix .sol holds, if there is one. */
function solutionBeside(context: ReadContext): Pick<CellMesh, "arrays" | "leftOut"> {
  const { path } = context;
  const file = `${path.slice(0, path.length - extname(path).length)}.sol`;
  if (file === path || !existsSync(file)) return { arrays: [], leftOut: [] };
  const bytes = readBuffer(file);
  if (!isMedit(bytes)) return { arrays: [], leftOut: [`${file}, which is not of Medit's format`] };
  reporterFor(context).notice(`values at the vertices are read from ${file}`);
  return at({ file }, () => new MeditReader(bytes).read());
}

export const medit: Format = {
  name: "Medit",
  suffixes: [".mesh"],
  recognises: isMedit,
  read(bytes, context) {
    const mesh = new MeditReader(bytes).read();
    if (mesh.nodes.length === 0) throw invalidFile("it has no Vertices", "Name the .mesh file, and not its .sol.");
    const solution = solutionBeside(context);
    const leftOut = [...mesh.leftOut, ...solution.leftOut];
    const arrays = [...mesh.arrays, ...solution.arrays].filter(({ title, width, values }) => {
      const fits = 3 * values.length === width * mesh.nodes.length;
      if (!fits) leftOut.push(`${quoted(title)}, which is for ${values.length / width} vertices`);
      return fits;
    });
    return shapeOfCells({ ...mesh, arrays, leftOut }, reporterFor(context));
  },
};
