// The rows of the weak form. With the nodes' functions phi, the equation capacity du/dt = div(G) + capacity s becomes
//
//     M du/dt = -integral(grad(phi) . G) + wall integral(phi n . G) + integral(phi capacity s)
//
// The phi add up to one, so whatever leaves one node comes to the others. A value on the wall takes its node's row.
// Reactions are taken at the nodes and interpolated, which has the same order. They are then M s, and need no solve with M.
import { lazy } from "../../core/arrays.js";
import {
  AXES,
  add,
  type Derivative,
  FIELDS,
  field,
  isConstant,
  multiply,
  negate,
  OPERATORS,
  type Scalar,
  SPACE,
  ZERO,
} from "../../expressions/scalar.js";
import { quotientsByX, reachable, splitSum } from "../../expressions/traverse.js";
import type { Wall } from "../../geometry/domain/contract.js";
import { diffuses } from "../../model/conditions/diffusive.js";
import type { WeakForm } from "../../model/contract.js";
import { wallFlux } from "../../model/weak/walls.js";
import type { ElementSpace } from "../../operators/elements/space.js";
import type { EvaluationPoints } from "../evaluation-points.js";
import { placeConditions, scatterMatrix } from "../placed-conditions.js";
import { axesOf } from "../shape-symbols.js";
import type { RowContext, Rows, RowTerm } from "../terms.js";
import { Masses, withRowsScaled } from "./mass.js";
import { cellPoints, sidePoints, withNodalSlopes } from "./points.js";
import { TestFunctions } from "./test-functions.js";

/** The terms of one equation. */
interface Equation {
  mass(): RowTerm;
  /** Whether that is more than a choice of rows. */
  hasMass: boolean;
  terms: RowTerm[];
  /** Spread by the mass matrix. */
  reactions: RowTerm[];
}

const isZero = (expression: Scalar) => isConstant(expression, 0);

class WeakRowBuilder {
  private readonly cells: EvaluationPoints;
  private readonly sides: (() => ReturnType<typeof sidePoints>)[];
  private readonly finish: (expression: Scalar) => Scalar;
  private readonly scratch: Float64Array;
  private readonly masses: Masses;

  constructor(
    private readonly context: RowContext,
    private readonly space: ElementSpace,
  ) {
    const { discretization, points } = context;
    const { wall, count } = discretization.geometry;
    this.cells = cellPoints(space, discretization);
    this.sides = (wall?.names ?? []).map((_, side) => lazy(() => sidePoints(space, this.cells, discretization, side)));
    this.masses = new Masses(space, this.cells, discretization.workspace);
    this.finish = withNodalSlopes(points);
    this.scratch = discretization.workspace.vector(count);
  }

  build(): Rows {
    const { model, layout } = this.context;
    const { values, taken } = this.givenValues();
    const equations = model.unknowns.map((_, index) => this.equationOf(index, taken));
    const evolving = equations.filter((_, index) => !model.unknowns[index].isSteady);
    // With the minus sign, a steady field's Laplacian has a positive diagonal, as the conditions have.
    const balances = equations
      .filter((equation) => !evolving.includes(equation))
      .flatMap(({ terms, reactions }) => [...terms, ...reactions])
      .map((term) => ({ ...term, expression: negate(term.expression) }));
    return {
      count: layout.size,
      masses: evolving.map(({ mass }) => mass()),
      withMass: evolving.flatMap(({ mass, hasMass }) => (hasMass ? mass().field : [])),
      equations: evolving.flatMap(({ terms }) => terms),
      reactions: evolving.flatMap(({ reactions }) => reactions),
      inflows: [],
      constraints: [...balances, ...values],
    };
  }

  private term(index: number, expression: Scalar, points: EvaluationPoints, spread?: RowTerm["spread"]): RowTerm {
    return { field: index, expression, points, spread, firstRow: this.context.layout.spaces[index].offset };
  }

  /** The conditions on values, and for each unknown the rows that they take. */
  private givenValues() {
    const { model, points, discretization } = this.context;
    const { geometry, workspace } = discretization;
    const wall = geometry.wall as Wall;
    const taken = model.unknowns.map(() => new Set<number>());
    const given = model.conditions.filter(({ kind }) => kind === "value");
    const values = placeConditions(given, points, discretization, () => wall).map((placed) => {
      const rows = placed.entries.map((entry) => wall.members[entry]);
      for (const row of rows) taken[placed.field].add(row);
      const spread = scatterMatrix(workspace, geometry.count, rows, placed.points, placed.places);
      return this.term(placed.field, placed.residual, placed.points, spread);
    });
    return { values, taken };
  }

