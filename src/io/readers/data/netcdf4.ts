// NetCDF 4, which is HDF5 with a dimension scale for each dimension. The file is open only while it is being read.
import { fstatSync } from "node:fs";
import { messageOf, StippleError } from "../../../core/errors.js";
import { readInto, withFile } from "../../result/bytes.js";
import { type Dataset, type File, type Group, type Hdf5, keepingStack, openStorage } from "../../result/hdf5.js";
import { invalidFile } from "../lines.js";
import type { Attribute, Variable } from "./contract.js";

/** HDF5's classes of types. */
const INTEGER = 0;
const FLOAT = 1;
const STRING = 3;
/** How the scale of a dimension that has no coordinates names itself. */
const BARE_DIMENSION = "This is a netCDF dimension but not a netCDF variable";
/** Links may lead in a circle, so groups are followed only so deep. */
const DEEPEST = 8;

function reading<T>(hdf5: Hdf5, path: string, work: (file: File) => T): T {
  const onHandle = (handle: number) => {
    const unchanged = () => {};
    const read = (bytes: Uint8Array, position: number) => readInto(handle, bytes, position).length;
    const file = openStorage(
      hdf5,
      { size: () => fstatSync(handle).size, read, write: unchanged, resize: unchanged },
      "r",
    );
    try {
      return work(file);
    } finally {
      file.close();
    }
  };
  try {
    return withFile(path, "r", (handle) => keepingStack(hdf5, () => onHandle(handle)));
  } catch (error) {
    if (error instanceof StippleError) throw error;
    const message = messageOf(error);
    if (/filter|plugin/i.test(message))
      throw invalidFile(
        "it is damaged, or compressed in a way that is not read",
        'Compress it with zlib: "nccopy -d 4 old.nc new.nc".',
      );
    throw invalidFile(`it cannot be read as NetCDF 4: ${/truncated file|(?<=minor: ).*|^.*$/.exec(message)?.[0]}`);
  }
}

function numbersIn(value: unknown): Float64Array {
  if (!ArrayBuffer.isView(value)) return Float64Array.of(Number(value));
  const isLong = value instanceof BigInt64Array || value instanceof BigUint64Array;
  return isLong ? Float64Array.from(value as Iterable<bigint>, Number) : new Float64Array(value as Float64Array);
}

function attributesOf(dataset: Dataset): Map<string, Attribute> {
  const attributes = new Map<string, Attribute>();
  for (const [name, attribute] of Object.entries(dataset.attrs)) {
    const { metadata } = attribute;
    if (metadata.shape === null) continue;
    if (metadata.type === STRING) attributes.set(name, [attribute.value].flat().join(" "));
    if (metadata.type === INTEGER || metadata.type === FLOAT)
      attributes.set(name, { numbers: [...numbersIn(attribute.value)], isFloat: metadata.type === FLOAT });
  }
  return attributes;
}

function datasetsIn(hdf5: Hdf5, group: Group, depth = 0): Dataset[] {
  return group.keys().flatMap((key) => {
    const entry = group.get(key);
    if (entry instanceof hdf5.Group) return depth < DEEPEST ? datasetsIn(hdf5, entry, depth + 1) : [];
    return entry instanceof hdf5.Dataset ? [entry] : [];
  });
}

/** A variable within a group is called by its path, as in "forecast/u10". */
export function hdfVariables(hdf5: Hdf5, path: string): Variable[] {
  const nameOf = (within: string) => within.replace(/^\/+/, "");
  const variableOf = (dataset: Dataset): Variable[] => {
    const { metadata } = dataset;
    const { shape, type, size, signed, chunks } = metadata;
    if (!shape || (type !== INTEGER && type !== FLOAT)) return [];
    const [name, attributes] = [nameOf(dataset.path), attributesOf(dataset)];
    if (String(attributes.get("NAME")).startsWith(BARE_DIMENSION)) return [];
    const isScale = attributes.get("CLASS") === "DIMENSION_SCALE";
    const dimensions = shape.map((_, axis) =>
      isScale && axis === 0
        ? name
        : nameOf((isScale ? undefined : dataset.get_attached_scales(axis)[0]) ?? `dim_${axis}`),
    );
    const read: Variable["read"] = (start, count) =>
      reading(hdf5, path, (file) => {
        const stored = file.get(name) as Dataset;
        const ranges = start.map((first, axis): [number, number] => [first, first + count[axis]]);
        return numbersIn(shape.length > 0 ? stored.slice(ranges) : stored.value);
      });
    const letter = type === FLOAT ? "f" : signed ? "i" : "u";
    return [{ name, dimensions, shape, attributes, read, type: letter + size, chunks: chunks ?? undefined }];
  };
  return reading(hdf5, path, (file) => datasetsIn(hdf5, file).flatMap(variableOf));
}
