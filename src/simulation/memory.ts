// Refuses a job that cannot fit, before it starts. The estimate is a lower bound, so what would fit is never refused.
import { platform } from "#platform";
import { StippleError } from "../core/errors.js";
import { byteSize } from "../core/format.js";
import type { Geometry } from "../geometry/contract.js";
import { monomialCount } from "../operators/weights/basis.js";
import type { Setup } from "../system/setup.js";

/** What WebAssembly can address. Matrices and fields lie there. */
const SHARED_BYTES = 2 ** 32;
/** Per node: the geometry, in ordinary memory; and the vectors of one field, with the least of integrators. */
const [GEOMETRY_BYTES, FIELD_BYTES] = [200, 8 * 6];
/** Per entry of a stencil: its column, and its weight in one matrix. */
const ENTRY_BYTES = 12;

const numberOr = (value: unknown, usual: number) => (typeof value === "number" ? value : usual);

/** Without the geometry, it goes by the nodes that are asked for, and takes them to have two dimensions. */
export function checkMemory({ geometry: shape, operator, problem }: Setup, geometry?: Geometry, ranks = 1): void {
  const nodes = geometry?.count ?? Math.ceil(numberOr(shape.options.nodes, 0) / ranks);
  const degree = numberOr(operator.options.degree, numberOr(operator.options.order, 1));
  const stencil = numberOr(operator.options.stencil, 2 * monomialCount(degree, geometry?.dimension ?? 2));
  const withStencils = geometry?.layers?.sheet.count ?? nodes;
  const shared = ENTRY_BYTES * stencil * withStencils + FIELD_BYTES * Object.keys(problem.fields).length * nodes;
  const machine = platform.memory();
  const limits = [
    { need: shared, limit: SHARED_BYTES, what: "for matrices and fields, and WebAssembly addresses" },
    { need: shared + GEOMETRY_BYTES * nodes, limit: machine, what: "of memory, and this machine grants" },
  ];
  for (const { need, limit, what } of limits) {
    if (need <= limit) continue;
    const reason = `${nodes} nodes with stencils of ${stencil} need at least ${byteSize(need)} ${what} ${byteSize(limit)}`;
    throw new StippleError("TOO_LARGE", reason, {
      key: ["geometry"],
      remedy: "Use fewer nodes, a lower order or a smaller stencil.",
    });
  }
}
