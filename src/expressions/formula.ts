// Formulas that describe shapes, such as a level set in x, y and z, or a radius in theta.
import type { Key } from "../core/errors.js";
import { partial } from "./chain-rule.js";
import { pointwise } from "./pointwise.js";
import { POSITION, type Scalar } from "./scalar.js";
import { constantsOf, Scope } from "./scope.js";

/** Both take three numbers to a point, whatever the number of variables. */
export interface CompiledFormula {
  /** One value for each point. */
  valuesAt(points: ArrayLike<number>): Float64Array;
  /** For each point, the value and then its derivative by each variable. */
  withGradient(points: ArrayLike<number>): Float64Array;
}

/** Compiles text in up to three variables and the problem's parameters. An error in it is blamed on the config's `key`. */
export function compileFormula(
  text: string,
  parameters: Readonly<Record<string, number>>,
  key: Key,
  variables: readonly string[] = ["x", "y", "z"],
): CompiledFormula {
  const named = variables.map((name, axis): [string, Scalar] => [name, POSITION[axis]]);
  const formula = new Scope({ values: [...constantsOf(parameters), ...named] }).scalar({ text, place: { key } });
  const gradient = named.map(([, variable]) => partial((node) => node === variable)(formula));
  return { valuesAt: pointwise([formula]), withGradient: pointwise([formula, ...gradient]) };
}
