import { rangeOf } from "../core/arrays.js";
import { compile, evaluate } from "../expressions/compile.js";
import { apply, FIELDS, isConstant, length, type Scalar, TIME, type Triple, ZERO } from "../expressions/scalar.js";
import { transportSpeeds, velocity } from "../expressions/transport.js";
import { unknownsBehind } from "../operators/operators.js";
import type { StabilizerContext, Transport } from "../stabilizers/contract.js";
import type { Stage } from "./evolution.js";
import { checkSupport, instantiate } from "./instantiate.js";

/** Whether a velocity has a divergence at the start. One that depends on the fields is taken to. */
function hasDivergence(flow: Triple, { model, nodes, schedule, discretization }: Stage): boolean {
  if (flow.some(({ varies }) => varies & FIELDS)) return true;
  const largest = (expression: Scalar) => rangeOf(evaluate(apply("abs", expression), nodes, schedule.start)).max;
  return (
    largest(model.calculus.divergence(flow)) * rangeOf(discretization.geometry.spacings).max >
    1e-4 * largest(length(flow))
  );
}

function transportOf(stage: Stage): Map<string, Transport> {
  const [{ unknowns }, host] = [stage.model, stage.nodes];
  const transport = new Map<string, Transport>();
  transportSpeeds(unknowns.map(({ equation, isSteady }) => (isSteady ? ZERO : equation))).forEach((speed, index) => {
    if (isConstant(speed, 0)) return;
    const [program, out] = [compile([speed], host), [host.vector(host.count)]];
    transport.set(unknowns[index].name, {
      varies: (speed.varies & (TIME | FIELDS)) !== 0,
      isCompressible: () => hasDivergence(velocity(unknowns[index].equation, index), stage),
      speeds(values, time) {
        program(
          out,
          unknowns.map(({ name }) => values[name] && unknownsBehind(values[name])),
          time,
        );
        return out[0];
      },
    });
  });
  return transport;
}

/** Builds the stabilizers that were asked for, and of the automatic ones those that find themselves needed. */
export function stabilize(stage: Stage, state: Float64Array) {
  const { setup, model, discretization, layout, schedule } = stage;
  const fieldNames = model.unknowns.filter(({ isSteady }) => !isSteady).map(({ name }) => name);
  const context: StabilizerContext = {
    ...discretization,
    fieldNames,
    transport: transportOf(stage),
    start: { fields: layout.named(state), time: schedule.start },
    stepping: { dt: schedule.dt, isImplicit: setup.integrator.plugin.implicit ?? false },
  };
  return setup.stabilizers
    .filter(({ plugin, ifNeeded }) => !ifNeeded || plugin.automatic?.(context))
    .map((choice) => {
      checkSupport("stabilizers", choice, discretization.geometry);
      return instantiate("stabilizers", choice, context, ["addRates"]);
    });
}
