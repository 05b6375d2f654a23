// How the CF conventions pack numbers, and mark those that are missing.
import type { StoredArray, Variable } from "./contract.js";

/** What NetCDF leaves where nothing was written, unless the variable has a _FillValue. */
const DEFAULT_FILLS: Record<string, number> = {
  f4: 15 * 2 ** 119,
  f8: 15 * 2 ** 119,
  i2: -32767,
  i4: -2147483647,
  u2: 65535,
  u4: 4294967295,
};

export function textOf({ attributes }: Variable, name: string): string | undefined {
  const attribute = attributes.get(name);
  return typeof attribute === "string" ? attribute.trim() : undefined;
}

/** Some writers put a number into an attribute as text. */
function numbersOf({ attributes }: Variable, name: string): number[] {
  const attribute = attributes.get(name);
  return typeof attribute === "string" ? [Number.parseFloat(attribute)] : (attribute?.numbers ?? []);
}

/** The variable's values: stored * scale_factor + add_offset, or NaN. */
export function unpacked(variable: Variable): StoredArray {
  const { type, attributes } = variable;
  const [scale = 1] = numbersOf(variable, "scale_factor");
  const [offset = 0] = numbersOf(variable, "add_offset");
  const isPacked = scale !== 1 || offset !== 0;
  const wrap = type[0] === "i" && textOf(variable, "_Unsigned")?.toLowerCase() === "true" ? 256 ** Number(type[1]) : 0;
  const asStored = (value: number) => (type === "f4" ? Math.fround(value) : value < 0 ? value + wrap : value);
  // Packing uses the whole range of its integers, so there only a fill value that is declared counts.
  const usual = attributes.has("_FillValue") || isPacked || wrap ? [] : [DEFAULT_FILLS[type] ?? Number.NaN];
  const fills = [...usual, ...numbersOf(variable, "_FillValue"), ...numbersOf(variable, "missing_value")].map(asStored);
  const limits = ["valid_range", "valid_min", "valid_max"].map((name) => attributes.get(name));
  // Limits are meant to be packed like the values. Floats beside packed integers, as NCEP writes them, are not.
  const areUnpacked = isPacked && type[0] !== "f" && limits.some((limit) => typeof limit === "object" && limit.isFloat);
  const range = numbersOf(variable, "valid_range");
  const given = [
    numbersOf(variable, "valid_min")[0] ?? range[0] ?? -Infinity,
    numbersOf(variable, "valid_max")[0] ?? range[1] ?? Infinity,
  ];
  const [least, most] = areUnpacked ? [given[0] - Math.abs(scale), given[1] + Math.abs(scale)] : given.map(asStored);
  const read: StoredArray["read"] = (start, count) => {
    const values = variable.read(start, count);
    for (let k = 0; k < values.length; k++) {
      const stored = values[k] < 0 ? values[k] + wrap : values[k];
      const value = stored * scale + offset;
      const limited = areUnpacked ? value : stored;
      values[k] = limited < least || limited > most || fills.includes(stored) ? Number.NaN : value;
    }
    return values;
  };
  return { shape: variable.shape, chunks: variable.chunks, read };
}