  private equationOf(index: number, taken: readonly ReadonlySet<number>[]): Equation {
    const { model, points } = this.context;
    const { isSteady, weak } = model.unknowns[index];
    const form = weak as WeakForm;
    const upwinding = isSteady && this.space.elements.upwinds ? form.upwinding() : undefined;
    const flux = form.flux.map((component, axis) => add(component, upwinding?.flux[axis] ?? ZERO));
    if (flux.every(isZero) && this.holdsAtNodes(index, form.source)) {
      const picking = this.masses.picking(taken[index]);
      const atNodes = (expression: Scalar) => this.term(index, expression, points, picking);
      return { mass: () => atNodes(field(index)), hasMass: false, terms: [atNodes(form.source)], reactions: [] };
    }
    const { scales, matrix, isDiagonal } = this.masses.of(this.finish(form.capacity), taken[index]);
    const { reactions, others } = this.sorted(form.source);
    const tested = (derivative: Derivative, expression: Scalar) =>
      this.term(
        index,
        this.finish(expression),
        this.cells,
        new TestFunctions(this.space, derivative, scales, this.scratch),
      );
    const terms = [
      ...flux.map((component, axis) => tested(AXES[axis], negate(component))),
      tested("value", multiply(form.capacity, others)),
      ...this.sides.flatMap((_, side) => this.alongSide(index, side, scales)),
    ];
    const atNodes = (expression: Scalar) => this.term(index, expression, points, matrix());
    return {
      mass: () => atNodes(field(index)),
      hasMass: !isDiagonal,
      terms: terms.filter(({ expression }) => !isZero(expression)),
      reactions: isZero(reactions) ? [] : [atNodes(reactions)],
    };
  }

  /**
   * An equation with no derivative holds at each node by itself. But in a wave, du/dt = s must be tested as the equation is that
   * holds lap(u), or the two would not keep the energy where u has a value and s has none.
   */
  private holdsAtNodes(index: number, source: Scalar): boolean {
    const { unknowns, conditions } = this.context.model;
    const sidesOf = (unknown: number) =>
      conditions.flatMap(({ field: other, kind, side }) => (other === unknown && kind === "value" ? side : []));
    const held = source.op === "field" ? sidesOf(source.index) : [];
    return (
      !this.hasDerivative(source) && (!diffuses(unknowns, index) || sidesOf(index).every((side) => held.includes(side)))
    );
  }

  private hasDerivative(expression: Scalar): boolean {
    const isAuxiliary = (node: Scalar) => node.op === "field" && this.context.model.unknowns[node.index].auxiliary;
    return (expression.varies & OPERATORS) !== 0 || reachable([expression]).some(isAuxiliary);
  }

  /**
   * A source that holds no field is integrated, so that it delivers its amount even if it is narrow or jumps. So is a
   * term that has no value on the axis of a symmetry.
   */
  private sorted(source: Scalar): { reactions: Scalar; others: Scalar } {
    const isSingular = (term: Scalar) => this.context.discretization.geometry.symmetry && quotientsByX(term).length > 0;
    const isReaction = (term: Scalar) =>
      ((term.varies & FIELDS) !== 0 || !(term.varies & SPACE)) && !this.hasDerivative(term) && !isSingular(term);
    const [reactions, others] = splitSum(source, isReaction);
    return { reactions, others };
  }

  private alongSide(index: number, side: number, scales: Float64Array): RowTerm[] {
    const { model, discretization } = this.context;
    const tested = (derivative: Derivative, expression: Scalar) => {
      if (isZero(expression)) return [];
      const { points, means } = this.sides[side]();
      return this.term(
        index,
        this.finish(expression),
        points,
        withRowsScaled(means(derivative), scales, discretization.workspace),
      );
    };
    const moments = model.unknowns[index].weak?.wallMoment ?? [];
    return [
      tested("value", wallFlux(model, index, side, axesOf(discretization.geometry))),
      ...moments.map((moment, axis) => tested(AXES[axis], moment)),
    ].flat();
  }
}

export function weakRows(context: RowContext, space: ElementSpace): Rows {
  return new WeakRowBuilder(context, space).build();
}
