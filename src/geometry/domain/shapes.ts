// The built-in domains. Any of them can also be a hole in another.
import { z } from "zod";
import { at } from "../../core/errors.js";
import type { OptionSchemas, OptionsOf } from "../../core/plugin.js";
import { defineGeometry, type GeometryContext } from "../contract.js";
import { boundsOption, boxOf, coordinates, cornersOf, pointOf } from "../shapes/options.js";
import { boxRegion } from "./boxes.js";
import { levelSetRegion } from "./level-set.js";
import { polygonRegion } from "./polygon.js";
import { invalidDomain, named, type Region, withHoles } from "./region.js";
import { ballRegion, polarRegion, radiusFormula } from "./round.js";
import { type FillOptions, fillOptions, sampleRegion } from "./sample.js";

/** A built-in domain: its options, and the Region that they describe. */
interface DomainType {
  name: string;
  summary: string;
  options: OptionSchemas;
  regionOf(options: Record<string, unknown>, context: GeometryContext): Region;
}

function domainType<Schemas extends OptionSchemas>(
  name: string,
  summary: string,
  options: Schemas,
  regionOf: (options: OptionsOf<Schemas>, context: GeometryContext) => Region,
): DomainType {
  return { name, summary, options, regionOf: (given, context) => regionOf(given as OptionsOf<Schemas>, context) };
}

const AXES = ["x", "y", "z"] as const;
const length = z.number().positive();
const center = coordinates.default(0).describe("as in [1, 0]");

function box(name: string, dimension: number, sides: string) {
  const axis = z.enum(AXES.slice(0, dimension));
  const periodic = z
    .union([z.array(axis), axis, z.boolean()])
    .default([])
    .describe("the axes that wrap around, or true for all");
  return domainType(
    name,
    `From min to max; its sides are ${sides}`,
    { min: coordinates.default(0), max: coordinates.default(1), periodic },
    (given) => {
      const { low, high } = boxOf({ min: given.min, max: given.max }, dimension);
      const wrapping = given.periodic === true ? AXES.slice(0, dimension) : [given.periodic || []].flat();
      return boxRegion(
        dimension,
        low,
        high,
        wrapping.map((letter) => AXES.indexOf(letter)),
      );
    },
  );
}

/** The disk and the annulus, or the ball and the shell. */
function round(dimension: number, solid: string, hollow: string) {
  const around = (given: z.output<typeof center>, radius: number) =>
    ballRegion(dimension, pointOf(given, dimension, "center"), radius);
  return [
    domainType(solid, "Its boundary is outer", { radius: length.default(1), center }, (given) =>
      around(given.center, given.radius),
    ),
    domainType(
      hollow,
      "Between the boundaries inner and outer",
      { inner: length.default(0.5), outer: length.default(1), center },
      (given) => {
        if (given.inner >= given.outer) throw invalidDomain(`the ${hollow} is empty`, "Make inner smaller than outer.");
        return withHoles(around(given.center, given.outer), [named(around(given.center, given.inner), "inner")]);
      },
    ),
  ];
}

const DOMAIN_TYPES: DomainType[] = [
  box("interval", 1, "left and right"),
  box("rectangle", 2, "left, right, bottom and top"),
  box("box", 3, "left, right (x), bottom, top (y), back and front (z)"),
  ...round(2, "disk", "annulus"),
  ...round(3, "ball", "shell"),
  domainType(
    "polar",
    "A radius for each angle; its boundary is outer",
    { radius: z.union([z.string(), length]).describe("a formula in theta"), center },
    (given, { parameters }) => polarRegion(pointOf(given.center, 2, "center"), radiusFormula(given.radius, parameters)),
  ),
  domainType(
    "polygon",
    "Straight sides through vertices",
    {
      vertices: z.array(z.tuple([z.number(), z.number()])).describe("as in [[0, 0], [1, 0], [0, 1]]"),
      sides: z
        .array(z.string())
        .optional()
        .describe("a boundary name for the side after each vertex; by default outer"),
    },
    ({ vertices, sides }) =>
      polygonRegion(
        vertices.map(([x, y]) => [x, y, 0]),
        sides,
      ),
  ),
  domainType(
    "implicit-domain",
    "Where a formula is negative; in space if the formula or the bounds have a z. Its boundary is outer",
    { levelSet: z.string().describe("a formula in x, y and perhaps z"), bounds: boundsOption },
    ({ levelSet, bounds }, context) => {
      const [corner] = cornersOf(bounds);
      const dimension = /\bz\b/.test(levelSet) || (typeof corner !== "number" && corner.length === 3) ? 3 : 2;
      return levelSetRegion(levelSet, dimension, boxOf(bounds, dimension), context);
    },
  ),
];

const holeSchemas = DOMAIN_TYPES.filter(({ name }) => !["interval", "annulus", "shell"].includes(name)).map(
  ({ name, options }) => {
    const { periodic: _, ...holeOptions } = options;
    return z.strictObject({
      type: z.literal(name),
      name: z
        .string()
        .regex(/^[^/]+$/)
        .optional(),
      ...holeOptions,
    });
  },
);

export const holesOption = z
  .array(z.discriminatedUnion("type", [holeSchemas[0], ...holeSchemas.slice(1)]))
  .default([])
  .describe("shapes to cut out, as in [{ type: disk, radius: 0.2, center: [0.5, 0], name: pipe }]");

export type Holes = z.output<typeof holesOption>;

/** The region within each hole. `key` is where they are written, and `stem` names those without a name. */
export function regionsOf(
  holes: Holes,
  dimension: number,
  context: GeometryContext,
  key = ["geometry", "holes"],
  stem = "hole",
): Region[] {
  return holes.map((hole, k) =>
    at({ key: [...key, k] }, () => {
      const region = (DOMAIN_TYPES.find(({ name }) => name === hole.type) as DomainType).regionOf(hole, context);
      if (region.dimension === dimension) return named(region, hole.name ?? `${stem}${k + 1}`);
      throw invalidDomain(
        `a ${hole.type} cannot be a hole in ${dimension} dimensions`,
        "Use a shape of the domain's dimension.",
      );
    }),
  );
}

export const cutOut = (region: Region, holes: Holes, context: GeometryContext) =>
  withHoles(region, regionsOf(holes, region.dimension, context));

export const DOMAINS = DOMAIN_TYPES.map(({ name, summary, options, regionOf }) =>
  defineGeometry<OptionSchemas>({
    name,
    summary,
    options: { ...options, ...fillOptions, ...(name !== "interval" && { holes: holesOption }) },
    create(given, context) {
      const region = cutOut(regionOf(given, context), (given.holes ?? []) as Holes, context);
      // A config may ask for holes, slits and corners that are far finer than the spacing.
      return sampleRegion({ ...region, isTrusted: true }, given as FillOptions, context);
    },
  }),
);
