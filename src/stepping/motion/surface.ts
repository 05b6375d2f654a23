// The dynamics of a closed surface whose nodes move with it. Between steps it is examined, and its nodes may be laid anew.
import { indices } from "../../core/arrays.js";
import { short } from "../../core/format.js";
import type { Geometry } from "../../geometry/contract.js";
import { neighboursIn } from "../../geometry/graph.js";
import { columnOf, interleaved } from "../../geometry/vec3.js";
import { applyRows } from "../../linalg/sparse.js";
import type { Workspace } from "../../linalg/workspace.js";
import { sharpTurn } from "../../operators/auto.js";
import type { Fields } from "../../stabilizers/contract.js";
import { type DiscreteProblem, initialState } from "../../system/discrete-problem.js";
import type { Run } from "../../system/setup.js";
import type { StabilizedSystem } from "../../system/stabilized-system.js";
import { unfitCheckpoint } from "../checkpoint-layout.js";
import type { Dynamics, Motion } from "../contract.js";
import { timeToCross } from "./crossing.js";
import { Rebuilder } from "./rebuilder.js";
import { SurfaceMesh } from "./surface-mesh.js";
import { problemAt, SurfaceSystem } from "./surface-system.js";

export class SurfaceDynamics implements Dynamics, Motion {
  readonly motion = this;
  readonly initial: Float64Array;
  system: SurfaceSystem;
  private readonly rebuilder: Rebuilder;
  private readonly mesh: SurfaceMesh;
  /** Holds the state with which the present mesh began, which outlasts each operator. */
  private stateSpace?: Workspace;
  private hasWarned = false;

  constructor(
    private readonly run: Run,
    origin: Geometry,
    private readonly workspace: Workspace,
  ) {
    const { start } = run.setup.time;
    this.rebuilder = new Rebuilder(run, workspace);
    this.mesh = new SurfaceMesh(origin);
    const problem = problemAt(origin.nodes, this.mesh, this.rebuilder);
    this.initial = this.stateOf(problem, initialState(problem));
    this.system = new SurfaceSystem(this.mesh, this.rebuilder, problem, this.initial, start);
    this.equations.prepare(this.system.fieldsOf(this.initial), start);
    // A velocity that is not finite is reported now.
    this.system.velocities(this.initial, start);
  }

  get equations(): StabilizedSystem {
    return this.system.equations;
  }

  get memory(): Float64Array[] {
    return this.rebuilder.memory;
  }

  /** Stabilizers are fitted to the state that a step starts from, as they are when a run is resumed, and not to a guess at it. */
  beginStep(state: Float64Array, time: number): void {
    const { system } = this;
    const { problem, decisions } = system.at(state, time);
    if (decisions.length > 0) system.equations = this.rebuilder.stabilize(problem, system.fieldsOf(state), time);
    system.equations.beginStep(system.fieldsOf(state), time);
  }

  endStep(state: Float64Array, time: number): void {
    this.mesh.checkCollapse(this.system.placesOf(state), time);
    this.system.at(state, time).endStep(this.system.fieldsOf(state), time);
  }

  crossingTime(state: Float64Array, time: number): number {
    const velocities = this.system.velocities(state, time);
    const { spacings } = this.equations.problem.discretization.geometry;
    return timeToCross(velocities, (node) => spacings[node]);
  }

  weights(): Float64Array {
    return this.rebuilder.weights();
  }

  saved(): Fields {
    return this.equations.saved;
  }

  remesh(state: Float64Array, time: number): Float64Array | undefined {
    const { layout, discretization } = this.system.at(state, time).problem;
    this.mesh.checkFolds(discretization.geometry, time);
    this.warnOfBends(time);
    if (!this.mesh.isStrained(discretization.geometry)) return undefined;
    const rows = this.mesh.layAnew(discretization, time);
    const places = interleaved([0, 1, 2].map((axis) => applyRows(rows, columnOf(discretization.geometry.nodes, axis))));
    const values = layout.list(state).map((unknowns) => applyRows(rows, unknowns));
    const problem = problemAt(places, this.mesh, this.rebuilder);
    const fields = problem.discretization.workspace.vector(problem.layout.size);
    for (const [k, unknowns] of problem.layout.list(fields).entries())
      problem.discretization.operators.extend(unknowns, values[k]);
    return this.moveTo(problem, fields, time);
  }

  save(): Float64Array[] {
    return this.mesh.save();
  }

  load(arrays: readonly Float64Array[], state: Float64Array, time: number): Float64Array {
    this.mesh.load(arrays);
    const fields = state.subarray(0, -3 * this.mesh.count);
    const problem = problemAt(state.subarray(fields.length), this.mesh, this.rebuilder);
    if (fields.length !== problem.layout.size) throw unfitCheckpoint();
    return this.moveTo(problem, fields, time);
  }

  /** The fields, followed by the places of the problem's nodes. The state on the mesh before is given up. */
  private stateOf({ discretization: { geometry } }: DiscreteProblem, fields: Float64Array): Float64Array {
    this.stateSpace?.close();
    this.stateSpace = this.workspace.child();
    const state = this.stateSpace.vector(fields.length + geometry.nodes.length);
    state.set(fields);
    state.set(geometry.nodes, fields.length);
    return state;
  }

  private moveTo(problem: DiscreteProblem, fields: Float64Array, time: number): Float64Array {
    const state = this.stateOf(problem, fields);
    const before = this.equations.problem.discretization.workspace;
    this.system = new SurfaceSystem(this.mesh, this.rebuilder, problem, state, time);
    before.close();
    return state;
  }

  /** The operator was chosen for the first shape, and may grow modes on one that its stencils do not resolve. */
  private warnOfBends(time: number): void {
    const { geometry, operators } = this.equations.problem.discretization;
    if (this.hasWarned || !operators.stencils) return;
    // The nodes that are nearest now, which are those that the stencils will have when the nodes are next laid.
    const size = operators.stencils.rowStart[1];
    const nearest = neighboursIn(geometry.nodes, geometry.graph, geometry.ids)(size);
    const fault = sharpTurn(
      geometry,
      indices(geometry.count + 1).map((node) => node * size),
      nearest,
    );
    if (!fault) return;
    this.hasWarned = true;
    this.run.report.warn(
      `at t = ${short(time, 6)} ${fault}, so the run may blow up. Use more nodes, or the operator cotangent.`,
    );
  }
}
