// The viewer's plot of a field along an interval.
import { drawProfile } from "../../picture/legend.js";
import { frameOf, penOn } from "./dom.js";
import type { View } from "./view.js";

/** The graph of a field on an interval, whose vertices lie at `places`. */
export function profileOn(canvas: HTMLCanvasElement, places: readonly number[]): View {
  let pixelOf = (_: number) => 0;
  return {
    show(values, legend) {
      pixelOf = drawProfile(penOn(canvas), frameOf(canvas), legend, places, values);
    },
    pick(x) {
      const miss = (vertex: number) => Math.abs(pixelOf(places[vertex]) - x);
      return places.reduce((best, _, vertex) => (miss(vertex) < miss(best) ? vertex : best), 0);
    },
  };
}
