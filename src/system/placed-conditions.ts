// At which entries of a wall each condition holds.
import { listUnder } from "../core/arrays.js";
import { onAny } from "../core/ranks.js";
import type { Wall } from "../geometry/domain/contract.js";
import { assemble } from "../linalg/assemble.js";
import type { SparseMatrix } from "../linalg/sparse.js";
import type { Workspace } from "../linalg/workspace.js";
import type { Condition } from "../model/contract.js";
import { GIVEN, NATURAL } from "../operators/contract.js";
import type { Discretization } from "../stabilizers/contract.js";
import { type EvaluationPoints, wallPoints } from "./evaluation-points.js";

/** At a corner that has the field's value, that alone holds: the slope along one side is fixed by the values along the other. */
function entriesOf({ field, side, kind }: Condition, all: readonly Condition[], { members, sides }: Wall): number[] {
  const valuedSides = all.filter((other) => other.field === field && other.kind === "value").map((other) => other.side);
  const sidesAt = new Map<number, number[]>();
  for (const [entry, point] of members.entries()) listUnder(sidesAt, point, sides[entry]);
  const isValuedCorner = (point: number) => {
    const meeting = sidesAt.get(point) ?? [];
    return meeting.length > 1 && meeting.some((other) => valuedSides.includes(other));
  };
  return [...members.keys()].filter(
    (entry) => sides[entry] === side && !(kind === "slope" && isValuedCorner(members[entry])),
  );
}

/** For each entry of a wall, what kind of condition on its slope any field has there. An operator gives those entries ghosts. */
export function conditionKindsOn(wall: Wall | undefined, conditions: readonly Condition[]): Uint8Array {
  const marks = new Uint8Array(wall?.members.length ?? 0);
  for (const condition of conditions) {
    for (const entry of wall && condition.kind === "slope" ? entriesOf(condition, conditions, wall) : [])
      marks[entry] = Math.max(marks[entry], condition.isNatural ? NATURAL : GIVEN);
  }
  return marks;
}

export interface PlacedCondition extends Condition {
  entries: number[];
  /** Where its residual is evaluated, and the place of each entry among those points. */
  points: EvaluationPoints;
  places: Int32Array;
}

/** The conditions that hold anywhere, and that the operator does not meet by itself. */
export function placeConditions(
  conditions: readonly Condition[],
  all: EvaluationPoints,
  discretization: Discretization,
  wallOf: (condition: Condition) => Wall,
): PlacedCondition[] {
  const { workspace, operators } = discretization;
  return conditions.flatMap((condition) => {
    const wall = wallOf(condition);
    const entries = entriesOf(condition, conditions, wall);
    const isNeeded =
      onAny(workspace.halo.ranks, entries.length > 0) && !(condition.isNatural && operators.dofs.isInsulated);
    return isNeeded ? { ...condition, entries, ...wallPoints(all, discretization, wall, entries) } : [];
  });
}

/** The matrix that adds the value at places[k], among `points`, to the row rows[k]. It has `size` rows. */
export function scatterMatrix(
  workspace: Workspace,
  size: number,
  rows: readonly number[],
  points: EvaluationPoints,
  places?: ArrayLike<number>,
): SparseMatrix {
  const placesOfRow = new Map<number, number[]>();
  for (const [k, row] of rows.entries()) listUnder(placesOfRow, row, places?.[k] ?? k);
  return assemble(
    workspace,
    size,
    points.count,
    (sum, row) => {
      for (const place of placesOfRow.get(row) ?? []) sum.add(place, 1);
    },
    false,
  );
}
