// Interval arithmetic (Moore 1966): for each primitive, bounds on its value from bounds on its arguments.
import { PRIMITIVES, type Primitive } from "../../expressions/primitives.js";

export type Interval = readonly [low: number, high: number];
type Rule = (a: Interval, b: Interval, c: Interval) => Interval;

export const ANYTHING: Interval = [-Infinity, Infinity];

export const widthOf = ([low, high]: Interval) => high - low;
export const sizeOf = ([low, high]: Interval) => Math.max(-low, high);
export const hull = (a: Interval, b: Interval): Interval => [Math.min(a[0], b[0]), Math.max(a[1], b[1])];

const between = (...values: number[]): Interval => [Math.min(...values), Math.max(...values)];
const holdsZero = ([low, high]: Interval) => low <= 0 && 0 <= high;

const monotone =
  (f: (x: number) => number, least = -Infinity, most = Infinity) =>
  ([low, high]: Interval) =>
    between(f(Math.max(low, least)), f(Math.min(high, most)));

const abs = (a: Interval): Interval => [holdsZero(a) ? 0 : Math.min(Math.abs(a[0]), Math.abs(a[1])), sizeOf(a)];

/** Whether it holds phase + k period, for some whole k. */
const meets = ([low, high]: Interval, phase: number, period: number) =>
  Math.ceil((low - phase) / period) <= (high - phase) / period;

const wave = (f: (x: number) => number, crest: number) => (a: Interval) => {
  const [low, high] = between(f(a[0]), f(a[1]));
  return [meets(a, crest + Math.PI, 2 * Math.PI) ? -1 : low, meets(a, crest, 2 * Math.PI) ? 1 : high] as const;
};

/** A factor that is zero switches off even one of which nothing is known. */
const times = (x: number, y: number) => (x === 0 || y === 0 ? 0 : x * y);

function multiply(a: Interval, b: Interval): Interval {
  if (a === b) return monotone((x) => x * x)(abs(a));
  return between(times(a[0], b[0]), times(a[0], b[1]), times(a[1], b[0]), times(a[1], b[1]));
}

const atCorners = (f: (x: number, y: number) => number, a: Interval, b: Interval) =>
  between(f(a[0], b[0]), f(a[0], b[1]), f(a[1], b[0]), f(a[1], b[1]));

const divide = (a: Interval, b: Interval) => (holdsZero(b) ? ANYTHING : atCorners(PRIMITIVES.divide, a, b));

function power(base: Interval, exponent: Interval): Interval {
  const [whole] = exponent;
  if (widthOf(exponent) > 0 && base[0] < 0) return ANYTHING;
  if (widthOf(exponent) > 0 || !Number.isInteger(whole))
    return atCorners(Math.pow, [Math.max(base[0], 0), base[1]], exponent);
  if (whole < 0 && holdsZero(base)) return ANYTHING;
  return atCorners(Math.pow, whole % 2 === 0 ? abs(base) : base, exponent);
}

const less = (a: Interval, b: Interval): Interval => [Number(a[1] < b[0]), Number(a[0] < b[1])];
const atMost = (a: Interval, b: Interval): Interval => [Number(a[1] <= b[0]), Number(a[0] <= b[1])];
const equal = (a: Interval, b: Interval): Interval => [
  Number(widthOf(hull(a, b)) === 0),
  Number(a[0] <= b[1] && b[0] <= a[1]),
];
const [sign, floor] = [monotone(Math.sign), monotone(Math.floor)];
const periodsIn = (a: Interval, b: Interval) => floor(divide(a, b));
/** An angle jumps across the negative x axis. */
const sideOfCut = (y: Interval, x: Interval): Interval => (x[0] < 0 ? less(y, [0, 0]) : [0, 0]);

export const mayHold = (condition: Interval) => sizeOf(condition) > 0;
export const mayFail = holdsZero;

function select(condition: Interval, a: Interval, b: Interval): Interval {
  if (!mayFail(condition)) return a;
  return mayHold(condition) ? hull(a, b) : b;
}

const RULES: Record<Primitive, Rule> = {
  add: (a, b) => [a[0] + b[0], a[1] + b[1]],
  negate: (a) => [-a[1], -a[0]],
  multiply,
  divide,
  power,
  sin: wave(Math.sin, Math.PI / 2),
  cos: wave(Math.cos, 0),
  tan: (a) => (meets(a, Math.PI / 2, Math.PI) ? ANYTHING : monotone(Math.tan)(a)),
  asin: monotone(Math.asin, -1, 1),
  acos: monotone(Math.acos, -1, 1),
  atan: monotone(Math.atan),
  sinh: monotone(Math.sinh),
  cosh: (a) => monotone(Math.cosh)(abs(a)),
  tanh: monotone(Math.tanh),
  exp: monotone(Math.exp),
  log: monotone(Math.log, 0),
  sqrt: monotone(Math.sqrt, 0),
  erf: monotone(PRIMITIVES.erf),
  abs,
  sign,
  floor,
  mod: (a, b) => (widthOf(periodsIn(a, b)) === 0 ? atCorners(PRIMITIVES.mod, a, b) : hull([0, 0], b)),
  atan2: (y, x) => (widthOf(sideOfCut(y, x)) > 0 ? [-Math.PI, Math.PI] : atCorners(Math.atan2, y, x)),
  min: (a, b) => atCorners(Math.min, a, b),
  max: (a, b) => atCorners(Math.max, a, b),
  less,
  atMost,
  equal,
  select,
};

export function bound(name: Primitive, a: Interval, b: Interval, c: Interval): Interval {
  const found = RULES[name](a, b, c);
  return found[0] <= found[1] ? found : ANYTHING;
}

/** A switch is a primitive with a jump or a kink. These number its smooth branches, and bound which of them it is on. */
export const BRANCHES: Partial<Record<Primitive, (a: Interval, b: Interval) => Interval>> = {
  less,
  atMost,
  equal,
  sign,
  floor,
  mod: periodsIn,
  atan2: sideOfCut,
  abs: (a) => less(a, [0, 0]),
  min: atMost,
  max: atMost,
};
