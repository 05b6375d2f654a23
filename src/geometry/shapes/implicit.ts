import { z } from "zod";
import { StippleError } from "../../core/errors.js";
import { shortPoint } from "../../core/format.js";
import { partial } from "../../expressions/chain-rule.js";
import { pointwise } from "../../expressions/pointwise.js";
import { POSITION } from "../../expressions/scalar.js";
import { Scope } from "../../expressions/scope.js";
import { defineGeometry, type GeometryContext, type Shape } from "../contract.js";
import { Edges } from "../edges.js";
import { sampleSmooth } from "../remesh/resample.js";
import { boundsOf, dot, minus, norm, plus, pointAt, totalArea, type Vec3 } from "../vec3.js";
import { type Box, contour } from "./contour.js";
import { samplingOptions } from "./options.js";

/** The grid that finds the surface has this many cells along its longest side. A part thinner than a cell may be missed. */
const [FEWEST_CELLS, MOST_CELLS] = [40, 160];

type Sampling = z.output<z.ZodObject<typeof samplingOptions>>;

/** Newton's method along the gradient. Steps are limited, so that a point near a critical one is not flung away. */
function snapping(withGradient: (point: Vec3) => Float64Array, longest: number): (point: Vec3) => Vec3 {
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

/** Nodes on the zero set of a formula, within a box. */
export function sampleLevelSet(
  levelSet: string,
  box: Box,
  { nodes, sampling }: Sampling,
  context: GeometryContext,
): Shape {
  const formula = Scope.spatial(context.parameters).scalar({
    text: levelSet,
    place: { key: ["geometry", "levelSet"] },
  });
  const valuesAt = pointwise([formula]);
  const withGradient = pointwise([formula, ...POSITION.map((axis) => partial((node) => node === axis)(formula))]);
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
  const mesh = sampleSmooth(
    contour(valuesAt, tight, step),
    snapping(withGradient, step),
    nodes,
    context.report,
    random,
  );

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

const point = z.tuple([z.number(), z.number(), z.number()]);
const range = z.tuple([z.number(), z.number()]);
const boundsSchema = z.union([
  z.strictObject({ min: point, max: point }),
  range,
  z.tuple([range, range, range]),
  z.tuple([point, point]),
]);

function boxOf(bounds: z.output<typeof boundsSchema>): Box {
  if (!Array.isArray(bounds)) return { low: bounds.min, high: bounds.max };
  const [low, high] = [0, 1].map((end) => {
    if (bounds.length === 3) return bounds.map((axis) => axis[end]) as Vec3;
    const corner = bounds[end];
    return typeof corner === "number" ? ([corner, corner, corner] as Vec3) : corner;
  });
  return { low, high };
}

export const implicitSurface = defineGeometry({
  name: "implicit-surface",
  summary: "The surface on which a formula is zero",
  options: {
    ...samplingOptions,
    levelSet: z.string().describe("a formula in x, y and z; negative inside"),
    bounds: boundsSchema
      .default([-2, 2])
      .describe("[low, high] for all axes or for each, or { min: [x, y, z], max: [x, y, z] }"),
  },
  create({ levelSet, bounds, ...sampling }, context) {
    const box = boxOf(bounds);
    if (minus(box.high, box.low).every((width) => width > 0)) return sampleLevelSet(levelSet, box, sampling, context);
    const details = { key: ["geometry", "bounds"], remedy: "Give the lower bound first, on every axis." };
    throw new StippleError("INVALID_VALUE", "the bounds are empty", details);
  },
});
