// Sorts the parts of a system into matrices and the rest, and groups the fields that must be solved for together.
import {
  coefficientsOf,
  expressionOf,
  type LinearTerm,
  orderOf,
  splitAllLinear,
  splitLinear,
} from "../expressions/linear.js";
import { constant, sum, TIME } from "../expressions/scalar.js";
import type { Unknown } from "../model/model.js";
import type { Discretization, LinearRate } from "../stabilizers/contract.js";
import { type Constraint, Constraints } from "./constraints.js";
import type { Layout, Span } from "./layout.js";
import { isWithin, LinearBlock, spansOf } from "./linear-block.js";
import type { Rows, RowTerm } from "./rows.js";
import type { Piece } from "./terms.js";

/** Fields that are solved for together. */
export interface Group extends Span {
  /** Absent if no field of the group evolves, or if it has neither stiff terms nor constraints. */
  stiff?: LinearBlock;
  closure?: Constraints;
}

export interface Blocks {
  /** Those with evolving fields come first. */
  groups: Group[];
  folded: LinearBlock[];
  /** What is left of each equation. */
  rests: RowTerm[];
}

/**
 * Linear terms of second or higher order are stiff. Linear first-order ones with steady coefficients are folded into
 * one matrix, which saves two products in three. The rest runs as compiled loops.
 */
function sortTerms(part: RowTerm, unknowns: readonly Unknown[], mayFold: boolean) {
  const { terms, rest } = splitLinear(part.expression);
  const stiff = terms.filter((term) => orderOf(term) >= 2 || unknowns[term.field].auxiliary);
  const isFixed = (term: LinearTerm) => coefficientsOf(term).every(({ varies }) => !(varies & TIME));
  const folded = terms.filter((term) => mayFold && !stiff.includes(term) && orderOf(term) === 1 && isFixed(term));
  const others = terms.filter((term) => !stiff.includes(term) && !folded.includes(term));
  return {
    stiff: { part, terms: stiff },
    folded: { part, terms: folded },
    rest: { ...part, expression: sum([rest, ...others.map(expressionOf)]) },
  };
}

/** A field leads if it evolves, or if the implicit terms of one that leads use it. The others can follow afterwards. */
function leadersOf(unknowns: readonly Unknown[], pieces: readonly Piece[]): Set<number> {
  const leaders = new Set([...unknowns.keys()].filter((index) => !unknowns[index].isSteady));
  for (const leader of leaders) {
    for (const { terms } of pieces.filter(({ part }) => part.field === leader))
      for (const { field } of terms) leaders.add(field);
  }
  return leaders;
}

function constraintsOf(parts: readonly RowTerm[], unknowns: readonly Unknown[], stiff: readonly Piece[]): Constraint[] {
  const split = parts.map((part) => ({ part, ...splitAllLinear(part.expression) }));
  const leaders = leadersOf(unknowns, [...stiff, ...split]);
  return split.map(({ part, terms, rest }) => {
    const known = leaders.has(part.field) ? [] : terms.filter(({ field }) => leaders.has(field));
    return {
      part,
      terms: terms.filter((term) => !known.includes(term)),
      rest: { ...part, expression: sum([rest, ...known.map(expressionOf)]) },
    };
  });
}

/** A stabilizer's matrix stands in for the Laplacian, in a term of the field's own equation. */
function pieceOf({ field: name, matrix, factor }: LinearRate, { equations }: Rows, layout: Layout): Piece {
  const part = equations.find(({ field }) => layout.names[field] === name) as RowTerm;
  const steps = [
    { kind: "scale", coefficient: constant(factor) },
    { kind: "derivative", derivative: "lap" },
  ] as const;
  return { part: { ...part, sites: { ...part.sites, matrix: () => matrix } }, terms: [{ field: part.field, steps }] };
}

/** `isFixed` tells that the step will not change. */
export function blocksOf(
  parts: Rows,
  unknowns: readonly Unknown[],
  layout: Layout,
  discretization: Discretization,
  { linear, start, isFixed }: { linear: readonly LinearRate[]; start: number; isFixed: boolean },
): Blocks {
  const context = { layout, workspace: discretization.workspace, start };
  const sorted = parts.equations.map((part) => sortTerms(part, unknowns, !discretization.geometry.layers));
  const [stiff, folded] = (["stiff", "folded"] as const).map((kind) => [
    ...sorted.map((own) => own[kind]).filter(({ terms }) => terms.length > 0),
    ...linear.filter(({ isStiff }) => isStiff === (kind === "stiff")).map((rate) => pieceOf(rate, parts, layout)),
  ]);
  const constraints = constraintsOf(parts.constraints, unknowns, stiff);
  const within = <T extends Piece>(span: Span, pieces: readonly T[]) =>
    pieces.filter(({ part }) => isWithin(span, part.field));

  const groupOf = (span: Span): Group => {
    const terms = within(span, stiff);
    const own = within(span, constraints);
    const equations = parts.equations.filter(({ field }) => isWithin(span, field));
    const hasMass = discretization.operators.dofs.test !== undefined;
    const closure =
      own.length > 0 || hasMass ? new Constraints(span, equations, own, layout, discretization, start) : undefined;
    const isAwkward = hasMass || equations.length <= span.last - span.first;
    const isImplicit = equations.length > 0 && (terms.length > 0 || closure);
    return {
      ...span,
      closure,
      stiff: isImplicit ? new LinearBlock(span, terms, context, closure, { isAwkward, isFixed }) : undefined,
    };
  };
  const groups = spansOf([...stiff, ...constraints], unknowns.length).map(groupOf);
  const follows = (group: Group) => group.closure && !group.stiff;
  return {
    groups: [...groups.filter((group) => !follows(group)), ...groups.filter(follows)],
    folded: spansOf(folded, unknowns.length).flatMap((span) =>
      within(span, folded).length > 0 ? new LinearBlock(span, within(span, folded), context) : [],
    ),
    rests: sorted.map(({ rest }) => rest),
  };
}
