import { total } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import { AXES, data, discrete, dot, field, multiply, OUTWARD, triple, ZERO } from "../expressions/scalar.js";
import { type Diffusion, hasFreakRow, surfaceDiffusion } from "../operators/spectrum.js";
import type { Discretization } from "../stabilizers/contract.js";
import type { Condition } from "./conditions.js";
import { Layout } from "./layout.js";
import { equationSites } from "./sites.js";
import { PdeSystem } from "./system.js";

/** Up to this many nodes in a domain, a slowly growing mode is sought even if no row looks odd. */
const ALWAYS_SUSPECT = 3000;
const MOST_SUSPECT = 20_000;

/** The operator's Laplacian. In a domain it is insulated on the sides where `slopes` marks any entry, and zero on the rest. */
export function diffusionOf(discretization: Discretization, slopes: ArrayLike<number>): Diffusion {
  const { geometry, operators, workspace, weights } = discretization;
  const { domain, dimension, count } = geometry;
  if (!domain) return surfaceDiffusion(operators.matrix("lap"), geometry, workspace);
  const u = field(0);
  const slope = multiply(
    data(() => geometry.spacings),
    dot(
      OUTWARD,
      triple((axis) => (axis < dimension ? discrete(AXES[axis], u) : ZERO)),
    ),
  );
  const conditions = domain.wall.names.map((_, side): Condition => {
    const isInsulated = domain.wall.sides.some((own, entry) => own === side && slopes[entry]);
    return { field: 0, side, kind: isInsulated ? "slope" : "value", residual: isInsulated ? slope : u };
  });
  const model = { unknowns: [{ name: "u", equation: discrete("lap", u), isSteady: false }], conditions };
  const system = new PdeSystem(
    new Layout(["u"], geometry, operators.frame),
    model,
    equationSites(discretization),
    discretization,
    { isFixed: true },
  );
  return {
    size: system.size,
    area: total(weights) ** (2 / dimension),
    isSuspect: count <= ALWAYS_SUSPECT || (count <= MOST_SUSPECT && hasFreakRow(operators.matrix("lap"), geometry)),
    apply: (out, x) => system.implicitRate(out, x, 0),
    solve(x, b, tau) {
      try {
        system.solve(x, b, tau, 0, 1e-9);
        return true;
      } catch (error) {
        if (error instanceof StippleError && error.code === "SOLVER_FAILED") return false;
        throw error;
      }
    },
  };
}
