// How fast the fields are carried, and the step that follows from it.
import { lazy } from "../core/arrays.js";
import { compile, evaluate } from "../expressions/compile.js";
import { makesShocks } from "../expressions/flux.js";
import {
  add,
  apply,
  constant,
  data,
  divide,
  FIELDS,
  isConstant,
  length,
  type Scalar,
  subtract,
  TIME,
  type Triple,
  ZERO,
} from "../expressions/scalar.js";
import { disperses, positivePart, resolvedSpeed, transportSpeeds, velocity } from "../expressions/transport.js";
import type { Geometry } from "../geometry/contract.js";
import type { Fields, Transport } from "../stabilizers/contract.js";
import type { DiscreteProblem } from "./discrete-problem.js";

/** A velocity whose divergence changes it by less than this share over a spacing counts as having none. */
const LEAST_DIVERGENCE = 1e-4;
/**
 * Transport is weighed against diffusion at the wavenumber k = 2 / h. It is then resolved up to a cell Peclet number,
 * speed h / (2 nu), of 1, where a viscous layer is one spacing thick. A soliton of KdV is resolved down to about two.
 */
const WAVENUMBER_TIMES_SPACING = 2;

const changes = ({ varies }: Scalar) => (varies & (TIME | FIELDS)) !== 0;

/** In a shell, `spacings` holds the step between the levels, and the nodes of a level may be much farther apart. */
function widestSpacings({ spacings, layers }: Geometry): Float64Array {
  if (!layers) return spacings;
  const { sheet, radii } = layers;
  return spacings.map((step, node) =>
    Math.max(step, sheet.spacings[node % sheet.count] * radii[Math.floor(node / sheet.count)]),
  );
}

/**
 * Lowers the speed at each node of the wall to the largest at its neighbours within. An equation with diffusion has a
 * condition there, which overrules the drift; and that may be all but singular, as 2 / r is near the origin.
 */
function wallLimiter({ wall, graph, count }: Geometry): (speeds: Float64Array) => void {
  const isOnWall = new Uint8Array(count);
  for (const node of wall?.members ?? []) isOnWall[node] = 1;
  const members = Int32Array.from(new Set(wall?.members));
  const { start, adjacent } = graph;
  return (speeds) => {
    for (let entry = 0; entry < members.length; entry++) {
      const node = members[entry];
      let most = -1;
      for (let k = start[node]; k < start[node + 1]; k++)
        if (!isOnWall[adjacent[k]]) most = Math.max(most, speeds[adjacent[k]]);
      if (most >= 0 && most < speeds[node]) speeds[node] = most;
    }
  };
}

export class Waves {
  /** Only the fields whose equations carry them are listed. */
  readonly transport = new Map<string, Transport>();
  /** The fields with a flux share one array of speeds, which is renewed before each step. */
  private readonly renew?: Transport["speeds"];

  constructor(private readonly problem: DiscreteProblem) {
    const { unknowns, conservation } = problem.model;
    const drifts = transportSpeeds(unknowns.map(({ equation, isSteady }) => (isSteady ? ZERO : equation)));
    drifts.forEach((speed, index) => {
      if (isConstant(speed, 0)) return;
      this.transport.set(unknowns[index].name, {
        varies: changes(speed),
        hasFlux: false,
        makesShocks: false,
        isCompressible: () => this.hasDivergence(velocity(unknowns[index].equation, index)),
        speeds: this.compiled(speed).speeds,
        unresolved: this.unresolved(speed, index),
      });
    });
    if (!conservation || isConstant(conservation.speed, 0)) return;
    const { speeds, out } = this.compiled(conservation.speed);
    const shared = {
      varies: true,
      hasFlux: true,
      makesShocks: makesShocks(conservation.fluxes),
      isCompressible: () => true,
      speeds: () => out,
    };
    for (const { field } of conservation.fluxes) {
      if (unknowns[field].isSteady) continue;
      const isPlain =
        isConstant(drifts[field], 0) && isConstant(this.resolved(field), 0) && !disperses(unknowns, field);
      const unresolved = isPlain ? undefined : this.unresolved(add(conservation.speed, drifts[field]), field);
      this.transport.set(unknowns[field].name, unresolved ? { ...shared, unresolved } : shared);
    }
    this.renew = speeds;
  }

