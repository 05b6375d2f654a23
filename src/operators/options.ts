// The options that the kernel methods share, and how those that a user leaves out are filled in.
import { z } from "zod";
import { StippleError } from "../core/errors.js";
import type { OptionsOf } from "../core/plugin.js";
import { type Basis, KERNEL_TYPES, type Kernel, monomialCount, usualDegree } from "./weights/basis.js";

const kernelSchema = z.strictObject({
  type: z.enum(KERNEL_TYPES).default("phs"),
  power: z.int().min(2).max(13).optional(),
  shape: z.number().min(0).optional(),
});

export const stencilOptions = {
  order: z.int().min(2).max(8).default(4).describe("errors fall like spacing^order"),
  degree: z.int().min(1).max(12).optional().describe("of the polynomials; by default the order, rounded up to even"),
  stencil: z
    .int()
    .min(3)
    .max(1000)
    .optional()
    .describe("nodes per stencil or patch; by default about twice the polynomials"),
  kernel: z
    .union([z.enum(KERNEL_TYPES), kernelSchema])
    .optional()
    .describe(`${KERNEL_TYPES.join(", ")}; or as in { type: phs, power: 7 } and { type: gaussian, shape: 2 }`),
};
export type StencilOptions = OptionsOf<typeof stencilOptions>;

export const ghostOption = {
  ghosts: z.boolean().optional().describe("in a domain: false imposes conditions on derivatives without ghost nodes"),
};

/** What a method takes for the options that are left out, given the degree and the number of its polynomials. */
export type Usual = (degree: number, polynomials: number) => { stencil: number; power: number };

/** The options with nothing left open. */
export interface Settings {
  order: number;
  degree: number;
  stencil: number;
  kernel: Kernel;
}

function refuse(key: string, reason: string, remedy: string): never {
  throw new StippleError("INVALID_VALUE", reason, { key: ["operator", key], remedy });
}

/** Fills in the options from the method's defaults, and refuses those that would make the local systems singular. */
export function resolveSettings({ order, ...given }: StencilOptions, dimension: number, usualOf: Usual): Settings {
  const degree = given.degree ?? usualDegree(order);
  const polynomials = monomialCount(degree, dimension);
  const usual = usualOf(degree, polynomials);
  const {
    type = "phs",
    power,
    shape,
  }: Partial<Kernel> = typeof given.kernel === "string" ? { type: given.kernel } : (given.kernel ?? {});
  if (type === "phs" ? shape !== undefined : power !== undefined) {
    refuse(
      "kernel",
      `${type} takes no ${type === "phs" ? "shape" : "power"}`,
      "Only phs has a power, and only the others have a shape.",
    );
  }
  if (shape === 0 && type !== "gaussian")
    refuse("kernel", `${type} cannot be flat`, "Give a shape above 0, or use gaussian.");
  const stencil = given.stencil ?? usual.stencil;
  if (stencil < polynomials && !takesNoPolynomials({ type, shape })) {
    const remedy = `Give at least ${polynomials}; about ${2 * polynomials} is stable.`;
    refuse("stencil", `a stencil of ${stencil} nodes cannot carry polynomials of degree ${degree}`, remedy);
  }
  if (power && power % 2 === 0 && power > 2 * degree) {
    refuse(
      "kernel",
      `r^${power} log r needs polynomials of degree ${power / 2}`,
      "Raise the degree, or lower the power.",
    );
  }
  return { order, degree, stencil, kernel: type === "phs" ? { type, power: power ?? usual.power } : { type, shape } };
}

/** Gaussians of a given shape use the stable RBF-GA basis. It has no polynomials, but tends to them as it flattens. */
const takesNoPolynomials = ({ type, shape }: Partial<Kernel>) => type === "gaussian" && shape !== undefined;

export function basisOf({ degree, kernel }: Settings): Basis {
  return { degree: takesNoPolynomials(kernel) ? -1 : degree, kernel };
}
