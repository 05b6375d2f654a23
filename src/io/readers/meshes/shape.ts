// Turns the cells of any format into a shape. The cells of the highest dimension are the shape; groups of those with
// one dimension less name its boundaries.
import { indices, indicesWhere } from "../../../core/arrays.js";
import { counted } from "../../../core/format.js";
import type { Reporter } from "../../../core/plugin.js";
import { weld } from "../../../geometry/clean.js";
import type { FileShape } from "../file-shape.js";
import { invalidFile, LARGEST } from "../lines.js";
import { Polygons } from "../polygons.js";
import { boundariesOf } from "./boundaries.js";
import { type CellMesh, type Cells, tetrahedraOf } from "./cells.js";
import { type Group, groupsOf } from "./groups.js";
import { IndexLists } from "./index-lists.js";
import { outerFacesOf } from "./outer-faces.js";
import { dataOf } from "./point-data.js";

/** Of a longer list of things left out, the rest are counted. */
const MOST_LISTED = 8;
const NORMALS_TITLE = /^normals?$/i;

function checkCoordinates(nodes: ArrayLike<number>): void {
  for (let k = 0; k < nodes.length; k++) {
    if (Math.abs(nodes[k]) < LARGEST) continue;
    const reason = `the coordinate ${nodes[k]} of point ${Math.floor(k / 3)} is not a usable number`;
    throw invalidFile(reason, "Correct or remove that point.");
  }
}

function trianglesOf(nodes: ArrayLike<number>, faces: Iterable<number[]>): number[] {
  const polygons = new Polygons();
  for (const face of faces) polygons.add(face);
  return polygons.triangles(nodes) ?? [];
}

/** The nodes that are corners of cells of this dimension, in rising order. */
function cornerNodes({ kinds, corners }: Cells, dimension: number, count: number): Int32Array {
  const isCorner = new Uint8Array(count);
  kinds.forEach((kind, cell) => {
    if (kind.dimension === dimension) for (const corner of corners.at(cell)) isCorner[corner] = 1;
  });
  return indicesWhere(count, (node) => isCorner[node] > 0);
}

class ShapeBuilder {
  private readonly count: number;
  /** For each node, the one that stands for all in its place. */
  private readonly twins: Int32Array;
  private readonly corners = new IndexLists();
  /** For each cell, the first with the same corners. Gmsh 2.2 lists a cell once for each of its groups. */
  private readonly first: Int32Array;
  private readonly groups: Group[];

  constructor(
    private readonly mesh: CellMesh,
    private readonly report: Reporter,
  ) {
    const { nodes, cells } = mesh;
    this.count = nodes.length / 3;
    // Pieces of a mesh each have their own copy of the nodes between them. Surfaces are welded later, with all others.
    this.twins =
      cells.dimension === 1 || cells.dimension === 3
        ? weld(Float64Array.from(nodes), cornerNodes(cells, cells.dimension, this.count))
        : indices(this.count);
    for (let cell = 0; cell < cells.kinds.length; cell++)
      this.corners.add(cells.corners.at(cell).map((corner) => this.twins[corner]));
    this.first = this.corners.firstAlike(this.count);
    this.groups = groupsOf(mesh);
  }

  build(): FileShape {
    const { nodes, cells } = this.mesh;
    const welded = this.twins.reduce((sum, twin, node) => sum + Number(twin !== node), 0);
    const kinds = [this.cloud, this.lines, this.surface, this.volume];
    return {
      nodes,
      ...kinds[cells.dimension].call(this),
      data: dataOf(this.mesh, this.groups, (cell) => this.corners.at(cell), this.report),
      repairs: welded > 0 ? [`welded ${counted(welded, "duplicate point")}`] : [],
    };
  }

  /** The cells of the highest dimension, each once. */
  private *bulk() {
    const { kinds, dimension } = this.mesh.cells;
    for (const [cell, kind] of kinds.entries()) {
      const isRepeated = this.first[cell] !== cell && kinds[this.first[cell]].dimension === dimension;
      if (kind.dimension === dimension && !isRepeated) yield { kind, corners: this.corners.at(cell) };
    }
  }

  private facetGroups(): Group[] {
    return this.groups.filter(({ dimension }) => dimension === this.mesh.cells.dimension - 1);
  }

  /** `facetOf` numbers the facet that a cell is, if it is one; `cornersOf` takes that number. */
  private boundaries(facetOf: (cell: number) => number | undefined, cornersOf: (facet: number) => number[]) {
    const groups = this.facetGroups().map((group) => ({
      ...group,
      facets: new Set(group.cells.flatMap((cell) => facetOf(cell) ?? [])),
    }));
    return boundariesOf(groups, cornersOf, this.report);
  }

  private boundariesAsListed() {
    return this.boundaries(
      (cell) => this.first[cell],
      (cell) => this.corners.at(cell),
    );
  }

  private cloud(): Partial<FileShape> {
    return { normals: this.mesh.arrays.find(({ title, width }) => width === 3 && NORMALS_TITLE.test(title))?.values };
  }

  private lines(): Partial<FileShape> {
    return { segments: [...this.bulk()].flatMap(({ corners }) => corners), ...this.boundariesAsListed() };
  }

  private surface(): Partial<FileShape> {
    const faces = Array.from(this.bulk(), ({ corners }) => corners);
    return { triangles: trianglesOf(this.mesh.nodes, faces), ...this.boundariesAsListed() };
  }

  private volume(): Partial<FileShape> {
    const { nodes, cells, leftOut } = this.mesh;
    const named = this.facetGroups().flatMap((group) => group.cells);
    const polygons = named.map((cell) => this.corners.at(cell));
    const { faces, places } = outerFacesOf(nodes, this.bulk(), polygons);
    const placeOf = new Map(named.map((cell, k) => [cell, places[k]]));
    const inCells = new Set(cornerNodes(cells, 3, this.count));
    const apart = cornerNodes(cells, 2, this.count).filter((node) => !inCells.has(node)).length;
    if (apart > 0) leftOut.push(`${counted(apart, "point")} of faces that belong to no volume cell`);
    return {
      triangles: trianglesOf(nodes, faces),
      tetrahedra: [...this.bulk()].flatMap(({ kind, corners }) => tetrahedraOf(kind, corners)),
      cellNodes: [...inCells].filter((node) => this.twins[node] === node),
      ...this.boundaries(
        (cell) => placeOf.get(cell),
        (face) => trianglesOf(nodes, [faces[face]]),
      ),
    };
  }
}

/** The cells' corners must be nodes, and each array must have values for every node. */
export function shapeOfCells(mesh: CellMesh, report: Reporter): FileShape {
  if (mesh.nodes.length === 0) return { nodes: [] };
  checkCoordinates(mesh.nodes);
  const shape = new ShapeBuilder(mesh, report).build();
  if (mesh.cells.hasHigherOrder) report.notice("cells of higher order are taken by their corners");
  const leftOut = [...new Set(mesh.leftOut)];
  const more = leftOut.length > MOST_LISTED ? `; and ${leftOut.length - MOST_LISTED} more` : "";
  if (leftOut.length > 0) report.notice(`not read: ${leftOut.slice(0, MOST_LISTED).join("; ")}${more}`);
  return shape;
}
