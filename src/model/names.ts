// The names that a problem's expressions can use on a shape.
import type { Calculus } from "../expressions/calculus.js";
import { MOST_NESTED, nestedTooDeep } from "../expressions/limits.js";
import { type Derivative, field, type Scalar } from "../expressions/scalar.js";
import { constantsOf, Scope } from "../expressions/scope.js";
import type { Value } from "../expressions/values/value.js";
import type { Auxiliary, ShapeSymbols } from "./contract.js";
import { deltaAt } from "./delta.js";
import type { Problem } from "./problem.js";

/** Each name as the field with its place in the list. */
export const asFields = (names: readonly string[]) => names.map((name, index): [string, Value] => [name, field(index)]);

export class Names {
  readonly calculus: Calculus;
  /** Those that the expressions have asked for so far. They are numbered after the problem's own fields. */
  readonly auxiliaries: Auxiliary[] = [];

  /** What noise() has stood for so far, and whether delta() has been used. */
  readonly noises = new Set<Scalar>();
  hasPointSources = false;

  constructor(
    private readonly problem: Pick<Problem, "parameters" | "define" | "functions">,
    private readonly shape: ShapeSymbols,
    private readonly fieldCount: number,
  ) {
    this.calculus = shape.calculusWith((derivative, operand) => this.auxiliaryFor(derivative, operand));
  }

  /** A scope in which the fields' names stand for these values: the unknowns, or their exact solutions. */
  scopeWith(fields: Iterable<[string, Value]>, calculus = this.calculus): Scope {
    const { problem, shape } = this;
    // A file's columns, and the names of components and rates, give way to the config's own names.
    const isFree = ([name]: [string, Value]) => !Object.hasOwn(problem.define, name);
    return new Scope({
      values: [...shape.data, ...fields, ...constantsOf(problem.parameters)].filter(isFree),
      definitions: Object.entries(problem.define),
      functions: problem.functions,
      surroundings: {
        calculus,
        whiteNoise: shape.whiteNoise,
        noise: (occurrence) => {
          const noise = shape.noise(occurrence);
          this.noises.add(noise);
          return noise;
        },
        delta: (point) => {
          this.hasPointSources = true;
          return deltaAt(point, shape);
        },
      },
    });
  }

  private auxiliaryFor(derivative: Derivative, operand: Scalar): Scalar {
    const of = operand.op === "field" ? operand.index : -1;
    if (this.nestingOf(of) >= MOST_NESTED) throw nestedTooDeep();
    const known = this.auxiliaries.findIndex((other) => other.derivative === derivative && other.of === of);
    return field(this.fieldCount + (known < 0 ? this.auxiliaries.push({ derivative, of }) - 1 : known));
  }

  private nestingOf(unknown: number): number {
    return unknown < this.fieldCount ? 0 : 1 + this.nestingOf(this.auxiliaries[unknown - this.fieldCount].of);
  }
}
