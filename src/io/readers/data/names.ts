// Which of a file's names stand for time and the axes of space, and which variable is meant.
import type { DataEntry } from "../../../config/data.js";
import { unknownName } from "../../../core/suggest.js";
import type { SpaceAxis } from "../../../system/data/contract.js";
import { quoted } from "../lines.js";
import { keyOf, MEANINGS } from "../tables/headings.js";
import { unclear } from "./contract.js";

export type Role = SpaceAxis | "t";

const UNIT = "(?:in)?(?:s|ms|secs?|seconds?|mins?|minutes?|h|hrs?|hours?|d|days?|years?|yrs?|utc)";
const TIME = new RegExp(`^(?:(?:valid|elapsed)?times?|t|timestamp|dates?|datetime|datum|zeit|temps|tiempo)${UNIT}?$`);

export function roleOf(name: string): Role | undefined {
  const key = keyOf(name);
  // Ts and Td are temperatures, while t_s is a time.
  if (TIME.test(key) && !/^t(?!ime)[a-z]{1,3}$/i.test(name.trim())) return "t";
  if (MEANINGS.latitude.test(key)) return "lat";
  if (MEANINGS.longitude.test(key)) return "lon";
  return (
    (MEANINGS.axis.exec(key)?.[2] as Role | undefined) ?? ({ easting: "x", northing: "y" } as const)[key as "easting"]
  );
}

/** What the config says under `coordinates`. */
export function givenRoles({ coordinates = {} }: DataEntry): [Role, string | number][] {
  return Object.entries(coordinates).flatMap(([role, name]) =>
    name === undefined ? [] : [[(role === "time" ? "t" : role) as Role, name]],
  );
}

/** Refuses two sources for one axis, and angles beside lengths. */
export function checkRoles(roles: readonly { role: Role; name: string }[]): void {
  const remedy = 'Say which to use, as in "coordinates: { t: time, x: east, y: north }".';
  for (const [k, { role, name }] of roles.entries()) {
    const other = roles.slice(0, k).find((earlier) => earlier.role === role);
    if (other)
      throw unclear(
        `both ${quoted(other.name)} and ${quoted(name)} may be its ${role === "t" ? "time" : role}`,
        remedy,
      );
  }
  const [angle, length] = [/^l/, /^[xyz]/].map((kind) => roles.find(({ role }) => kind.test(role)));
  if (angle && length)
    throw unclear(
      `it has the angle ${quoted(angle.name)} beside the length ${quoted(length.name)}, and only one kind can be used`,
      remedy,
    );
}

/** The item with this name; or else the only one that differs from it just in case, punctuation or a unit. */
function named<T>(items: readonly T[], nameOf: (item: T) => string, wanted: string): T | undefined {
  const alike = items.filter((item) => keyOf(nameOf(item)) === keyOf(wanted));
  const same = items.filter((item) => nameOf(item) === wanted);
  const found = same.length > 0 ? same : alike;
  if (found.length > 1)
    throw unclear(
      `${found.length} of its names match ${quoted(wanted)}`,
      "Give the name exactly, or a column's number.",
    );
  return found[0];
}

export function required<T>(what: string, items: readonly T[], nameOf: (item: T) => string, wanted: string): T {
  const found = named(items, nameOf, wanted);
  if (found === undefined) throw unknownName(what, wanted, items.map(nameOf).filter(Boolean));
  return found;
}

/** With no `variable` in the config: the one that is called like the data, or else the only one. */
export function defaultVariable<T>(candidates: readonly T[], nameOf: (item: T) => string, dataName: string): T {
  const found = named(candidates, nameOf, dataName) ?? (candidates.length === 1 ? candidates[0] : undefined);
  if (found !== undefined) return found;
  if (candidates.length === 0)
    throw unclear("it has no values beside its coordinates", 'Name the one to use under "variable".');
  const names = candidates.map(nameOf);
  throw unclear(`it has several variables: ${names.join(", ")}`, `Choose one, as in "variable: ${names[0]}".`);
}
