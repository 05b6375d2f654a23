// Hyperviscosity: du/dt gains -strength * speed * D u, where D damps the modes that the nodes do not resolve. This file
// chooses D, among those of damping.ts, and each field's speed: the part of the local one that diffusion and
// dispersion do not resolve, or for the published rules the largest.
import { z } from "zod";
import { StippleError } from "../core/errors.js";
import type { OptionsOf } from "../core/plugin.js";
import { isQuasiUniform } from "../geometry/spacing.js";
import { spectralRadius } from "../linalg/arnoldi.js";
import { monomialCount } from "../operators/weights/basis.js";
import { fitStencils } from "../operators/weights/fit.js";
import { type AddRates, defineStabilizer, type Fields, type StabilizerContext, type Transport } from "./contract.js";
import {
  type Damping,
  fitDamping,
  laplacianDamping,
  onEachLevel,
  powerDamping,
  symmetricFitDamping,
  widening,
} from "./damping.js";
import { automaticCoefficient, loiCoefficient, publishedPower } from "./published-rules.js";

const options = {
  rule: z
    .enum(["auto", "symmetric-fit", "fit", "laplacian", "automatic", "loi", "given"])
    .default("auto")
    .describe("the distance from a local fit; or a power of the Laplacian, with one of four coefficients"),
  strength: z.number().positive().default(1).describe("multiplies the damping"),
  degree: z.int().min(1).max(12).optional().describe("of the fit; by default the operator's"),
  power: z.int().min(1).max(8).optional().describe("of the Laplacian"),
  coefficient: z.number().positive().optional().describe("for the rule given: du/dt gains -coefficient*(-lap)^power u"),
  implicit: z
    .boolean()
    .optional()
    .describe("for the rules automatic and given; by default if the integrator is named and implicit"),
  speed: z.number().positive().optional().describe("for all fields; by default found from each field's equation"),
  local: z.boolean().default(true).describe("false damps everywhere by the largest speed, whatever the diffusion"),
};
type Options = OptionsOf<typeof options>;

/** The damping's fastest rate times an explicit step is held to this, within the stability limit of rk3, 2.51. */
const CAP = 2;
/**
 * At a wall, transport feeds modes faster, unless the flux through it is upwinded. The damping is this much stronger.
 */
const WALL_FACTOR = 4;

/** What a field's damping is scaled by: one number, times one for each node if there are `localSpeeds`. */
interface Speed {
  speedAt(fields: Fields, time: number): number;
  localSpeeds?: Transport["speeds"];
  /** Brings `localSpeeds` up to date, if they are held during a step. */
  renew?(fields: Fields, time: number): void;
  /** Whether neither ever changes. */
  isFixed: boolean;
}

type Damped = Speed & { name: string };

function refuse(reason: string, remedy: string): never {
  throw new StippleError("UNSUPPORTED", reason, { remedy });
}

/** What measured best on the transport tests, among the rules that stay stable on such nodes. */
function usualRule({ geometry, operators }: StabilizerContext) {
  if (geometry.kind === "domain" || operators.weakForm) return "symmetric-fit";
  if (operators.dofs.isInsulated || !(operators.stencils || operators.order > 2)) return "laplacian";
  return geometry.wall || (operators.order > 2 && isQuasiUniform(geometry)) ? "symmetric-fit" : "fit";
}

/** Resolves `auto`, and refuses the options that do not go with the rule or the geometry. */
function ruleOf({ rule, power, coefficient }: Options, context: StabilizerContext) {
  const chosen = rule !== "auto" ? rule : coefficient ? "given" : power ? "laplacian" : usualRule(context);
  const isFit = chosen === "fit" || chosen === "symmetric-fit";
  if (isFit && power) refuse(`the rule ${chosen} takes no power`, "Give it a degree, or leave the rule out.");
  if ((chosen === "given") !== (coefficient !== undefined))
    refuse("the rule given, and no other, takes a coefficient", "Give both, or neither.");
  if (!isFit && (context.geometry.kind === "domain" || !context.operators.isNodal))
    refuse("here, hyperviscosity has only the rules fit and symmetric-fit", "Leave the rule and the power out.");
  if (context.geometry.part && (chosen === "automatic" || chosen === "loi"))
    refuse(`the rule ${chosen} cannot be distributed over ranks`, "Leave the rule out.");
  return chosen;
}

