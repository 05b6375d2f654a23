// What is evaluated at the nodes, beside the equations: what is saved and watched, and the speed of waves.
import type { Calculus } from "../expressions/calculus.js";
import { speedBound } from "../expressions/flux.js";
import { add, apply, constant, multiply, type Scalar, triple, writtenDiffusion } from "../expressions/scalar.js";
import { rewriting } from "../expressions/traverse.js";
import type { Conservation, Model } from "./contract.js";
import { fluxesIn, type Lowering, velocityIn } from "./equations.js";
import { savedParts } from "./variables.js";

export function conservationOf(lowering: Lowering, finish: (node: Scalar) => Scalar): Conservation | undefined {
  const { problem, variables, scope, shape } = lowering;
  const all = Object.values(problem.fields);
  const fluxes = variables.flatMap((variable) =>
    ((variable.role !== "displacement" && fluxesIn(lowering, variable)) || []).map(({ rest }, k) => ({
      field: variable.indices[k],
      components: triple((axis) => finish(rest[axis])),
    })),
  );
  if (fluxes.length === 0) return undefined;
  const given = all.flatMap(({ waveSpeed }) => (waveSpeed ? apply("abs", finish(scope.scalar(waveSpeed))) : []));
  return {
    fluxes,
    speed: given.length > 0 ? given.reduce((a, b) => apply("max", a, b)) : speedBound(fluxes, shape.space.axes),
  };
}

export function observedIn(
  lowering: Lowering,
  finish: (node: Scalar) => Scalar,
): Pick<Model, "velocity" | "positive" | "saved" | "tracks" | "until"> {
  const { problem, scope, shape } = lowering;
  const saved = problem.save.flatMap((text) =>
    savedParts(text, scope.value({ text, place: { key: ["save"] } }), shape.space.axes),
  );
  const velocity = velocityIn(lowering);
  return {
    velocity: velocity && triple((axis) => finish(velocity[axis])),
    positive: new Map(
      problem.positive.map((text) => [text, finish(scope.scalar({ text, place: { key: ["positive"] } }))]),
    ),
    saved: new Map(saved.map(([name, part]) => [name, finish(part)])),
    tracks: Object.entries(problem.track).map(([name, { kind, source }]) => ({
      name,
      kind,
      expression: finish(scope.scalar(source)),
    })),
    until: problem.until && finish(scope.scalar(problem.until)),
  };
}

/** The matrices at the nodes are those of the section, so a symmetry's share of each diffusion is written out. */
export function withSpreading(expression: Scalar, calculus: Calculus): Scalar {
  const spread: (node: Scalar) => Scalar = rewriting((node) => {
    if (node.op !== "diffusion") return undefined;
    const [k, u] = node.args.map(spread);
    const slope = calculus.along(0, u);
    const perHoop = calculus.overRadius(slope, () => calculus.along(0, slope));
    return add(writtenDiffusion(k, u), multiply(constant(calculus.space.hoops.length), multiply(k, perHoop)));
  });
  return calculus.space.hoops.length > 0 ? spread(expression) : expression;
}
