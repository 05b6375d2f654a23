// What a moving surface has beside the places of its nodes: its triangles and its data, which stay until the nodes are laid anew.
import { indices, mapValues, total } from "../../core/arrays.js";
import { StippleError } from "../../core/errors.js";
import { short, shortPoint } from "../../core/format.js";
import { SILENT } from "../../core/plugin.js";
import type { Geometry } from "../../geometry/contract.js";
import { volumeOf } from "../../geometry/domain/skin.js";
import { neighboursIn } from "../../geometry/graph.js";
import { prepare } from "../../geometry/prepare.js";
import { resample } from "../../geometry/remesh/resample.js";
import { MAX_NODES } from "../../geometry/shapes/options.js";
import { edgeLengths } from "../../geometry/spacing.js";
import { dot, faceNormal, pointAt } from "../../geometry/vec3.js";
import { applyRows } from "../../linalg/sparse.js";
import { type Interpolation, interpolation } from "../../operators/interpolate/index.js";
import { samplingOf } from "../../operators/interpolate/rows.js";
import type { Discretization } from "../../stabilizers/contract.js";

/** Nodes are laid anew once a link is this many times as long, or as short, as when they were last laid. Stencils bear that much. */
const STRAIN = 1.5;
/** A surface that shrinks keeps enough nodes for its stencils to lie flat. */
const FEWEST_NODES = 200;

export class SurfaceMesh {
  private triangles: Int32Array;
  private data: Record<string, Float64Array>;
  /** Each node's links when it was laid. */
  private laid: { shortest: Float64Array; longest: Float64Array };
  /** The places at which the nodes were laid, and the stencils found there, by their size. */
  private laidAt: Float64Array;
  private readonly stencils = new Map<number, Int32Array>();
  private readonly areaPerNode: number;

  constructor(origin: Geometry) {
    this.triangles = origin.triangles;
    this.data = origin.data;
    this.laid = edgeLengths(origin);
    this.laidAt = origin.nodes;
    this.areaPerNode = total(origin.intrinsic.areas) / origin.count;
  }

  get count(): number {
    return this.laid.shortest.length;
  }

  /**
   * The surface with its nodes at these places. Its `curvature` is left for the operator to fill in. Each stencil keeps the
   * members that it had when the nodes were laid: a change of one would make the rates jump, and cost an integrator its order.
   */
  geometryAt(nodes: Float64Array): Geometry {
    const { triangles, count } = this;
    const data = { ...this.data, curvature: new Float64Array(count) };
    const geometry = prepare({ nodes, triangles, order: indices(count), data });
    const neighbours = (size: number) => {
      const members = this.stencils.get(size) ?? neighboursIn(this.laidAt, geometry.graph, geometry.ids)(size);
      this.stencils.set(size, members);
      return members.slice();
    };
    return Object.assign(geometry, { isMoving: true, neighbours });
  }

  /** A triangle that faces against its corners has turned over. */
  checkFolds({ nodes, normals }: Geometry, time: number): void {
    const { triangles } = this;
    const isFolded = (face: number) =>
      [0, 1, 2].some((k) => dot(faceNormal(nodes, triangles, face), pointAt(normals, triangles[3 * face + k])) < 0);
    const face = indices(triangles.length / 3).find(isFolded);
    if (face === undefined) return;
    const reason = `the surface folds or pinches at ${shortPoint(nodes, triangles[3 * face])} and t = ${short(time, 6)}`;
    const remedy = "Use a shorter dt or more nodes; or smooth the motion, by taking some curvature off its speed.";
    throw new StippleError("BLOW_UP", reason, { remedy });
  }

  /** A surface that shrinks to a point within a step comes out of it inside out, with no fold to show for it. */
  checkCollapse(places: Float64Array, time: number): void {
    if (!(volumeOf(this.laidAt, this.triangles) * volumeOf(places, this.triangles) <= 0)) return;
    const remedy = "End the run sooner.";
    throw new StippleError("BLOW_UP", `the surface shrinks to nothing before t = ${short(time, 6)}`, { remedy });
  }

  isStrained(geometry: Geometry): boolean {
    const { shortest, longest } = edgeLengths(geometry);
    const { laid } = this;
    return longest.some(
      (length, node) => length > STRAIN * laid.longest[node] || STRAIN * shortest[node] < laid.shortest[node],
    );
  }

  /**
   * Lays even nodes on the triangles, as dense as the first, and returns the rows that interpolate from the old nodes to them.
   * Applied to the old places, those rows lift the new nodes from the triangles onto the smooth surface.
   */
  layAnew({ geometry, operators }: Discretization, time: number): Interpolation {
    const count = Math.max(FEWEST_NODES, Math.round(total(geometry.intrinsic.areas) / this.areaPerNode));
    if (count > MAX_NODES) {
      const remedy = "End the run sooner, or start with fewer.";
      throw new StippleError("BLOW_UP", `at t = ${short(time, 6)} the surface has grown to need ${count} nodes`, {
        remedy,
      });
    }
    const fresh = prepare(resample({ nodes: geometry.nodes, triangles: this.triangles }, count, SILENT));
    const rows = interpolation(samplingOf(geometry, operators.stencils ? operators.order : 1), fresh.nodes);
    this.triangles = fresh.triangles;
    this.data = mapValues(this.data, (values) => applyRows(rows, values));
    this.laid = edgeLengths(fresh);
    this.laidAt = fresh.nodes;
    this.stencils.clear();
    return rows;
  }

  save(): Float64Array[] {
    const { triangles, laidAt, laid, data } = this;
    return [Float64Array.from(triangles), laidAt, laid.shortest, laid.longest, ...Object.values(data)];
  }

  load([triangles, laidAt, shortest, longest, ...columns]: readonly Float64Array[]): void {
    this.triangles = Int32Array.from(triangles);
    this.laid = { shortest, longest };
    this.laidAt = laidAt;
    this.stencils.clear();
    this.data = mapValues(this.data, () => columns.shift() as Float64Array);
  }
}