function fitRule(rule: "fit" | "symmetric-fit", degree: number, context: StabilizerContext): Damping {
  const isSymmetric = rule === "symmetric-fit";
  const { geometry, workspace, operators } = context;
  // A shell is fitted on the unit sphere, whose damping then serves every level.
  const fitted = geometry.layers?.sheet ?? geometry;
  // On the operator's own stencils, the plain fit joins its matrix at no cost.
  const shared =
    !isSymmetric && operators.stencils && operators.stencils.size(0) > monomialCount(degree, fitted.dimension);
  const stencils = (shared && operators.stencils) || fitStencils(fitted, degree, workspace);
  const damping = isSymmetric
    ? symmetricFitDamping(stencils, degree, fitted, workspace, operators.weakForm?.measures)
    : fitDamping(stencils, degree, workspace);
  return geometry.layers ? onEachLevel(damping, geometry.layers.radii) : damping;
}

/**
 * As printed, the automatic rule is too stiff for the step that transport allows. So it is implicit, or else capped.
 */
function automaticRule(
  { power, implicit }: { power: number; implicit: boolean },
  damped: readonly Damped[],
  context: StabilizerContext,
): Damping {
  const { geometry, operators, workspace, transport, stepping, start } = context;
  const isCompressible = [...transport.values()].some((field) => field.isCompressible());
  // The paper doubles its coefficient for a velocity with a divergence.
  const published = automaticCoefficient(context, power) * (isCompressible ? 2 : 1);
  const topSpeed = Math.max(0, ...damped.map(({ speedAt }) => speedAt(start.fields, start.time)));
  if (implicit && topSpeed > 0) return powerDamping(context, published, power, { isStiff: true });
  const [ofLaplacian, ofGradient] = [operators.lap, operators.dx].map((apply) =>
    spectralRadius(workspace, geometry.count, apply),
  );
  const fastest = stepping.dt && topSpeed > 0 ? CAP / (stepping.dt * topSpeed) : ofGradient;
  return powerDamping(context, Math.min(published, fastest / ofLaplacian ** power), power, { isStiff: false });
}

function dampingFor(given: Options, damped: readonly Damped[], context: StabilizerContext) {
  const { operators, stepping } = context;
  const rule = ruleOf(given, context);
  if (rule === "fit" || rule === "symmetric-fit")
    return { settings: { rule }, damping: fitRule(rule, given.degree ?? operators.order, context) };
  const {
    power = rule === "loi" || rule === "automatic" ? publishedPower(context) : 1 + Math.ceil(operators.order / 2),
  } = given;
  const implicit =
    (given.implicit ?? stepping.isImplicit) && operators.isCollocated && (rule === "automatic" || rule === "given");
  if (implicit && context.geometry.part)
    refuse("an implicit power of the Laplacian cannot be distributed over ranks", 'Add "implicit: false".');
  const damping = {
    laplacian: () => laplacianDamping(context, power),
    automatic: () => automaticRule({ power, implicit }, damped, context),
    loi: () => powerDamping(context, loiCoefficient(context, power), power, { isStiff: false }),
    given: () => powerDamping(context, given.coefficient ?? 0, power, { isStiff: implicit }),
  }[rule]();
  return { settings: { rule, power, implicit }, damping };
}

const unresolvedOf = (transport: Transport) => transport.unresolved ?? transport;

/** Whether some of a field's speed is unresolved, or may come to be. All ranks get the same answer. */
function needsDamping(transport: Transport, { start, workspace: { halo } }: StabilizerContext): boolean {
  const { varies, speeds } = unresolvedOf(transport);
  return varies || halo.rangeOf(speeds(start.fields, start.time)).max > 0;
}

/**
 * Damps at each node by the unresolved speed around it. That is found once if it never changes, before each step for a
 * flux, as its speeds are; and otherwise at each stage.
 */
