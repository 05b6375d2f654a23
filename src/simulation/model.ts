import { at, StippleError } from "../core/errors.js";
import { randomAt, streamOf } from "../core/random.js";
import { Calculus, rateOf } from "../expressions/calculus.js";
import { add, data, FIELDS, field, type Scalar, subtract, triple } from "../expressions/scalar.js";
import { constantsOf, Scope, type Source } from "../expressions/scope.js";
import type { Value } from "../expressions/values.js";
import type { Geometry } from "../geometry/contract.js";
import type { Problem, StoredValues } from "./problem.js";
import type { Setup } from "./setup.js";

/** One field of a problem, its text lowered to the scalar graph. */
export interface FieldModel {
  name: string;
  sources: Problem["fields"][string];
  /** With the manufactured forcing, if that was asked for. */
  equation: Scalar;
  initial: Scalar;
  exact?: Scalar;
}

/** Makes scopes of a problem's names on a geometry; the fields stand for whatever `fields` lists. */
export function scopesOn(
  geometry: Geometry,
  problem: Pick<Problem, "parameters" | "define" | "functions">,
  seed: number,
) {
  const normal =
    geometry.normalFormula ?? triple((axis) => data(() => geometry.normals.filter((_, k) => k % 3 === axis)));
  const calculus = new Calculus(normal);
  const noise = (occurrence: string) => {
    const stream = streamOf(seed, occurrence);
    return data(() => Float64Array.from(geometry.ids, (id) => 2 * randomAt(stream, id) - 1));
  };
  // A file's columns give way to the config's own names.
  const columns = Object.entries(geometry.data)
    .filter(([name]) => !Object.hasOwn(problem.define, name))
    .map(([name, values]): [string, Value] => [name, data(() => values)]);
  return (fields: Iterable<[string, Value]>) =>
    new Scope({
      values: [...columns, ...constantsOf(problem.parameters), ...fields],
      definitions: Object.entries(problem.define),
      functions: problem.functions,
      geometry: { calculus, noise },
    });
}

/** Type-checks and lowers every expression of a problem. No operator is needed yet. */
export function lowerProblem({ problem, seed, readStored }: Setup, geometry: Geometry): FieldModel[] {
  const scopeWith = scopesOn(geometry, problem, seed);
  const unknowns = Object.keys(problem.fields).map((name, index): [string, Value] => [name, field(index)]);
  const scope = scopeWith(unknowns);
  // Where fields cannot be used, a field's name means the file's column of that name, as in `initial: temperature`.
  const given = scopeWith(unknowns.filter(([name]) => !Object.hasOwn(geometry.data, name)));
  for (const name of Object.keys(problem.define)) scope.lookUp(name);
  const initialOf = (initial: Source | StoredValues) =>
    "text" in initial
      ? withoutFields(given, initial)
      : data(() => at(initial.place, () => readStored(initial, geometry)));
  const fields = Object.entries(problem.fields).map(([name, sources]) => ({
    name,
    sources,
    equation: scope.scalar(sources.equation),
    exact: sources.exact && withoutFields(given, sources.exact),
    initial: initialOf(sources.initial),
  }));
  if (!problem.manufacture) return fields;

  // The forcing is what the exact solution leaves over: its time derivative less its right side, both found exactly.
  const solutions = fields.map(({ name, exact }): [string, Scalar] => [name, exact ?? refuseManufacture(name)]);
  const atSolution = scopeWith(solutions);
  return fields.map((model, index) => {
    const forcing = subtract(rateOf(solutions[index][1]), atSolution.scalar(model.sources.equation));
    return { ...model, equation: add(model.equation, forcing) };
  });
}

function withoutFields(scope: Scope, source: Source): Scalar {
  const value = scope.scalar(source);
  if (!(value.varies & FIELDS)) return value;
  const remedy = 'Write it in x, y, z and t. To share a formula between fields, name it under "define".';
  throw new StippleError("EXPRESSION_TYPE", "this cannot depend on the fields", { ...source.place, remedy });
}

function refuseManufacture(name: string): never {
  const details = { key: ["manufacture"], remedy: `Add fields.${name}.exact.` };
  throw new StippleError("INVALID_VALUE", `the field "${name}" has no exact solution to manufacture`, details);
}
