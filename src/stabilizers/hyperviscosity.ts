import { z } from "zod";
import { rangeOf, total } from "../core/arrays.js";
import { spectralRadius } from "../linalg/arnoldi.js";
import { defineStabilizer, type Fields, type StabilizerContext } from "./contract.js";

/** The largest speed of each field that is to be damped. */
function topSpeeds({ fieldNames, transport }: StabilizerContext, given?: number) {
  const speedOf = (name: string): ((fields: Fields, time: number) => number) => {
    const carried = transport.get(name);
    if (given !== undefined || !carried) return () => given ?? 0;
    if (carried.varies) return (fields, time) => rangeOf(carried.speeds(fields, time)).max;
    const top = rangeOf(carried.speeds({}, 0)).max;
    return () => top;
  };
  return fieldNames
    .filter((name) => given !== undefined || transport.has(name))
    .map((name) => ({ name, speedAt: speedOf(name) }));
}

/**
 * Adds -(strength * speed / h) (-L / rho)^power u, where rho is the spectral radius of the Laplacian L. The finest mode
 * then dies in about the time that it takes to cross one node spacing h, whatever the size of the shape, while a
 * resolved mode loses only O(h^(2 power - 1)).
 */
export const hyperviscosity = defineStabilizer({
  name: "hyperviscosity",
  summary: "Damps the finest modes with a power of the Laplacian; on by default where there is transport",
  options: {
    strength: z.number().positive().default(1).describe("damping rate of the finest mode, in units of speed/spacing"),
    power: z.int().min(1).max(8).optional().describe("of the Laplacian; by default 4, or 5 above order 6"),
    speed: z.number().positive().optional().describe("for all fields; by default found from each field's equation"),
  },
  automatic: ({ transport }) => transport.size > 0,
  create({ strength, speed, ...options }, context) {
    const { geometry, weights, operators, workspace, report } = context;
    const power = options.power ?? (operators.order > 6 ? 5 : 4);
    const damped = topSpeeds(context, speed);
    if (damped.length === 0) report.warn("hyperviscosity does nothing, as no equation has transport; give it a speed");
    const laplacian = operators.matrix("lap");
    const radius = spectralRadius(workspace, geometry.count, operators.lap);
    const spacing = Math.sqrt(total(weights) / geometry.count);
    const scratch = workspace.vectors(2, geometry.count);
    return {
      settings: { power },
      addRates(rates, fields, time) {
        for (const { name, speedAt } of damped) {
          let source = fields[name];
          for (let k = 1; k < power; k++) {
            laplacian.multiply(scratch[k % 2], source, -1 / radius);
            source = scratch[k % 2];
          }
          const rate = (strength * speedAt(fields, time)) / spacing;
          laplacian.multiply(rates[name], source, rate / radius, rates[name], 1);
        }
      },
    };
  },
});
