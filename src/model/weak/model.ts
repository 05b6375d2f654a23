// The model for an operator in weak form. Its derivatives are kept as they were written.
import { expansionBy } from "../../expressions/formal-calculus.js";
import { divide, FIELDS, type Scalar, SPACE, triple } from "../../expressions/scalar.js";
import { reachable } from "../../expressions/traverse.js";
import { lowerConditions } from "../conditions/lower.js";
import type { FieldModel, WeakForm, WeakModel } from "../contract.js";
import { conservationOf, observedIn, withSpreading } from "../observed.js";
import { PressureEquation } from "../pressure/equation.js";
import type { Reading } from "../reading.js";
import { vectorsAmong } from "../variables.js";
import { WeakEquations } from "./equations.js";

const isOtherFlux = (node: Scalar) =>
  node.op === "derivative" ? node.isDivergence : node.op === "diffusion" && node.args[0].varies & SPACE;

/**
 * Upwinding leaves the diffusion out of its residual, which a pressure gradient then fails to balance. And where unit vectors
 * turn, their terms look like a drift, and are none.
 */
function neverUpwinded({ shape, fields, flows }: Reading): number[] {
  const { isFlat, hoops } = shape.space;
  const turning = isFlat && hoops.length === 0 ? [] : vectorsAmong(fields);
  return [...turning, ...flows().map(({ velocity }) => velocity)].flat();
}

/** A pressure takes its weak form from the equation that sets it, and keeps its constraint as the `equation` to be looked at. */
function weakEquationsOf(
  reading: Reading,
  fields: readonly FieldModel[],
  pressures: readonly PressureEquation[],
): WeakEquations {
  const { shape, formal, names } = reading;
  const given = reading.unknownsOf(fields, []);
  for (const pressure of pressures)
    given[pressure.flow.pressure].equation = pressure.rightSide(fields[pressure.flow.pressure].equation);
  const equations = new WeakEquations(given, shape, { formal: formal.calculus, actual: names.calculus });
  const { unknowns, firstOrder } = equations;
  const formOf = (index: number) => unknowns[index].weak as WeakForm;
  for (const pressure of pressures) {
    const [index, moment] = [pressure.flow.pressure, pressure.wallMoment()];
    unknowns[index].equation = fields[index].equation;
    formOf(index).wallMoment = triple((axis) => firstOrder.of(moment[axis]));
  }
  for (const index of neverUpwinded(reading)) formOf(index).upwinding = () => undefined;
  return equations;
}

/** `duration` is that of the run. */
export function weakModel(reading: Reading, duration: number): WeakModel {
  const { names, formal, exactFluxOf } = reading;
  const fields = reading.forced(reading.written());
  const pressures = reading.flows().map((flow) => new PressureEquation(flow, formal, duration));
  const equations = weakEquationsOf(reading, fields, pressures);
  const { unknowns, firstOrder } = equations;
  const differentiated = [...firstOrder.differentiated];
  // At the nodes, matrices take the derivatives of whatever holds a field.
  const atNodes = expansionBy(formal.calculus, (node) => (node.varies & FIELDS ? undefined : firstOrder.of(node)));
  const conservation = conservationOf(formal, atNodes);
  const fluxOf = (index: number) => {
    const { flux, capacity } = unknowns[index].weak as WeakForm;
    return triple((axis) => divide(flux[axis], capacity));
  };
  const context = {
    ...formal,
    fields,
    conservation,
    unknowns,
    fluxOf,
    exactFluxOf,
    finish: firstOrder.of,
    isWeak: true,
  };
  const conditions = lowerConditions(context, pressures);
  equations.complete();
  return {
    fields: fields.map((model) => ({ ...model, equation: atNodes(model.equation) })),
    unknowns: unknowns.map((unknown) => ({ ...unknown, equation: atNodes(unknown.equation) })),
    conditions,
    calculus: names.calculus,
    wholes: [
      ...reading.wholes(),
      ...pressures.map((pressure) => ({
        parts: pressure.flow.velocity,
        least: pressure.negligibleSpeed(fields, firstOrder.of),
      })),
    ],
    conservation,
    differentiated,
    hasPointSources: names.hasPointSources,
    hasOnlyLaplacians: !reachable(reading.written()).some(isOtherFlux),
    ...observedIn(formal, (node) => withSpreading(atNodes(node), formal.calculus)),
  };
}
