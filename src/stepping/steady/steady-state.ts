// A steady problem: solved once, as it is set up.
import { StippleError } from "../../core/errors.js";
import { counted } from "../../core/format.js";
import type { Reporter } from "../../core/plugin.js";
import { type DiscreteProblem, initialState } from "../../system/discrete-problem.js";
import { positivityCheck } from "../../system/positivity.js";
import { PdeSystem } from "../../system/system.js";
import { unfitCheckpoint } from "../checkpoint-layout.js";
import { Newton } from "./newton.js";
import { Relaxation } from "./relaxation.js";

/** A search that takes longer than this says how far it has come, and again as often. */
const PROGRESS_MS = 3000;
/** The relative change in a step at which pseudo-time hands over to Newton's method, and that at which it has ended by itself. */
const NEARLY_SETTLED = 1e-3;
const SETTLED = 1e-7;
/** Newton's method has left the state that the run in time was nearing, if it moves by more than this share. */
const FARTHEST = 0.1;

function progressTo(report: Reporter) {
  let toldAt = performance.now();
  return (progress: string) => {
    if (performance.now() - toldAt < PROGRESS_MS) return;
    toldAt = performance.now();
    report.notice(`steady state: ${progress}`);
  };
}

/** Newton's method; where that fails, pseudo-time; and where that fails too, continuation. */
class Search {
  readonly newton: Newton;
  relaxation?: Relaxation;
  private readonly tell: (progress: string) => void;

  constructor(
    private readonly problem: DiscreteProblem,
    private readonly state: Float64Array,
    private readonly isAllowed: (state: Float64Array) => boolean,
  ) {
    this.tell = progressTo(problem.run.report);
    this.newton = new Newton(new PdeSystem(problem, 0, { isSteady: true }), problem, state, this.tell);
  }

  run(): void {
    const { newton, problem } = this;
    if (newton.floating.length === 0 && problem.isClosed()) this.keepIntegrals();
    else if (!newton.solve(this.isAllowed) && !this.relax()) newton.solveByDegrees();
    newton.announceFloating();
  }

  /** Such equations have a steady state for each amount of what they conserve, and their Jacobian is singular. */
  private keepIntegrals(): void {
    const { report } = this.problem.run;
    if (!this.startRelaxing()?.settles(SETTLED))
      throw new StippleError(
        "SOLVER_FAILED",
        "these equations conserve an integral, and do not settle from their initial values",
        {
          remedy:
            "Check that the sources and influxes add up to zero, and that each diffusion has a plus sign. Or run them in time.",
        },
      );
    report.notice(
      "the equations conserve an integral, so this is the steady state in which it is as in the initial values",
    );
    if (!this.problem.discretization.operators.space && this.problem.discretization.geometry.wall)
      report.warn(
        "collocation does not keep that integral, so the size of the steady state may be wrong. Leave the operator out.",
      );
  }

  private relax(): boolean {
    const relaxation = this.startRelaxing();
    if (!relaxation?.settles(NEARLY_SETTLED)) return false;
    if (this.polishes()) return true;
    if (!relaxation.settles(SETTLED)) return false;
    this.polishes();
    return true;
  }

  private polishes(): boolean {
    const { state } = this;
    const { workspace } = this.problem.layout;
    return workspace.borrow((scratch) => {
      const [relaxed, move] = [scratch.copyOf(state), scratch.vector(state.length)];
      const isSolved = this.newton.solve(this.isAllowed);
      const isNear = scratch.combine(move, [1, -1], [state, relaxed]) <= FARTHEST * scratch.norm(relaxed);
      if (!isNear) state.set(relaxed);
      return isSolved && isNear;
    });
  }

  /** Patches with unknowns of their own, and conditions by multipliers, have no form in time. */
  private startRelaxing(): Relaxation | undefined {
    const { hasNodes, multipliers } = this.problem.discretization.operators.dofs;
    if (hasNodes && !multipliers) this.relaxation = new Relaxation(this.problem, this.state, this.isAllowed, this.tell);
    return this.relaxation;
  }
}

export class SteadyState {
  readonly kind = "steady";
  time = 0;
  /** Those of Newton's method, and those in pseudo-time. */
  steps: number;
  readonly state: Float64Array;

  constructor(readonly problem: DiscreteProblem) {
    if (problem.model.tracks.length > 0)
      throw new StippleError("INVALID_VALUE", "a steady problem has no past to keep track of", {
        key: ["track"],
        remedy: "Leave it out.",
      });
    this.state = initialState(problem);
    const findNotPositive = positivityCheck(problem);
    const search = new Search(problem, this.state, (state) => !findNotPositive(state, 0));
    search.run();
    const [iterations, tries = 0] = [search.newton.iterations, search.relaxation?.tries];
    this.steps = iterations + tries;
    const fault = findNotPositive(this.state, 0);
    if (fault) {
      const remedy =
        'There may be none that is positive. Give an "initial" nearer to one, such as the end of a run in time.';
      throw new StippleError("SOLVER_FAILED", `in the steady state that was found, ${fault}, but must be above zero`, {
        key: ["positive"],
        remedy,
      });
    }
    const ways = [
      iterations && counted(iterations, "Newton step"),
      tries && `${counted(tries, "step")} in pseudo-time`,
    ];
    problem.run.report.notice(`steady state: found in ${ways.filter(Boolean).join(" and ")}`);
  }

  snapshot(): Float64Array[] {
    return [this.state];
  }

  restore(arrays: readonly Float64Array[]): boolean {
    if (arrays[0]?.length !== this.state.length) throw unfitCheckpoint();
    this.state.set(arrays[0]);
    return arrays.length === 1;
  }
}
