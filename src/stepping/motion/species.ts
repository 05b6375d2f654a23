// Fields that live on the bodies. Each marker has its own values, which react with each other and with the fields around.

import { StippleError } from "../../core/errors.js";
import { rateAlong } from "../../expressions/calculus.js";
import { evaluate, type Host } from "../../expressions/compile.js";
import { add, multiply, type Scalar, subtract, type Triple, ZERO } from "../../expressions/scalar.js";
import type { Scope } from "../../expressions/scope.js";
import { reachable } from "../../expressions/traverse.js";
import { formulaAfter } from "../../integrators/backward-differences.js";
import { extrapolationOf } from "../../integrators/multistep.js";
import { applyRows } from "../../linalg/sparse.js";
import { asFields, type Names } from "../../model/names.js";
import type { Motion, Problem } from "../../model/problem.js";
import { interpolation } from "../../operators/interpolate/index.js";
import { samplingOf } from "../../operators/interpolate/rows.js";
import type { DiscreteProblem } from "../../system/discrete-problem.js";
import { barePoints } from "../../system/evaluation-points.js";
import { blowUp, UNBOUNDED_REMEDY } from "../blow-up.js";
import type { Step } from "../contract.js";
import { kinematicsOf, type Markers } from "./markers.js";

function refuse(reason: string, remedy: string): never {
  throw new StippleError("UNSUPPORTED", reason, { key: ["motion", "species"], remedy });
}

function hostOn({ points, normals }: Markers): Host {
  const none = () =>
    refuse("a species can use no derivative, no integral and no data", "Use the fields, x, y, z, t and the normal.");
  return { ...barePoints(points, normals, none), load: none };
}

function weightedSum(weights: readonly number[], arrays: readonly Float64Array[]): Float64Array {
  return arrays[0].map((_, i) => weights.reduce((sum, weight, k) => sum + weight * arrays[k][i], 0));
}

export class BoundSpecies {
  readonly names: string[];
  /** At the latest times, newest first: the species at the markers, and then the domain's fields there. */
  private levels: Float64Array[][];
  /** The steps between those times. */
  private lengths: number[] = [];
  readonly rates: Scalar[];
  private readonly usesBulk: boolean;

  constructor(
    problem: Problem,
    names: Names,
    velocity: Triple,
    private readonly markers: Markers,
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
    const scope = names.scopeWith(asFields(all.map(([name]) => name)));
    const plain = names.scopeWith([]);
    this.rates = ratesIn(scope);
    if (problem.manufacture && this.names.length > 0) {
      const solutions = all.map(([name, { exact }]): [string, Scalar] => [
        name,
        exact ? plain.scalar(exact) : refuse(`"${name}" has no exact solution to manufacture`, 'Give it "exact".'),
      ]);
      const atSolution = ratesIn(names.scopeWith(solutions));
      this.rates = this.rates.map((rate, k) =>
        add(rate, subtract(rateAlong(solutions[k][1], velocity, turning), atSolution[k])),
      );
    }
    this.usesBulk = reachable(this.rates).some((node) => node.op === "field" && node.index >= this.names.length);
    this.levels = [this.names.map((name) => evaluate(plain.scalar(species[name].initial), hostOn(markers), start))];
  }

  /** Each species at the markers now. */
  get values(): Float64Array[] {
    return this.levels[0].slice(0, this.names.length);
  }

  /** Completes the newest level with the domain's fields at the markers. */
  readFields({ discretization: { geometry, operators }, model, layout }: DiscreteProblem, state: Float64Array): void {
    if (!this.usesBulk) return;
    const rows = interpolation(samplingOf(geometry, operators.order), this.markers.points);
    this.levels[0].push(...model.fields.map((_, index) => applyRows(rows, layout.list(state)[index])));
  }

  /** A step of explicit backward differences, of the stepper's order. The markers have moved already. */
  advance({ time, dt, order, startsAfresh, within }: Step): void {
    if (startsAfresh) [this.levels, this.lengths] = [this.levels.slice(0, 1), []];
    const { levels } = this;
    const formula = formulaAfter(this.lengths, dt);
    const overLevels = (weights: readonly number[], index: number) =>
      weightedSum(
        weights,
        levels.map((level) => level[index]),
      );
    const guess = levels[0].map((_, index) => overLevels(extrapolationOf(formula), index));
    const next = this.rates.map((rate, k) => {
      const slope = evaluate(rate, hostOn(this.markers), within(time + dt), guess);
      return weightedSum([1, dt * formula.implicit], [overLevels(formula.states, k), slope]);
    });
    const lost = next.findIndex((values) => !values.every(Number.isFinite));
    if (lost >= 0)
      throw blowUp(this.names[lost], time, "it is no longer a finite number", `Try a shorter dt. ${UNBOUNDED_REMEDY}`);
    this.levels = [next, ...levels].slice(0, order);
    this.lengths = [dt, ...this.lengths].slice(0, order - 1);
  }

  save(): Float64Array[] {
    return [Float64Array.from(this.lengths), ...this.levels.flat()];
  }

  load([lengths, ...values]: readonly Float64Array[]): void {
    const width = this.levels[0].length;
    this.lengths = [...lengths];
    this.levels = Array.from({ length: lengths.length + 1 }, (_, k) => values.slice(k * width, (k + 1) * width));
  }
}
