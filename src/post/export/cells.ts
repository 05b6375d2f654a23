// The cells of an exported mesh. They tell ParaView, and Stipple's own readers, what shape the nodes make.
import { indices, placesIn } from "../../core/arrays.js";
import type { Extent } from "../../geometry/domain/contract.js";
import type { StoredMesh } from "../../io/result/mesh.js";
import { solidTetrahedra } from "./solid-cells.js";

/** VTK's number for each type of cell, and its corners. */
const VERTEX = { type: 1, corners: 1 };
const LINE = { type: 3, corners: 2 };
const TRIANGLE = { type: 5, corners: 3 };
const TETRAHEDRON = { type: 10, corners: 4 };
const WEDGE = { type: 13, corners: 6 };

/** Finding tetrahedra takes about 5 kB a node, so a larger solid is exported as its nodes alone. */
const MOST_SOLID_NODES = 200_000;

function packed({ type, corners }: typeof VERTEX, connectivity: Int32Array) {
  const count = connectivity.length / corners;
  const offsets = new Int32Array(count + 1).map((_, cell) => corners * cell);
  return { count, connectivity, offsets, types: new Uint8Array(count).fill(type) };
}

export type VtkCells = ReturnType<typeof packed>;

/** `count` segments, each from a node of `order` to the next; after the last comes the first. */
function segments(order: Int32Array, count: number): Int32Array {
  return new Int32Array(2 * count).map((_, end) => order[((end + 1) >> 1) % order.length]);
}

/** Between each level of a shell and the next. VTK lists first the triangle that faces away from the wedge. */
function wedges(triangles: Int32Array, levels: number, levelSize: number): Int32Array {
  return new Int32Array(2 * triangles.length * (levels - 1)).map((_, k) => {
    const [wedge, corner] = [Math.floor(k / 6), k % 6];
    const level = Math.floor((3 * wedge) / triangles.length) + Number(corner < 3);
    return level * levelSize + triangles[((3 * wedge) % triangles.length) + (corner % 3)];
  });
}

function cellsOfDomain(mesh: StoredMesh, domain: Extent): VtkCells {
  const { count } = mesh;
  const nodes = mesh.nodes();
  if (domain.dimension === 1) {
    const order = indices(count).sort((a, b) => nodes[3 * a] - nodes[3 * b]);
    return packed(LINE, segments(order, count - 1));
  }
  const isMeshed = domain.dimension === 3 && count <= MOST_SOLID_NODES;
  return isMeshed ? packed(TETRAHEDRON, solidTetrahedra(nodes, domain)) : packed(VERTEX, indices(count));
}

function cellsOfMesh(mesh: StoredMesh): VtkCells {
  const { count } = mesh;
  if (mesh.triangles().length > 0) return packed(TRIANGLE, mesh.triangles());
  const { kind, domain, layers } = mesh.form();
  if (layers) return packed(WEDGE, wedges(layers.triangles, layers.radii.length, count / layers.radii.length));
  if (kind === "curve") return packed(LINE, segments(placesIn(mesh.shape().ids, count), count));
  return domain ? cellsOfDomain(mesh, domain) : packed(VERTEX, indices(count));
}

/** Every frame asks again, and tetrahedra are slow to find. */
const found = new WeakMap<StoredMesh, VtkCells>();

export function cellsOf(mesh: StoredMesh): VtkCells {
  const cells = found.get(mesh) ?? cellsOfMesh(mesh);
  found.set(mesh, cells);
  return cells;
}
