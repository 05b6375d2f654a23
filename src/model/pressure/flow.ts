// Finds the pressures among a problem's fields. A pressure p is steady, and its equation c = 0 holds the divergence of a velocity v but
// not p itself. Its gradient drives v.
import { partial } from "../../expressions/chain-rule.js";
import type { FormalCalculus } from "../../expressions/formal-calculus.js";
import { constant, divide, isConstant, type Scalar, sum, type Triple, ZERO } from "../../expressions/scalar.js";
import { reachable } from "../../expressions/traverse.js";
import type { Lowering } from "../equations.js";
import { type Balance, balancer, wholeFlux } from "../weak/balance.js";
import { bySlope, Conductivity, slopesIn } from "../weak/conduction.js";
import { FirstOrder } from "../weak/first-order.js";

export interface Flow {
  pressure: number;
  /** The unknowns of v, by axis. */
  velocity: readonly number[];
  /** c, with no derivative but those of bare fields; and the factor a in c = a div(v) + ... */
  constraint: Scalar;
  density: Scalar;
  /** By axis, the right side of dv/dt, and its flux. */
  momentum: readonly Balance[];
  fluxes: readonly Triple[];
  /** That of shear. It is zero if v does not diffuse. */
  viscosity: Scalar;
}

export const byField = (index: number) => partial((node) => node.op === "field" && node.index === index);
const holds = (expression: Scalar, index: number) =>
  reachable([expression]).some((node) => node.op === "field" && node.index === index);

/** The one field for each axis whose slope along that axis a constraint holds, if they all differ. */
function velocityIn(constraint: Scalar, axes: number): number[] | undefined {
  const candidates = slopesIn([constraint]);
  const along = [0, 1, 2]
    .slice(0, axes)
    .map((axis) => candidates.filter((index) => !isConstant(bySlope(index, axis)(constraint), 0)));
  // In div(rho*v), a density that is a field has a slope along every axis.
  const own = along.map((fields) => fields.filter((index) => !along.every((others) => others.includes(index))));
  return own.every(({ length }) => length === 1) && new Set(own.flat()).size === axes ? own.flat() : undefined;
}

function shearViscosity(fluxes: readonly Triple[], velocity: readonly number[], { shape }: Lowering): Scalar {
  const { axes, isFlat } = shape.space;
  const entry = (row: number, axis: number) => new Conductivity(fluxes[row], velocity[row], axes).entries[axis][axis];
  // On a surface, each axis has the projector as its conductivity, and that has the trace 2.
  return isFlat
    ? entry(0, 1)
    : divide(sum(velocity.flatMap((_, row) => velocity.map((_, axis) => entry(row, axis)))), constant(6));
}

/** `equations` are as they were written, by the formal calculus of `lowering`. */
export function flowsIn(lowering: Lowering, equations: readonly Scalar[]): Flow[] {
  const { problem, variables, shape } = lowering;
  const calculus = lowering.calculus as FormalCalculus;
  const candidates = variables.filter(({ kind, sources }) => kind === "scalar" && (problem.steady || sources.steady));
  return candidates.flatMap(({ indices: [pressure] }) => {
    if (shape.dimension < 2 || holds(equations[pressure], pressure)) return [];
    let isOfFirstOrder = true;
    const constraint = new FirstOrder(calculus.actual, () => {
      isOfFirstOrder = false;
      return ZERO;
    }).of(equations[pressure]);
    const velocity = isOfFirstOrder ? velocityIn(constraint, shape.space.axes) : undefined;
    if (!velocity?.every((index) => holds(equations[index], pressure))) return [];
    const momentum = velocity.map((index) => balancer(calculus)(equations[index]));
    const fluxes = momentum.map(wholeFlux);
    const density = bySlope(velocity[0], 0)(constraint);
    return {
      pressure,
      velocity,
      constraint,
      density,
      momentum,
      fluxes,
      viscosity: shearViscosity(fluxes, velocity, lowering),
    };
  });
}
