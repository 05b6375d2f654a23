// A fine mesh of a level set with thin parts. The grid is turned to the shape's principal axes, and has cells that are
// flat where the shape is, so a plate or a needle is traced as well as a ball, however it lies.
import { symmetricEigen } from "../../linalg/small.js";
import { Edges } from "../edges.js";
import type { FineMesh, Triangles } from "../remesh/sample-smooth.js";
import { boundsOf, cross, dot, minus, norm, plus, pointAt, pointsFrom, times, totalArea, type Vec3 } from "../vec3.js";
import { type Box, contour, type Values } from "./contour.js";

/** The cells along the longest side of the grids that are tried in turn, until two agree. */
const CELLS = [32, 48, 72, 108, 162, 243];
/** Even the shortest side has this many. */
const FEWEST_CELLS = 16;
/** Two grids agree if their meshes have the same Euler number, and areas within this share. */
const AGREEMENT = 0.004;
/** No finer grid is tried after one that makes this many vertices, for the time that remeshing takes. */
const MOST_VERTICES = 100_000;
/** A block is fitted to the mesh that was traced in the one before, up to this many times. */
const FITTINGS = 8;
/** Of each side: the room left at both its ends; around a whole mesh, and around one that the last block cut off. */
const MARGIN = { whole: 0.07, cut: 0.4 };
/** Vertices are placed to within 1/2048 of a cell. */
const HALVINGS = 10;

/** A box that is turned at will: a corner, and the three sides that meet there. */
interface Block {
  corner: Vec3;
  sides: Vec3[];
}

const AXES: Vec3[] = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

/** The eigenvectors of the points' covariance. They are right-handed, so that traced faces still look outwards. */
function principalAxes(points: readonly Vec3[]): Vec3[] {
  const mean = points.reduce((sum, point) => plus(sum, point, 1 / points.length), [0, 0, 0]);
  const offsets = points.map((point) => minus(point, mean));
  const entry = (k: number) => offsets.reduce((sum, offset) => sum + offset[k % 3] * offset[Math.floor(k / 3)], 0);
  const [first, second] = symmetricEigen(Array.from({ length: 9 }, (_, k) => entry(k))).map(({ vector }) => vector);
  return [first, second, cross(first, second)];
}

/** The block around some points along their principal axes, with a share `margin` of each side added at both ends. */
function blockAround(nodes: Float64Array, margin: number): Block {
  const points = Array.from({ length: nodes.length / 3 }, (_, k) => pointAt(nodes, k));
  const axes = principalAxes(points);
  const { low, high } = boundsOf(points.flatMap((point) => axes.map((axis) => dot(point, axis))));
  const widths = minus(high, low);
  return {
    corner: axes.reduce((sum, axis, k) => plus(sum, axis, low[k] - margin * widths[k]), [0, 0, 0]),
    sides: axes.map((axis, k) => times(axis, (1 + 2 * margin) * widths[k])),
  };
}

/** The zero set within a block, with so many cells along its longest side. */
function contourIn(valuesAt: Values, { corner, sides }: Block, cells: number): Triangles {
  const longest = Math.max(...sides.map(norm));
  const counts = sides.map((side) => Math.max(FEWEST_CELLS, Math.ceil((cells * norm(side)) / longest))) as Vec3;
  const inSpace = (steps: Float64Array) =>
    pointsFrom(steps.length / 3, (k) =>
      sides.reduce((sum, side, axis) => plus(sum, side, steps[3 * k + axis] / counts[axis]), corner),
    );
  const grid: Box = { low: [0, 0, 0], high: counts };
  const { nodes, triangles } = contour((steps) => valuesAt(inSpace(steps)), grid, 1, { halvings: HALVINGS });
  return { nodes: inSpace(nodes), triangles };
}

const edgesOf = ({ nodes, triangles }: Triangles) => new Edges(triangles, nodes.length / 3);
const isWhole = (mesh: Triangles) => edgesOf(mesh).boundaryVertices().length === 0;
const eulerNumber = (mesh: Triangles) => (mesh.nodes.length + mesh.triangles.length) / 3 - edgesOf(mesh).count;
const areaOf = ({ nodes, triangles }: Triangles) => totalArea(nodes, triangles);

function isWithin({ nodes }: Triangles, { low, high }: Box): boolean {
  return nodes.every((value, k) => low[k % 3] <= value && value <= high[k % 3]);
}

/** A block that fits a closed surface, of which `rough` may be only fragments; or nothing, if it leaves its bounds. */
function fittedBlock(valuesAt: Values, rough: Triangles, bounds: Box): Block | undefined {
  let block = blockAround(rough.nodes, MARGIN.cut);
  for (let fitting = 0, area = 0; fitting < FITTINGS; fitting++) {
    const mesh = contourIn(valuesAt, block, CELLS[0]);
    if (mesh.triangles.length === 0 || !isWithin(mesh, bounds)) return undefined;
    if (isWhole(mesh) && Math.abs(areaOf(mesh) / area - 1) < 10 * AGREEMENT)
      return blockAround(mesh.nodes, MARGIN.whole);
    block = blockAround(mesh.nodes, isWhole(mesh) ? MARGIN.whole : MARGIN.cut);
    area = areaOf(mesh);
  }
  return undefined;
}

/** A mesh of the zero set within `bounds`, on grids that get finer until it no longer changes, or is too large. */
export function traceFinely(valuesAt: Values, rough: Triangles, bounds: Box): FineMesh {
  const widths = minus(bounds.high, bounds.low);
  const upright = { corner: bounds.low, sides: AXES.map((axis, k) => times(axis, widths[k])) };
  const fitted = fittedBlock(valuesAt, rough, bounds);
  let last = contourIn(valuesAt, fitted ?? upright, CELLS[0]);
  for (const cells of CELLS.slice(1)) {
    if (last.nodes.length / 3 > MOST_VERTICES) break;
    const mesh = contourIn(valuesAt, fitted ?? upright, cells);
    if (fitted && !isWhole(mesh)) break;
    if (eulerNumber(mesh) === eulerNumber(last) && Math.abs(areaOf(mesh) / areaOf(last) - 1) < AGREEMENT)
      return { ...mesh, isSettled: true };
    last = mesh;
  }
  return { ...last, isSettled: false };
}
