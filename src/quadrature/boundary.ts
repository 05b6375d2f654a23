// Quadrature over the wall, with one weight for each of its entries.
import { pickRows } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import { unknownName } from "../core/suggest.js";
import { knownBoundaries, sidesNamed } from "../geometry/boundary-names.js";
import type { Geometry } from "../geometry/contract.js";
import type { Wall } from "../geometry/domain/contract.js";
import { Edges } from "../geometry/edges.js";
import { Chains, cornersOf, openLinks } from "./chains.js";
import type { QuadratureContext } from "./contract.js";
import { unitSphereWeights } from "./layers.js";
import { momentFreeWeights } from "./moment-free/index.js";

/** Along the edge of a surface. Each side is integrated on its own, since the integrand may jump between sides. */
function alongEdges({ geometry, operators }: QuadratureContext, { members, sides, names }: Wall): Float64Array {
  const links = openLinks(new Edges(geometry.triangles, geometry.count));
  const weights = new Float64Array(members.length);
  const corners = cornersOf(geometry);
  const degree = operators.order > 2 ? 7 : 1;
  for (const side of names.keys()) {
    const entries = [...sides.keys()].filter((entry) => sides[entry] === side);
    const onSide = new Set(entries.map((entry) => members[entry]));
    const byNode = new Chains(
      geometry.nodes,
      links.filter((link) => link.every((node) => onSide.has(node))),
      degree,
      corners,
    ).weights();
    for (const entry of entries) weights[entry] = byNode[members[entry]];
  }
  return weights;
}

/** The entries of the wall that belong to the named boundary; `all` names the whole wall. */
export function entriesOf(geometry: Geometry, name: string): { wall: Wall; entries: number[] } {
  const { wall } = geometry;
  if (!wall?.members.length)
    throw new StippleError("INVALID_VALUE", "this shape has no boundary", { remedy: "Name none." });
  const sides = sidesNamed(geometry, name);
  if (sides.length === 0 && name !== "all") throw unknownName("boundary", name, knownBoundaries(geometry));
  const isNamed = (entry: number) => sides.length === 0 || sides.includes(wall.names[wall.sides[entry]]);
  return { wall, entries: [...wall.sides.keys()].filter(isNamed) };
}

/** One weight for each entry of the wall. */
export function wallWeights(context: QuadratureContext): Float64Array {
  const { wall, domain, layers, dimension, nodes } = context.geometry;
  if (!wall?.members.length) return new Float64Array(0);
  if (layers) {
    const weights = unitSphereWeights(context);
    return Float64Array.from(
      wall.members,
      (node) => weights[node % weights.length] * Math.hypot(...pickRows(nodes, [node], 3)) ** 2,
    );
  }
  if (!domain) return alongEdges(context, wall);
  if (dimension === 1) return new Float64Array(wall.members.length).fill(1);
  const isSmoothSolid = dimension === 3 && cornersOf(context.geometry).size === 0;
  return momentFreeWeights(context, isSmoothSolid ? "elliptic" : "divergence", 4).wallWeights;
}