function byLocalSpeed(transport: Transport, context: StabilizerContext): Speed {
  const { varies, speeds } = unresolvedOf(transport);
  const widen = widening(context);
  const localSpeeds: Transport["speeds"] = (fields, time) => widen(speeds(fields, time));
  const speed = { isFixed: !varies, speedAt: () => 1 };
  if (varies && !transport.hasFlux) return { ...speed, localSpeeds };
  const latest = localSpeeds(context.start.fields, context.start.time);
  return { ...speed, localSpeeds: () => latest, renew: varies ? localSpeeds : undefined };
}

/** Damps everywhere by the largest speed, as the papers do. */
function byTopSpeed({ varies, speeds }: Transport, { workspace: { halo } }: StabilizerContext): Speed {
  if (varies) return { isFixed: false, speedAt: (fields, time) => halo.rangeOf(speeds(fields, time)).max };
  const topSpeed = halo.rangeOf(speeds({}, 0)).max;
  return { isFixed: true, speedAt: () => topSpeed };
}

/** The fields that are to be damped, with their speeds. A given coefficient is not scaled by any. */
function dampedFields({ rule, speed, coefficient, local }: Options, context: StabilizerContext): Damped[] {
  const { fieldNames, transport } = context;
  const takesAll = speed !== undefined || (coefficient !== undefined && transport.size === 0);
  const bySpeed = rule === "automatic" || rule === "loi" || !local ? byTopSpeed : byLocalSpeed;
  // The fields of a conservation law may share their transport, and then share the work.
  const known = new Map<Transport, Speed>();
  return fieldNames
    .filter((name) => takesAll || transport.has(name))
    .map((name) => {
      const carried = speed || coefficient ? undefined : transport.get(name);
      if (!carried) return { name, isFixed: true, speedAt: () => (coefficient ? 1 : (speed as number)) };
      const found = known.get(carried) ?? bySpeed(carried, context);
      known.set(carried, found);
      return { name, ...found };
    });
}

export const hyperviscosity = defineStabilizer({
  name: "hyperviscosity",
  summary: "Damps the modes that the nodes do not resolve; on by default where transport outweighs diffusion",
  options,
  distributes: true,
  automatic: (context) => [...context.transport.values()].some((field) => needsDamping(field, context)),
  create(given, context) {
    const { geometry, operators, transport, start, report } = context;
    const damped = dampedFields(given, context);
    if (damped.length === 0) report.warn("hyperviscosity does nothing, as no equation has transport; give it a speed");
    const { settings, damping } = dampingFor(given, damped, context);
    const { matrix, isStiff = false } = damping;
    // These fields get their damping as a constant matrix. An implicit term keeps the speed that it had at the start.
    const joined = damped.filter(({ isFixed }) => matrix && operators.isCollocated && (isFixed || isStiff));
    // In weak form the symmetric rule is a load, which conserves.
    const isLoad = settings.rule === "symmetric-fit" && operators.weakForm !== undefined;
    const hasOpenWall = settings.rule === "symmetric-fit" && geometry.wall && !geometry.layers && !isLoad;
    const strengthOf = (name: string) =>
      given.strength * (hasOpenWall && !transport.get(name)?.hasFlux ? WALL_FACTOR : 1);
    const others = damped.filter((field) => !joined.includes(field));
    const renewals = [...new Set(damped.flatMap(({ renew }) => renew ?? []))];
    const damp: AddRates = (rates, fields, time) => {
      for (const { name, speedAt, localSpeeds } of others)
        damping.apply(rates[name], fields[name], strengthOf(name) * speedAt(fields, time), localSpeeds?.(fields, time));
    };
    return {
      settings,
      ...(isLoad ? { addRates() {}, addLoads: damp } : { addRates: damp }),
      beginStep({ fields, time }) {
        for (const renew of renewals) renew(fields, time);
      },
      linear: joined.flatMap(({ name, speedAt, localSpeeds }) =>
        matrix
          ? {
              field: name,
              matrix: matrix(localSpeeds?.(start.fields, start.time)),
              factor: -given.strength * speedAt(start.fields, start.time),
              isStiff,
            }
          : [],
      ),
    };
  },
});
