// Functions of a complex number z = a + ib, by its parts. Those with a cut take the principal value.
import { add, apply, constant, divide, multiply, negate, ONE, type Scalar, select, sum, ZERO } from "../scalar.js";
import { isScalar, scaledTensor } from "./tensors.js";
import {
  bilinear,
  Complex,
  complex,
  conjugate,
  imaginaryPart,
  realPart,
  scalarsIn,
  scaled,
  type Value,
} from "./value.js";

/** Whole powers up to this one are multiplied out, which keeps them smooth at z = 0. */
const MOST_FACTORS = 16;

export const IMAGINARY_UNIT = new Complex(ZERO, ONE);

const partsOf = (z: Value) => [realPart(z), imaginaryPart(z)] as [Scalar, Scalar];

/** The sum of the squares of all its real numbers. */
const squaredNorm = (value: Value): Scalar => sum(scalarsIn(value).map((part) => multiply(part, part)));
export const modulus = (value: Value): Scalar => apply("sqrt", squaredNorm(value));
export const argument = (z: Value): Scalar => apply("atan2", ...partsOf(z).reverse());

/** One of the two is a scalar. */
export const scalarProduct = (a: Value, b: Value): Value =>
  bilinear(a, b, (left, right) =>
    isScalar(left)
      ? scaledTensor(right, (part) => multiply(left, part))
      : left.scaled((part) => multiply(part, right as Scalar)),
  );

/** The divisor is a scalar. */
export function quotient(value: Value, z: Value): Value {
  if (!(z instanceof Complex)) return scaled(value, (part) => divide(part, z as Scalar));
  return quotient(scalarProduct(value, conjugate(z)), squaredNorm(z));
}

const polar = (radius: Scalar, angle: Scalar) =>
  complex(multiply(radius, apply("cos", angle)), multiply(radius, apply("sin", angle)));

function exp(z: Value): Value {
  const [a, b] = partsOf(z);
  return polar(apply("exp", a), b);
}

const log = (z: Value) => complex(apply("log", modulus(z)), argument(z));

export function complexPower(z: Value, exponent: Value): Value {
  if (exponent instanceof Complex)
    return scaled(exp(scalarProduct(exponent, log(z))), (part) => select(squaredNorm(z), part, ZERO));
  const p = exponent as Scalar;
  if (p.op !== "constant" || !Number.isInteger(p.value) || Math.abs(p.value) > MOST_FACTORS)
    return polar(apply("power", modulus(z), p), multiply(p, argument(z)));
  const product = Array<Value>(Math.abs(p.value)).fill(z).reduce(scalarProduct, ONE);
  return p.value < 0 ? quotient(ONE, product) : product;
}

type Circular = "sin" | "cos" | "sinh" | "cosh";

/** f(a + ib) = re[0](a) re[1](b) + i sign im[0](a) im[1](b). */
const byAddition =
  (re: readonly [Circular, Circular], im: readonly [Circular, Circular], sign = (part: Scalar) => part) =>
  (z: Value) => {
    const [a, b] = partsOf(z);
    const term = ([f, g]: readonly [Circular, Circular]) => multiply(apply(f, a), apply(g, b));
    return complex(term(re), sign(term(im)));
  };

/** tan(a + ib) = (sin 2a + i sinh 2b) / (cos 2a + cosh 2b), and tanh likewise. */
const byDoubling = (odd: readonly [Circular, Circular], even: readonly [Circular, Circular]) => (z: Value) => {
  const [a, b] = partsOf(z).map((part) => multiply(constant(2), part));
  return quotient(complex(apply(odd[0], a), apply(odd[1], b)), add(apply(even[0], a), apply(even[1], b)));
};

export const COMPLEX_FUNCTIONS: Readonly<Record<string, ((z: Value) => Value) | undefined>> = {
  abs: modulus,
  exp,
  log,
  sqrt: (z) => complexPower(z, constant(0.5)),
  sin: byAddition(["sin", "cosh"], ["cos", "sinh"]),
  cos: byAddition(["cos", "cosh"], ["sin", "sinh"], negate),
  sinh: byAddition(["sinh", "cos"], ["cosh", "sin"]),
  cosh: byAddition(["cosh", "cos"], ["sinh", "sin"]),
  tan: byDoubling(["sin", "sinh"], ["cos", "cosh"]),
  tanh: byDoubling(["sinh", "sin"], ["cosh", "cos"]),
};
