// What white noise adds to the state in a step. A node stands for the measure m, and the mean of the noise over that and over the
// step is a normal number with the variance 1 / (m dt). Each such number follows from the seed, the occurrence, the count of the
// step and the node's id, so nothing is remembered, and threads and ranks need not agree on an order.
//
// A derivative is taken by parts, as -(1/m) D^T m. So what leaves one node comes to the others, and nothing crosses a wall.
// In weak form these means are loads on the rows, and the mass matrix is solved for.
import { lazy } from "../../core/arrays.js";
import { randomAt, streamOf } from "../../core/random.js";
import { compile, type Program } from "../../expressions/compile.js";
import { AXES, isConstant, multiply, ONE, type Scalar } from "../../expressions/scalar.js";
import { reachable } from "../../expressions/traverse.js";
import { assemble, transpose } from "../../linalg/assemble.js";
import type { SparseMatrix } from "../../linalg/sparse.js";
import type { DiscreteProblem } from "../discrete-problem.js";
import { ghostOwners } from "../layout.js";
import type { SplitSystem } from "../split/split-system.js";
import type { Rows } from "../terms.js";
import { TestFunctions } from "../weak/test-functions.js";
import { type NoiseInput, noiseTermsOf } from "./terms.js";

/** Of the mean size of its neighbours' weights: the least measure of a node. A rule of high order may give it less, or none. */
const LEAST_MEASURE = 0.1;
/** The change of a field by which the noise's response to it is found. It is large, so that a root near zero counts for little. */
const PROBING = 0.1;

function measuresOf({ discretization: { operators, weights, geometry, workspace } }: DiscreteProblem): Float64Array {
  const { start, adjacent } = geometry.graph;
  const leastAt = (node: number) => {
    const around = adjacent.subarray(start[node], start[node + 1]);
    return (LEAST_MEASURE * around.reduce((sum, other) => sum + Math.abs(weights[other]), 0)) / (around.length || 1);
  };
  const measures = workspace.copyOf(
    operators.space?.measures ?? weights.map((weight, node) => Math.max(weight, leastAt(node))),
  );
  workspace.halo.exchange(measures);
  return measures;
}

/** -(1/m) D^T m, at the nodes. A ghost's share goes to its node. */
function derivativeByParts(axis: number, measures: Float64Array, { nodes, layout }: DiscreteProblem): SparseMatrix {
  const { rowStart, columns, values } = nodes.matrix(AXES[axis]);
  const owners = ghostOwners(layout.spaces[0].dofs);
  const weighted = assemble(layout.workspace, nodes.count, nodes.count, (sum, node) => {
    for (let k = rowStart[node]; k < rowStart[node + 1]; k++) {
      const other = columns[k] < nodes.count ? columns[k] : (owners.get(columns[k]) ?? node);
      sum.add(other, (-values[k] * measures[node]) / measures[other]);
    }
  });
  return transpose(layout.workspace, weighted);
}

/** By field: the factors on its rows, if it is in weak form. They are zero where a condition holds. */
function scalesOf(rows: Rows, field: number): Float64Array | undefined {
  const { spread } = rows.equations.find((term) => term.field === field && term.spread instanceof TestFunctions) ?? {};
  return spread instanceof TestFunctions ? spread.scales : undefined;
}

const noticeOfScale = (dimension: number) =>
  "whiteNoise() is resolved down to the node spacing, so a value at a node lacks the variance of finer scales" +
  (dimension > 1
    ? `. In ${dimension} dimensions that may grow without bound as nodes are added; means over a region converge`
    : "");

export class Noise {
  /** All that the noise is multiplied by is within these. */
  readonly formulas: Scalar[];
  /** The fields whose noise depends on themselves. */
  readonly multiplied: number[];
  private readonly measures: Float64Array;
  private readonly inputs: NoiseInput[];
  private readonly arrays: Float64Array[];
  private readonly slopes: { program: Program; operand: Float64Array; matrix: SparseMatrix; out: Float64Array }[];
  private readonly driven: { field: number; out: Float64Array; scales?: Float64Array }[];
  private readonly program: Program;

