// Residual viscosity (Tominec and Nazarov 2023): eps = min(C h^2 |R| / n, h speed / 2). R is the residual of the
// equation, with du/dt taken from the past few steps, and n is the size of the field's variation. The speed is
// only the part that the equation's own terms do not resolve, so a smooth front or a soliton gets none.
import { z } from "zod";
import { slopeWeights } from "../core/lagrange.js";
import { nodeCountOf } from "../geometry/contract.js";
import type { Halo } from "../linalg/halo.js";
import { defineStabilizer, type Fields, type StabilizerContext, type StepStart } from "./contract.js";
import { SUPPORTED, Viscosity } from "./viscosity.js";

/** The paper's n can be zero at a jump, so it is kept above this share of the field's variation. */
const LEAST_NORMALISER = 0.01;

/** The time derivative is a backward difference over this many states, and so of order 4, as in the paper. */
const DEPTH = 5;
/** A variation below this share of a field's size is rounding. */
const NEGLIGIBLE = 1e-9;

/**
 * The mean over all ranks. The viscosity amplifies rounding, so this must not depend on how the nodes are divided among
 * them. The values are therefore rounded to multiples of a power of two, whose sum is exact in any order.
 */
function meanOf(values: Float64Array, largest: number, count: number, halo: Halo): number {
  const owned = halo.owned(values);
  const unit = 2 ** Math.ceil(Math.log2(largest * count) - 52) || Number.MIN_VALUE;
  let sum = 0;
  for (let node = 0; node < owned.length; node++) sum += Math.round(owned[node] / unit);
  return (halo.ranks.sum(sum) * unit) / count;
}

/** Keeps the latest states, and finds |R| / n from them. */
class Residuals {
  /** For each field, a ring of its latest states: state number n is in slot n % DEPTH. `times` is laid out alike. */
  private readonly past: Float64Array[][];
  private readonly times: Float64Array;
  /** One number: how many states have been seen. */
  private readonly taken: Float64Array;
  private readonly residual: Float64Array;
  /** The largest |R| / n over the fields. */
  readonly ratios: Float64Array;

  constructor(
    private readonly viscosity: Viscosity,
    private readonly context: StabilizerContext,
  ) {
    const { history, geometry, workspace } = context;
    this.past = viscosity.names.map(() => Array.from({ length: DEPTH }, () => history(geometry.count)));
    this.times = history(DEPTH);
    this.taken = history(1);
    [this.residual, this.ratios] = workspace.vectors(2, geometry.count);
  }

  /** Takes in a new state. Returns whether there are enough of them for `ratios`. */
  update({ fields, time, plainRates }: StepStart): boolean {
    const { past, times, taken, viscosity, residual } = this;
    if (taken[0] === 0 || time !== times[(taken[0] - 1) % DEPTH]) taken[0]++;
    const slots = Array.from({ length: Math.min(DEPTH, taken[0]) }, (_, back) => (taken[0] - 1 - back) % DEPTH);
    times[slots[0]] = time;
    for (const [k, name] of viscosity.names.entries()) past[k][slots[0]].set(fields[name]);
    if (slots.length < 2) return false;
    // Times are counted from the newest, or the weights would lose their digits.
    const weights = slopeWeights(slots.map((slot) => times[slot] - time));
    const rates = plainRates();
    const variations = this.variationsOf(fields);
    this.ratios.fill(0);
    viscosity.names.forEach((name, k) => {
      this.context.workspace.combine(residual, [-1, ...weights], [rates[name], ...slots.map((slot) => past[k][slot])]);
      this.takeRatios(fields[name], variations[k]);
    });
    return true;
  }

  /**
   * Each field's largest distance from its mean. The components of a vector share theirs, as one of them may be mere
   * noise.
   */
  private variationsOf(fields: Fields): number[] {
    const { names } = this.viscosity;
    const {
      momentum,
      geometry,
      workspace: { halo },
    } = this.context;
    const variations = names.map((name) => {
      const { min, max } = halo.rangeOf(fields[name]);
      const mean = meanOf(fields[name], Math.max(max, -min), nodeCountOf(geometry), halo);
      return Math.max(max - mean, mean - min, NEGLIGIBLE * Math.abs(mean), Number.MIN_VALUE);
    });
    const ofVector = Math.max(...variations.filter((_, k) => momentum.includes(names[k])));
    return variations.map((variation, k) => (momentum.includes(names[k]) ? ofVector : variation));
  }

  /**
   * Raises `ratios` to this field's |R| / n, where n is its whole variation less the variation within the node's cell.
   * The cell reaches half way to the neighbours.
   */
  private takeRatios(values: Float64Array, variation: number): void {
    const { ratios, residual } = this;
    const { rowStart, columns } = this.viscosity.cells;
    for (let node = 0; node < ratios.length; node++) {
      let least = values[node];
      let most = least;
      for (let k = rowStart[node]; k < rowStart[node + 1]; k++) {
        least = Math.min(least, values[columns[k]]);
        most = Math.max(most, values[columns[k]]);
      }
      const ratio =
        Math.abs(residual[node]) / Math.max(Math.abs(variation - (most - least) / 2), LEAST_NORMALISER * variation);
      if (ratio > ratios[node]) ratios[node] = ratio;
    }
  }
}

const hasShocks = ({ transport }: StabilizerContext) => [...transport.values()].some(({ makesShocks }) => makesShocks);

export const residualViscosity = defineStabilizer({
  name: "residual-viscosity",
  summary: "Viscosity only where the equation is not met, as at shocks; on by default for a flux that is not linear",
  distributes: true,
  supports: SUPPORTED,
  options: {
    strength: z
      .number()
      .positive()
      .optional()
      .describe("the paper's C: by default 4 for shocks, and otherwise 1. More damps ripples, and smears fronts"),
    save: z.boolean().default(false).describe("save it as the field viscosity"),
  },
  automatic: (context) => !context.geometry.layers && hasShocks(context),
  create({ save, ...options }, context) {
    const isRough = hasShocks(context);
    const { strength = isRough ? 4 : 1 } = options;
    const viscosity = new Viscosity(context);
    const residuals = new Residuals(viscosity, context);
    const { values } = viscosity;
    const { spacings } = context.geometry;
    return {
      settings: { strength },
      saved: save ? { viscosity: values } : undefined,
      ...viscosity.terms,
      beginStep(step) {
        viscosity.setUpwind(step.fields, step.time, 1, { isUnresolvedOnly: true });
        const count = residuals.update(step) ? values.length : 0;
        // The first step has no residual. Shocks need its full viscosity, which would hold smooth transport to order 2.
        if (count === 0 && !isRough) values.fill(0);
        for (let node = 0; node < count; node++)
          values[node] = Math.min(values[node], strength * spacings[node] ** 2 * residuals.ratios[node]);
        viscosity.update();
      },
    };
  },
});
