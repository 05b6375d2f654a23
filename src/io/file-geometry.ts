import { z } from "zod";
import { at, StippleError } from "../core/errors.js";
import { type CleanShape, clean } from "../geometry/clean.js";
import { defineGeometry } from "../geometry/contract.js";
import { nextSide } from "../geometry/edges.js";
import { resample } from "../geometry/remesh/resample.js";
import { nodeCount } from "../geometry/shapes/options.js";
import { distance, totalArea } from "../geometry/vec3.js";
import { readShape } from "./readers/index.js";

/** Programs for design export a flat or straight part as a few long faces, with no vertex inside it. */
function isCoarse({ nodes, triangles }: CleanShape): boolean {
  if (!triangles) return false;
  const limit = 0.3 * Math.sqrt(totalArea(nodes, triangles));
  return triangles.some((vertex, side) => distance(nodes, vertex, triangles[nextSide(side)]) > limit);
}

export const fileGeometry = defineGeometry({
  name: "file",
  summary: "A mesh or a point cloud from a file; { file: ... } needs no type",
  options: {
    file: z.string().min(1).describe("OBJ, PLY, STL, OFF, Gmsh, or a table of points"),
    nodes: nodeCount.optional().describe("resample to this many even nodes; by default the file's own points are used"),
    surface: z.boolean().default(false).describe("of a volume mesh, take the outer surface"),
  },
  create({ file, nodes, surface }, { resolvePath, report }) {
    const path = resolvePath(file);
    const read = at({ key: ["geometry", "file"] }, () => readShape(path));
    if (read.isVolume && !surface) {
      const remedy = 'Add "surface: true" to solve on its outer surface.';
      throw new StippleError("UNSUPPORTED", `${file} is a volume mesh, and Stipple solves on surfaces`, { remedy });
    }
    const repairs: string[] = [];
    const shape = at({ file: path }, () => clean(read, (repair) => repairs.push(repair)));
    if (!nodes && isCoarse(shape)) {
      report.warn(`the faces of ${file} are too large to carry a field; add "nodes: 8000" to the geometry`);
    }
    return { ...(nodes ? resample(shape, nodes, report) : shape), repairs };
  },
});
