// Makes incomplete factors that are safe to use, and keeps those of recent shifts.
import { rangeOf } from "../../core/arrays.js";
import type { SparseMatrix } from "../sparse.js";
import type { Workspace } from "../workspace.js";
import { IncompleteLu } from "./ilu.js";
import type { LinearMap } from "./krylov.js";

/** Diagonal boosts, tried in turn until the factors are sound. Fourth-order operators need the later ones. */
const BOOSTS = [1, 1.02, 1.1, 1.3, 2, 4];

interface Limits {
  /** The number of shifts to keep factors for. */
  room: number;
  /** Factors that amplify a constant by more than this have unstable recurrences (Chow and Saad 1997). */
  mostGain: number;
}

interface Entry {
  ilu: IncompleteLu;
  shift?: number;
  isSound?: boolean;
}

/** Incomplete factors for the last few shifts, since an adaptive step wavers between them. */
export class IluCache {
  /** The most recently used comes last. */
  private readonly entries: Entry[] = [];

  constructor(
    private readonly space: Workspace,
    private readonly matrix: SparseMatrix,
    private readonly limits: Limits,
  ) {}

  forget(): void {
    for (const entry of this.entries) entry.shift = undefined;
  }

  /** The approximate inverse of I + scaleFor(shift) * matrix, unless no boost makes it sound. */
  solverFor(shift: number, scaleFor: (shift: number) => number): LinearMap | undefined {
    const { entries } = this;
    const found = entries.findIndex((entry) => entry.shift === shift);
    const [entry]: Entry[] =
      found < 0 && entries.length < this.limits.room
        ? [{ ilu: new IncompleteLu(this.space, this.matrix) }]
        : entries.splice(Math.max(found, 0), 1);
    entries.push(entry);
    if (found < 0) {
      entry.shift = shift;
      entry.isSound = BOOSTS.some((boost) => entry.ilu.factor(scaleFor(shift), boost) && this.isStable(entry.ilu));
    }
    return entry.isSound ? entry.ilu.solve : undefined;
  }

  private isStable(ilu: IncompleteLu): boolean {
    return this.space.borrow((scratch) => {
      const probe = scratch.vector(this.matrix.rows).fill(1);
      ilu.solve(probe, probe);
      const { min, max } = rangeOf(probe);
      return Math.max(-min, max) < this.limits.mostGain;
    });
  }
}
