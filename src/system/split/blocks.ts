// Sorts the terms of a system into matrices and the rest, and groups the fields that must be solved for together.
import {
  coefficientsOf,
  expressionOf,
  type LinearTerm,
  orderOf,
  type Split,
  splitAllLinear,
  splitLinear,
} from "../../expressions/linear.js";
import { constant, isConstant, sum, TIME } from "../../expressions/scalar.js";
import type { Unknown } from "../../model/contract.js";
import { slopesIn } from "../../model/weak/conduction.js";
import type { LinearRate } from "../../stabilizers/contract.js";
import type { FieldGroup } from "../layout.js";
import type { PdeSystem } from "../system.js";
import type { LinearPart, RowTerm } from "../terms.js";
import { TestFunctions } from "../weak/test-functions.js";
import { type Constraint, Constraints } from "./constraints.js";
import { LinearBlock } from "./linear-block.js";

/** What a solve leaves over is lost to the integral that a weak form conserves. So little adds up to 1e-6 in no usual run. */
const CONSERVING_TOLERANCE = 1e-11;

/** What an implicit step solves for in one go. */
export interface Block {
  group: FieldGroup;
  /** Absent if no field of the group evolves, or if it has neither stiff terms nor constraints. */
  stiff?: LinearBlock;
  constraints?: Constraints;
}

export interface Blocks {
  /** Those with evolving fields come first. */
  blocks: Block[];
  /** Explicit terms that are matrices. */
  advective: LinearBlock[];
  /** What is left of each equation. */
  rests: RowTerm[];
}

export interface BlockOptions {
  /** The stabilizers' matrices. */
  linear: readonly LinearRate[];
  /** Whether the step will not change, so that one factorisation serves the whole run. */
  isFixed: boolean;
}

const isSteady = (term: LinearTerm) => coefficientsOf(term).every(({ varies }) => !(varies & TIME));

function sortedAs(equation: RowTerm, { terms, rest }: Split, stiff: LinearTerm[], advective: LinearTerm[]) {
  const others = terms.filter((term) => !stiff.includes(term) && !advective.includes(term));
  return {
    stiff: { of: equation, terms: stiff },
    advective: { of: equation, terms: advective },
    rest: { ...equation, expression: sum([rest, ...others.map(expressionOf)]) },
  };
}

/**
 * Linear terms of second or higher order are stiff. Those of first order with steady coefficients are summed into one
 * matrix, which saves two products in three. The rest runs as compiled loops.
 */
function sortTerms(equation: RowTerm, unknowns: readonly Unknown[], storesMatrices: boolean) {
  const split = splitLinear(equation.expression);
  const stiff = split.terms.filter((term) => orderOf(term) >= 2 || unknowns[term.field].auxiliary);
  const advective = split.terms.filter(
    (term) => storesMatrices && !stiff.includes(term) && orderOf(term) === 1 && isSteady(term),
  );
  return sortedAs(equation, split, stiff, advective);
}

/**
 * In weak form, a test function's derivative counts towards the order. A field that diffuses has its wall's terms and its own
 * steady drift stepped implicitly too: they fit the same pattern, and an explicit term would cost a solve with the mass matrix.
 */
function sortWeakTerms(equation: RowTerm, unknowns: readonly Unknown[]) {
  const { field, expression, spread } = equation;
  const split = splitAllLinear(expression);
  const diffuses = slopesIn(unknowns[field].weak?.flux ?? []).includes(field);
  const isStiff = (term: LinearTerm) => {
    if (unknowns[term.field].auxiliary) return true;
    if (!(spread instanceof TestFunctions)) return diffuses;
    return (spread.derivative !== "value" && orderOf(term) > 0) || (diffuses && term.field === field && isSteady(term));
  };
  const stiff = split.terms.filter(isStiff);
  return sortedAs(
    equation,
    split,
    stiff,
    split.terms.filter((term) => !stiff.includes(term) && isSteady(term)),
  );
}

/** A field leads if it evolves, or if the implicit terms of one that leads use it. The others can be solved for afterwards. */
function leadersOf(unknowns: readonly Unknown[], parts: readonly LinearPart[]): Set<number> {
  const leaders = new Set([...unknowns.keys()].filter((index) => !unknowns[index].isSteady));
  for (const leader of leaders) {
    for (const { terms } of parts.filter(({ of }) => of.field === leader))
      for (const { field } of terms) leaders.add(field);
  }
  return leaders;
}

