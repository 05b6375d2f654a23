// Takes the terms -w . grad(u) out of the equations, since steps along the paths of w do their work.
import { rangeOf } from "../../core/arrays.js";
import { StippleError } from "../../core/errors.js";
import type { Calculus } from "../../expressions/calculus.js";
import { evaluate } from "../../expressions/compile.js";
import { expressionOf, type LinearTerm, orderOf, splitLinear } from "../../expressions/linear.js";
import {
  AXES,
  add,
  dot,
  field,
  length,
  multiply,
  negate,
  ONE,
  OUTWARD,
  type Scalar,
  subtract,
  sum,
  type Triple,
  triple,
} from "../../expressions/scalar.js";
import type { Model } from "../../model/contract.js";
import type { DiscreteProblem } from "../../system/discrete-problem.js";
import { wallPoints } from "../../system/evaluation-points.js";

/** Of the flow's top speed: what may cross a wall that has no diffusion to hold its condition. */
const GRAZING = 1e-3;

/** A term a D(c u) of first order is a c D(u) + a D(c) u. */
function factorsOf({ steps }: LinearTerm, calculus: Calculus) {
  const place = steps.findIndex(({ kind }) => kind === "derivative");
  const [outer, inner] = [steps.slice(0, place), steps.slice(place + 1)].map((side) =>
    side.reduce((product, step) => (step.kind === "scale" ? multiply(product, step.coefficient) : product), ONE),
  );
  const axis = AXES.findIndex((name) => steps.some((step) => step.kind === "derivative" && step.derivative === name));
  return { axis, ofSlope: multiply(outer, inner), ofValue: multiply(outer, calculus.along(axis, inner)) };
}

function split(equation: Scalar, index: number, calculus: Calculus): { rest: Scalar; flow?: Triple } {
  const { terms, rest } = splitLinear(equation);
  const isCarrying = (term: LinearTerm) => term.field === index && orderOf(term) === 1;
  const factors = terms.filter(isCarrying).map((term) => factorsOf(term, calculus));
  if (factors.length === 0) return { rest: equation };
  const others = terms.filter((term) => !isCarrying(term)).map(expressionOf);
  return {
    rest: add(sum([rest, ...others]), multiply(sum(factors.map(({ ofValue }) => ofValue)), field(index))),
    flow: triple((axis) => negate(sum(factors.filter((factor) => factor.axis === axis).map(({ ofSlope }) => ofSlope)))),
  };
}

/** Only the part of a flow along a surface carries anything. */
function alongSurface(flow: Triple, { calculus }: Model): Triple {
  return triple((axis) => subtract(flow[axis], multiply(dot(flow, calculus.normal), calculus.normal[axis])));
}

/** The problem without those terms, and the flow that carries each unknown. */
export function withoutAdvection(problem: DiscreteProblem): { rest: DiscreteProblem; flows: (Triple | undefined)[] } {
  const { model, discretization } = problem;
  const parts = model.unknowns.map(({ equation, weak, isSteady }, index) =>
    isSteady ? { rest: weak?.source ?? equation } : split(weak?.source ?? equation, index, model.calculus),
  );
  const unknowns = model.unknowns.map((unknown, index) => {
    const { weak } = unknown;
    const { rest } = parts[index];
    return weak ? { ...unknown, weak: { ...weak, source: rest } } : { ...unknown, equation: rest };
  });
  const conditions = model.conditions.filter(({ kind, field }) => kind !== "inflow" || !parts[field].flow);
  const flows = parts.map(({ flow }) =>
    flow && discretization.geometry.kind !== "domain" ? alongSurface(flow, model) : flow,
  );
  return { rest: { ...problem, model: { ...model, unknowns, conditions } }, flows };
}

/** Refuses a field that does not diffuse, and is carried in through a wall that stays: one of the first `sides` sides. */
export function checkInflow(
  { model, discretization, points }: DiscreteProblem,
  flows: readonly (Triple | undefined)[],
  sides: number,
  time: number,
): void {
  const { wall } = discretization.geometry;
  for (const [index, flow] of flows.entries()) {
    if (!wall || !flow || !model.conditions.some(({ kind, field }) => kind === "inflow" && field === index)) continue;
    const fixedWall = wallPoints(
      points,
      discretization,
      wall,
      [...wall.sides.keys()].filter((entry) => wall.sides[entry] < sides),
    );
    const inward = evaluate(negate(dot(flow, OUTWARD)), fixedWall.points, time);
    const speed = evaluate(length(flow), points, time);
    if (!(rangeOf(inward).max > GRAZING * rangeOf(speed).max)) continue;
    const details = { key: ["integrator"], remedy: "Add some diffusion, or use another integrator." };
    throw new StippleError(
      "UNSUPPORTED",
      `${model.unknowns[index].name} is carried in through the boundary, where paths cannot be followed`,
      details,
    );
  }
}
