import { compile, type Host } from "../expressions/compile.js";
import { FIELDS, isConstant, TIME, ZERO } from "../expressions/scalar.js";
import { transportSpeeds } from "../expressions/transport.js";
import { unknownsBehind } from "../operators/operators.js";
import type { Discretization, StabilizerContext, Transport } from "../stabilizers/contract.js";
import { checkSupport, instantiate } from "./instantiate.js";
import type { Model, Unknown } from "./model.js";
import type { Setup } from "./setup.js";

function transportOf(unknowns: readonly Unknown[], host: Host): Map<string, Transport> {
  const transport = new Map<string, Transport>();
  transportSpeeds(unknowns.map(({ equation, isSteady }) => (isSteady ? ZERO : equation))).forEach((speed, index) => {
    if (isConstant(speed, 0)) return;
    const [program, out] = [compile([speed], host), [host.vector(host.count)]];
    transport.set(unknowns[index].name, {
      varies: (speed.varies & (TIME | FIELDS)) !== 0,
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
export function stabilize(setup: Setup, { unknowns }: Model, discretization: Discretization, nodes: Host) {
  const fieldNames = unknowns.filter(({ isSteady }) => !isSteady).map(({ name }) => name);
  const context: StabilizerContext = { ...discretization, fieldNames, transport: transportOf(unknowns, nodes) };
  return setup.stabilizers
    .filter(({ plugin, ifNeeded }) => !ifNeeded || plugin.automatic?.(context))
    .map((choice) => {
      checkSupport("stabilizers", choice, discretization.geometry);
      return instantiate("stabilizers", choice, context, ["addRates"]);
    });
}
