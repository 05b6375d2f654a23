// The layout of a NetCDF file in the classic format with 64-bit offsets (CDF-2), with all of its variables in doubles.
//
//   header    "CDF" 2, the count of records, and the lists of dimensions, global attributes and variables
//   data      the fixed variables; then record after record, each with one slab of every variable that lies along the records
//
// All numbers are big-endian, and text is padded to a multiple of four bytes.

export type Attributes = Record<string, string>;

export interface NetcdfVariable {
  name: string;
  dimensions: readonly string[];
  attributes: Attributes;
}

export interface NetcdfFile {
  /** Their lengths. The first is the unlimited one, along which the records lie. */
  dimensions: Record<string, number>;
  attributes: Attributes;
  variables: readonly NetcdfVariable[];
}

const TAGS = { dimensions: 10, variables: 11, attributes: 12 };
const TYPES = { char: 2, double: 6 };

function integer(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

function text(value: string): Buffer[] {
  const bytes = Buffer.from(value);
  return [integer(bytes.length), bytes, Buffer.alloc(-bytes.length & 3)];
}

const list = (tag: number, items: Buffer[][]) => [
  integer(items.length > 0 ? tag : 0),
  integer(items.length),
  ...items.flat(),
];

const attributeList = (attributes: Attributes) =>
  list(
    TAGS.attributes,
    Object.entries(attributes).map(([name, value]) => [...text(name), integer(TYPES.char), ...text(value)]),
  );

/** `sizes` are in bytes, and for a variable along the records those of one slab. */
function headerOf(file: NetcdfFile, sizes: readonly number[], starts: readonly number[]): Buffer {
  const [names, lengths] = [Object.keys(file.dimensions), Object.values(file.dimensions)];
  const variables = file.variables.map(({ name, dimensions, attributes }, k) => [
    ...text(name),
    ...[dimensions.length, ...dimensions.map((dimension) => names.indexOf(dimension))].map(integer),
    ...attributeList(attributes),
    ...[TYPES.double, sizes[k], Math.floor(starts[k] / 2 ** 32), starts[k] % 2 ** 32].map(integer),
  ]);
  const dimensions = names.map((name, k) => [...text(name), integer(k === 0 ? 0 : lengths[k])]);
  return Buffer.concat([
    Buffer.from("CDF\x02"),
    integer(lengths[0]),
    ...list(TAGS.dimensions, dimensions),
    ...attributeList(file.attributes),
    ...list(TAGS.variables, variables),
  ]);
}

/** Puts values into a variable, from the entry `first` on; for one along the records, into the slab of that record. */
export type Put = (name: string, values: ArrayLike<number>, record?: number, first?: number) => void;

/** Writes the header. The values may then be put in any order. The fixed variables must be listed first. */
export function startNetcdf(file: NetcdfFile, writeAt: (bytes: Uint8Array, position: number) => void): Put {
  const [unlimited] = Object.keys(file.dimensions);
  const sizes = file.variables.map(({ dimensions }) =>
    dimensions.reduce((size, name) => size * (name === unlimited ? 1 : file.dimensions[name]), 8),
  );
  const starts = [headerOf(file, sizes, sizes).length];
  for (const [k, size] of sizes.entries()) starts.push(starts[k] + size);
  const recordSize = starts[sizes.length] - starts[file.variables.findIndex((v) => v.dimensions[0] === unlimited)];
  writeAt(headerOf(file, sizes, starts), 0);
  return (name, values, record = 0, first = 0) => {
    const bytes = Buffer.alloc(8 * values.length);
    for (let k = 0; k < values.length; k++) bytes.writeDoubleBE(values[k], 8 * k);
    const start = starts[file.variables.findIndex((variable) => variable.name === name)];
    writeAt(bytes, start + record * recordSize + 8 * first);
  };
}