  constructor(
    private readonly problem: DiscreteProblem,
    private readonly split: SplitSystem,
    rows: Rows,
  ) {
    const { nodes, layout } = problem;
    const { terms, inputs } = noiseTermsOf(problem);
    const measures = measuresOf(problem);
    const matrices = AXES.map((_, axis) => lazy(() => derivativeByParts(axis, measures, problem)));
    this.measures = measures;
    problem.run.report.notice(noticeOfScale(problem.discretization.geometry.dimension));
    this.inputs = inputs;
    this.arrays = inputs.map(() => nodes.vector(layout.spaces[0].count));
    this.slopes = inputs.flatMap((input, k) => {
      if (input.kind !== "slope") return [];
      const out = this.arrays[k].subarray(0, nodes.count);
      return {
        program: compile([input.of], nodes),
        operand: nodes.vector(nodes.count),
        matrix: matrices[input.axis](),
        out,
      };
    });
    const driven = [...terms.keys()].filter((field) => !isConstant(terms[field], 0));
    this.driven = driven.map((field) => ({ field, out: nodes.vector(nodes.count), scales: scalesOf(rows, field) }));
    const capacityOf = (field: number, k: number) =>
      (this.driven[k].scales && problem.model.unknowns[field].weak?.capacity) || ONE;
    this.program = compile(
      driven.map((field, k) => multiply(capacityOf(field, k), terms[field])),
      nodes,
    );
    this.formulas = [...terms, ...inputs.flatMap((input) => (input.kind === "slope" ? [input.of] : []))];
    const read = new Set(reachable(this.formulas).flatMap((node) => (node.op === "field" ? node.index : [])));
    this.multiplied = driven.filter((field) => read.has(field));
  }

  /** out = the integral of the noise's terms over step number `count`, with the fields as in `state`. */
  increment(out: Float64Array, state: Float64Array, time: number, dt: number, count: number): void {
    this.draw(`${count}`, dt);
    this.findLoads(out, state, time);
    this.split.solveMass(out);
  }

  /** The largest rate at which its own noise changes the mean square of a field, relative to the square of that field's scale. */
  growthRate(state: Float64Array, time: number, scales: readonly number[]): number {
    const { list, workspace } = this.problem.layout;
    if (this.multiplied.length === 0) return 0;
    this.draw("probe", 1);
    return workspace.borrow((scratch) => {
      const [base, raised, change] = scratch.vectors(3, state.length);
      this.findLoads(base, state, time);
      const rateOf = (field: number) => {
        raised.set(state);
        scratch.combine(list(raised)[field], [1 + PROBING], [list(state)[field]]);
        this.findLoads(change, raised, time);
        scratch.combine(change, [1, -1], [change, base]);
        return (scratch.norm(list(change)[field]) / (PROBING * scales[field])) ** 2 || 0;
      };
      return Math.max(...this.multiplied.map(rateOf));
    });
  }

  /** By the transform of Box and Muller (1958). */
  private draw(purpose: string, dt: number): void {
    const { measures, arrays } = this;
    const { ids } = this.problem.discretization.geometry;
    for (const [k, input] of this.inputs.entries()) {
      if (input.kind !== "noise") continue;
      const stream = streamOf(this.problem.run.setup.seed, `white/${input.occurrence}/${purpose}`);
      for (let node = 0; node < measures.length; node++) {
        const square = (-2 * Math.log(randomAt(stream, 2 * ids[node])) * dt) / measures[node];
        arrays[k][node] = Math.sqrt(square) * Math.cos(2 * Math.PI * randomAt(stream, 2 * ids[node] + 1));
      }
    }
  }

  private findLoads(loads: Float64Array, state: Float64Array, time: number): void {
    const { list, workspace } = this.problem.layout;
    const fields = [...list(state), ...this.arrays];
    for (const { program, operand, matrix, out } of this.slopes) {
      program([operand], fields, time);
      workspace.halo.exchange(operand);
      matrix.multiply(out, operand);
    }
    this.program(
      this.driven.map(({ out }) => out),
      fields,
      time,
    );
    loads.fill(0);
    for (const { field, out, scales } of this.driven) {
      const rows = list(loads)[field];
      for (let node = 0; node < out.length; node++) rows[node] = scales ? scales[node] * out[node] : out[node];
    }
    workspace.halo.exchange(loads);
  }
}