  beginStep(fields: Fields, time: number): void {
    this.renew?.(fields, time);
  }

  /** The least time in which a wave crosses a node's spacing. */
  crossingTime(fields: Fields, time: number): number {
    const {
      geometry,
      workspace: { halo },
    } = this.problem.discretization;
    const spacings = halo.owned(geometry.spacings);
    let fastest = 0;
    for (const speedsAt of this.distinct()) {
      const speeds = halo.owned(speedsAt(fields, time));
      for (let node = 0; node < spacings.length; node++)
        if (speeds[node] > fastest * spacings[node]) fastest = speeds[node] / spacings[node];
    }
    return 1 / halo.ranks.max(fastest);
  }

  private readonly distinct = lazy(() => [...new Set([...this.transport.values()].map(({ speeds }) => speeds))]);

  /**
   * The speed up to which a field's own equation resolves its transport. Dispersion counts only on a line: on scattered
   * nodes its matrix has growing modes of its own.
   */
  private resolved(index: number): Scalar {
    const { geometry } = this.problem.discretization;
    const { kind, dimension } = geometry;
    const wavenumber = divide(
      constant(WAVENUMBER_TIMES_SPACING),
      data(() => widestSpacings(geometry)),
    );
    const axes = kind === "domain" ? dimension : Math.min(3, dimension + 1);
    return resolvedSpeed(this.problem.model.unknowns, index, { wavenumber, axes, withDispersion: dimension === 1 });
  }

  /**
   * max(0, speed - resolved), which is compiled only if a stabilizer asks for it. Dispersion on scattered nodes feeds
   * modes where nothing flows too, so there every node takes the largest.
   */
  private unresolved(speed: Scalar, index: number): Transport["unresolved"] {
    const { run, model, discretization } = this.problem;
    const { halo } = discretization.workspace;
    const isUniform = discretization.geometry.dimension > 1 && disperses(model.unknowns, index);
    const resolved = this.resolved(index);
    const excess = positivePart(subtract(speed, resolved));
    const program = lazy(() => this.compiled(excess).speeds);
    const limiter = lazy(() => (isConstant(resolved, 0) ? undefined : wallLimiter(discretization.geometry)));
    return {
      // Nodes that move change their spacing.
      varies: changes(excess) || run.setup.problem.motion !== undefined,
      speeds(fields, time) {
        const speeds = program()(fields, time);
        limiter()?.(speeds);
        if (isUniform) return speeds.fill(halo.rangeOf(speeds).max);
        halo.exchange(speeds);
        return speeds;
      },
    };
  }

  private compiled(speed: Scalar) {
    const { nodes, model } = this.problem;
    const [program, outs] = [compile([speed], nodes), [nodes.vector(nodes.count)]];
    const speeds = (values: Fields, time: number) => {
      program(
        outs,
        model.unknowns.map(
          ({ name }) => values[name] && this.problem.discretization.operators.withGhosts(values[name]),
        ),
        time,
      );
      return outs[0];
    };
    return { speeds, out: outs[0] };
  }

  /** At the start. A velocity that depends on the fields is taken to have one. */
  private hasDivergence(flow: Triple): boolean {
    const { model, nodes, run, discretization } = this.problem;
    const { halo } = discretization.workspace;
    if (flow.some(({ varies }) => varies & FIELDS)) return true;
    const largest = (expression: Scalar) =>
      halo.rangeOf(evaluate(apply("abs", expression), nodes, run.setup.time.start)).max;
    return (
      largest(model.calculus.divergence(flow)) * halo.rangeOf(discretization.geometry.spacings).max >
      LEAST_DIVERGENCE * largest(length(flow))
    );
  }
}
