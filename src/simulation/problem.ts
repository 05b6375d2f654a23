import type { Named } from "../core/plugin.js";
import type { UserFunction } from "../expressions/scalar.js";
import type { Source } from "../expressions/scope.js";
import type { AddRates, Discretization } from "../stabilizers/contract.js";

/** An expression. A list is a vector. */
export type Expression = string | number | readonly (string | number)[];

export interface FieldDefinition {
  /** The right side of du/dt. */
  equation?: Expression;
  /** By default `exact` at the start. A file is an earlier result: by default its field of this name, at its end. */
  initial?: Expression | { file: string; field?: string; time?: number | string };
  /** If it is given, errors are reported. */
  exact?: Expression;
}

/** The keys that a config shares with a problem. Presets override the problem's, and the config overrides both. */
export interface Equations {
  parameters?: Readonly<Record<string, number | string>>;
  define?: Readonly<Record<string, Expression>>;
  fields?: Readonly<Record<string, FieldDefinition>>;
}

export interface ProblemContext extends Discretization {
  parameters: Readonly<Record<string, number>>;
}

export interface ProblemPlugin extends Named, Equations {
  fields: Readonly<Record<string, FieldDefinition>>;
  presets?: Readonly<Record<string, Equations>>;
  /** Plain code that the text can call. Each must depend on its arguments alone. */
  functions?: Readonly<Record<string, (...args: number[]) => number>>;
  /** Terms that text cannot express. They are added to those of the fields' `equation`s, which are then optional. */
  rhs?(context: ProblemContext): AddRates;
}

export function defineProblem(problem: ProblemPlugin) {
  return { ...problem, kind: "problem" as const };
}

/** A frame of an earlier result. */
export interface StoredValues {
  file: string;
  field: string;
  time?: number;
  place: Source["place"];
}

/** A problem with all overrides applied. */
export interface Problem {
  parameters: Record<string, number>;
  define: Record<string, Source>;
  fields: Record<string, { equation: Source; initial: Source | StoredValues; exact?: Source }>;
  functions: UserFunction[];
  rhs?: ProblemPlugin["rhs"];
  manufacture: boolean;
}
