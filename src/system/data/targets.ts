// The nodes, in the coordinates of some data.
import { short, shortPoint } from "../../core/format.js";
import { pointwise } from "../../expressions/pointwise.js";
import type { Scalar } from "../../expressions/scalar.js";
import { globeNames } from "../../expressions/values/globe.js";
import type { Geometry } from "../../geometry/contract.js";
import { columnOf } from "../../geometry/vec3.js";
import type { CompressedRows } from "../../linalg/sparse.js";
import { type DataSet, faultOf, isAngle, isMap, SPACE_AXES, type SpaceAxis } from "./contract.js";

export const DEGREE = Math.PI / 180;

export interface Targets {
  count: number;
  /** One for each axis of the data. */
  columns: Float64Array[];
  /** The period of each of those axes, or 0. */
  periods: number[];
  /** A node as it goes into a message. */
  describe(node: number): string;
}

/** The angles are those of `lat` and `lon` in expressions, so that at a pole a wind's components belong to `east` and `north`. */
function columnAlong(name: SpaceAxis, nodes: Float64Array): Float64Array {
  if (!isAngle(name)) return columnOf(nodes, SPACE_AXES.indexOf(name));
  const angle = new Map(globeNames()).get(name) as Scalar;
  return pointwise([angle])(nodes).map((radians) => radians / DEGREE);
}

function checkAxes(set: DataSet, { kind, dimension }: Geometry): void {
  const isPlane = kind !== "surface" && dimension < 3;
  if (isPlane && isMap(set)) {
    const remedy =
      'If its x and y are degrees, say which is which, as in "coordinates: { x: lon, y: lat }". Otherwise use a sphere.';
    throw faultOf(set, `${set.file} is given by latitude and longitude, and this shape lies in a plane`, remedy);
  }
  if (kind === "surface" && set.hasUnnamedAxes && set.places.axes.length < 3) {
    const remedy =
      'Name them, as in "bounds: { lat: [-90, 90], lon: [-180, 180] }" or "bounds: { x: [-1, 1], y: [-1, 1] }".';
    throw faultOf(set, `on a surface it is not clear what the axes of ${set.file} are`, remedy);
  }
}

/** At the nodes, unless other points are given. */
export function targetsOf(set: DataSet, geometry: Geometry, nodes = geometry.nodes): Targets {
  checkAxes(set, geometry);
  const { domain } = geometry;
  const names = set.places.axes.map(({ name }) => name);
  const columns = names.map((name) => columnAlong(name, nodes));
  return {
    count: nodes.length / 3,
    columns,
    periods: names.map((name) => (name === "lon" ? 360 : (domain?.period[SPACE_AXES.indexOf(name)] ?? 0))),
    describe(node) {
      const angles = names.flatMap((name, k) => (isAngle(name) ? `${name} = ${short(columns[k][node], 5)}` : []));
      return `the node at ${angles.join(", ") || shortPoint(nodes, node)}`;
    },
  };
}

/** Gives `add` the samples of a slice that make up the value at a node. */
export type RowWriter = (node: number, add: (sample: number, weight: number) => void) => void;

/** Rows from a slice to the nodes. Zeros are left out, so they spread no NaN. */
export function rowsOf(count: number, write: RowWriter): CompressedRows {
  const rowStart = new Int32Array(count + 1);
  const [columns, values]: number[][] = [[], []];
  const add = (sample: number, weight: number) => {
    if (weight === 0) return;
    columns.push(sample);
    values.push(weight);
  };
  for (let node = 0; node < count; node++) {
    write(node, add);
    rowStart[node + 1] = columns.length;
  }
  return { rowStart, columns: Int32Array.from(columns), values: Float64Array.from(values) };
}
