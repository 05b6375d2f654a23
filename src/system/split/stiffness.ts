// How fast the fastest modes of a system are, which bounds the steps that can be stable.
import { lazy } from "../../core/arrays.js";
import type { Stiffness, System } from "../../integrators/contract.js";
import { fastestMode, magnitude } from "../../linalg/arnoldi.js";
import { NUDGE } from "../../linalg/differences.js";
import type { Workspace } from "../../linalg/workspace.js";
import { fastGrowth } from "../../operators/spectrum.js";

/** Of the spectral radius. Slower growth may be the equation's own, as in the long waves of Kuramoto and Sivashinsky. */
const SPURIOUS_GROWTH = 0.02;

/** The rate at which the stiff terms make some fine mode grow, if they do. Nothing is known if their fastest modes are waves. */
export function stiffGrowthOf(
  system: System,
  workspace: Workspace,
  state: Float64Array,
  time: number,
): number | undefined {
  const { implicit, isDispersive } = stiffnessOf(system, workspace, state, time);
  if (isDispersive || !(implicit > 0)) return undefined;
  const rate = workspace.borrow((scratch) => {
    // Conditions that are not homogeneous make the rate of a zero state nonzero.
    const [zero, base] = scratch.vectors(2, system.size);
    system.implicitRate(base, zero, time);
    const apply = (out: Float64Array, direction: Float64Array) => {
      system.implicitRate(out, direction, time);
      scratch.combine(out, [1, -1], [out, base]);
    };
    return fastGrowth({ size: system.size, apply }, scratch, implicit);
  });
  return rate !== undefined && rate > SPURIOUS_GROWTH * implicit ? rate : undefined;
}

/**
 * The spectral radii of the Jacobians of A u and of N, by Arnoldi's iteration on finite differences. Each is found
 * when it is first read. In a wave, with du/dt = v and dv/dt = lap(u), both are zero; the frequency is then found from the
 * square of their sum.
 */
export function stiffnessOf(
  system: System,
  workspace: Workspace,
  state: Float64Array,
  time: number,
  hasWaves = false,
): Stiffness {
  const fastestModeOf = (...rates: System["rate"][]) =>
    workspace.borrow((scratch) => {
      const moved = scratch.vector(system.size);
      const bases = scratch.vectors(rates.length, system.size);
      const size = scratch.norm(state) || 1;
      for (const [k, rate] of rates.entries()) rate(bases[k], state, time);
      return fastestMode(scratch, system.size, (out, direction) => {
        for (const [k, rate] of rates.entries()) {
          const nudge = (NUDGE * size) / (k === 0 ? 1 : scratch.norm(out) || 1);
          scratch.combine(moved, [1, nudge], [state, k === 0 ? direction : out]);
          rate(out, moved, time);
          scratch.combine(out, [1 / nudge, -1 / nudge], [out, bases[k]]);
        }
      });
    });
  const implicit = lazy(() => fastestModeOf(system.implicitRate));
  const explicit = lazy(() => fastestModeOf(system.explicitRate));
  const frequency = lazy(() => (hasWaves ? Math.sqrt(magnitude(fastestModeOf(system.rate, system.rate))) : 0));
  // A nudge may leave a function's domain, as with sqrt(u) at u = 0; nothing is known then.
  return {
    get implicit() {
      return magnitude(implicit()) || 0;
    },
    get explicit() {
      return magnitude(explicit()) || 0;
    },
    get frequency() {
      return frequency() || 0;
    },
    get isOscillating() {
      return Math.abs(explicit().imaginary) > Math.abs(explicit().real);
    },
    get isDispersive() {
      return Math.abs(implicit().imaginary) > Math.abs(implicit().real);
    },
  };
}
