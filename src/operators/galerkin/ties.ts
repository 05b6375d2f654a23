// Ties the points of the elements to the nodes. A point's row of E interpolates its value; and on a curved stratum the same row
// gives its place. A point that has no sound patch, or lies across a jump, keeps the row of linear interpolation. The elements are
// continuous whatever the rows are.
import type { Geometry } from "../../geometry/contract.js";
import { NO_PERIOD, wrappedOffset } from "../../geometry/periodic.js";
import type { Triangulation } from "../../geometry/triangulation/contract.js";
import { type Faces, facesOf, facetOpposite, subsetsOf } from "../../geometry/triangulation/faces.js";
import { minus, norm, plus, pointAt, setPoint, type Vec3 } from "../../geometry/vec3.js";
import { assemble } from "../../linalg/assemble.js";
import type { Workspace } from "../../linalg/workspace.js";
import type { FindJumps } from "../contract.js";
import { CellMap } from "../elements/cell-map.js";
import type { ElementMesh, Elements } from "../elements/contract.js";
import { cellRule, latticeOf, sampleAt } from "../elements/reference.js";
import { flatIntegrals } from "./integrals.js";
import { type Row, type Rung, StratumPatches, type Target } from "./patches.js";
import { LagrangePoints, type Support } from "./points.js";
import { type Stratum, strataOf } from "./strata.js";

/** A shift below this share of the way from its patch's centre is rounding, and the cell stays flat. */
const ROUNDING = 1e-10;
/** A curved cell whose Jacobian falls below this share of the flat cell's is about to fold, and is made flat. */
const LEAST_STRETCH = 0.2;

/** For a lumped mass, a node's weight must be this share of what linear elements give it. A smaller one makes the waves there fast. */
const LEAST_WEIGHT = 0.35;

const EDGES_OF_TRIANGLE = subsetsOf(3, 2);
const edgesAround = (corners: readonly number[]) =>
  corners.length === 2 ? [corners] : EDGES_OF_TRIANGLE.map(([a, b]) => [corners[a], corners[b]]);

export interface TieOptions {
  /** Of the elements. */
  degree: number;
  /** The patches to try in a stratum of this dimension, the best first. */
  rungsFor(dimension: number): Rung[];
  findJumps?: FindJumps;
  /** Whether the mass matrix will be lumped, so that every node needs a weight well above zero. */
  lumps: boolean;
}

class Tying {
  private readonly points: LagrangePoints;
  private readonly mesh: ElementMesh;
  /** Those that are not linear. */
  private readonly rows = new Map<number, Row>();
  /** Marks the nodes and points of the strata that are done. */
  private readonly isTaken: Uint8Array;
  /** Marks the edges that cross a jump. */
  private readonly isCut: Uint8Array;
  private readonly period: Vec3;

  constructor(
    private readonly geometry: Geometry,
    triangulation: Triangulation,
    private readonly options: TieOptions,
    private readonly workspace: Workspace,
  ) {
    const { degree, findJumps } = options;
    const points = new LagrangePoints(triangulation.corners, geometry, degree);
    this.points = points;
    this.mesh = { ...triangulation, degree, points: points.ofCells, shifts: new Float64Array(3 * points.count) };
    this.isTaken = new Uint8Array(points.count);
    this.isCut = findJumps?.(Int32Array.from(points.edges.corners)) ?? new Uint8Array(points.edges.count);
    this.period = geometry.domain?.period ?? NO_PERIOD;
  }

  elements(): Elements {
    const { geometry, points, mesh } = this;
    // The lower strata come first, since the faces beside them bend with them.
    for (const stratum of mesh.degree > 1 ? strataOf(geometry, mesh).reverse() : []) this.tie(stratum);
    while (this.flattenFolds() || (this.options.lumps && this.raiseWeights()));
    const ties = assemble(this.workspace, points.count, geometry.count, (sum, point) => {
      const { columns, values } = this.rowOf(point);
      for (let k = 0; k < columns.length; k++) sum.add(columns[k], values[k]);
    });
    return { ...mesh, ties };
  }

  private rowOf(point: number): { columns: ArrayLike<number>; values: ArrayLike<number> } {
    if (point < this.geometry.count) return { columns: [point], values: [1] };
    const row = this.rows.get(point);
    if (row) return row;
    const { corners, shares } = this.points.supportOf(point);
    return { columns: corners, values: shares };
  }

  private makeLinear(point: number): void {
    this.rows.delete(point);
    setPoint(this.mesh.shifts, point, [0, 0, 0]);
  }

  /** Makes those rows linear that hold a node of too little weight. Returns whether there were any. */
  private raiseWeights(): boolean {
    const { ofPoints, ofNodes: linear } = flatIntegrals(this.geometry, this.mesh);
    const weights = new Float64Array(linear.length);
    ofPoints.forEach((integral, point) => {
      const { columns, values } = this.rowOf(point);
      for (let k = 0; k < columns.length; k++) weights[columns[k]] += integral * values[k];
    });
    const isLight = (node: number) => weights[node] < LEAST_WEIGHT * linear[node];
    const blamed = [...this.rows].filter(([, { columns }]) => columns.some(isLight));
    const lightening = blamed.filter(([point, { columns, values }]) =>
      columns.some((node, k) => isLight(node) && ofPoints[point] * values[k] < 0),
    );
    for (const [point] of lightening.length > 0 ? lightening : blamed) this.makeLinear(point);
    return blamed.length > 0;
  }

  private crossesJump(corners: readonly number[]): boolean {
    return edgesAround(corners).some((edge) => this.isCut[this.points.edges.find(edge)]);
  }

