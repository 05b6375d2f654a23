// The product of a sparse matrix with a vector.
import { integer, laneSum, real, realAt, setReal } from "./memory";

/** out = alpha * A x + beta * y, for A in compressed rows whose lengths are multiples of 4. With beta = 0, y is not read. */
export function sparseMultiply(
  from: i32,
  to: i32,
  _part: i32,
  rowStart: usize,
  columns: usize,
  values: usize,
  out: usize,
  x: usize,
  alpha: f64,
  y: usize,
  beta: f64,
): f64 {
  let column = columns + ((integer(rowStart, from) as usize) << 2);
  let value = realAt(values, integer(rowStart, from));
  for (let row = from; row < to; row++) {
    const end = realAt(values, integer(rowStart, row + 1));
    let a = f64x2.splat(0);
    let b = a;
    for (; value < end; value += 32, column += 16) {
      const first = v128.load64_zero(realAt(x, load<i32>(column)));
      const third = v128.load64_zero(realAt(x, load<i32>(column, 8)));
      const low = v128.load64_lane(realAt(x, load<i32>(column, 4)), first, 1);
      const high = v128.load64_lane(realAt(x, load<i32>(column, 12)), third, 1);
      a = f64x2.add(a, f64x2.mul(v128.load(value), low));
      b = f64x2.add(b, f64x2.mul(v128.load(value, 16), high));
    }
    const product = alpha * laneSum(f64x2.add(a, b));
    setReal(out, row, beta === 0 ? product : product + beta * real(y, row));
  }
  return 0;
}
