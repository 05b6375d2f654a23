// The exporter for PLY meshes.

import { StippleError } from "../../core/errors.js";
import { PLY_KIND_COMMENT, PLY_NEXT_VERTEX } from "../../io/readers/exports.js";
import type { StoredMesh } from "../../io/result/mesh.js";
import { MARK, writeOutput } from "../output.js";
import { colourTable, usualColormap } from "../picture/colormaps.js";
import { levelOf, usableRange } from "../picture/scale.js";
import { extremesOf, nodalValues, shownFor } from "../quantities.js";
import { cellsOf } from "./cells.js";
import type { Exporter } from "./contract.js";

const TAKEN = ["nx", "ny", "nz", "red", "green", "blue", "alpha", PLY_NEXT_VERTEX];

/** What a mesh without triangles is, so that it is not read back as a surface by mistake. */
function kindOf(mesh: StoredMesh): "curve" | "solid" | "points" {
  const { kind, domain, layers } = mesh.form();
  if (kind === "curve") return "curve";
  return layers || domain?.dimension === 3 ? "solid" : "points";
}

/** For each node of a curve, the next. */
function successorsOn(curve: StoredMesh): Int32Array {
  const { connectivity } = cellsOf(curve);
  const successors = new Int32Array(curve.count);
  for (let end = 0; end < connectivity.length; end += 2) successors[connectivity[end]] = connectivity[end + 1];
  return successors;
}

/** A binary mesh, coloured by the first field, with all fields as properties of its vertices. */
export const ply: Exporter = {
  suffixes: [".ply"],
  time: "last",
  write({ result, names, fields, frames, path, force, colormap, range }) {
    if (frames.length > 1)
      throw new StippleError("USAGE", "a PLY file holds one time", { remedy: "Choose it with --time." });
    const mesh = result.meshAt(frames[0]);
    const nodes = mesh.nodes();
    const normals = mesh.normals();
    const triangles = mesh.triangles();
    const columns = fields.map((field) => nodalValues(result, field, frames[0]));
    const shown = shownFor(result, names[0]);
    const shades = nodalValues(result, shown, frames[0]);
    const { min, max } = extremesOf(result, shown)(frames[0]);
    const [colours, limits] = [colourTable(colormap ?? usualColormap(shown)), usableRange(range ?? [min, max])];
    const kind = triangles.length > 0 ? undefined : kindOf(mesh);
    const successors = kind === "curve" ? successorsOn(mesh) : undefined;
    const header = [
      ...[
        "ply",
        "format binary_little_endian 1.0",
        `comment ${MARK}: ${shown.label} at t = ${result.times[frames[0]]}`,
      ],
      ...(kind ? [`${PLY_KIND_COMMENT} ${kind}`] : []),
      `element vertex ${mesh.count}`,
      ...["double x", "double y", "double z", "float nx", "float ny", "float nz"].map((entry) => `property ${entry}`),
      ...["red", "green", "blue"].map((name) => `property uchar ${name}`),
      ...fields.map(({ name }) => `property double ${TAKEN.includes(name) ? `${name}_field` : name}`),
      ...(successors ? [`property int ${PLY_NEXT_VERTEX}`] : []),
      ...[`element face ${triangles.length / 3}`, "property list uchar int vertex_indices", "end_header\n"],
    ];
    const vertices = Buffer.alloc(mesh.count * (39 + 8 * fields.length + (successors ? 4 : 0)));
    for (let node = 0, at = 0; node < mesh.count; node++) {
      const level = levelOf(shades[node], limits);
      for (let axis = 0; axis < 3; axis++) at = vertices.writeDoubleLE(nodes[3 * node + axis], at);
      for (let axis = 0; axis < 3; axis++) at = vertices.writeFloatLE(normals[3 * node + axis], at);
      for (let channel = 0; channel < 3; channel++) vertices[at++] = colours[3 * level + channel];
      for (const column of columns) at = vertices.writeDoubleLE(column[node], at);
      if (successors) at = vertices.writeInt32LE(successors[node], at);
    }
    const faces = Buffer.alloc((13 * triangles.length) / 3, 3);
    for (let k = 0; k < triangles.length; k++) faces.writeInt32LE(triangles[k], 1 + 4 * k + Math.floor(k / 3));
    return [writeOutput(path, force, (write) => [header.join("\n"), vertices, faces].forEach(write))];
  },
};
