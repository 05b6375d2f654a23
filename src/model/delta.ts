// A unit amount at a point. It is spread over the nearest cells by a kernel whose second moments vanish,
//
//     (1 + d/2 - s) exp(-s),   s = r^2 / (2 width^2),   in d dimensions,
//
// so that a few spacings away it acts as the point does, to fourth order. It is divided by its own integral, and so delivers the
// whole amount at a wall too.
import { short } from "../core/format.js";
import {
  add,
  apply,
  constant,
  divide,
  dot,
  integral,
  multiply,
  negate,
  POSITION,
  type Scalar,
  SPACE,
  select,
  subtract,
  type Triple,
  triple,
  ZERO,
} from "../expressions/scalar.js";
import type { Surroundings } from "../expressions/values/library.js";
import type { ShapeSymbols } from "./contract.js";

/** In spacings. The quadrature of a cell still resolves a kernel so narrow. */
const WIDTH = 0.6;
/** In spacings: a point that lies further from every node is not on the shape. */
const FARTHEST = 1.5;
/** Of the kernel's whole integral. A corner of a cube holds an eighth; with less than this, a point that moves has left the shape. */
const LEAST_SHARE = 0.02;

function squaredDistance(point: Triple, { period }: ShapeSymbols): Scalar {
  const offset = triple((axis) => {
    const plain = subtract(POSITION[axis], point[axis]);
    const half = constant(period[axis] / 2);
    return period[axis] > 0 ? subtract(apply("mod", add(plain, half), constant(period[axis])), half) : plain;
  });
  return dot(offset, offset);
}

/** The spacing at the node nearest to a point that stands still, and how far that node is. */
function nearestTo(squared: Scalar, shape: ShapeSymbols) {
  const least = shape.rangeOf(squared).min;
  return {
    distance: Math.sqrt(least),
    spacing: shape.rangeOf(select(apply("atMost", squared, constant(least)), shape.spacing, ZERO)).max,
  };
}

export function deltaAt(point: Triple, shape: ShapeSymbols): ReturnType<Surroundings["delta"]> {
  if (point.some(({ varies }) => varies & SPACE))
    return {
      reason: "delta takes the place of its point, which cannot vary in space",
      remedy: "For a point at x = 1 and y = 2, write delta([1, 2]).",
    };
  const squared = squaredDistance(point, shape);
  const moves = point.some(({ varies }) => varies);
  const { distance, spacing } = moves
    ? { distance: 0, spacing: shape.rangeOf(shape.spacing).max }
    : nearestTo(squared, shape);
  if (distance > FARTHEST * spacing)
    return {
      reason: `this point is not on the shape: the nearest node lies ${short(distance, 2)} from it`,
      remedy: 'Give all its coordinates, as they are after any "normalize" or "scale".',
    };
  const width = WIDTH * spacing;
  const isOnAxis = !moves && shape.rangeOf(point[0]).max < width;
  const { length: hoops } = shape.space.hoops;
  const dimension = shape.dimension + (isOnAxis ? hoops : 0);
  const s = divide(squared, constant(2 * width ** 2));
  const kernel = multiply(subtract(constant(1 + dimension / 2), s), apply("exp", negate(s)));
  const whole = (Math.sqrt(2 * Math.PI) * width) ** (shape.dimension + hoops);
  return divide(kernel, apply("max", integral(kernel), constant(LEAST_SHARE * whole)));
}
