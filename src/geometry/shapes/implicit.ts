// Surfaces on which a formula is zero. A rough mesh is traced on a grid, and then remeshed on the exact surface.
import { z } from "zod";
import { StippleError } from "../../core/errors.js";
import { shortPoint } from "../../core/format.js";
import { compileFormula } from "../../expressions/formula.js";
import { defineGeometry, type GeometryContext } from "../contract.js";
import { Edges } from "../edges.js";
import { sampleSmooth } from "../remesh/sample-smooth.js";
import { boundsOf, dot, minus, norm, plus, pointAt, totalArea, unit, type Vec3 } from "../vec3.js";
import { type Box, contour } from "./contour.js";
import { boundsOption, boxOf, samplingOptions } from "./options.js";
import { traceFinely } from "./trace.js";

/**
 * The grid that finds the surface has at least this many cells along its longest side. A thinner part may be missed.
 */
const FEWEST_CELLS = 40;
/** It has at most this many, since its cost is cubic. Between the two limits, its step follows the spacing. */
const MOST_CELLS = 160;

type Sampling = z.output<z.ZodObject<typeof samplingOptions>>;

/** Newton's method along the gradient. Steps are limited, so that a point near a critical one is not flung away. */
export function snapping(withGradient: (point: Vec3) => Float64Array, longest: number): (point: Vec3) => Vec3 {
  return (start) => {
    let point = start;
    for (let iteration = 0; iteration < 30; iteration++) {
      const values = withGradient(point);
      const gradient: Vec3 = [values[1], values[2], values[3]];
      const distance = Math.abs(values[0]) / norm(gradient);
      if (!(distance < Infinity)) break;
      point = plus(point, gradient, (-Math.min(1, longest / distance) * values[0]) / dot(gradient, gradient));
      if (distance < 1e-8 * longest) break;
    }
    return point;
  };
}

/** A formula in x, y and z, for its values at many points, and for its value and gradient at one. */
export function compileLevelSet(levelSet: string, parameters: GeometryContext["parameters"]) {
  return compileFormula(levelSet, parameters, ["geometry", "levelSet"]);
}

/** Nodes on the zero set of a formula, within a box. Without `keepsRims` they are more even, but may cut thin rims off. */
export function sampleLevelSet(
  levelSet: string,
  box: Box,
  { nodes, sampling }: Sampling,
  context: GeometryContext,
  { keepsRims = true } = {},
) {
  const { valuesAt, withGradient } = compileLevelSet(levelSet, context.parameters);
  const sideOf = ({ low, high }: Box) => Math.max(...minus(high, low));

  const survey = contour(valuesAt, box, sideOf(box) / 64);
  if (survey.triangles.length === 0) {
    const remedy =
      "It must be negative on one side of the surface and positive on the other. Fit the bounds to the shape.";
    throw new StippleError("GEOMETRY_INVALID", "the level set does not change sign within the bounds", { remedy });
  }
  const found = boundsOf(survey.nodes);
  const margin = sideOf(box) / 24;
  const tight = {
    low: found.low.map((low, axis) => Math.max(box.low[axis], low - margin)) as Vec3,
    high: found.high.map((high, axis) => Math.min(box.high[axis], high + margin)) as Vec3,
  };
  const spacing = Math.sqrt(totalArea(survey.nodes, survey.triangles) / nodes);
  const step = Math.max(sideOf(tight) / MOST_CELLS, Math.min(sideOf(tight) / FEWEST_CELLS, 1.2 * spacing));
  const random = sampling === "random" ? context.random : undefined;
  const traced = contour(valuesAt, tight, step);
  // A thin plate may lie between the layers of one grid, and on a layer of the other.
  const rough = traced.triangles.length > 0 ? traced : survey;
  const surface = {
    rough,
    fine: keepsRims ? () => traceFinely(valuesAt, survey, box) : undefined,
    snap: snapping(withGradient, step),
    normalAt: (point: Vec3) => unit(pointAt(withGradient(point).subarray(1), 0)),
  };
  const mesh = sampleSmooth(surface, nodes, context.report, random);

  for (let node = 0; node < mesh.nodes.length / 3; node++) {
    const [value, ...gradient] = withGradient(pointAt(mesh.nodes, node));
    if (Math.abs(value) <= 1e-6 * step * Math.hypot(...gradient)) continue;
    const remedy = "Use a level set that is continuous, with a gradient that is not zero on the surface.";
    throw new StippleError(
      "GEOMETRY_INVALID",
      `no zero of the level set was found near ${shortPoint(mesh.nodes, node)}`,
      { remedy },
    );
  }
  if (new Edges(mesh.triangles, mesh.nodes.length / 3).boundaryVertices().length > 0) {
    context.report.warn("the surface leaves its bounds, so it is cut off there and has an edge");
  }
  return { ...mesh, levelSet };
}

export const implicitSurface = defineGeometry({
  name: "implicit-surface",
  summary: "The surface on which a formula is zero",
  options: {
    ...samplingOptions,
    levelSet: z.string().describe("a formula in x, y and z; negative inside"),
    bounds: boundsOption,
  },
  create: ({ levelSet, bounds, ...sampling }, context) => sampleLevelSet(levelSet, boxOf(bounds, 3), sampling, context),
});
