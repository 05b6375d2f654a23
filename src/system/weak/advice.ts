// Whether a problem should be solved in weak form, and what to tell a user whose problem is not.
import { lazy, listUnder } from "../../core/arrays.js";
import { shortPoint } from "../../core/format.js";
import { firstFault, onAny } from "../../core/ranks.js";
import {
  add,
  apply,
  dot,
  FIELDS,
  length,
  ONE,
  OUTWARD,
  type Scalar,
  TIME,
  type Triple,
} from "../../expressions/scalar.js";
import { rewriting } from "../../expressions/traverse.js";
import type { Geometry } from "../../geometry/contract.js";
import { hasInwardCorner } from "../../geometry/triangulation/corners.js";
import type { Halo } from "../../linalg/halo.js";
import type { Condition, Models } from "../../model/contract.js";
import { vectorsAmong } from "../../model/variables.js";
import { Character } from "../../model/weak/character.js";
import { slopesIn } from "../../model/weak/conduction.js";
import { mayJump } from "../../model/weak/equations.js";
import { obstacleOf } from "../../model/weak/walls.js";
import type { FindJumps, WeakFormNeed } from "../../operators/contract.js";
import type { Setup } from "../setup.js";
import { axesOf } from "../shape-symbols.js";
import { normalsOfSide, reviewEnclosures } from "./enclosure.js";
import { coefficientsIn, isFormula, JumpFinder } from "./jumps.js";
import { probed } from "./probe.js";

/** A coefficient that changes in time is searched for jumps at so many times. */
const TIMES_SEARCHED = 5;
/** Of its largest speed: a drift that crosses the wall more slowly runs along it, but for the error of the normals. */
const GRAZING = 1e-3;
/** Of a source's size: what may be left of it beside the others, if they are to cancel in some sum. */
const DEPENDENT = 1e-8;

const JUMP = "a coefficient of the flux jumps";
const WAVES = "there are waves that no diffusion damps";
const INFLUX = "an influx is given";
const CONSERVES = "the equations conserve an integral";

const readsFields = (expression?: Scalar) => expression !== undefined && (expression.varies & FIELDS) !== 0;

export class Advice {
  private readonly character = lazy(() => new Character(this.models.weak(), axesOf(this.geometry)));
  private readonly graphJumps = lazy(() => {
    const { count, start, adjacent } = this.geometry.graph;
    const ends: number[] = [];
    for (let node = 0; node < count; node++)
      for (let k = start[node]; k < start[node + 1]; k++) if (node < adjacent[k]) ends.push(node, adjacent[k]);
    return { ends, finder: new JumpFinder(Int32Array.from(ends), this.geometry, this.halo) };
  });

  constructor(
    readonly models: Models,
    private readonly setup: Setup,
    private readonly geometry: Geometry,
    private readonly halo: Halo,
  ) {}

  /** Terms in code may use the operator's matrices, which in weak form know nothing of the wall. */
  readonly allowsWeakForm = lazy(
    () =>
      !this.geometry.layers &&
      !this.setup.problem.rhs &&
      !obstacleOf(this.models.weak()) &&
      !this.character().isOfThirdOrder,
  );

  readonly findJumps: FindJumps = (ends) => {
    const coefficients = this.coefficientsOf(
      this.character().forms.flatMap(({ flux, capacity }) => [...flux, capacity]),
    );
    return new JumpFinder(ends, this.geometry, this.halo).marks(coefficients, this.setup.time.start);
  };

  /** Stabilizers that were named may be made for collocation; and on nodes that move, the weak form takes far longer. */
  readonly weakFormNeed = lazy((): WeakFormNeed | undefined => {
    const { problem, integrator, stabilizers } = this.setup;
    if (this.geometry.layers) return undefined;
    const hasWaves = this.character().hasUndampedWaves;
    const obstacle = this.collocationObstacle();
    if (obstacle) return { reason: obstacle, isEssential: true, hasWaves };
    if (hasWaves || this.jumpAt()) return { reason: hasWaves ? WAVES : JUMP, isEssential: true, hasWaves };
    if (problem.motion || integrator.plugin.followsFlow || stabilizers.some(({ ifNeeded }) => !ifNeeded))
      return undefined;
    const reason = this.benefit();
    const isSlight = (reason === INFLUX || reason === CONSERVES) && this.isHeat;
    return reason ? { reason, isEssential: false, isSlight } : undefined;
  });

  /** Why collocation cannot take the problem at all, if it cannot. */
  collocationObstacle(): string | undefined {
    const { unknowns, fields } = this.models.collocated;
    const pressure = unknowns.find(({ isPressure }) => isPressure);
    if (pressure) return `${pressure.name} is a pressure`;
    return this.geometry.symmetry && unknowns.length > fields.length
      ? "there is a symmetry, and a derivative above the second"
      : undefined;
  }

  get hasWaves(): boolean {
    return !this.geometry.layers && this.character().hasUndampedWaves;
  }

