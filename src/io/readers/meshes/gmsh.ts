// Gmsh's MSH formats 2.2 and 4.1, as text or binary. Elements of higher order are taken by their corners.

import { nameOf } from "../columns.js";
import type { FileShape } from "../contract.js";
import { parseNumber, quoted } from "../lines.js";
import { Polygons } from "../polygons.js";
import { type Cursor, openGmsh } from "./gmsh-cursor.js";

/** For each family of elements: its dimension, its corners, the number of nodes of each type, and a cell's faces. */
const FAMILIES: { dimension: number; corners: number; nodesByType: Record<number, number>; faces?: string }[] = [
  { dimension: 0, corners: 1, nodesByType: { 15: 1 } },
  { dimension: 1, corners: 2, nodesByType: { 1: 2, 8: 3, 26: 4, 27: 5, 28: 6 } },
  { dimension: 2, corners: 3, nodesByType: { 2: 3, 9: 6, 20: 9, 21: 10, 22: 12, 23: 15, 24: 15, 25: 21 } },
  { dimension: 2, corners: 4, nodesByType: { 3: 4, 10: 9, 16: 8, 36: 16, 37: 25 } },
  { dimension: 3, corners: 4, nodesByType: { 4: 4, 11: 10, 29: 20, 30: 35, 31: 56 }, faces: "021 013 032 123" },
  { dimension: 3, corners: 8, nodesByType: { 5: 8, 12: 27, 17: 20, 92: 64 }, faces: "0321 4567 0154 1265 2376 3047" },
  { dimension: 3, corners: 6, nodesByType: { 6: 6, 13: 18, 18: 15 }, faces: "021 345 0143 1254 2035" },
  { dimension: 3, corners: 5, nodesByType: { 7: 5, 14: 14, 19: 13 }, faces: "0321 014 124 234 304" },
];

class GmshReader {
  private readonly nodes: number[] = [];
  private readonly placeOfTag = new Map<number, number>();
  /** All three by "dimension tag". */
  private readonly names = new Map<string, string>();
  private readonly groupsOfEntity = new Map<string, number[]>();
  private readonly groups = new Map<string, Set<number>>();
  private readonly polygons = new Polygons();
  /** The faces of volume cells that no second cell has met, by their sorted corners. */
  private readonly outerFaces = new Map<string, number[]>();
  private readonly cellNodes = new Set<number>();
  private readonly data: [string, Float64Array][] = [];
  private readonly isOld: boolean;

  constructor(private readonly cursor: Cursor) {
    this.isOld = cursor.version < 4;
  }

  read(): FileShape {
    const sections = new Map([
      ["PhysicalNames", () => this.physicalNames()],
      ["Entities", () => this.entities()],
      ["Nodes", () => (this.isOld ? this.oldNodes() : this.blocks("node", (...header) => this.nodeBlock(...header)))],
      [
        "Elements",
        () => (this.isOld ? this.oldElements() : this.blocks("element", (...header) => this.elementBlock(...header))),
      ],
      ["NodeData", () => this.nodeData()],
    ]);
    let hasElements = false;
    for (let line: string | undefined = "$MeshFormat"; line !== undefined; line = this.cursor.line()) {
      if (!line.startsWith("$")) continue;
      const read = sections.get(line.slice(1));
      read?.();
      hasElements ||= line === "$Elements";
      const end = `$End${line.slice(1)}`;
      while (this.line(quoted(end)) !== end) if (read) throw this.cursor.numbers.fault(`${quoted(end)} should be here`);
    }
    if (!hasElements) throw this.cursor.numbers.fault('the file ends before "$Elements"');
    return this.shape();
  }

  /** Every physical group becomes data that is 1 on it and 0 elsewhere; those of the mesh's rim also name boundaries. */
  private shape(): FileShape {
    const isVolume = this.outerFaces.size > 0;
    const polygons = isVolume ? new Polygons() : this.polygons;
    for (const face of this.outerFaces.values()) polygons.add(face);
    const groups = [...this.groups].map(([key, members]) => {
      const [dimension, tag] = key.split(" ");
      return { dimension, name: nameOf(this.names.get(key) ?? `group${tag}`), members };
    });
    const mask = (members: Set<number>) =>
      new Uint8Array(this.nodes.length / 3).map((_, node) => Number(members.has(node)));
    const walls = groups.filter(({ dimension }) => dimension === (isVolume ? "2" : "1"));
    const complete = this.data.filter(([, values]) => 3 * values.length === this.nodes.length);
    return {
      nodes: this.nodes,
      triangles: polygons.triangles(this.nodes) ?? [],
      boundaries: Object.fromEntries(walls.map(({ name, members }) => [name, [...members]])),
      data: Object.fromEntries([...groups.map(({ name, members }) => [name, mask(members)]), ...complete]),
      cellNodes: isVolume ? [...this.cellNodes].sort((a, b) => a - b) : undefined,
    };
  }

  private line(what: string): string {
    const line = this.cursor.line();
    if (line === undefined) throw this.cursor.numbers.fault(`the file ends where ${what} should be`);
    return line;
  }

  /** A count that is a line of text, even in a binary file. */
  private textCount(what: string): number {
    return this.cursor.numbers.promised(parseNumber(this.line(`the number of ${what}`)), what);
  }

  private count(what: string): number {
    return this.cursor.numbers.promised(this.cursor.numbers.read("uint64"), what);
  }

  private integers(count: number): number[] {
    const { numbers } = this.cursor;
    return Array.from({ length: numbers.promised(count, "numbers") }, () => numbers.read("int32"));
  }

