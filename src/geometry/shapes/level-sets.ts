// Named surfaces that are given by a level set.
import { z } from "zod";
import type { OptionSchemas, OptionsOf } from "../../core/plugin.js";
import { defineGeometry } from "../contract.js";
import { times, type Vec3 } from "../vec3.js";
import { sampleLevelSet } from "./implicit.js";
import { samplingOptions } from "./options.js";

/** `describe` gives the level set, and how far the shape reaches from the origin along each axis. */
function levelSetShape<Schemas extends OptionSchemas>(
  name: string,
  summary: string,
  shapeOptions: Schemas,
  describe: (options: OptionsOf<Schemas>) => { levelSet: string; reach: Vec3 },
) {
  return defineGeometry<OptionSchemas>({
    name,
    summary,
    options: { ...samplingOptions, ...shapeOptions },
    create(options, context) {
      const { levelSet, reach } = describe(options as OptionsOf<Schemas>);
      const box = { low: times(reach, -1.1), high: times(reach, 1.1) };
      return sampleLevelSet(levelSet, box, options as OptionsOf<typeof samplingOptions>, context);
    },
  });
}

const length = z.number().positive();

export const LEVEL_SET_SHAPES = [
  levelSetShape(
    "ellipsoid",
    "An ellipsoid about the origin",
    { axes: z.tuple([length, length, length]).default([1, 0.8, 0.6]).describe("the semi-axes along x, y and z") },
    ({ axes: [a, b, c] }) => ({ levelSet: `(x/${a})^2 + (y/${b})^2 + (z/${c})^2 - 1`, reach: [a, b, c] }),
  ),
  levelSetShape(
    "red-blood-cell",
    "The biconcave disc of Evans and Fung (1972), in units of 3.39 micrometres",
    {},
    () => {
      const s = "((x^2 + y^2)*(3.39/3.91)^2)";
      return { levelSet: `(2*3.39*z)^2 - (1 - ${s})*(0.81 + 7.83*${s} - 4.39*${s}^2)^2`, reach: [1.16, 1.16, 0.39] };
    },
  ),
  levelSetShape("cyclide", "Dupin's ring cyclide with a = 2, b = 1.9 and d = 1", {}, () => ({
    levelSet: "(x^2 + y^2 + z^2 - 1 + 1.9^2)^2 - 4*(2*x + sqrt(4 - 1.9^2))^2 - 4*1.9^2*y^2",
    reach: [3.7, 3.2, 1.7],
  })),
  levelSetShape("double-torus", "A surface with two holes, around a figure of eight", {}, () => ({
    levelSet: "(x^2*(1 - x^2) - y^2)^2 + z^2/2 - 1/40",
    reach: [1.1, 0.66, 0.24],
  })),
  levelSetShape(
    "bumpy-sphere",
    "The unit sphere with smooth bumps: r = 1 + height sin(k X) sin(k Y) sin(k Z), where (X, Y, Z) is the direction",
    {
      height: z.number().min(0).max(0.5).default(0.1).describe("of the bumps"),
      frequency: z.number().positive().max(20).default(6).describe("k; larger makes more bumps"),
    },
    ({ height, frequency }) => {
      const r = "sqrt(x^2 + y^2 + z^2)";
      const bumps = ["x", "y", "z"].map((axis) => `sin(${frequency}*${axis}/max(${r}, 0.1))`).join("*");
      return { levelSet: `${r} - 1 - ${height}*${bumps}`, reach: times([1, 1, 1], 1 + height) };
    },
  ),
];
