// A result stores only real scalars. This finds the vectors and complex fields that they are the components of.
import { variablesAmong } from "../../model/variables.js";

export interface WholeField {
  name: string;
  kind: "vector" | "complex";
  /** The names of the stored fields: along x, y and z, or the real and the imaginary part. */
  components: string[];
}

/** A vector has at least `axes` components. A saved definition may have more, if it points out of the space. */
export function wholeFieldsAmong(names: readonly string[], axes: number): WholeField[] {
  const found = new Map<string, WholeField>();
  for (let count = axes; count <= 3; count++) {
    for (const { name, kind, indices } of variablesAmong(names, count))
      found.set(name, { name, kind: kind as WholeField["kind"], components: indices.map((index) => names[index]) });
  }
  return [...found.values()];
}
