// Plain data as an HDF5 group: long arrays of numbers become datasets, and everything else one JSON attribute.
import { isRecord } from "../../config/validate.js";
import type { Dataset, Group } from "./hdf5.js";

function isNumbers(value: unknown): value is ArrayLike<number> {
  return ArrayBuffer.isView(value) || (Array.isArray(value) && value.length > 3 && typeof value[0] === "number");
}

/** Datasets are numbered, since names from a user's file need not be valid in HDF5. */
export function writeTree(group: Group, tree: unknown): void {
  let count = 0;
  const outline = (value: unknown): unknown => {
    if (isNumbers(value)) {
      const data = value instanceof Int32Array || value instanceof Float64Array ? value : Float64Array.from(value);
      group.create_dataset({ name: String(count), data });
      return { $dataset: String(count++) };
    }
    if (Array.isArray(value)) return value.map(outline);
    return isRecord(value)
      ? Object.fromEntries(Object.entries(value).map(([key, child]) => [key, outline(child)]))
      : value;
  };
  group.create_attribute("outline", JSON.stringify(outline(tree)));
}

export function readTree(group: Group): unknown {
  return JSON.parse(String(group.attrs.outline.value), (_, value) =>
    typeof value?.$dataset === "string" ? (group.get(value.$dataset) as Dataset).value : value,
  );
}
