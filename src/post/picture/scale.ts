// Ranges of values, with their colour levels and ticks.
import { tickStep, ticks } from "d3-array";
import { StippleError } from "../../core/errors.js";
import { short } from "../../core/format.js";
import { LEVELS } from "./colormaps.js";

export type Range = readonly [number, number];

/** A range of values that has some width, so that a uniform field is drawn in the middle colour. */
export function usableRange([low, high]: Range): Range {
  if (!(low <= high && Number.isFinite(high - low))) {
    throw new StippleError("USAGE", `${low} to ${high} is not a range`, {
      remedy: "Give two numbers, the lower first.",
    });
  }
  const margin = 0.05 * Math.abs(low) || 1;
  return high - low > 1e-12 * Math.abs(low) ? [low, high] : [low - margin, high + margin];
}

export function levelOf(value: number, [low, high]: Range): number {
  return Math.max(0, Math.min(LEVELS - 1, Math.floor((LEVELS * (value - low)) / (high - low))));
}

/** About `count` round values in a range, each with just the digits that tell it from the next. */
export function labelledTicks([low, high]: Range, count: number): { value: number; label: string }[] {
  const places = Math.log10(Math.max(Math.abs(low), Math.abs(high)) / tickStep(low, high, count));
  const digits = Math.max(1, Math.min(15, Math.ceil(places) + 1));
  return ticks(low, high, count).map((value) => ({ value, label: short(value, digits) }));
}
