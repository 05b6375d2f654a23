// Fields that live on the bodies. Each marker has its own values, which react with each other and with the fields around.

import { StippleError } from "../../core/errors.js";
import { rateAlong } from "../../expressions/calculus.js";
import { evaluate, type Host } from "../../expressions/compile.js";
import { add, field, multiply, type Scalar, subtract, type Triple, ZERO } from "../../expressions/scalar.js";
import type { Scope } from "../../expressions/scope.js";
import { reachable } from "../../expressions/traverse.js";
import type { Value } from "../../expressions/values.js";
import { applyRows } from "../../linalg/sparse.js";
import type { Motion, Problem } from "../../model/problem.js";
import { interpolation } from "../../operators/interpolate/index.js";
import { samplingOf } from "../../operators/interpolate/rows.js";
import type { DiscreteProblem } from "../../system/discrete-problem.js";
import { barePoints } from "../../system/evaluation-points.js";
import { blowUp, UNBOUNDED_REMEDY } from "../blow-up.js";
import { type Level, mixed, type PathStep } from "./contract.js";
import { kinematicsOf, type Markers } from "./markers.js";

function refuse(reason: string, remedy: string): never {
  throw new StippleError("UNSUPPORTED", reason, { key: ["motion", "species"], remedy });
}

function hostOn({ points, normals }: Markers): Host {
  const none = () =>
    refuse(
      "a species can use no derivative of a field, no integral and no data",
      "Use the fields, x, y, z, t and the normal.",
    );
  return { ...barePoints(points, normals, none), load: none };
}

export class BoundSpecies {
  readonly names: string[];
  /** Newest first: the species at the markers, and then the domain's fields there. */
  levels: Level[];
  private readonly rates: Scalar[];
  private readonly usesBulk: boolean;

  constructor(
    problem: Problem,
    scopeWith: (fields: [string, Value][]) => Scope,
    velocity: Triple,
    private readonly markers: Markers,
    private readonly depth: number,
    start: number,
  ) {
    const { species, dilution } = problem.motion as Motion;
    const { turning, stretching } = kinematicsOf(velocity);
    const all = Object.entries({ ...species, ...problem.fields });
    this.names = Object.keys(species);
    const ratesIn = (scope: Scope) =>
      this.names.map((name) =>
        subtract(
          scope.scalar(species[name].equation),
          dilution ? multiply(stretching, scope.lookUp(name) as Scalar) : ZERO,
        ),
      );
    const scope = scopeWith(all.map(([name], index) => [name, field(index)]));
    const plain = scopeWith([]);
    this.rates = ratesIn(scope);
    if (problem.manufacture && this.names.length > 0) {
      const solutions = all.map(([name, { exact }]): [string, Scalar] => [
        name,
        exact ? plain.scalar(exact) : refuse(`"${name}" has no exact solution to manufacture`, 'Give it "exact".'),
      ]);
      const atSolution = ratesIn(scopeWith(solutions));
      this.rates = this.rates.map((rate, k) =>
        add(rate, subtract(rateAlong(solutions[k][1], velocity, turning), atSolution[k])),
      );
    }
    this.usesBulk = reachable(this.rates).some((node) => node.op === "field" && node.index >= this.names.length);
    this.levels = [this.names.map((name) => evaluate(plain.scalar(species[name].initial), hostOn(markers), start))];
  }

  /** Completes the newest level with the domain's fields. */
  settle({ discretization: { geometry, operators }, model, layout }: DiscreteProblem, state: Float64Array): void {
    if (!this.usesBulk) return;
    const rows = interpolation(samplingOf(geometry, operators.order), this.markers.points);
    this.levels[0].push(...model.fields.map((_, index) => applyRows(rows, layout.list(state)[index])));
  }

  /** The markers have moved already. */
  advance({ time, dt, formula }: PathStep): void {
    const { levels } = this;
    const mix = (weights: readonly number[], index: number) =>
      mixed(
        weights,
        levels.map((level) => level[index]),
      );
    const guess = levels[0].map((_, index) =>
      mix(
        formula.explicit.map((weight) => weight / formula.implicit),
        index,
      ),
    );
    const next = this.rates.map((rate, k) =>
      mixed(
        [1, dt * formula.implicit],
        [mix(formula.states, k), evaluate(rate, hostOn(this.markers), time + dt, guess)],
      ),
    );
    const lost = next.findIndex((values) => !values.every(Number.isFinite));
    if (lost >= 0)
      throw blowUp(this.names[lost], time, "it is no longer a finite number", `Try a shorter dt. ${UNBOUNDED_REMEDY}`);
    this.levels = [next, ...levels].slice(0, this.depth);
  }
}
