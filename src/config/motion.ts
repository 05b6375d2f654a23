import { mapValues } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import type { Scope } from "../expressions/scope.js";
import type { Motion, Problem } from "../model/problem.js";
import { sourceOf } from "./layer.js";
import { checkNames } from "./problem.js";
import { motionSchema } from "./schema.js";
import { isRecord, validate } from "./validate.js";

/**
 * A result holds at least one field. For a motion alone that is the density of what the motion carries, which starts at 1 and on a
 * surface is the inverse of the stretch. Its name gives way to the config's own.
 */
function densityBeside(taken: readonly string[]): Problem["fields"] {
  let name = "density";
  while (taken.includes(name)) name += "_";
  const [equation, initial] = [0, 1].map((value) => sourceOf(value, {}, ["motion"]));
  return { [name]: { kind: "scalar", timeOrder: 1, equation, initial, boundary: {}, steady: false } };
}

/**
 * `layers` are what the problem, its preset and the config say. Each may change single keys of the one before. A problem with no
 * fields is given one.
 */
export function resolveMotion(layers: readonly unknown[], problem: Problem, constants: Scope): Motion | undefined {
  const present = layers.filter((layer) => layer !== undefined);
  if (present.length === 0) return undefined;
  // A layer that is no set of keys is left for the schema to refuse.
  const written = present.every(isRecord) ? Object.assign({}, ...present) : present.at(-1);
  const given = validate(motionSchema, written, ["motion"], constants);
  const [parameters, define, fields, species] = [problem.parameters, problem.define, problem.fields, given.species].map(
    (section) => Object.keys(section),
  );
  checkNames({ parameters, define, fields, "motion.species": species });
  if (problem.steady)
    throw new StippleError("INVALID_VALUE", "a steady state does not move", {
      key: ["motion"],
      remedy: 'Give "time" in place of "steady".',
    });
  if (fields.length === 0) problem.fields = densityBeside([...parameters, ...define, ...species]);
  return {
    ...given,
    given,
    velocity: sourceOf(given.velocity, {}, ["motion", "velocity"]),
    species: mapValues(given.species, (definition, name) => {
      const key = ["motion", "species", name];
      const [equation, exact, initial = exact] = (["equation", "exact", "initial"] as const).map((part) =>
        definition[part] === undefined ? undefined : sourceOf(definition[part], {}, [...key, part]),
      );
      if (equation && initial) return { equation, initial, exact };
      throw new StippleError("INVALID_VALUE", "this species has no initial values", {
        key,
        remedy: 'Add "initial", or "exact".',
      });
    }),
  };
}
