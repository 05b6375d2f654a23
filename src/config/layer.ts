import type { Key } from "../core/errors.js";
import type { Source } from "../expressions/scope.js";
import type { Equations, Expression } from "../model/problem.js";

/** Equations, and the file to blame for them. The config's file is filled in later, with its lines. */
export interface Layer extends Equations {
  file?: string;
}

const textOf = (expression: Expression): string =>
  typeof expression === "object" ? `[${expression.map(textOf).join(", ")}]` : String(expression);

export function sourceOf(expression: Expression, { file }: Layer, key: Key): Source {
  return { text: textOf(expression), place: file ? { file, key } : { key } };
}

export function optionalSource(expression: Expression | undefined, layer: Layer, key: Key): Source | undefined {
  return expression === undefined ? undefined : sourceOf(expression, layer, key);
}
