// Incomplete LU without fill, as D (I + L)(I + U). The items of a job are blocks of rows; ../ilu.ts says which.
// L and U are compressed rows in single precision, in the order of elimination, and padded like a SparseMatrix.
import { integer, laneSum, real, realAt, setReal } from "./memory";

@unmanaged
class Factors {
  /** Where each block starts in `order`, the rows in the order of elimination; and each row's place in that. */
  blockStart: usize;
  order: usize;
  places: usize;
  /** 1 / D, by place. */
  inverses: usize;
  lowerStart: usize;
  lowerColumns: usize;
  lower: usize;
  upperStart: usize;
  upperColumns: usize;
  upper: usize;
}

function single(array: usize, index: i32): f64 {
  return load<f32>(array + ((index as usize) << 2)) as f64;
}

function isPadding(columns: usize, first: i32, k: i32): bool {
  return k > first && integer(columns, k) === integer(columns, k - 1);
}

/** Stores a row of one factor, from the dense row `work`. */
function gather(start: usize, columns: usize, values: usize, place: i32, work: usize, factor: f64): void {
  const first = integer(start, place);
  for (let k = first, end = integer(start, place + 1); k < end; k++) {
    const value = isPadding(columns, first, k) ? 0 : factor * real(work, integer(columns, k));
    store<f32>(values + ((k as usize) << 2), value as f32);
  }
}

/** Entries of `work` outside the row's pattern take updates too, which saves a test. They are never read. */
function eliminate(factors: Factors, place: i32, work: usize): void {
  const columns = factors.upperColumns;
  const upper = factors.upper;
  const first = integer(factors.lowerStart, place);
  const end = integer(factors.lowerStart, place + 1);
  for (let k = first; k < end && !isPadding(factors.lowerColumns, first, k); k++) {
    const above = integer(factors.places, integer(factors.lowerColumns, k));
    const multiplier = real(work, integer(factors.lowerColumns, k));
    for (let j = integer(factors.upperStart, above), last = integer(factors.upperStart, above + 1); j < last; j++) {
      const target = realAt(work, integer(columns, j));
      store<f64>(target, load<f64>(target) - multiplier * single(upper, j));
    }
  }
}

/**
 * Factors I + scale * A, its diagonal multiplied by `boost`. `dense` has `rows` doubles for each part.
 * Returns the number of pivots that collapsed or changed sign, which makes the factors useless.
 */
export function iluFactor(
  from: i32,
  to: i32,
  part: i32,
  record: usize,
  firstBlock: i32,
  rowStart: usize,
  columns: usize,
  values: usize,
  scale: f64,
  boost: f64,
  dense: usize,
  rows: i32,
): f64 {
  const factors = changetype<Factors>(record);
  const work = realAt(dense, part * rows);
  const last = integer(factors.blockStart, firstBlock + to);
  let badPivots: f64 = 0;
  for (let place = integer(factors.blockStart, firstBlock + from); place < last; place++) {
    const row = integer(factors.order, place);
    // Backwards, so that the padding is overwritten.
    for (let k = integer(rowStart, row + 1) - 1, first = integer(rowStart, row); k >= first; k--)
      setReal(work, integer(columns, k), scale * real(values, k));
    const original = boost * (1 + real(work, row));
    setReal(work, row, original);
    eliminate(factors, place, work);
    const inverse = 1 / real(work, row);
    if (!(real(work, row) / original > 1e-6)) badPivots += 1;
    setReal(factors.inverses, place, inverse);
    gather(factors.lowerStart, factors.lowerColumns, factors.lower, place, work, inverse);
    gather(factors.upperStart, factors.upperColumns, factors.upper, place, work, inverse);
  }
  return badPivots;
}

function rowTimes(start: usize, columns: usize, values: usize, place: i32, x: usize): f64 {
  let a = f64x2.splat(0);
  let b = a;
  const end = (integer(start, place + 1) as usize) << 2;
  for (let at = (integer(start, place) as usize) << 2; at < end; at += 16) {
    const column = columns + at;
    const first = v128.load64_zero(realAt(x, load<i32>(column)));
    const third = v128.load64_zero(realAt(x, load<i32>(column, 8)));
    const low = v128.load64_lane(realAt(x, load<i32>(column, 4)), first, 1);
    const high = v128.load64_lane(realAt(x, load<i32>(column, 12)), third, 1);
    a = f64x2.add(a, f64x2.mul(f64x2.promote_low_f32x4(v128.load64_zero(values + at)), low));
    b = f64x2.add(b, f64x2.mul(f64x2.promote_low_f32x4(v128.load64_zero(values + at, 8)), high));
  }
  return laneSum(f64x2.add(a, b));
}

/** out = (D (I + L))^-1 b, on the blocks. */
export function iluForward(from: i32, to: i32, _part: i32, record: usize, firstBlock: i32, out: usize, b: usize): f64 {
  const factors = changetype<Factors>(record);
  const start = factors.lowerStart;
  const columns = factors.lowerColumns;
  const values = factors.lower;
  const last = integer(factors.blockStart, firstBlock + to);
  for (let place = integer(factors.blockStart, firstBlock + from); place < last; place++) {
    const row = integer(factors.order, place);
    const known = inline.always(rowTimes(start, columns, values, place, out));
    setReal(out, row, real(b, row) * real(factors.inverses, place) - known);
  }
  return 0;
}

/** out = (I + U)^-1 out, on the blocks. */
export function iluBackward(from: i32, to: i32, _part: i32, record: usize, firstBlock: i32, out: usize): f64 {
  const factors = changetype<Factors>(record);
  const start = factors.upperStart;
  const columns = factors.upperColumns;
  const values = factors.upper;
  const first = integer(factors.blockStart, firstBlock + from);
  for (let place = integer(factors.blockStart, firstBlock + to) - 1; place >= first; place--) {
    const row = integer(factors.order, place);
    const known = inline.always(rowTimes(start, columns, values, place, out));
    setReal(out, row, real(out, row) - known);
  }
  return 0;
}