/** In the constraint of a field that follows, the leaders are known, and so are a part of its load. */
function constraintsOf(
  rows: readonly RowTerm[],
  unknowns: readonly Unknown[],
  stiff: readonly LinearPart[],
): Constraint[] {
  const split = rows.map((of) => ({ of, ...splitAllLinear(of.expression) }));
  const leaders = leadersOf(unknowns, [...stiff, ...split]);
  return split.map(({ of, terms, rest }) => {
    const known = leaders.has(of.field) ? [] : terms.filter(({ field }) => leaders.has(field));
    return {
      of,
      terms: terms.filter((term) => !known.includes(term)),
      rest: { ...of, expression: sum([rest, ...known.map(expressionOf)]) },
    };
  });
}

/** A stabilizer's matrix stands in for the Laplacian, in a term of the field's own equation. */
export function partOf({ field: name, matrix, factor }: LinearRate, { rows, context }: PdeSystem): LinearPart {
  const equation = rows.equations.find(({ field }) => context.layout.names[field] === name) as RowTerm;
  const steps = [
    { kind: "scale", coefficient: constant(factor) },
    { kind: "derivative", derivative: "lap" },
  ] as const;
  return {
    of: { ...equation, points: { ...equation.points, matrix: () => matrix } },
    terms: [{ field: equation.field, steps }],
  };
}

const linksIn = (parts: readonly LinearPart[]) =>
  parts.flatMap(({ of, terms }) => terms.map(({ field }) => [of.field, field] as const));
const ofGroup = <T extends LinearPart>(group: FieldGroup, parts: readonly T[]) =>
  parts.filter(({ of }) => group.has(of.field));

function blockOf(
  group: FieldGroup,
  stiff: readonly LinearPart[],
  ties: readonly Constraint[],
  system: PdeSystem,
  isFixed: boolean,
): Block {
  const { rows, context, start } = system;
  const masses = rows.masses.filter(({ field }) => group.has(field));
  const hasMass = rows.withMass.some((field) => group.has(field));
  const constraints =
    ties.length > 0 || hasMass
      ? new Constraints(group, { masses, hasMass }, ties, context.discretization, start)
      : undefined;
  if (masses.length === 0 || (stiff.length === 0 && !constraints)) return { group, constraints };
  const loosest = context.discretization.operators.space && CONSERVING_TOLERANCE;
  // With a steady field, or with the mass matrix of an oversampled operator, a short step does not bring the matrix near the identity.
  const isAwkward = (hasMass && !context.discretization.operators.space) || masses.length < group.fields.length;
  return {
    group,
    constraints,
    stiff: new LinearBlock(group, stiff, start, constraints, { isAwkward, isFixed, loosest }),
  };
}

export function blocksOf(system: PdeSystem, { linear, isFixed }: BlockOptions): Blocks {
  const { rows, start } = system;
  const { model, layout, discretization } = system.context;
  // The matrices of a spherical shell are too large to keep.
  const sorted = rows.equations.map((equation) =>
    discretization.operators.space && !equation.points.isNodal
      ? sortWeakTerms(equation, model.unknowns)
      : sortTerms(equation, model.unknowns, !discretization.geometry.layers),
  );
  const partsThatAre = (kind: "stiff" | "advective") => [
    ...sorted.map((parts) => parts[kind]).filter(({ terms }) => terms.length > 0),
    ...linear.filter(({ isStiff }) => isStiff === (kind === "stiff")).map((rate) => partOf(rate, system)),
  ];
  const stiff = partsThatAre("stiff");
  const advective = partsThatAre("advective");
  const ties = constraintsOf(rows.constraints, model.unknowns, stiff);
  const blocks = layout
    .groupsLinkedBy(linksIn([...stiff, ...ties]))
    .map((group) => blockOf(group, ofGroup(group, stiff), ofGroup(group, ties), system, isFixed));
  const follows = (block: Block) => block.constraints && !block.stiff;
  return {
    blocks: [...blocks.filter((block) => !follows(block)), ...blocks.filter(follows)],
    advective: layout.groupsLinkedBy(linksIn(advective)).flatMap((group) => {
      const parts = ofGroup(group, advective);
      return parts.length > 0 ? new LinearBlock(group, parts, start) : [];
    }),
    rests: sorted
      .map(({ rest }) => rest)
      .filter(({ expression, spread }) => !(spread instanceof TestFunctions && isConstant(expression, 0))),
  };
}
