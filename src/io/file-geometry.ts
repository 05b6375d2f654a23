import { z } from "zod";
import { at, StippleError } from "../core/errors.js";
import { clean } from "../geometry/clean.js";
import { defineGeometry } from "../geometry/contract.js";
import { resample } from "../geometry/remesh/resample.js";
import { nodeCount } from "../geometry/shapes/options.js";
import { readShape } from "./readers/index.js";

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
    return { ...(nodes ? resample(shape, nodes, report) : shape), repairs };
  },
});