  private physicalNames(): void {
    for (let left = this.textCount("names"); left > 0; left--) {
      const [, dimension, tag, name] = /^(\d)\s+(\d+)\s+"?(.*?)"?$/.exec(this.line("a physical name")) ?? [];
      if (name) this.names.set(`${dimension} ${tag}`, name);
    }
  }

  private entities(): void {
    const counts = [0, 1, 2, 3].map(() => this.count("entities"));
    counts.forEach((count, dimension) => {
      for (let entity = 0; entity < count; entity++) {
        const [tag] = this.integers(1);
        for (let k = 0; k < (dimension === 0 ? 3 : 6); k++) this.cursor.numbers.read("float64");
        this.groupsOfEntity.set(`${dimension} ${tag}`, this.integers(this.count("physical tags")).map(Math.abs));
        if (dimension > 0) this.integers(this.count("bounding entities"));
      }
    });
  }

  private addNode(tag: number): void {
    this.placeOfTag.set(tag, this.nodes.length / 3);
    for (let axis = 0; axis < 3; axis++) this.nodes.push(this.cursor.numbers.coordinate("float64"));
  }

  private oldNodes(): void {
    for (let left = this.textCount("nodes"); left > 0; left--) this.addNode(this.cursor.numbers.read("int32"));
  }

  private oldElements(): void {
    for (let left = this.textCount("elements"); left > 0; ) {
      // Text gives each element's type on its own line; binary gives it once for a run of elements.
      const [a, b, tags] = this.integers(3);
      const [type, run] = this.cursor.isBinary ? [a, b] : [b, 1];
      if (!(run >= 1 && run <= left))
        throw this.cursor.numbers.fault(`a run of ${run} elements does not fit their number`);
      for (let k = 0; k < run; k++, left--) {
        if (this.cursor.isBinary) this.integers(1);
        this.addElement(type, this.integers(tags).slice(0, 1).filter(Boolean));
      }
    }
  }

  /** Format 4.1 lists nodes and elements in one block per entity, each with the same four numbers at its head. */
  private blocks(
    what: string,
    readBlock: (dimension: number, entity: number, kind: number, count: number) => void,
  ): void {
    const blocks = this.count(`${what} blocks`);
    this.count(`${what}s`);
    for (let k = 0; k < 2; k++) this.cursor.numbers.read("uint64");
    for (let block = 0; block < blocks; block++) {
      const [dimension, entity, kind] = this.integers(3);
      readBlock(dimension, entity, kind, this.count(`${what}s`));
    }
  }

  private nodeBlock(dimension: number, _entity: number, parametric: number, count: number): void {
    const { numbers } = this.cursor;
    for (const tag of Array.from({ length: count }, () => numbers.read("uint64"))) {
      this.addNode(tag);
      for (let k = 0; parametric && k < dimension; k++) numbers.read("float64");
    }
  }

  private elementBlock(dimension: number, entity: number, type: number, count: number): void {
    for (let element = 0; element < count; element++) {
      this.cursor.numbers.read("uint64");
      this.addElement(type, this.groupsOfEntity.get(`${dimension} ${entity}`) ?? []);
    }
  }

  private placeOf(tag: number): number {
    const place = this.placeOfTag.get(tag);
    if (place === undefined)
      throw this.cursor.numbers.fault(`the node index ${tag} is out of range: there is no such node`);
    return place;
  }

  private addElement(type: number, groups: readonly number[]): void {
    const { numbers } = this.cursor;
    const family = FAMILIES.find(({ nodesByType }) => type in nodesByType);
    if (!family) throw numbers.fault(`elements of type ${type} are not read`, "Mesh with elements of order 1 or 2.");
    const nodes = Array.from({ length: family.nodesByType[type] }, () =>
      this.placeOf(numbers.read(this.isOld ? "int32" : "uint64")),
    );
    const corners = nodes.slice(0, family.corners);
    for (const tag of groups) {
      const members = this.groups.get(`${family.dimension} ${tag}`) ?? new Set();
      this.groups.set(`${family.dimension} ${tag}`, members);
      for (const corner of corners) members.add(corner);
    }
    if (family.dimension === 3) for (const corner of corners) this.cellNodes.add(corner);
    if (family.dimension === 2) this.polygons.add(corners);
    for (const digits of family.faces?.split(" ") ?? []) {
      const face = [...digits].map((digit) => corners[Number(digit)]);
      const key = face.toSorted((a, b) => a - b).join();
      if (!this.outerFaces.delete(key)) this.outerFaces.set(key, face);
    }
  }

  /** A view's values. Of several time steps the last is kept; components become name_0, name_1 and so on. */
  private nodeData(): void {
    const { numbers } = this.cursor;
    const tags = () => Array.from({ length: this.textCount("tags") }, () => this.line("a tag"));
    const [[title = "data"], , [, width, count]] = [tags(), tags(), tags().map(parseNumber)];
    if (![1, 3, 9].includes(width)) throw numbers.fault(`node data cannot have ${width} components`);
    const columns = Array.from({ length: width }, () => new Float64Array(this.nodes.length / 3).fill(Number.NaN));
    for (let left = numbers.promised(count, "values"); left > 0; left--) {
      const node = this.placeOf(numbers.read("int32"));
      for (const column of columns) column[node] = numbers.read("float64");
    }
    const name = nameOf(title.replaceAll('"', ""));
    for (const [k, column] of columns.entries()) this.data.push([width > 1 ? `${name}_${k}` : name, column]);
  }
}

export function readGmsh(bytes: Buffer): FileShape {
  return new GmshReader(openGmsh(bytes)).read();
}
