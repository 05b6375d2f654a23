// What an expression stands for: a tensor, which may be complex. Operations on real tensors are extended to complex ones here.
import { isConstant, negate, type Scalar, ZERO } from "../scalar.js";
import { componentsOf, type Rank, rankOf, scaledTensor, type Tensor, tensorSum } from "./tensors.js";

/** Both parts are of one rank. */
export class Complex {
  constructor(
    readonly re: Tensor,
    readonly im: Tensor,
  ) {}
}

export type Value = Tensor | Complex;

export const isZero = (tensor: Tensor) => componentsOf(tensor).every((part) => isConstant(part, 0));

/** It is real if its imaginary part is plainly zero. */
export const complex = (re: Tensor, im: Tensor): Value => (isZero(im) ? re : new Complex(re, im));

export const realPart = (value: Value): Tensor => (value instanceof Complex ? value.re : value);
export const imaginaryPart = (value: Value): Tensor =>
  value instanceof Complex ? value.im : scaledTensor(value, () => ZERO);
export const conjugate = (value: Value): Value => complex(realPart(value), scaledTensor(imaginaryPart(value), negate));
export const rankOfValue = (value: Value): Rank => rankOf(realPart(value));

/** All its real numbers: the components of the real part, and then those of the imaginary part. */
export const scalarsIn = (value: Value): readonly Scalar[] =>
  value instanceof Complex ? [value.re, value.im].flatMap(componentsOf) : componentsOf(value);

/** Its type in words, as in "a complex vector". */
export function typeOf(value: Value): string {
  const rank = rankOfValue(value);
  return value instanceof Complex ? `a complex ${rank === "scalar" ? "number" : rank}` : `a ${rank}`;
}

/** Applies a map that is linear over the reals. */
export const linear = (value: Value, map: (tensor: Tensor) => Tensor): Value =>
  value instanceof Complex ? complex(map(value.re), map(value.im)) : map(value);

export const scaled = (value: Value, scale: (part: Scalar) => Scalar) =>
  linear(value, (tensor) => scaledTensor(tensor, scale));

/** Of two values of one rank. */
export function plus(a: Value, b: Value): Value {
  const re = tensorSum(realPart(a), realPart(b));
  return a instanceof Complex || b instanceof Complex ? complex(re, tensorSum(imaginaryPart(a), imaginaryPart(b))) : re;
}

/** Applies a product: (a + ib)(c + id) = ac - bd + i (ad + bc). */
export function bilinear(a: Value, b: Value, product: (a: Tensor, b: Tensor) => Tensor): Value {
  if (!(a instanceof Complex)) return linear(b, (part) => product(a, part));
  if (!(b instanceof Complex)) return linear(a, (part) => product(part, b));
  return complex(
    tensorSum(product(a.re, b.re), scaledTensor(product(a.im, b.im), negate)),
    tensorSum(product(a.re, b.im), product(a.im, b.re)),
  );
}

/** Makes one value of several, by a map that is linear in all of them together. */
export function assembled(items: readonly Value[], map: (tensors: Tensor[]) => Tensor): Value {
  const re = map(items.map(realPart));
  return items.some((item) => item instanceof Complex) ? complex(re, map(items.map(imaginaryPart))) : re;
}

/** How to make a value of another type into the one that is wanted. */
export function howToMake(wanted: Rank, value: Value): string {
  const rank = rankOfValue(value);
  if (rank === wanted) return "Take re(...), im(...) or abs(...) of it.";
  if (wanted === "matrix") return "Make one with [[a, b], [c, d]], outer(a, b), grad(v) or a multiple of identity.";
  if (wanted === "vector")
    return rank === "scalar"
      ? "Make one with [a, b, c] or grad(u)."
      : "Make a vector of the matrix with M*v, div(M) or M[0]. Advection by w is grad(v)*w.";
  return rank === "vector"
    ? "Make a scalar of the vector with dot(a, b), norm(v), div(v) or v[0]."
    : "Make a scalar of the matrix with trace(M), norm(M) or M[0][0].";
}
