// Typed access to arrays that are given by their address.

export function real(array: usize, index: i32): f64 {
  return load<f64>(array + ((index as usize) << 3));
}

export function setReal(array: usize, index: i32, value: f64): void {
  store<f64>(array + ((index as usize) << 3), value);
}

export function integer(array: usize, index: i32): i32 {
  return load<i32>(array + ((index as usize) << 2));
}

export function setInteger(array: usize, index: i32, value: i32): void {
  store<i32>(array + ((index as usize) << 2), value);
}

/** The address of entry `index` of an array of doubles. */
export function realAt(array: usize, index: i32): usize {
  return array + ((index as usize) << 3);
}

export function laneSum(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** Zeroes pairs of doubles. The built-in fill is slow on a shared memory. */
export function clear(start: usize, end: usize): void {
  for (let at = start; at < end; at += 16) v128.store(at, f64x2.splat(0));
}
