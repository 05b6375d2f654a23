// The groups of a mesh's cells: Gmsh's physical groups, and the labels of other formats.
import { listUnder } from "../../../core/arrays.js";
import type { CellMesh } from "./cells.js";
import { nameBeforeHash } from "./names.js";

export interface Group {
  dimension: number;
  /** As the file has it; `group7` for one that has only a number. */
  title: string;
  /** A second identifier, unless another group has it too. */
  nickname?: string;
  cells: number[];
}

/** Groups of one dimension and one title are one group. */
export function groupsOf({ cells, titleOf }: CellMesh): Group[] {
  const byLabel = [0, 1, 2, 3].map(() => new Map<number, number[]>());
  cells.labels.forEach((labels, cell) => {
    for (const label of labels) listUnder(byLabel[cells.kinds[cell].dimension], label, cell);
  });
  const groups = new Map<string, Group>();
  byLabel.forEach((lists, dimension) => {
    for (const [label, members] of lists) {
      const title = titleOf?.(dimension, label) ?? `group${label}`;
      const nickname = nameBeforeHash(title, `group${label}`);
      const group = groups.get(`${dimension} ${title}`) ?? { dimension, title, nickname, cells: [] };
      groups.set(`${dimension} ${title}`, group);
      for (const cell of members) group.cells.push(cell);
    }
  });
  return [...groups.values()];
}

/** Each group's nickname, where only that group has it. */
export function nicknamesOf(groups: readonly Group[]): (string | undefined)[] {
  const holders = new Map<string | undefined, Group[]>();
  for (const group of groups) listUnder(holders, group.nickname, group);
  return groups.map(({ nickname }) => (holders.get(nickname)?.length === 1 ? nickname : undefined));
}