  /** Whether each field's diffusion is a number times its own Laplacian. */
  get isLikeHeat(): boolean {
    if (this.geometry.layers) return true;
    const { forms, isAnisotropic } = this.character();
    const hasOnlyOwn = forms.every(({ flux }, index) => slopesIn(flux).every((other) => other === index));
    return hasOnlyOwn && !isAnisotropic;
  }

  /** Whether each field obeys the heat equation, with a given source. It grows smooth, and so collocation soon stops leaking. */
  private get isHeat(): boolean {
    const { forms, nonlinearConductivities } = this.character();
    const isLinear = nonlinearConductivities.length === 0 && !forms.some(({ source }) => readsFields(source));
    return isLinear && this.isLikeHeat && this.models.weak().hasOnlyLaplacians;
  }

  /** For an operator that is not in weak form. `isSymmetric` tells whether its Laplacian is. */
  warningsOfCollocation(isSymmetric: () => boolean): { jump?: string; waves?: string } {
    if (this.geometry.layers) return {};
    const remedy = this.allowsWeakForm()
      ? "Leave the operator out, or name galerkin."
      : "The weak form cannot take this problem.";
    const where = this.jumpAt();
    const isWavy = this.character().hasUndampedWaves && !isSymmetric();
    return {
      jump: where && `${JUMP} at ${where}. Only the weak form is right there, however many nodes there are. ${remedy}`,
      waves: isWavy
        ? `${WAVES}, and this operator is not symmetric, so they may grow without bound. ${remedy}`
        : undefined,
    };
  }

  /** A formula's derivative is zero on both sides of its jump, and nothing is left of the jump itself. */
  warningOfLostJump(): string | undefined {
    const where = this.firstJumpOf(coefficientsIn(this.models.weak().differentiated).filter(isFormula));
    return (
      where &&
      `an equation takes the derivative of a formula that jumps at ${where}, and the jump itself is lost in that. ` +
        "Write a conductivity as in div(k*grad(u)); or smooth the jump over a few spacings, as with tanh."
    );
  }

  /** Those of the model, and of the fields whose drift meets a side that lets nothing through by default. */
  notices(): string[] {
    const { unknowns, conditions, fields } = this.models.collocated;
    const hasHoopStress = (index: number) => this.geometry.symmetry && fields[index]?.variable.kind === "vector";
    const blocked = new Map<number, string[]>();
    for (const { influx, side } of conditions)
      if (
        influx?.isDefault &&
        !hasHoopStress(influx.field) &&
        this.crosses(this.character().driftOf(influx.field), side)
      )
        listUnder(blocked, influx.field, this.geometry.wall?.names[side]);
    const ofDrifts = Array.from(
      blocked,
      ([index, sides]) =>
        `${unknowns[index].name} drifts across the wall (${sides.join(", ")}), which lets nothing through, as it has no condition there. ` +
        'To open it, give it "neumann: 0".',
    );
    const hasPressure = unknowns.some(({ isPressure }) => isPressure);
    return [
      ...this.models.notices(),
      ...(hasPressure ? reviewEnclosures(this.models.weak(), this.geometry, this.setup.time) : ofDrifts),
    ];
  }

  private readonly jumpAt = lazy(() => this.firstJumpOf(this.coefficientsOf(this.character().diffusiveFluxes.flat())));

  /** The projector in the flux of a vector field is no coefficient. On a coarse mesh it would seem to jump. */
  private coefficientsOf(expressions: readonly Scalar[]): Scalar[] {
    const { fields, calculus } = this.models.collocated;
    const hasProjector = !calculus.space.isFlat && vectorsAmong(fields).length > 0;
    const withOneNormal = rewriting((node) => (node.op === "data" && calculus.normal.includes(node) ? ONE : undefined));
    return coefficientsIn(hasProjector ? expressions.map(withOneNormal) : expressions);
  }

  private firstJumpOf(coefficients: readonly Scalar[]): string | undefined {
    if (coefficients.length === 0) return undefined;
    const { ends, finder } = this.graphJumps();
    const { start, end } = this.setup.time;
    for (let k = 0; k < TIMES_SEARCHED; k++) {
      const searched = coefficients.filter(({ varies }) => k === 0 || varies & TIME);
      const edge = finder.marks(searched, start + (k * (end - start)) / (TIMES_SEARCHED - 1)).indexOf(1);
      const where = firstFault(this.halo.ranks, edge < 0 ? undefined : shortPoint(this.geometry.nodes, ends[2 * edge]));
      if (where) return where;
    }
    return undefined;
  }

