// A moving surface as one system of ordinary differential equations. A state holds the fields, and then the places X of the nodes:
//
//     du/dt = A(X) u + N(u, X, t),    dX/dt = velocity(u, X, t)
//
// The velocity counts as a part of N. Whenever a rate is asked for at other places than the last, the operator is built there.
// So any integrator can step it, and has its own order.
import { lazy } from "../../core/arrays.js";
import { StippleError } from "../../core/errors.js";
import { short, shortPoint } from "../../core/format.js";
import { partial } from "../../expressions/chain-rule.js";
import { compile, evaluate } from "../../expressions/compile.js";
import { length, sum, type Triple, triple } from "../../expressions/scalar.js";
import { reachable } from "../../expressions/traverse.js";
import { columnOf, interleaved } from "../../geometry/vec3.js";
import type { Stiffness, System } from "../../integrators/contract.js";
import type { DiscreteProblem } from "../../system/discrete-problem.js";
import { perArray } from "../../system/layout.js";
import type { StabilizedSystem } from "../../system/stabilized-system.js";
import type { SteppedSystem } from "../contract.js";
import type { Rebuilder } from "./rebuilder.js";
import type { SurfaceMesh } from "./surface-mesh.js";

/** The problem on a mesh with its nodes at these places. The Laplacian of the place is minus the curvature times the normal. */
export function problemAt(places: Float64Array, mesh: SurfaceMesh, rebuilder: Rebuilder): DiscreteProblem {
  const problem = rebuilder.build(mesh.geometryAt(places.slice()));
  const { geometry, operators } = problem.discretization;
  const { nodes, normals, count, data } = geometry;
  const bending = new Float64Array(count);
  for (let axis = 0; axis < 3; axis++) {
    operators.lap(bending, columnOf(nodes, axis));
    for (let node = 0; node < count; node++) data.curvature[node] -= normals[3 * node + axis] * bending[node];
  }
  return problem;
}

function velocityOn({ model, nodes, layout }: DiscreteProblem) {
  const program = compile(model.velocity as Triple, nodes);
  const components = [0, 1, 2].map(() => nodes.vector(nodes.count));
  return (fields: Float64Array, time: number) => {
    program(components, layout.list(fields), time);
    return interleaved(components);
  };
}

/** A velocity that falls with the curvature, or with a derivative of the normal, diffuses the places. This is the fastest rate of that. */
function smoothingRate(
  { model, nodes, layout, discretization }: DiscreteProblem,
  fields: Float64Array,
  time: number,
): number {
  const velocity = model.velocity as Triple;
  const bends = reachable(velocity).filter((node) =>
    node.op === "data"
      ? node.values() === discretization.geometry.data.curvature
      : node.op === "derivative" && node.args[0].op === "data",
  );
  const response = length(triple((axis) => sum(bends.map((bend) => partial((node) => node === bend)(velocity[axis])))));
  const laplacian = discretization.operators.matrix("lap");
  const diffusivities = evaluate(response, nodes, time, layout.list(fields));
  return diffusivities.reduce((most, diffusivity, node) => Math.max(most, diffusivity * laplacian.rowNorm(node)), 0);
}

/** It serves one mesh. */
export class SurfaceSystem implements SteppedSystem {
  readonly size: number;
  readonly firstPlace: number;
  readonly names: readonly string[];
  readonly wholes: SteppedSystem["wholes"];
  /** At the places that were last asked for. */
  equations: StabilizedSystem;
  private velocity: () => ReturnType<typeof velocityOn>;
  readonly fieldsOf = perArray((state) => state.subarray(0, this.equations.split.size));
  readonly placesOf = perArray((state) => state.subarray(this.equations.split.size));

  /** `problem` is that at the places of `state`. */
  constructor(
    private readonly mesh: SurfaceMesh,
    private readonly rebuilder: Rebuilder,
    problem: DiscreteProblem,
    state: Float64Array,
    time: number,
  ) {
    this.size = state.length;
    this.firstPlace = problem.layout.size;
    this.names = [...problem.layout.names, "the nodes' places"];
    this.wholes = problem.layout.wholes;
    this.equations = rebuilder.stabilize(problem, state.subarray(0, problem.layout.size), time);
    this.velocity = lazy(() => velocityOn(problem));
  }

  readonly rate: System["rate"] = (out, state, time) => {
    this.at(state, time).split.rate(this.fieldsOf(out), this.fieldsOf(state), time);
    this.placesOf(out).set(this.velocities(state, time));
  };

  readonly implicitRate: System["rate"] = (out, state, time) => {
    this.at(state, time).split.implicitRate(this.fieldsOf(out), this.fieldsOf(state), time);
    this.placesOf(out).fill(0);
  };

  readonly explicitRate: System["rate"] = (out, state, time) => {
    this.at(state, time).split.explicitRate(this.fieldsOf(out), this.fieldsOf(state), time);
    this.placesOf(out).set(this.velocities(state, time));
  };

  /** A does not move the nodes, so their places are those of b. */
  readonly solve: System["solve"] = (x, b, shift, time, tolerance, shortcuts) => {
    this.placesOf(x).set(this.placesOf(b));
    return this.at(x, time).split.solve(this.fieldsOf(x), this.fieldsOf(b), shift, time, tolerance, {
      share: shortcuts?.share,
    });
  };

  list(state: Float64Array): Float64Array[] {
    return [...this.equations.problem.layout.list(this.fieldsOf(state)), this.placesOf(state)];
  }

  mask(change: Float64Array): void {
    this.equations.split.mask(this.fieldsOf(change));
  }

  /** With the nodes held where they are, since each nudge of them would cost an operator. */
  stiffness(state: Float64Array, time: number): Stiffness {
    const { split, problem } = this.equations;
    const { implicit, explicit, isDispersive } = split.stiffness(this.fieldsOf(state), time);
    return { implicit, isDispersive, explicit: Math.max(explicit, smoothingRate(problem, this.fieldsOf(state), time)) };
  }

  /** The equations at a state's places. */
  at(state: Float64Array, time: number): StabilizedSystem {
    const places = this.placesOf(state);
    const { geometry, workspace } = this.equations.problem.discretization;
    if (places.every((value, k) => value === geometry.nodes[k])) return this.equations;
    const problem = problemAt(places, this.mesh, this.rebuilder);
    this.equations = this.rebuilder.stabilize(problem, this.fieldsOf(state), time);
    this.velocity = lazy(() => velocityOn(problem));
    workspace.close();
    return this.equations;
  }

  /** x, y, z for each node. */
  velocities(state: Float64Array, time: number): Float64Array {
    const fields = this.at(state, time).split.constrained(this.fieldsOf(state), time);
    const velocities = this.velocity()(fields, time);
    const stray = velocities.findIndex((value) => !Number.isFinite(value));
    if (stray < 0) return velocities;
    const where = shortPoint(this.placesOf(state), Math.floor(stray / 3));
    const reason = `the velocity is not a finite number at ${where} and t = ${short(time, 6)}`;
    throw new StippleError("BLOW_UP", reason, { key: ["motion", "velocity"], remedy: "Correct its formula." });
  }
}
