// Numbers, points, counts and sizes as short text for messages.

/** A number for people: `digits` significant digits, and an exponent only when it is very small or large. */
export function short(value: number, digits = 4): string {
  if (!Number.isFinite(value) || value === 0) return String(value);
  const rounded = Number(value.toPrecision(digits));
  return Math.abs(rounded) < 1e-3 || Math.abs(rounded) >= 1e6 ? rounded.toExponential() : String(rounded);
}

/** "1 node", "2 nodes". */
export function counted(count: number, singular: string, plural = `${singular}s`): string {
  return `${count} ${count === 1 ? singular : plural}`;
}

/** Point `index` of an array of x, y, z triples. */
export function shortPoint(points: ArrayLike<number>, index = 0): string {
  // Survey coordinates are large, and differ in their last digits.
  const shown = (value: number) =>
    Math.abs(value) > 100 && Math.abs(value) < 1e9 ? Number(value.toFixed(2)) : short(value);
  return `(${[0, 1, 2].map((axis) => shown(points[3 * index + axis])).join(", ")})`;
}

/** "1.5 GB". */
export function byteSize(bytes: number): string {
  const power = Math.min(4, Math.max(0, Math.floor(Math.log10(bytes) / 3)));
  return `${short(bytes / 1000 ** power, 2)} ${["bytes", "kB", "MB", "GB", "TB"][power]}`;
}
