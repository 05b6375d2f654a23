import { z } from "zod";
import { at } from "../core/errors.js";
import { clean } from "../geometry/clean.js";
import { defineGeometry } from "../geometry/contract.js";
import { readShape } from "./readers/index.js";

export const fileGeometry = defineGeometry({
  name: "file",
  summary: "A mesh or a point cloud from a file; { file: ... } needs no type",
  options: { file: z.string().min(1).describe("the mesh or the table of points") },
  create({ file }, { resolvePath, report }) {
    const path = resolvePath(file);
    const shape = at({ key: ["geometry", "file"] }, () => readShape(path));
    return at({ file: path }, () => clean(shape, (repair) => report.notice(`${file}: ${repair}`)));
  },
});