  /** Why the weak form is the better one, where collocation would still converge. */
  private benefit(): string | false {
    const character = this.character();
    const { conditions } = this.models.weak();
    if (this.models.weak().hasPointSources) return "there is a point source";
    if (this.setup.problem.steady && this.isDriftUnresolved()) return "the drift outruns diffusion across a cell";
    if (character.diffusiveFluxes.length === 0) return false;
    if (this.geometry.symmetry) return "there is a symmetry";
    if (onAny(this.halo.ranks, hasInwardCorner(this.geometry))) return "the wall has an inward corner";
    if (conditions.some((condition) => this.holdsBackDrift(condition))) return "a drift meets the wall";
    if (conditions.some(({ influx }) => influx && !influx.isDefault)) return INFLUX;
    if (character.isAnisotropic) return "the diffusion is anisotropic";
    const turns = character.crossProducts.some(([across, along]) => this.rangeOf(add(across, along)).min < 0);
    if (turns || character.hasDampedWaves) return "the waves may be only weakly damped";
    if (character.nonlinearConductivities.some(mayJump)) return "the diffusivity switches with the fields";
    if (this.geometry.domain?.isRandom && !this.isLikeHeat)
      return "on random nodes, only a symmetric operator is sure to be stable for these equations";
    const conserves = this.setup.problem.steady
      ? !this.isHeat && this.isClosed()
      : this.conservesSomething(character.evolving);
    return this.mayLeak() && conserves && CONSERVES;
  }

  private rangeOf(expression: Scalar) {
    return this.halo.rangeOf(probed(expression, this.geometry, { time: this.setup.time }));
  }

  /** By an influx; or by a condition on the slope that reads the fields, as one does that blocks the transport by hand. */
  private holdsBackDrift({ field, side, influx, slope }: Condition): boolean {
    const character = this.character();
    if (influx) return this.crosses(character.driftOf(influx.field), side);
    const drifts = [character.driftOf(field), character.transportOf(field)];
    return readsFields(slope) && drifts.some((drift) => this.crosses(drift, side));
  }

  private crosses(drift: Triple, side: number): boolean {
    const normals = normalsOfSide(this.geometry, side);
    const finite = (values: Float64Array) =>
      this.halo.rangeOf(values.map((value) => (Number.isFinite(value) ? value : 0))).max;
    const { time } = this.setup;
    const across = finite(probed(apply("abs", dot(drift, OUTWARD)), this.geometry, { time, normals }));
    return across > GRAZING * finite(probed(length(drift), this.geometry, { time }));
  }

  /** Only a drift that is given counts. One that depends on the fields is not known until they are. */
  private isDriftUnresolved(): boolean {
    return this.character().forms.some(({ upwinding }) => {
      const lacking = upwinding()?.lacking;
      return lacking && coefficientsIn([lacking])[0] === lacking && this.rangeOf(lacking).max > 0;
    });
  }

  /**
   * Collocation conserves where its weights are those that its Laplacian conserves: on a closed surface, and on a mesh, whose edge
   * has cotangent. Nor is anything conserved if every side has a value, or lets heat out by a Robin condition.
   */
  private mayLeak(): boolean {
    const { wall, domain, normalFormula } = this.geometry;
    const { conditions, hasOnlyLaplacians } = this.models.weak();
    const isOpen = ({ kind, slope }: Condition) => kind === "value" || (this.isHeat && readsFields(slope));
    if (conditions.length > 0 && conditions.every(isOpen)) return false;
    return !hasOnlyLaplacians || domain !== undefined || (wall !== undefined && normalFormula !== undefined);
  }

  /** Whether a steady problem would conserve some integral in time. Its equations then leave that integral open. */
  readonly isClosed = lazy((): boolean => {
    if (this.geometry.layers) return false;
    const { conditions, fields } = this.models.weak();
    const isOpening = ({ field, side, kind, slope, influx }: Condition) =>
      influx
        ? readsFields(influx.value)
        : kind !== "slope" || readsFields(slope) || this.crosses(this.character().driftOf(field), side);
    const isSealed = (index: number) =>
      !fields[index].sources.steady &&
      !conditions.some((given) => (given.influx?.field ?? given.field) === index && isOpening(given));
    return this.conservesSomething([...fields.keys()].filter(isSealed));
  });

  /** Whether some sum of these fields, one of which diffuses, has a source that does not depend on the fields. */
  private conservesSomething(fields: readonly number[]): boolean {
    const character = this.character();
    const { halo, geometry } = this;
    const { time } = this.setup;
    const inner = (a: Float64Array, b: Float64Array) => halo.total(a.map((value, node) => value * b[node]));
    const diffuses = (index: number) => slopesIn(character.forms[index].flux).length > 0;
    // The changes of the sources between two arbitrary states are made orthogonal, those of the fields that diffuse last.
    const basis: Float64Array[] = [];
    return fields
      .toSorted((a, b) => Number(diffuses(a)) - Number(diffuses(b)))
      .some((index) => {
        const [first, second] = [0, 1].map((trial) => probed(character.forms[index].source, geometry, { time, trial }));
        const change = first.map((value, node) => value - second[node] || 0);
        const rest = basis.reduce((left, other) => {
          const share = inner(left, other) / inner(other, other);
          return left.map((value, node) => value - share * other[node]);
        }, change);
        const isDependent = !(inner(rest, rest) > DEPENDENT ** 2 * inner(change, change));
        if (!isDependent) basis.push(rest);
        return isDependent && diffuses(index);
      });
  }
}
