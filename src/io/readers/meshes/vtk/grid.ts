// Structured grids. Their points run along x first, then y, then z.
import { pointsFrom, type Vec3 } from "../../../../geometry/vec3.js";
import { VTK } from "./cell-types.js";
import type { CellRun } from "./pieces.js";

/** By the number of axes along which the grid has more than one point. */
const CELL_TYPES = [VTK.polyVertex, VTK.polyLine, VTK.pixel, VTK.voxel];

function indicesOf(point: number, [nx, ny]: Vec3): Vec3 {
  return [point % nx, Math.floor(point / nx) % ny, Math.floor(point / (nx * ny))];
}

export const pointCountOf = ([nx, ny, nz]: Vec3) => nx * ny * nz;

export function gridPoints(sizes: Vec3, coordinateOf: (axis: number, index: number) => number): Float64Array {
  return pointsFrom(
    pointCountOf(sizes),
    (point) => indicesOf(point, sizes).map((index, axis) => coordinateOf(axis, index)) as Vec3,
  );
}

export function gridCells(sizes: Vec3): CellRun {
  const strides = [1, sizes[0], sizes[0] * sizes[1]];
  const axes = [0, 1, 2].filter((axis) => sizes[axis] > 1);
  // From a cell's first corner to each of its corners.
  const steps = [0];
  for (const axis of axes) steps.push(...steps.map((step) => step + strides[axis]));
  const connectivity: number[] = [];
  const offsets = [0];
  for (let point = 0; point < pointCountOf(sizes); point++) {
    const indices = indicesOf(point, sizes);
    if (axes.some((axis) => indices[axis] === sizes[axis] - 1)) continue;
    for (const step of steps) connectivity.push(point + step);
    offsets.push(connectivity.length);
  }
  return { offsets, connectivity, types: CELL_TYPES[axes.length] };
}
