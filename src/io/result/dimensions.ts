// HDF5 dimension scales, by which xarray and other readers of netCDF name the axes of a result's datasets.
import type { Dataset, File, Group } from "./hdf5.js";

/** netCDF's mark for an axis that has a length but no coordinates. Its dataset takes no space. */
const AXIS_ONLY = "This is a netCDF dimension but not a netCDF variable.";

function addAxis(file: File, name: string, length: number, mayGrow = false): string {
  const maxshape = [mayGrow || length === 0 ? null : length];
  const axis = file.create_dataset({ name, data: new Float32Array(0), shape: [0], maxshape, chunks: [1] });
  axis.resize([length]);
  axis.make_scale(AXIS_ONLY + String(length).padStart(10));
  return name;
}

/** Where the nodes move, a field's row is as long as the frame with the most nodes needs, so it has an axis of its own. */
const SLOT = "slot";

/** Names the axes of the root's datasets, the fields and the diagnostics. xarray refuses a group where only some are named. */
export function attachScales(file: File, isMoving: boolean): void {
  const datasetAt = (path: string) => file.get(path) as Dataset;
  const keysOf = (path: string) => (file.get(path) as Group).keys();
  const attach = (path: string, ...axes: string[]) => {
    for (const [index, axis] of axes.entries()) datasetAt(path).attach_scale(index, `/${axis}`);
  };
  const [nodes, triangles] = ["nodes", "triangles"].map((name) => datasetAt(name).shape?.[0] ?? 0);
  const node = addAxis(file, "node", nodes);
  const xyz = addAxis(file, "xyz", 3);
  for (const name of ["nodes", "normals"]) attach(name, node, xyz);
  for (const name of ["weights", "sourceIndex"]) attach(name, node);
  attach("triangles", addAxis(file, "triangle", triangles), addAxis(file, "corner", 3));
  datasetAt("time").make_scale("time");
  const across = isMoving ? addAxis(file, SLOT, nodes, true) : node;
  for (const name of keysOf("fields")) {
    attach(`fields/${name}`, "time", across);
    for (const key of keysOf(`diagnostics/${name}`)) attach(`diagnostics/${name}/${key}`, "time");
  }
}

/** Follows the fields' datasets as they grow wider. A result of release 0.1.0 has no scales. */
export function widenNodeScale(file: File, width: number): void {
  (file.get(SLOT) as Dataset | null)?.resize([width]);
}
