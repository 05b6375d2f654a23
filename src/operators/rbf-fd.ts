// The operator rbf-fd. It hands over to the form of RBF-FD that suits the geometry: collocation in a domain, tangent
// planes on a surface or a curve, and levels in a shell.
import { z } from "zod";
import { StippleError } from "../core/errors.js";
import { defineOperator } from "./contract.js";
import { collocation } from "./domain/collocation.js";
import { layered } from "./layered.js";
import { ghostOption, stencilOptions } from "./options.js";
import { TangentPlaneOperator, widened } from "./surface/tangent-plane.js";

export const rbfFdOptions = {
  ...stencilOptions,
  overlap: z
    .union([z.literal("auto"), z.number().min(0.05).max(1)])
    .optional()
    .describe(
      "in a domain: below 1, each stencil serves several nodes, which is quicker; auto lets its weights decide",
    ),
  filter: z
    .boolean()
    .optional()
    .describe("with overlap: keep only rows whose weights are small; by default for overlap < 0.4 at low order"),
  ...ghostOption,
};

export function refuseOverlap({ overlap = 1 }: { overlap?: number | "auto" }): void {
  if (overlap === 1) return;
  throw new StippleError("UNSUPPORTED", "these stencils overlap only in a domain", {
    key: ["operator", "overlap"],
    remedy: "Leave it out; or on a surface, use loi.",
  });
}

export const rbfFd = defineOperator({
  name: "rbf-fd",
  summary:
    "A kernel plus polynomials on each node's stencil; high order in domains and on smooth, well-sampled surfaces",
  supports: ["surface", "domain", "curve", "layers"],
  distributes: true,
  options: rbfFdOptions,
  create(options, context) {
    if (context.geometry.domain) return collocation(options, context);
    refuseOverlap(options);
    if (context.geometry.layers) return layered(options, context.geometry, context.workspace);
    return new TangentPlaneOperator(widened(options, context), context.geometry, context.workspace).refineNormals();
  },
});
