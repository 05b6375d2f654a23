// Settles how a run's steps are chosen, from the integrator's keys and the kind of problem.
import { StippleError } from "../core/errors.js";
import type { OptionsOf } from "../core/plugin.js";
import type { Source } from "../expressions/scope.js";
import type { IntegratorPlugin } from "../integrators/contract.js";
import { isFractional, type Problem } from "../model/problem.js";
import { isStochastic, namesIn, textsUsedBy } from "../model/texts.js";
import { DEFAULT_TOLERANCE, type Setup, type StepPolicy } from "../system/setup.js";
import { checkPlacesOfNoise, checkSteppingOfNoise } from "./noise.js";
import type { steppingKeys } from "./schema.js";

/** By default. Fractional steps cannot adapt, and at their high order so many are ample for a smooth history. */
const FRACTIONAL_STEPS = 500;

function refuse(key: string, reason: string, remedy: string): never {
  throw new StippleError("UNSUPPORTED", reason, { key: ["integrator", key], remedy });
}

/** A field with a flux, and no derivative of a field in that or in its equation. With one, the waves alone would not bound the error. */
function hasHyperbolicField({ fields, define }: Problem): boolean {
  const differentiatesField = (source: Source) => {
    const inner = [...textsUsedBy([source.text], define)].flatMap(operandsOfDerivatives);
    return [...textsUsedBy(inner, define)].flatMap(namesIn).some((name) => Object.hasOwn(fields, name));
  };
  return Object.values(fields).some(({ flux, equation }) => flux && ![flux, equation].some(differentiatesField));
}

/** What stands in the brackets of each grad, lap, dx, dy and dz. */
function operandsOfDerivatives(text: string): string[] {
  return Array.from(text.matchAll(/\b(?:grad|lap|d[xyz])\s*\(/g), ({ index, 0: call }) => {
    let end = index + call.length;
    for (let depth = 1; depth > 0 && end < text.length; end++)
      depth += Number(text[end] === "(") - Number(text[end] === ")");
    return text.slice(index + call.length, end);
  });
}

export function stepPolicyOf(
  keys: OptionsOf<typeof steppingKeys>,
  integrator: IntegratorPlugin,
  problem: Problem,
  timeOf: () => Setup["time"],
): StepPolicy {
  const { dt, cfl, tolerance, maxStep = Infinity, switches = integrator.name === "auto" } = keys;
  const [first, second] = (["dt", "cfl", "tolerance"] as const).filter((key) => keys[key]);
  if (second) {
    const remedy = "Keep dt for fixed steps, cfl for steps that follow the waves, or tolerance for adaptive ones.";
    throw new StippleError("INVALID_VALUE", `${first} leaves nothing for ${second} to control`, {
      key: ["integrator", second],
      remedy,
    });
  }
  checkPlacesOfNoise(problem);
  if (problem.steady) return { kind: "steady" };
  if (isStochastic(problem)) checkSteppingOfNoise(problem, integrator, tolerance);
  if (dt) return { kind: "fixed", dt: Math.min(dt, maxStep) };
  // With noise, steps are known before they are taken, as those that follow waves are.
  if (isStochastic(problem)) return { kind: "waves", cfl: cfl ?? "auto" };
  if (isFractional(problem)) {
    if (first) refuse(first, "steps with a fractional derivative cannot adapt", "Give dt, or nothing.");
    return { kind: "fixed", dt: Math.min(maxStep, (timeOf().end - timeOf().start) / FRACTIONAL_STEPS) };
  }
  if (tolerance && integrator.followsFlow)
    refuse("tolerance", "steps along paths do not adapt to a tolerance", "Give dt or cfl, or nothing.");
  if (tolerance) return { kind: "adaptive", tolerance, switches };
  // On a surface that moves, an integrator that is not made for paths adapts its steps as usual, unless it is given a cfl.
  if (integrator.followsFlow || (problem.motion && (cfl || integrator.alongPaths))) return { kind: "paths", cfl };
  if (cfl || (hasHyperbolicField(problem) && !problem.motion)) return { kind: "waves", cfl: cfl ?? "auto" };
  return { kind: "adaptive", tolerance: DEFAULT_TOLERANCE, switches };
}
