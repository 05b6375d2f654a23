// Plots the errors of a convergence study as SVG.
import type { Study } from "../runs/converge.js";
import { writeOutput } from "./output.js";
import { drawChart } from "./picture/chart.js";
import { svgOf } from "./picture/svg.js";

/** The size of the plot, in pixels. */
const WIDTH = 680;
const HEIGHT = 440;

/** Writes one log-log chart per field, one below the other, and returns the path. */
export function plotStudy({ variable, levels, orders }: Study, path: string, force?: boolean): string {
  const fields = Object.keys(orders);
  const sorted = levels.toSorted((a, b) => (a[variable] as number) - (b[variable] as number));
  const x = sorted.map((level) => level[variable] as number);
  const svg = svgOf(WIDTH, HEIGHT * fields.length, (pen) => {
    for (const [k, field] of fields.entries()) {
      const curves = (["l1", "l2", "max"] as const).map((norm) => ({
        label: `${norm}: order ${orders[field][norm].toFixed(2)}`,
        x,
        y: sorted.map(({ errors }) => errors[field][norm]),
        hasDots: true,
      }));
      const axes = {
        x: { label: variable === "dt" ? "time step" : "node spacing", isLog: true },
        y: { label: `relative error of ${field}`, isLog: true },
      };
      drawChart(pen, { x: 12, y: HEIGHT * k + 12, width: WIDTH - 24, height: HEIGHT - 24 }, { curves, ...axes }, 14);
    }
  });
  return writeOutput(path, force, (write) => write(svg));
}
