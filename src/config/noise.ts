// Where whiteNoise() may stand, and how a problem that has it may be stepped.
import { StippleError } from "../core/errors.js";
import type { Source } from "../expressions/scope.js";
import type { IntegratorPlugin } from "../integrators/contract.js";
import { trapezoid } from "../integrators/trapezoid.js";
import { isFractional, type Problem } from "../model/problem.js";
import { holdsWhiteNoise } from "../model/texts.js";

const FROZEN = "For random values that are fixed in time, write noise().";
const FILTERED = "Let it drive a field, as in `equation: (whiteNoise() - w)/tau`, and use that field here.";

/** White noise has an integral over time, but no value at any time. So it can only be a part of a rate. */
export function checkPlacesOfNoise(problem: Problem): void {
  const refuseIn = (sources: readonly (Source | undefined)[], what: string, remedy: string) => {
    const found = sources.find((source) => holdsWhiteNoise(source, problem));
    const reason = `whiteNoise() has no value at one time, so it cannot stand in ${what}`;
    if (found) throw new StippleError("INVALID_VALUE", reason, { ...found.place, remedy });
  };
  for (const { equation, flux, initial, initialRate, exact, waveSpeed, boundary, steady } of Object.values(
    problem.fields,
  )) {
    const conditions = Object.values(boundary).flatMap((given) => given.flatMap(({ a, b, value }) => [a, b, value]));
    refuseIn([exact], "an exact solution", "Leave it out, to compare with the mean.");
    refuseIn(["text" in initial ? initial : undefined, initialRate], "initial values", FROZEN);
    refuseIn(conditions, "a boundary condition", FILTERED);
    refuseIn([waveSpeed], "a wave's speed", "Leave it out of that.");
    if (problem.steady) refuseIn([equation, flux], "a steady problem", `Give "time" in place of "steady". ${FROZEN}`);
    if (steady) refuseIn([equation, flux], "the equation of a steady field", FILTERED);
  }
  const { track, until, save, positive, motion } = problem;
  const listed = Object.entries({ save, positive }).flatMap(([key, names]) =>
    names.map((text) => ({ text, place: { key: [key] } })),
  );
  refuseIn(
    [...Object.values(track).map(({ source }) => source), until, ...listed],
    "what is saved or watched",
    FILTERED,
  );
  const species = Object.values(motion?.species ?? {}).flatMap(({ equation, initial, exact }) => [
    equation,
    initial,
    exact,
  ]);
  refuseIn([motion?.velocity, ...species], "a motion", FROZEN);
}

export function checkSteppingOfNoise(problem: Problem, integrator: IntegratorPlugin, tolerance?: number): void {
  const refuse = (key: readonly string[], reason: string, remedy: string) => {
    throw new StippleError("UNSUPPORTED", reason, { key, remedy });
  };
  if (problem.motion)
    refuse(["motion"], "whiteNoise() needs nodes that stay where they are", "Leave out the motion, or the noise.");
  if (isFractional(problem))
    refuse(
      ["fields"],
      "whiteNoise() cannot drive a problem with a fractional derivative",
      "Leave out caputo, or the noise.",
    );
  if (![trapezoid.name, "auto"].includes(integrator.name))
    refuse(["integrator"], `${integrator.name} cannot step whiteNoise()`, "Use trapezoid, or leave the type out.");
  if (tolerance)
    refuse(
      ["integrator", "tolerance"],
      "steps with whiteNoise() do not adapt to a tolerance",
      "Give dt or maxStep, or nothing.",
    );
}
