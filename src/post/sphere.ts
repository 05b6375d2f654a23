// Whether a result lies on a whole sphere, as maps and latitude-longitude grids need.
import { indices, rangeOf, total } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import { short } from "../core/format.js";
import { norm, pointAt } from "../geometry/vec3.js";
import type { StoredMesh } from "../io/result/mesh.js";

/** The nodes' distances from the origin may differ by this share, as those of a resampled mesh of a sphere do. */
const ROUNDNESS = 0.02;

const radiiOf = (mesh: StoredMesh) => Float64Array.from(indices(mesh.count), (k) => norm(pointAt(mesh.nodes(), k)));

/** What keeps a mesh from being a whole sphere about the origin, if anything does. */
export function flawAsSphere(mesh: StoredMesh): string | undefined {
  const { kind } = mesh.form();
  if (kind !== "surface") return `this result is on a ${kind}`;
  const { min, max } = rangeOf(radiiOf(mesh));
  if (max - min > ROUNDNESS * max) return `the nodes of this result lie ${short(min)} to ${short(max)} from the origin`;
  // By Euler's formula, N nodes of a closed surface without handles have 2N - 4 triangles. An edge makes them fewer.
  return mesh.triangles().length / 3 < 2 * mesh.count - 4 ? "the surface of this result has an edge" : undefined;
}

/** The radius, and the mean angle between neighbouring nodes. `purpose` and `remedy` go into the refusal of any other shape. */
export function sphereOf(mesh: StoredMesh, purpose: string, remedy: string): { radius: number; spacing: number } {
  const flaw = flawAsSphere(mesh);
  if (flaw)
    throw new StippleError("USAGE", `${purpose} needs a whole sphere about the origin, but ${flaw}`, { remedy });
  return { radius: total(radiiOf(mesh)) / mesh.count, spacing: Math.sqrt((4 * Math.PI) / mesh.count) };
}
