// Options that the built-in shapes and domains share: counts of nodes, coordinates and bounds.
import { z } from "zod";
import { StippleError } from "../../core/errors.js";
import type { Vec3 } from "../vec3.js";
import type { Box } from "./contour.js";

/** A larger count is refused at once, before any time or memory is spent on it. */
export const MAX_NODES = 5_000_000;

export const nodeCount = z.int().min(12).max(MAX_NODES);

/** The options of every built-in shape. */
export const samplingOptions = {
  nodes: nodeCount.default(4000).describe("number of nodes"),
  sampling: z.enum(["uniform", "random"]).default("uniform").describe("evenly spread nodes, or random ones"),
};

/** One number stands for all axes. */
export const coordinates = z.union([z.number(), z.array(z.number()).min(1).max(3)]);
type Coordinates = z.output<typeof coordinates>;

export function pointOf(given: Coordinates, dimension: number, key: string): Vec3 {
  if (typeof given === "number" || given.length === dimension) {
    return [0, 1, 2].map((axis) => (axis >= dimension ? 0 : typeof given === "number" ? given : given[axis])) as Vec3;
  }
  const reason = `${key} has ${given.length} coordinates, but this shape has ${dimension}`;
  throw new StippleError("INVALID_VALUE", reason, { remedy: `Give ${dimension}.` });
}

const boundsSchema = z.union([
  z.strictObject({ min: coordinates, max: coordinates }),
  z.array(coordinates).min(2).max(3),
]);
export type Bounds = z.output<typeof boundsSchema>;

export const boundsOption = boundsSchema
  .default([-2, 2])
  .describe("[low, high] for all axes or for each, or { min: [x, y, z], max: [x, y, z] }");

/** The lowest and the highest corner. Two lists of three are corners; lists of two are the ranges of the axes. */
export function cornersOf(bounds: Bounds): Coordinates[] {
  if (!Array.isArray(bounds)) return [bounds.min, bounds.max];
  const areRanges = bounds.every((entry) => typeof entry !== "number" && entry.length === 2);
  return areRanges ? [0, 1].map((end) => bounds.map((range) => (range as number[])[end])) : bounds;
}

export function boxOf(bounds: Bounds, dimension: number): Box {
  const corners = cornersOf(bounds).map((corner) => pointOf(corner, dimension, "a corner"));
  const [low, high] = corners;
  if (corners.length === 2 && low.every((value, axis) => axis >= dimension || value < high[axis])) return { low, high };
  throw new StippleError("INVALID_VALUE", "the box is empty", {
    remedy: "Give the lower bound first, and the higher second, on every axis.",
  });
}
