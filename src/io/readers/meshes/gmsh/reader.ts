// Gmsh's MSH formats 2.2 and 4.1, as text or binary. A file is a row of sections, each from $Name to $EndName.
import type { Reporter } from "../../../../core/plugin.js";
import type { Format } from "../../contract.js";
import { quoted, reporterFor } from "../../lines.js";
import { type CellMesh, Cells } from "../cells.js";
import { filledLine, neededLine } from "../cursor.js";
import { headOf } from "../head.js";
import { shapeOfCells } from "../shape.js";
import { type GmshCursor, openGmsh } from "./cursor.js";
import { ELEMENT_TYPES } from "./element-types.js";
import { Entities } from "./entities.js";
import { NodeViews, readViewHeader } from "./views.js";

type BlockReader = (dimension: number, entity: number, kind: number, count: number) => void;

class GmshReader {
  private readonly nodes: number[] = [];
  private readonly placeOfTag = new Map<number, number>();
  /** By "dimension tag". */
  private readonly titles = new Map<string, string>();
  private readonly cells = new Cells();
  private readonly views = new NodeViews();
  private readonly leftOut: string[] = [];
  private readonly entities: Entities;

  constructor(private readonly cursor: GmshCursor) {
    this.entities = new Entities(cursor);
  }

  read(report: Reporter): CellMesh {
    this.readSections();
    const { partitions, partitionCount } = this.entities;
    if (partitions.size < partitionCount) {
      const remedy = "For all of it, save it with Mesh.PartitionSplitMeshFiles = 0.";
      report.warn(`it holds only ${partitions.size} of the mesh's ${partitionCount} partitions. ${remedy}`);
    }
    return {
      nodes: this.nodes,
      cells: this.cells,
      arrays: this.views.arrays(this.nodes.length / 3, report),
      titleOf: (dimension, label) => this.titles.get(`${dimension} ${label}`),
      leftOut: this.leftOut,
    };
  }

  private readSections(): void {
    const { cursor } = this;
    const sections = new Map([
      ["$PhysicalNames", () => this.physicalNames()],
      ["$Entities", () => this.entities.read()],
      ["$PartitionedEntities", () => this.entities.readPartitioned()],
      ["$Nodes", () => (cursor.isOld ? this.oldNodes(false) : this.blocks("node", this.nodeBlock))],
      ["$ParametricNodes", () => this.oldNodes(true)],
      ["$Elements", () => (cursor.isOld ? this.oldElements() : this.blocks("element", this.elementBlock))],
      ["$NodeData", () => this.views.read(cursor, (tag) => this.placeOf(tag))],
    ]);
    let hasElements = false;
    for (let line: string | undefined = "$MeshFormat"; line !== undefined; line = filledLine(cursor)) {
      if (!line.startsWith("$")) continue;
      const read = sections.get(line);
      if (read) read();
      else this.noteSkipped(line);
      hasElements ||= line === "$Elements";
      const end = `$End${line.slice(1)}`;
      while (neededLine(cursor, quoted(end)) !== end)
        if (read) throw cursor.numbers.fault(`${quoted(end)} should be here`);
    }
    if (!hasElements) throw cursor.numbers.fault('the file ends before "$Elements"');
  }

  private noteSkipped(section: string): void {
    if (section === "$Periodic") this.leftOut.push("the links between periodic sides");
    if (section === "$ElementData" || section === "$ElementNodeData")
      this.leftOut.push(`the element data ${quoted(readViewHeader(this.cursor).title)}`);
  }

  private physicalNames(): void {
    for (let left = this.cursor.textCount("names"); left > 0; left--) {
      const line = neededLine(this.cursor, "a physical name");
      const [, dimension, tag, title] = /^(\d)\s+-?(\d+)\s+"?(.*?)"?$/s.exec(line) ?? [];
      if (title) this.titles.set(`${dimension} ${tag}`, title);
    }
  }

