// A mesh's arrays and groups, as values per node under names that expressions can use.
import type { Reporter } from "../../../core/plugin.js";
import { nameOf } from "../columns.js";
import { quoted } from "../lines.js";
import type { CellMesh, PointArray } from "./cells.js";
import { type Group, nicknamesOf } from "./groups.js";
import { Names } from "./names.js";

/** Expressions give these their own meaning, so data of such a name would be out of reach. */
const RESERVED = ["x", "y", "z", "t", "pi", "normal"];
/** A group takes a few bytes in a file, but a value at every node. This many of those values take 256 MB later. */
const MOST_GROUP_VALUES = 2 ** 25;

function componentOf({ width, values }: PointArray, component: number): ArrayLike<number> {
  return width === 1 ? values : new Float64Array(values.length / width).map((_, k) => values[width * k + component]);
}

/** Of groups that share a title, that of the highest dimension keeps it, and the others get theirs as in `wall_1d`. */
function titlesOf(groups: readonly Group[]): string[] {
  const highest = new Map(groups.map(({ title, dimension }) => [title, dimension]));
  return groups.map(({ title, dimension }) =>
    highest.get(title) === dimension ? title : `${nameOf(title)}_${dimension}d`,
  );
}

/**
 * An array of several components becomes name_0, name_1 and so on. A group is 1 on the corners of its cells and 0
 * elsewhere. The groups come in the order of their dimensions.
 */
export function dataOf(
  { nodes, arrays, leftOut }: CellMesh,
  allGroups: readonly Group[],
  cornersOf: (cell: number) => number[],
  report: Reporter,
): Record<string, ArrayLike<number>> {
  const count = nodes.length / 3;
  const groups = allGroups.length * count > MOST_GROUP_VALUES ? [] : allGroups;
  if (groups !== allGroups) leftOut.push(`the ${allGroups.length} groups as data, since they are too many`);
  const namer = new Names(RESERVED);
  const titles = [...arrays.map(({ title }) => title), ...titlesOf(groups)];
  const names = namer.claimAll(titles);
  const renamed = titles.flatMap((title, k) => (names[k] === nameOf(title) ? [] : `${quoted(title)} is ${names[k]}`));
  if (renamed.length > 0) report.notice(`to keep names apart in expressions, ${renamed.join(", ")}`);

  const data = new Map<string, ArrayLike<number>>();
  arrays.forEach((array, k) => {
    for (let component = 0; component < array.width; component++)
      data.set(array.width > 1 ? namer.claim(`${names[k]}_${component}`) : names[k], componentOf(array, component));
  });
  nicknamesOf(groups).forEach((nickname, k) => {
    const mask = new Uint8Array(count);
    for (const cell of groups[k].cells) for (const corner of cornersOf(cell)) mask[corner] = 1;
    data.set(names[arrays.length + k], mask);
    if (nickname && !namer.has(nickname)) data.set(nickname, mask);
  });
  return Object.fromEntries(data);
}