  private tie(stratum: Stratum): void {
    const { geometry, points } = this;
    const { dimension, simplices } = stratum;
    const facesWith = (size: number): Faces => facesOf(simplices, dimension + 1, size, geometry.count);
    const listed = (faces: Faces) => Array.from({ length: faces.count }, (_, face) => faces.cornersOf(face));
    const edges = listed(facesWith(2));
    const triangles = this.mesh.degree > 2 ? listed(facesWith(3)) : [];
    const apexes = this.apexesIn(stratum);
    const targets: Target[] = [];
    for (const corners of [...edges, ...triangles]) {
      for (const point of points.within(corners)) {
        const target = !this.isTaken[point] && !this.crossesJump(corners) && this.targetOf(point, stratum, apexes);
        if (target) targets.push(target);
        this.isTaken[point] = 1;
      }
    }
    for (const node of simplices) this.isTaken[node] = 1;
    const patches = new StratumPatches(stratum, edges.filter((edge) => !this.crossesJump(edge)).flat(), geometry);
    const rows = patches.rows(targets, this.options.rungsFor(dimension), this.workspace);
    for (const { point, centre } of targets) {
      const row = rows.get(point);
      if (row) this.adopt(point, centre, row);
    }
  }

  /** From a node to the sum of some nodes' places times their weights. */
  private wayTo(from: number, nodes: ArrayLike<number>, weights: ArrayLike<number>): Vec3 {
    let way: Vec3 = [0, 0, 0];
    for (let k = 0; k < nodes.length; k++)
      way = plus(way, wrappedOffset(this.geometry.nodes, from, nodes[k], this.period), weights[k]);
    return way;
  }

  /**
   * A point takes the patch of its nearest corner that is no barrier; and if it can, one that is in no lower stratum, as those
   * have one-sided patches. Ties go by id, and so are settled alike on all ranks.
   */
  private targetOf(point: number, { isBarrier }: Stratum, apexes: ReadonlyMap<number, number>): Target | undefined {
    const support = this.points.supportOf(point);
    const { corners, shares } = support;
    const { ids } = this.geometry;
    const [nearest] = [...corners.keys()]
      .filter((k) => !isBarrier[corners[k]])
      .sort(
        (a, b) =>
          this.isTaken[corners[a]] - this.isTaken[corners[b]] ||
          shares[b] - shares[a] ||
          ids[corners[a]] - ids[corners[b]],
      );
    const [apex] =
      nearest === undefined
        ? edgesAround(corners).flatMap((edge) => apexes.get(this.points.edges.find(edge)) ?? [])
        : [];
    const centre = corners[nearest] ?? apex;
    if (centre === undefined) return undefined;
    return { point, centre, way: plus(this.wayTo(centre, corners, shares), this.bendOf(support)) };
  }

  /** An edge that cuts off the corner between two creases has no end to take a patch from. It takes that of a triangle's third node. */
  private apexesIn({ dimension, simplices, isBarrier }: Stratum): Map<number, number> {
    const { ids } = this.geometry;
    const apexes = new Map<number, number>();
    for (let place = 0; dimension === 2 && place < simplices.length; place++) {
      const ends = facetOpposite(simplices, 3, place);
      const apex = simplices[place];
      if (isBarrier[apex] || !ends.every((end) => isBarrier[end]) || this.isTaken[this.points.within(ends)[0]])
        continue;
      const edge = this.points.edges.find(ends);
      if (!(ids[apexes.get(edge) ?? -1] < ids[apex]) && !this.crossesJump([...ends, apex])) apexes.set(edge, apex);
    }
    return apexes;
  }

  /** A quadratic map moves the middle of a triangle by a quarter of the sum of the shifts on its edges. */
  private bendOf({ corners }: Support): Vec3 {
    const onEdges = corners.length > 2 ? edgesAround(corners).flatMap((edge) => this.points.within(edge)) : [];
    return onEdges.reduce<Vec3>((sum, point) => plus(sum, pointAt(this.mesh.shifts, point), 1 / 4), [0, 0, 0]);
  }

  private adopt(point: number, centre: number, row: Row): void {
    const { corners, shares } = this.points.supportOf(point);
    const flat = this.wayTo(centre, corners, shares);
    const shift = minus(this.wayTo(centre, row.columns, row.values), flat);
    this.rows.set(point, row);
    if (norm(shift) > ROUNDING * norm(flat)) setPoint(this.mesh.shifts, point, shift);
  }

  /** Returns whether any cell was made flat. That changes its neighbours, which may then fold. */
  private flattenFolds(): boolean {
    const { geometry, mesh } = this;
    const { dimension } = geometry;
    const samples = [
      ...cellRule(dimension, 2 * mesh.degree).map(({ shares }) => shares),
      ...latticeOf(dimension, 1),
    ].map((shares) => sampleAt(shares, mesh.degree));
    const folded: CellMap[] = [];
    for (let cell = 0; cell < mesh.corners.length / (dimension + 1); cell++) {
      const map = new CellMap(geometry, mesh, cell);
      if (!map.isFlat && !samples.every((sample) => map.stretchAt(sample) > LEAST_STRETCH)) folded.push(map);
    }
    for (const point of folded.flatMap(({ points }) => [...points]))
      if (norm(pointAt(mesh.shifts, point)) > 0) this.makeLinear(point);
    return folded.length > 0;
  }
}

export function tiedElements(
  geometry: Geometry,
  cells: Triangulation,
  options: TieOptions,
  workspace: Workspace,
): Elements {
  return new Tying(geometry, cells, options, workspace).elements();
}
