import { mapValues } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import type { Scope } from "../expressions/scope.js";
import type { Motion, Problem } from "../model/problem.js";
import { checkNames, sourceOf } from "./problem.js";
import { motionSchema } from "./schema.js";
import { validate } from "./validate.js";

export function resolveMotion(written: unknown, problem: Problem, constants: Scope): Motion {
  const given = validate(motionSchema, written, ["motion"], constants);
  const [parameters, define, fields, species] = [problem.parameters, problem.define, problem.fields, given.species].map(
    (own) => Object.keys(own),
  );
  checkNames({ parameters, define, fields, "motion.species": species });
  if (problem.steady)
    throw new StippleError("INVALID_VALUE", "a steady state does not move", {
      key: ["motion"],
      remedy: 'Give "time" in place of "steady".',
    });
  return {
    ...given,
    given,
    velocity: sourceOf(given.velocity, {}, ["motion", "velocity"]),
    species: mapValues(given.species, (own, name) => {
      const key = ["motion", "species", name];
      const [equation, exact, initial = exact] = (["equation", "exact", "initial"] as const).map((part) =>
        own[part] === undefined ? undefined : sourceOf(own[part], {}, [...key, part]),
      );
      if (equation && initial) return { equation, initial, exact };
      throw new StippleError("INVALID_VALUE", "this species has no initial values", {
        key,
        remedy: 'Add "initial", or "exact".',
      });
    }),
  };
}
