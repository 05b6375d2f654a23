// Vectors as VTK wants them: three components to a node, whatever the space.
import { interleaved } from "../../geometry/vec3.js";
import type { WholeField } from "../../io/result/whole-fields.js";
import { wholeFieldsOf } from "../quantities.js";
import type { ExportJob } from "./contract.js";

/** Those whose components are all exported. */
export function vectorsIn({ result, fields }: ExportJob): WholeField[] {
  const isExported = (component: string) => fields.some(({ name }) => name === component);
  return wholeFieldsOf(result).filter(({ kind, components }) => kind === "vector" && components.every(isExported));
}

/** x, y, z at one node after another. */
export function triplesOf({ result }: ExportJob, { components }: WholeField, frame: number): Float64Array {
  const columns = components.map((name) => result.frame(name, frame));
  return interleaved([0, 1, 2].map((axis) => columns[axis] ?? new Float64Array(columns[0].length)));
}
