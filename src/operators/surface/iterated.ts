// The surface gradient as the projected gradient of an interpolant in space, G = (I - n n^T) grad, at all the nodes of
// a stencil; and the Laplacian as Gx Gx + Gy Gy + Gz Gz, multiplied stencil by stencil (Shankar, Wright, Kirby and
// Fogelson 2015). Squaring the assembled matrices would give growing modes.
import { StippleError } from "../../core/errors.js";
import { shortPoint } from "../../core/format.js";
import { dot, minus, norm, offset, pointAt, tangential, times, type Vec3 } from "../../geometry/vec3.js";
import type { DenseSystem } from "../../linalg/dense.js";
import type { NodeRows } from "./rows.js";

/** A stencil, centred on its first member and scaled to radius 1. */
export interface LocalPatch {
  members: Int32Array;
  points: Vec3[];
  normals: Vec3[];
  radius: number;
}

/** A radial function of s = r^2. Its gradient is slope(s) times the offset. */
export interface Radial {
  value(squared: number): number;
  slope(squared: number): number;
}

/**
 * A function that is appended to the kernel's translates, such as a polynomial, by its values and gradients at the
 * members.
 */
export interface Appended {
  values: ArrayLike<number>;
  gradients: readonly Vec3[];
}

export function localPatch(nodes: Float64Array, normals: Float64Array, members: Int32Array): LocalPatch {
  const offsets = Array.from(members, (member) => offset(nodes, members[0], member));
  const radius = Math.max(...offsets.map(norm));
  return {
    members,
    radius,
    points: offsets.map((difference) => times(difference, 1 / radius)),
    normals: Array.from(members, (member) => pointAt(normals, member)),
  };
}

/**
 * Writes the matrix [A H; H^T 0] of the kernel A and the appended functions H. The right sides are left to the caller.
 */
export function fillSaddle(
  system: DenseSystem,
  points: readonly Vec3[],
  { value }: Radial,
  appended: readonly Appended[],
  rightSides: number,
): void {
  const size = points.length;
  const { entries, width } = system.begin(size + appended.length, rightSides);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      const difference = minus(points[i], points[j]);
      entries[i * width + j] = entries[j * width + i] = value(dot(difference, difference));
    }
    for (let k = 0; k < appended.length; k++)
      entries[i * width + size + k] = entries[(size + k) * width + i] = appended[k].values[i];
  }
}

/** The rows of dx, dy, dz and lap for some members of a patch. `served` holds their indices within the patch. */
export function iteratedRows(
  system: DenseSystem,
  patch: LocalPatch,
  radial: Radial,
  appended: readonly Appended[],
  served: readonly number[],
): NodeRows[] {
  const { members, points, normals, radius } = patch;
  const size = points.length;
  fillSaddle(system, points, radial, appended, 3 * size);
  const { entries, width, right } = system;
  // Right side 3i + c is component c of the gradient at member i.
  for (let j = 0; j < size + appended.length; j++) {
    for (let i = 0; i < size; i++) {
      const difference = j < size ? minus(points[i], points[j]) : appended[j - size].gradients[i];
      const along = tangential(difference, normals[i]);
      const factor = j < size ? radial.slope(dot(difference, difference)) : 1;
      for (let c = 0; c < 3; c++) entries[j * width + right + 3 * i + c] = factor * along[c];
    }
  }
  system.solve();
  return served.map((place) => {
    const gradient = [0, 1, 2].map((c) => system.column(3 * place + c, size).map((weight) => weight / radius));
    const laplacian = new Float64Array(size);
    for (let j = 0; j < size; j++) {
      for (let c = 0; c < 3; c++)
        for (let i = 0; i < size; i++)
          laplacian[j] += (gradient[c][i] * entries[j * width + right + 3 * i + c]) / radius;
    }
    return [...gradient, laplacian].map((weights) => ({ members, weights }));
  });
}

/** Refuses the rows if some Laplacian, which is the last of a node's four, has a weight that is not finite. */
export function checkFinite(rows: readonly NodeRows[], nodes: Float64Array): void {
  const node = rows.findIndex((nodeRows) => !Array.from(nodeRows[3].weights).every(Number.isFinite));
  if (node < 0) return;
  const remedy = "Leave the operator out so that a safe one is chosen, or give a lower order.";
  throw new StippleError("GEOMETRY_INVALID", `the stencil at ${shortPoint(nodes, node)} is singular`, { remedy });
}
