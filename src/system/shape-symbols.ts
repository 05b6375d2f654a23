// The symbols by which a model speaks of its shape, with their values at the nodes. Each is worked out only if it is used.
import { at } from "../core/errors.js";
import { randomAt, streamOf } from "../core/random.js";
import { onAny } from "../core/ranks.js";
import { type Calculus, type Space, SurfaceCalculus } from "../expressions/calculus.js";
import { FlatCalculus, type FlatTools } from "../expressions/flat-calculus.js";
import { data, type Scalar, triple } from "../expressions/scalar.js";
import { bySide, knownBoundaries } from "../geometry/boundary-names.js";
import type { Geometry } from "../geometry/contract.js";
import { normalsAtNodes } from "../geometry/domain/links.js";
import { NO_PERIOD } from "../geometry/periodic.js";
import { columnOf } from "../geometry/vec3.js";
import { Halo } from "../linalg/halo.js";
import type { ShapeSymbols } from "../model/contract.js";
import { FlatCalculusWithData, SurfaceCalculusWithData } from "./data/calculus.js";
import { slopesOfData } from "./data/slopes.js";
import { symbolsOfData } from "./data/symbols.js";
import type { Setup } from "./setup.js";
import { probed } from "./weak/probe.js";
import { whiteNoiseOn } from "./white-noise.js";

/** Normals that are within this of an axis lie along it. */
const ALIGNED = 1e-9;

/** Given where the config has data. */
type Joined = ((node: Scalar) => Scalar) | undefined;

function domainCalculus(geometry: Geometry, auxiliary: FlatTools["auxiliary"], joined: Joined): Calculus {
  const tools = { auxiliary, slopeOfData: slopesOfData(geometry) };
  return joined
    ? new FlatCalculusWithData(spaceOf(geometry), tools, joined)
    : new FlatCalculus(spaceOf(geometry), tools);
}

/** The operator may yet improve the normals, so they are read late. */
function surfaceCalculus(geometry: Geometry, joined: Joined): Calculus {
  const columnsOf = (vectors: () => Float64Array) => triple((axis) => data(() => columnOf(vectors(), axis)));
  const normal = geometry.normalFormula ?? columnsOf(() => geometry.normals);
  const conormal = columnsOf(() => normalsAtNodes(geometry.count, geometry.wall));
  if (joined) return new SurfaceCalculusWithData(normal, conormal, geometry, joined);
  return new SurfaceCalculus(normal, conormal, geometry.kind === "curve");
}

/** How many of x, y and z vary. */
export const axesOf = ({ kind, dimension }: Geometry) => ({ surface: 3, curve: 2, domain: dimension })[kind];

const spaceOf = (geometry: Geometry): Space => ({
  axes: axesOf(geometry),
  isFlat: geometry.kind === "domain",
  hoops: geometry.symmetry?.hoops ?? [],
});

function axisAcross(side: string, { wall }: Geometry, halo: Halo): number | undefined {
  const isAcross = (axis: number) =>
    !wall?.sides.some(
      (other, entry) => wall.names[other] === side && Math.abs(wall.normals[3 * entry + axis]) < 1 - ALIGNED,
    );
  return [0, 1, 2].find((axis) => !onAny(halo.ranks, !isAcross(axis)));
}

/** Without `readStored`, the values from earlier results are taken to be zero. */
export function symbolsOf(
  geometry: Geometry,
  { seed, readStored, time, dataSets }: Pick<Setup, "seed"> & Partial<Setup>,
  halo = new Halo(),
): ShapeSymbols {
  const { kind, count, ids } = geometry;
  const columns = Object.entries(geometry.data).map(([name, values]) => [name, data(() => values)] as const);
  const { symbols, joined } = symbolsOfData(dataSets?.() ?? new Map(), geometry, time?.start ?? 0);
  return {
    space: spaceOf(geometry),
    dimension: geometry.dimension,
    period: geometry.domain?.period ?? NO_PERIOD,
    rangeOf: (expression) => halo.rangeOf(probed(expression, geometry, { time })),
    calculusWith: (auxiliary) =>
      kind === "domain" ? domainCalculus(geometry, auxiliary, joined) : surfaceCalculus(geometry, joined),
    data: new Map([...columns, ...symbols]),
    noise(occurrence) {
      const stream = streamOf(seed, occurrence);
      return data(() => new Float64Array(count).map((_, node) => 2 * randomAt(stream, ids[node]) - 1));
    },
    whiteNoise: whiteNoiseOn(geometry),
    stored: (values, into) =>
      data(() => at(values.place, () => readStored?.(values, geometry, into) ?? new Float64Array(count))),
    spacing: data(() => geometry.spacings),
    sides: geometry.wall?.names,
    axisAcross: (side) => axisAcross(side, geometry, halo),
    axisSides: geometry.symmetry?.axisSides ?? [],
    boundaryNames: knownBoundaries(geometry),
    bySide: (written, key) => bySide(written, geometry, key),
    isMoving: geometry.isMoving ?? false,
  };
}
