// The two matrices of a fully implicit step. With M du/dt = F(u, t) and the constraints C(u, t) = 0, they are A = dF/du and
// B = M + dC/du, and Newton's method solves with B - shift A. Integrals and the stabilizers' rates are held fixed.
import { linearise } from "../../expressions/linearise.js";
import { addRow, assemble, RowSum, type RowWriter, refill } from "../../linalg/assemble.js";
import { NUDGE } from "../../linalg/differences.js";
import type { SparseMatrix } from "../../linalg/sparse.js";
import type { AddRates, LinearRate } from "../../stabilizers/contract.js";
import { ignoresConstant } from "../floating.js";
import type { Layout } from "../layout.js";
import { partOf } from "../split/blocks.js";
import type { PdeSystem } from "../system.js";
import { LinearRows, type RowTerm } from "../terms.js";

const slopesOf = (terms: readonly RowTerm[]) => terms.map((of) => ({ of, terms: linearise(of.expression) }));

/**
 * How terms in code change at each node, if a field is raised by as much everywhere. For reactions that is their Jacobian, and
 * derivatives drop out of it. Entry [g] is a state, with the slopes of every field's rate in the field g.
 */
function localSlopes(code: AddRates, layout: Layout, state: Float64Array, time: number): Float64Array[] {
  return layout.workspace.borrow((scratch) => {
    const [base, moved, rates] = scratch.vectors(3, layout.size);
    code(layout.named(base), layout.named(state), time);
    return layout.list(state).map((values, field) => {
      const largest = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
      const nudge = NUDGE * (scratch.halo.ranks.max(largest) || NUDGE);
      moved.set(state);
      layout.list(moved)[field].set(values.map((value) => value + nudge));
      code(layout.named(rates.fill(0)), layout.named(moved), time);
      return rates.map((rate, row) => (rate - base[row]) / nudge);
    });
  });
}

export class Jacobian {
  readonly mass: SparseMatrix;
  readonly ofRates: SparseMatrix;
  readonly ofMassAndConstraints: SparseMatrix;
  /** The steady fields that are fixed only up to a constant. */
  readonly floating: number[];
  private readonly rates: LinearRows;
  private readonly constraints: LinearRows;
  private readonly layout: Layout;
  private ofCode: Float64Array[] = [];

  constructor(
    system: PdeSystem,
    private readonly extras: { linear?: readonly LinearRate[]; code?: AddRates },
    state: Float64Array,
    time: number,
  ) {
    const { rows, context } = system;
    const { layout, model } = context;
    const built = (write: RowWriter) => assemble(layout.workspace, layout.size, layout.size, write, false);
    const values = rows.masses.map((term) => ({ of: term, terms: [{ field: term.field, steps: [] }] }));
    const stabilizing = extras.linear?.map((rate) => partOf(rate, system)) ?? [];
    this.layout = layout;
    this.mass = built(new LinearRows(values, layout.whole).write);
    this.rates = new LinearRows([...slopesOf(system.rateTerms), ...stabilizing], layout.whole);
    this.constraints = new LinearRows(slopesOf(rows.constraints), layout.whole);
    this.updateCoefficients(state, time);
    this.ofRates = built(this.writeRates);
    this.ofMassAndConstraints = built(this.writeOthers);
    this.floating = [...model.unknowns.keys()].filter(
      (field) => model.unknowns[field].isSteady && ignoresConstant(this.ofMassAndConstraints, layout.whole, field),
    );
    this.finish();
  }

  update(state: Float64Array, time: number): void {
    const { rates, constraints } = this;
    if (!rates.varies && !constraints.varies && !this.extras.code) return;
    const sum = new RowSum(this.layout.size);
    this.updateCoefficients(state, time);
    refill(this.ofRates, sum, this.writeRates);
    if (constraints.varies) refill(this.ofMassAndConstraints, sum, this.writeOthers);
    this.finish();
  }

  private updateCoefficients(state: Float64Array, time: number): void {
    const { layout, extras } = this;
    for (const rows of [this.rates, this.constraints]) rows.update(time, layout.list(state));
    if (extras.code) this.ofCode = localSlopes(extras.code, layout, state, time);
  }

  private readonly writeRates: RowWriter = (sum, row) => {
    const { mass, layout } = this;
    this.rates.write(sum, row);
    for (const [field, slopes] of this.ofCode.entries()) {
      const shift = layout.spaces[field].offset - layout.spaces[layout.whole.fieldAt(row)].offset;
      for (let k = mass.rowStart[row]; k < mass.rowStart[row + 1]; k++)
        sum.add(mass.columns[k] + shift, mass.values[k] * slopes[mass.columns[k]]);
    }
  };

  private readonly writeOthers: RowWriter = (sum, row) => {
    sum.add(row, 0);
    addRow(sum, this.mass, row);
    this.constraints.write(sum, row);
  };

  /** A slope that is not finite, as that of a root at zero, is left to the iteration. */
  private finish(): void {
    const others = this.ofMassAndConstraints;
    for (const { values } of [this.ofRates, others])
      for (let k = 0; k < values.length; k++) if (!Number.isFinite(values[k])) values[k] = 0;
  }
}
