// Davydov and Degli Esposti (2025): weights from numerical differentiation alone, with no cells and no moments.
import { z } from "zod";
import { defineQuadrature, type QuadratureContext } from "../contract.js";
import { unsupported } from "../options.js";
import type { DivergenceWeights } from "./contract.js";
import { byDivergence } from "./divergence.js";
import { byLaplacian } from "./elliptic.js";
import { scaled } from "./scale.js";

const VARIANTS = ["divergence", "elliptic"] as const;

/** The weights of the nodes, and of a domain's wall. */
export function momentFreeWeights(
  context: QuadratureContext,
  variant: (typeof VARIANTS)[number],
  degree: number,
): DivergenceWeights {
  const { geometry } = context;
  if (variant === "divergence" && !geometry.domain)
    throw unsupported("a closed surface has only the elliptic variant", "Leave the variant out.");
  const unscaled = context.workspace.borrow((workspace) =>
    variant === "divergence"
      ? byDivergence(geometry, workspace, degree)
      : byLaplacian({ ...context, workspace }, degree),
  );
  return scaled(unscaled, geometry);
}

export const momentFree = defineQuadrature({
  name: "moment-free",
  summary:
    "In domains and on closed surfaces, bare clouds too: weights that meet the divergence theorem; of order degree",
  supports: ["domain", "surface"],
  options: {
    degree: z.int().min(2).max(8).optional().describe("of the polynomials; by default 4, and on a surface 6"),
    variant: z
      .enum(VARIANTS)
      .optional()
      .describe("in a domain by default divergence; elliptic is quicker, and needs a smooth boundary"),
  },
  create(options, context) {
    const { domain } = context.geometry;
    const { degree = domain ? 4 : 6, variant = domain ? "divergence" : "elliptic" } = options;
    return { weights: momentFreeWeights(context, variant, degree).weights, settings: { degree, variant } };
  },
});
