import { compile, type Host } from "../expressions/compile.js";
import { FIELDS, isConstant, TIME } from "../expressions/scalar.js";
import { transportSpeeds } from "../expressions/transport.js";
import type { Discretization, StabilizerContext, Transport } from "../stabilizers/contract.js";
import { checkSupport, instantiate } from "./instantiate.js";
import type { FieldModel } from "./model.js";
import type { Setup } from "./setup.js";

function transportOf(fields: readonly FieldModel[], host: Host): Map<string, Transport> {
  const transport = new Map<string, Transport>();
  transportSpeeds(fields.map(({ equation }) => equation)).forEach((speed, index) => {
    if (isConstant(speed, 0)) return;
    const program = compile([speed], host);
    const out = [host.vector(host.count)];
    transport.set(fields[index].name, {
      varies: (speed.varies & (TIME | FIELDS)) !== 0,
      speeds(values, time) {
        program(
          out,
          fields.map(({ name }) => values[name]),
          time,
        );
        return out[0];
      },
    });
  });
  return transport;
}

/** Builds the stabilizers that were asked for, and of the automatic ones those that find themselves needed. */
export function stabilize(setup: Setup, fields: readonly FieldModel[], discretization: Discretization, host: Host) {
  const fieldNames = fields.map(({ name }) => name);
  const context: StabilizerContext = { ...discretization, fieldNames, transport: transportOf(fields, host) };
  return setup.stabilizers
    .filter(({ plugin, ifNeeded }) => !ifNeeded || plugin.automatic?.(context))
    .map((choice) => {
      checkSupport("stabilizers", choice, discretization.geometry);
      return instantiate("stabilizers", choice, context, ["addRates"]);
    });
}
