// What is done to a shape as it is prepared for computing.
import { StippleError } from "../core/errors.js";
import { short } from "../core/format.js";
import type { Domain, Wall } from "./domain/contract.js";
import { boundsOf } from "./vec3.js";

/** Where the shape lies, and how large it is. */
export interface Placement {
  /** Centre the shape and give it the area of the unit sphere; or a domain, the measure 1. */
  normalize?: boolean;
  scale?: number;
  /** Applied to the shape before it is prepared. */
  cut?: string;
  symmetry?: "axial" | "spherical";
}

/** Each node's place in the shape, and the new numbers of any of the shape's nodes. */
export interface Ordering {
  ids: Int32Array;
  renumber(members: ArrayLike<number>): Int32Array;
}

/** A domain that stands for a solid, in which x is the distance from an axis or from a centre. */
export interface Symmetry {
  /** The components that point round the axis: z; or round a centre, y and z. */
  hoops: readonly number[];
  /** The sides of the wall that lie at x = 0, and so are no walls of the solid. */
  axisSides: readonly string[];
}

/** Of the domain's width: a node that is nearer to the axis lies on it. */
const ON_AXIS = 1e-7;

/** The measure of the circle or the sphere that a point at this x stands for; without a symmetry, 1. */
export function girthAt(x: number, symmetry?: Symmetry): number {
  if (!symmetry) return 1;
  return symmetry.hoops.length === 1 ? 2 * Math.PI * x : 4 * Math.PI * x * x;
}

export function refuseSymmetry(reason: string, remedy: string): never {
  throw new StippleError("GEOMETRY_INVALID", reason, { key: ["geometry", "symmetry"], remedy });
}

function checkSection(nodes: Float64Array, { dimension, period }: Domain, { symmetry, normalize }: Placement): void {
  const { low, high } = boundsOf(nodes);
  if (dimension > (symmetry === "axial" ? 2 : 1))
    refuseSymmetry(
      `a domain in ${dimension} dimensions has no ${symmetry} symmetry to use`,
      "Use axial on a plane domain or an interval, and spherical on an interval.",
    );
  if (normalize || period[0] > 0)
    refuseSymmetry(
      `x is the distance from the axis, so the domain cannot be ${normalize ? "centred by normalize" : "periodic in x"}`,
      "Leave that out.",
    );
  if (low[0] < -ON_AXIS * high[0])
    refuseSymmetry(
      `x is the distance from the axis, but the domain reaches to x = ${short(low[0])}`,
      "Give only the half with x >= 0: a rectangle or a polygon, or a level set such as max(x^2 + y^2 - 1, -x).",
    );
}

/** Moves the nodes that are all but on the axis onto it. What lies there of a side that goes on elsewhere becomes the side `axis`. */
export function symmetricSection(
  nodes: Float64Array,
  domain: Domain,
  placement: Placement,
): { symmetry: Symmetry; wall: Wall } {
  checkSection(nodes, domain, placement);
  const { members, normals, sides, names } = domain.wall;
  const width = boundsOf(nodes).high[0];
  for (let k = 0; k < nodes.length; k += 3) if (nodes[k] < ON_AXIS * width) nodes[k] = 0;
  const isOnAxis = (entry: number) => nodes[3 * members[entry]] === 0 && normals[3 * entry] < -1 + 1e-3;
  const isAxis = names.map((_, side) =>
    sides.every((other, entry) => other !== side || nodes[3 * members[entry]] === 0),
  );
  const split = sides.map((side, entry) => (!isAxis[side] && isOnAxis(entry) ? names.length : side));
  const added = split.includes(names.length) ? [names.includes("axis") ? "axis_" : "axis"] : [];
  return {
    symmetry: {
      hoops: placement.symmetry === "axial" ? [2] : [1, 2],
      axisSides: [...names.filter((_, side) => isAxis[side]), ...added],
    },
    wall: { members, normals, sides: split, names: [...names, ...added] },
  };
}
