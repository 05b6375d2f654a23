// The names that a file gives to boundaries. The wall's sides never overlap, but a file's groups may, so a name can
// stand for several sides; and each name can be spelled as the file has it, or as an identifier.
import { type Key, StippleError } from "../core/errors.js";
import type { Geometry, Shape } from "./contract.js";

/** The sides of the wall that a name stands for; none if it is unknown. */
export function sidesNamed({ shape, wall }: Pick<Geometry, "shape" | "wall">, name: string): string[] {
  const sides = shape.boundaryNames?.find(({ spellings }) => spellings.includes(name))?.sides ?? [name];
  return sides.filter((side) => wall?.names.includes(side));
}

/** The names to offer for one that is unknown. */
export function knownBoundaries(geometry: Pick<Geometry, "shape" | "wall">): string[] {
  const names = (geometry.shape.boundaryNames ?? []).map(({ spellings }) => spellings[0]);
  const present = names.filter((name) => sidesNamed(geometry, name).length > 0);
  return [...new Set([...(geometry.wall?.names ?? []), ...present]), "all"];
}

/**
 * What a config gives under `key` by the names of boundaries, keyed by the wall's sides. Where two boundaries overlap,
 * the smaller one holds. `all` and unknown names stay as they are.
 */
export function bySide<T>(given: Readonly<Record<string, T>>, geometry: Geometry, key: Key): Record<string, T> {
  const result = new Map(Object.entries(given));
  const claimed = new Set<string>();
  for (const { spellings } of geometry.shape.boundaryNames ?? []) {
    const [used, again] = spellings.filter((name) => name !== "all" && Object.hasOwn(given, name));
    const sides = used === undefined ? [] : sidesNamed(geometry, used);
    if (again !== undefined) {
      const details = { key: [...key, again], remedy: "Keep one of them." };
      throw new StippleError("INVALID_VALUE", `"${used}" and "${again}" name the same boundary`, details);
    }
    if (sides.length > 0 && !sides.includes(used)) result.delete(used);
    for (const side of sides) {
      if (!claimed.has(side) && !Object.hasOwn(given, side)) result.set(side, given[used]);
      claimed.add(side);
    }
  }
  return Object.fromEntries(result);
}

/** The nodes of each side, with each of the file's boundaries made whole again. */
export function wholeBoundaries(sides: Record<string, Int32Array>, { boundaryNames = [] }: Shape) {
  const nodesOf = (side: string) => (Object.hasOwn(sides, side) ? [...sides[side]] : []);
  const whole = boundaryNames.map(
    (boundary) => [boundary.spellings[0], Int32Array.from(new Set(boundary.sides.flatMap(nodesOf))).sort()] as const,
  );
  return { ...sides, ...Object.fromEntries(whole.filter(([, members]) => members.length > 0)) };
}
