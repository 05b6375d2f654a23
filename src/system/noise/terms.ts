// The terms of each equation that hold whiteNoise(). They must be linear in it, and may take one derivative of it.
import { StippleError } from "../../core/errors.js";
import type { Calculus } from "../../expressions/calculus.js";
import { axisOf, expansionBy, FormalCalculus } from "../../expressions/formal-calculus.js";
import {
  add,
  divide,
  field,
  integral,
  multiply,
  negate,
  type Scalar,
  select,
  sum,
  ZERO,
} from "../../expressions/scalar.js";
import { pass, reachable } from "../../expressions/traverse.js";
import { rightSidesIn } from "../../model/equations.js";
import { Names } from "../../model/names.js";
import { bindingsOf, restingRates, variablesOf } from "../../model/variables.js";
import type { DiscreteProblem } from "../discrete-problem.js";
import { symbolsOf } from "../shape-symbols.js";

/** An array at the nodes that the terms read as they read a field: an occurrence of the noise, or a derivative of what holds one. */
export type NoiseInput = { kind: "noise"; occurrence: string } | { kind: "slope"; axis: number; of: Scalar };

export interface NoiseTerms {
  /** By field of the model; ZERO if it has none. */
  terms: Scalar[];
  /** They are numbered after the unknowns. */
  inputs: NoiseInput[];
}

const NOT_LINEAR = [
  "is not linear in whiteNoise(), and so has no meaning",
  "Write it as f + g*whiteNoise(). For a function of a random quantity, let the noise drive a field of its own, and use that.",
] as const;
const TOO_ROUGH = [
  "takes more of whiteNoise() than one derivative",
  "For noise that conserves, write div([whiteNoise(), ...]).",
] as const;
const TOO_HIGH = [
  "multiplies whiteNoise() by a derivative above the second",
  "Give that to a steady field, and use the field.",
] as const;

const COMPRESSES = [
  "holds both a pressure and whiteNoise(), and the pressure would not keep that noise free of divergence",
  "Let the noise drive a field, as in `equation: (whiteNoise() - w)/tau`, and use that field as the force.",
] as const;

class NoiseLowering {
  readonly inputs: NoiseInput[] = [];
  readonly terms: Scalar[];
  private readonly first: number;
  private readonly noises = new Map<string, Scalar>();
  private readonly calculus: Calculus;
  private readonly expanded: (node: Scalar) => Scalar;
  /** The field whose equation is being read. */
  private present = 0;

  constructor(private readonly discrete: DiscreteProblem) {
    const { run, discretization, layout } = discrete;
    const { problem } = run.setup;
    this.first = layout.names.length;
    const shape = {
      ...symbolsOf(discretization.geometry, run.setup, layout.workspace.halo),
      whiteNoise: this.noiseFor,
    };
    const variables = variablesOf(problem, shape.space.axes);
    const names = new Names(problem, shape, this.first);
    const calculus = new FormalCalculus(names.calculus);
    const scope = names.scopeWith([...restingRates(problem), ...bindingsOf(variables, field)], calculus);
    this.calculus = names.calculus;
    this.expanded = expansionBy(names.calculus);
    this.terms = rightSidesIn({ problem, variables, shape, calculus, scope, unknownAt: field }).map(
      (equation, index) => {
        this.present = index;
        const term = this.partOf(equation);
        const isPressure = (node: Scalar) => node.op === "field" && discrete.model.unknowns[node.index]?.isPressure;
        if (term !== ZERO && reachable([equation]).some(isPressure)) this.refuse(COMPRESSES);
        return names.auxiliaries.length > 0 ? this.refuse(TOO_HIGH) : term;
      },
    );
  }

  private readonly noiseFor = (occurrence: string): Scalar => {
    const noise = this.noises.get(occurrence) ?? this.include({ kind: "noise", occurrence });
    this.noises.set(occurrence, noise);
    return noise;
  };

  private include(input: NoiseInput): Scalar {
    return field(this.first + this.inputs.push(input) - 1);
  }

  private readonly isNoisy: (node: Scalar) => boolean = pass((node) =>
    node.op === "field" ? node.index >= this.first : node.args.some(this.isNoisy),
  );

  private readonly holdsSlope: (node: Scalar) => boolean = pass((node) =>
    node.op === "field" ? this.inputs[node.index - this.first]?.kind === "slope" : node.args.some(this.holdsSlope),
  );

  /** What is left of an expression, less its value without the noise. */
  private readonly partOf: (node: Scalar) => Scalar = pass((node) => {
    if (!this.isNoisy(node)) return ZERO;
    if (node.op === "field") return node;
    if (node.op === "integral") return integral(this.partOf(node.args[0]));
    if (node.op === "primitive") return this.partThrough(node.name, node.args) ?? this.refuse(NOT_LINEAR);
    if (node.op === "user") return this.refuse(NOT_LINEAR);
    if (node.op === "diffusion") return this.partOfDiffusion(node.args);
    return axisOf(node) < 0 ? this.refuse(TOO_ROUGH) : this.slopeOf(axisOf(node), this.partOf(node.args[0]));
  });

  private slopeOf(axis: number, of: Scalar): Scalar {
    if (of === ZERO) return ZERO;
    return this.holdsSlope(of) ? this.refuse(TOO_ROUGH) : this.include({ kind: "slope", axis, of });
  }

  /** div(k grad(u)), with a conductivity that is noisy. */
  private partOfDiffusion([k, u]: readonly Scalar[]): Scalar {
    if (this.isNoisy(u)) return this.refuse(this.isNoisy(k) ? NOT_LINEAR : TOO_ROUGH);
    const part = this.partOf(k);
    return sum(
      this.calculus.gradient(this.expanded(u)).map((slope, axis) => this.slopeOf(axis, multiply(part, slope))),
    );
  }

  private partThrough(name: string, [a, b, c]: readonly Scalar[]): Scalar | undefined {
    const { partOf, isNoisy, expanded } = this;
    if (name === "add") return add(partOf(a), partOf(b));
    if (name === "negate") return negate(partOf(a));
    if (name === "select" && !isNoisy(a)) return select(expanded(a), partOf(b), partOf(c));
    if (name === "divide" && !isNoisy(b)) return divide(partOf(a), expanded(b));
    if (name !== "multiply" || (isNoisy(a) && isNoisy(b))) return undefined;
    return isNoisy(a) ? multiply(partOf(a), expanded(b)) : multiply(expanded(a), partOf(b));
  }

  private refuse([fault, remedy]: readonly [string, string]): never {
    const { variable, sources } = this.discrete.model.fields[this.present];
    throw new StippleError("INVALID_VALUE", `the equation of "${variable.field}" ${fault}`, {
      ...sources.equation.place,
      remedy,
    });
  }
}

export function noiseTermsOf(problem: DiscreteProblem): NoiseTerms {
  const { terms, inputs } = new NoiseLowering(problem);
  return { terms, inputs };
}