  /** Partitions may each list the nodes between them. */
  private addNode(tag: number): void {
    const { numbers } = this.cursor;
    const point = [0, 1, 2].map(() => numbers.coordinate("float64"));
    const place = this.placeOfTag.get(tag);
    if (place === undefined) {
      this.placeOfTag.set(tag, this.nodes.length / 3);
      this.nodes.push(...point);
    } else if (point.some((value, axis) => value !== this.nodes[3 * place + axis])) {
      throw numbers.fault(`two different nodes have the number ${tag}`);
    }
  }

  /** A parametric node goes on with its entity's dimension and tag, and with u on a curve, or u and v on a surface. */
  private oldNodes(isParametric: boolean): void {
    const { cursor } = this;
    for (let left = cursor.textCount("nodes"); left > 0; left--) {
      this.addNode(cursor.numbers.read("int32"));
      const [dimension] = isParametric ? cursor.integers(2) : [0];
      if (dimension < 3) cursor.skipReals(dimension);
    }
  }

  /** An element's first tag is its physical group, or 0. */
  private oldElements(): void {
    const { cursor } = this;
    for (let left = cursor.textCount("elements"); left > 0; ) {
      // Text gives each element's type on its own line; binary gives it once for a run of elements.
      const [a, b, tags] = cursor.integers(3);
      const [type, run] = cursor.isBinary ? [a, b] : [b, 1];
      if (!(run >= 1 && run <= left)) throw cursor.numbers.fault(`a run of ${run} elements does not fit their number`);
      for (let k = 0; k < run; k++, left--) {
        if (cursor.isBinary) cursor.integers(1);
        const [group] = cursor.integers(tags);
        this.cells.add(...this.element(type), group ? [Math.abs(group)] : undefined);
      }
    }
  }

  /** Format 4.1 lists nodes and elements in one block per entity, each with the same four numbers at its head. */
  private blocks(what: string, readBlock: BlockReader): void {
    const { cursor } = this;
    const blocks = cursor.count(`${what} blocks`);
    cursor.count(`${what}s`);
    for (let k = 0; k < 2; k++) cursor.numbers.read("uint64");
    for (let block = 0; block < blocks; block++) {
      const [dimension, entity, kind] = cursor.integers(3);
      readBlock(dimension, entity, kind, cursor.count(`${what}s`));
    }
  }

  private readonly nodeBlock: BlockReader = (dimension, _entity, parametric, count) => {
    for (const tag of Array.from({ length: count }, () => this.cursor.numbers.read("uint64"))) {
      this.addNode(tag);
      if (parametric) this.cursor.skipReals(dimension);
    }
  };

  private readonly elementBlock: BlockReader = (dimension, entity, type, count) => {
    const groups = this.entities.groupsOf(dimension, entity);
    const isGhost = this.entities.isGhost(dimension, entity);
    for (let left = count; left > 0; left--) {
      this.cursor.numbers.read("uint64");
      const [kind, nodes] = this.element(type);
      if (!isGhost) this.cells.add(kind, nodes, groups);
    }
  };

  private element(type: number) {
    const { numbers, isOld } = this.cursor;
    const known = ELEMENT_TYPES.get(type);
    if (!known) throw numbers.fault(`elements of type ${type} are not read`, "Mesh with elements of order 1 or 2.");
    const nodes = Array.from({ length: known.size }, () => this.placeOf(numbers.read(isOld ? "int32" : "uint64")));
    return [known.kind, nodes] as const;
  }

  private placeOf(tag: number): number {
    const place = this.placeOfTag.get(tag);
    if (place === undefined)
      throw this.cursor.numbers.fault(`the node index ${tag} is out of range: there is no such node`);
    return place;
  }
}

export const gmsh: Format = {
  name: "Gmsh",
  suffixes: [".msh"],
  recognises: (bytes) => /^\s*\$MeshFormat\s/.test(headOf(bytes)),
  read(bytes, context) {
    const report = reporterFor(context);
    return shapeOfCells(new GmshReader(openGmsh(bytes)).read(report), report);
  },
};
