import { z } from "zod";
import { holesOption } from "../geometry/domain/shapes.js";
import { type Equations, FIELD_KINDS, WALL_KINDS } from "../model/problem.js";

/** A number, or a constant expression such as "2*pi". */
type Constant = number | string;
/** A plugin's name, or its name under `type` together with its options. */
type PluginChoice = string | Readonly<Record<string, unknown>>;

/** A config, as a program gives it. The keys are those of a config file; plugins may be given as objects. */
export interface Config extends Equations {
  geometry: PluginChoice;
  problem?: PluginChoice | { kind: "problem" };
  data?: Readonly<Record<string, string | ({ file: string } & Readonly<Record<string, unknown>>)>>;
  manufacture?: boolean;
  steady?: boolean;
  operator?: PluginChoice;
  quadrature?: PluginChoice;
  stabilizers?: PluginChoice | readonly PluginChoice[];
  integrator?: PluginChoice;
  time?: { start?: Constant; end: Constant; stops?: readonly Constant[]; until?: string };
  output?: { file?: string; every?: Constant };
  plugins?: readonly (string | { kind: string; name: string })[];
  seed?: Constant;
}

const term = z.union([z.string(), z.number()]);
const expression = z.union([z.string(), z.number(), z.array(z.union([term, z.array(term)]))]);

const stored = z.strictObject({
  file: z.string().min(1).describe("an earlier result"),
  field: z.string().optional().describe("by default the field of the same name"),
  time: term.optional().describe("by default the last"),
});

const condition = z
  .strictObject({
    dirichlet: expression.optional().describe("u, or exact"),
    neumann: expression.optional().describe("du/dn, or exact"),
    robin: z.strictObject({ a: term, b: term, value: expression }).optional().describe("a*u + b*du/dn = value"),
    influx: expression.optional().describe("what enters per unit of wall and time, or exact"),
    laplacian: expression.optional().describe("lap(u), for a field of fourth order"),
    laplacianNeumann: expression.optional().describe("the normal derivative of lap(u), for a field of fourth order"),
    slip: z.literal(true).optional().describe("a vector does not cross the wall, and feels no traction along it"),
  })
  .refine(
    (condition) => Object.keys(condition).length === 1,
    "Give one of dirichlet, neumann, robin, influx and slip; for two conditions, a list.",
  );

const fieldSchema = z.strictObject({
  kind: z.enum(FIELD_KINDS).optional().describe("by default a real scalar"),
  timeOrder: z.literal([1, 2]).optional().describe("with 2, equation is the second derivative in time"),
  initialRate: expression.optional().describe("with timeOrder 2: du/dt at the start; by default that of exact, or 0"),
  equation: expression.optional().describe("the right side of du/dt"),
  flux: expression.optional().describe("a vector: du/dt + div(flux) = equation"),
  waveSpeed: expression.optional().describe("of the fastest wave; by default it is bounded from the fluxes"),
  initial: z
    .union([...expression.options, stored])
    .optional()
    .describe("the values at the start; by default those of exact"),
  exact: expression.optional().describe("the exact solution; errors are then reported"),
  boundary: z
    .record(z.string(), z.union([condition, z.literal("slip"), z.array(condition).min(1).max(2)]))
    .optional()
    .describe("conditions by boundary name, or under all"),
  steady: z.boolean().optional().describe("solve equation = 0 at all times"),
  caputo: term.optional().describe("the order of a fractional time derivative, between 0 and 1"),
});

const track = z
  .strictObject({
    first: term.optional().describe("a condition: the first time at which it holds, and NaN until then"),
    max: term.optional().describe("the largest value so far"),
    min: term.optional().describe("the least value so far"),
    sum: term.optional().describe("the integral over time"),
  })
  .refine((kinds) => Object.keys(kinds).length === 1, "Give one of first, max, min and sum.");

export const equationKeys = {
  parameters: z.record(z.string(), term).optional().describe("named numbers; they may use each other"),
  define: z.record(z.string(), expression).optional().describe("named expressions of any type"),
  fields: z.record(z.string(), fieldSchema).optional().describe("the unknowns, each with its equation"),
  boundary: z
    .record(z.string(), z.enum(WALL_KINDS))
    .optional()
    .describe("for the fields with a flux: by boundary name, or under all"),
  momentum: z.array(z.string()).min(1).max(3).optional().describe("the fields that a slip wall reflects"),
  positive: z.array(z.string()).optional().describe("fields or definitions that must stay above zero"),
  save: z.array(z.string()).optional().describe("definitions to save beside the fields"),
  track: z.record(z.string(), track).optional().describe("by name, what to keep of each node's past"),
};

/** The keys that are checked later, once plugins and parameters are known, are left open here. */
const later = z.unknown().optional();

export const configSchema = z.strictObject({
  $schema: z.string().optional(),
  geometry: later,
  problem: later,
  ...equationKeys,
  manufacture: z.boolean().default(false).describe("derive the forcing that makes exact the solution"),
  steady: z.boolean().default(false).describe("solve right side = 0, in place of time"),
  data: later,
  motion: later,
  operator: later,
  quadrature: later,
  stabilizers: later,
  integrator: later,
  time: later,
  output: later,
  plugins: z.array(z.unknown()).default([]).describe("files with your own plugins"),
  seed: later,
});

export const motionSchema = z.strictObject({
  velocity: expression.describe("a vector; on a surface, a scalar is the speed along the normal"),
  dilution: z.boolean().default(true).describe("whether what lives on a surface or a body thins out as that stretches"),
  bodies: holesOption.describe("in a domain: the holes that move, as in [{ type: disk, radius: 0.2, name: cell }]"),
  markers: z.number().min(1).max(50).optional().describe("of a body, per node spacing; by default 8, and in space 3"),
  species: z
    .record(
      z.string(),
      z.strictObject({ equation: expression, initial: expression.optional(), exact: expression.optional() }),
    )
    .default({})
    .describe("fields that live on the bodies"),
});

export const seedSchema = z.int().default(1).describe("of noise() and of random nodes");

export const timeSchema = z.strictObject({
  start: z.number().default(0),
  end: z.number(),
  stops: z.array(z.number()).optional().describe("times that steps land on, as where a term in code switches"),
  until: z.string().optional().describe("a condition that ends the run early, once it holds anywhere"),
});

export const outputSchema = z
  .strictObject({
    file: z.string().min(1).optional().describe("by default output/<config name>.h5"),
    every: z.number().positive().optional().describe("time between saved frames; by default a fiftieth of the run"),
  })
  .default({});

/** Keys that every geometry takes. */
export const placementKeys = {
  normalize: z
    .boolean()
    .default(false)
    .describe("centre the shape, and give it the area 4*pi, or a domain the measure 1"),
  scale: z.number().positive().default(1).describe("multiply all coordinates, after normalize"),
  symmetry: z
    .enum(["axial", "spherical"])
    .optional()
    .describe("x is the distance from an axis, along which y runs; or from a centre"),
  cut: z.string().optional().describe("cut a surface in two where this formula in x, y and z is zero"),
};

/** Keys that every integrator takes. */
export const steppingKeys = {
  dt: z.number().positive().optional().describe("a fixed step; by default steps are chosen to meet the tolerance"),
  cfl: z.number().positive().max(100).optional().describe("the step, in crossings of a spacing by the fastest wave"),
  tolerance: z.number().min(1e-12).max(0.1).optional().describe("relative error to aim at; by default 1e-5"),
  maxStep: z.number().positive().optional().describe("no step is longer"),
  switches: z
    .boolean()
    .optional()
    .describe("go over to bdf if stiffness holds the steps up; by default only auto does"),
};
