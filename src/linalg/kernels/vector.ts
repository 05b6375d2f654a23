// A vector of `length` entries is taken as segments of `rows` each; a kernel works on [from, to) of every segment.
import { integer, laneSum, real, realAt, setReal } from "./memory";

/** out = sum of coefficient * vector. `vectors` holds the addresses of `count` vectors; `out` may be one of them. Returns |out|^2. */
function combineRange(from: i32, to: i32, out: usize, coefficients: usize, vectors: usize, count: i32): f64 {
  let squares = f64x2.splat(0);
  let i = from;
  for (; i + 8 <= to; i += 8) {
    let a = f64x2.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let term = 0; term < count; term++) {
      const factor = v128.load64_splat(realAt(coefficients, term));
      const source = realAt(integer(vectors, term) as usize, i);
      a = f64x2.add(a, f64x2.mul(factor, v128.load(source)));
      b = f64x2.add(b, f64x2.mul(factor, v128.load(source, 16)));
      c = f64x2.add(c, f64x2.mul(factor, v128.load(source, 32)));
      d = f64x2.add(d, f64x2.mul(factor, v128.load(source, 48)));
    }
    const target = realAt(out, i);
    v128.store(target, a);
    v128.store(target, b, 16);
    v128.store(target, c, 32);
    v128.store(target, d, 48);
    const first = f64x2.add(f64x2.mul(a, a), f64x2.mul(b, b));
    squares = f64x2.add(squares, f64x2.add(first, f64x2.add(f64x2.mul(c, c), f64x2.mul(d, d))));
  }
  let total = laneSum(squares);
  for (; i < to; i++) {
    let sum: f64 = 0;
    for (let term = 0; term < count; term++) sum += real(coefficients, term) * real(integer(vectors, term) as usize, i);
    setReal(out, i, sum);
    total += sum * sum;
  }
  return total;
}

export function dotRange(from: i32, to: i32, x: usize, y: usize): f64 {
  let a = f64x2.splat(0);
  let b = a;
  let c = a;
  let d = a;
  let i = from;
  for (; i + 8 <= to; i += 8) {
    const left = realAt(x, i);
    const right = realAt(y, i);
    a = f64x2.add(a, f64x2.mul(v128.load(left), v128.load(right)));
    b = f64x2.add(b, f64x2.mul(v128.load(left, 16), v128.load(right, 16)));
    c = f64x2.add(c, f64x2.mul(v128.load(left, 32), v128.load(right, 32)));
    d = f64x2.add(d, f64x2.mul(v128.load(left, 48), v128.load(right, 48)));
  }
  let sum = laneSum(f64x2.add(f64x2.add(a, b), f64x2.add(c, d)));
  for (; i < to; i++) sum += real(x, i) * real(y, i);
  return sum;
}

export function combine(
  from: i32,
  to: i32,
  _part: i32,
  rows: i32,
  length: i32,
  out: usize,
  coefficients: usize,
  vectors: usize,
  count: i32,
): f64 {
  let sum: f64 = 0;
  for (let start = 0; start < length; start += rows) {
    sum += combineRange(start + from, start + to, out, coefficients, vectors, count);
  }
  return sum;
}

export function dot(from: i32, to: i32, _part: i32, rows: i32, length: i32, x: usize, y: usize): f64 {
  let sum: f64 = 0;
  for (let start = 0; start < length; start += rows) sum += dotRange(start + from, start + to, x, y);
  return sum;
}
