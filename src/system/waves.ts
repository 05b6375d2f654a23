// How fast the fields are carried, and the step that follows from it.
import { lazy } from "../core/arrays.js";
import { compile, evaluate } from "../expressions/compile.js";
import { makesShocks } from "../expressions/flux.js";
import { apply, FIELDS, isConstant, length, type Scalar, TIME, type Triple, ZERO } from "../expressions/scalar.js";
import { transportSpeeds, velocity } from "../expressions/transport.js";
import type { Fields, Transport } from "../stabilizers/contract.js";
import type { DiscreteProblem } from "./discrete-problem.js";

/** A velocity whose divergence changes it by less than this share over a spacing counts as having none. */
const LEAST_DIVERGENCE = 1e-4;

export class Waves {
  /** Only the fields whose equations carry them are listed. */
  readonly transport = new Map<string, Transport>();
  /** The fields with a flux share one array of speeds, which is renewed before each step. */
  private readonly renew?: Transport["speeds"];

  constructor(private readonly problem: DiscreteProblem) {
    const { unknowns, conservation } = problem.model;
    transportSpeeds(unknowns.map(({ equation, isSteady }) => (isSteady ? ZERO : equation))).forEach((speed, index) => {
      if (isConstant(speed, 0)) return;
      const isCompressible = () => this.hasDivergence(velocity(unknowns[index].equation, index));
      const varies = (speed.varies & (TIME | FIELDS)) !== 0;
      this.transport.set(unknowns[index].name, {
        varies,
        hasFlux: false,
        makesShocks: false,
        isCompressible,
        speeds: this.compiled(speed).speeds,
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
    for (const { field } of conservation.fluxes)
      if (!unknowns[field].isSteady) this.transport.set(unknowns[field].name, shared);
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
    for (const transport of this.distinct()) {
      const speeds = halo.owned(transport.speeds(fields, time));
      for (let node = 0; node < spacings.length; node++)
        if (speeds[node] > fastest * spacings[node]) fastest = speeds[node] / spacings[node];
    }
    return 1 / halo.ranks.max(fastest);
  }

  private readonly distinct = lazy(() => [...new Set(this.transport.values())]);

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
