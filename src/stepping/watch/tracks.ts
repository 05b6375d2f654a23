// The key `track`: what each node keeps of its past. Between steps, an expression is taken to follow the cubic through its last values.
import { StippleError } from "../../core/errors.js";
import { slopeWeights, valueWeights } from "../../core/lagrange.js";
import { compile, type Program } from "../../expressions/compile.js";
import type { TrackKind } from "../../model/problem.js";
import type { Fields } from "../../stabilizers/contract.js";
import type { DiscreteProblem } from "../../system/discrete-problem.js";
import type { Step } from "../contract.js";
import { isJumping, jumpingUpdater } from "./jumping-tracks.js";
import { levelOf } from "./levels.js";

const POINTS = 4;
/** The cubic is looked at so many times in a step, and taken to be straight in between. */
const SUBSTEPS = 32;
/** The nodes of Gauss's rule of two points on [0, 1], which is exact for a cubic. */
const GAUSS = [0.5 - Math.sqrt(3) / 6, 0.5 + Math.sqrt(3) / 6];
/** Of the time between frames: the first step, across which only a line can be drawn. */
const FIRST_STEP = 1e-3;

const STARTS: Record<TrackKind, number> = { first: Number.NaN, max: -Infinity, min: Infinity, sum: 0 };

/** Weights on the last values, newest first, for the step from `from` to `to`. */
function weightsOf(times: readonly number[]) {
  const [to, from = to] = times;
  const at = (share: number) => valueWeights(times, from + share * (to - from));
  const [second, first, ...older] = times.length > 1 ? slopeWeights([from, to, ...times.slice(2)]) : [0, 0];
  return {
    from,
    to,
    substeps: Array.from({ length: SUBSTEPS + 1 }, (_, k) => at(k / SUBSTEPS)),
    integral: at(GAUSS[0]).map((weight, k) => ((weight + at(GAUSS[1])[k]) * (to - from)) / 2),
    slopes: times.length > 1 ? [[first, second, ...older], slopeWeights(times)] : [[0], [0]],
  };
}
type Weights = ReturnType<typeof weightsOf>;

class Track {
  readonly result: Float64Array;
  /** The last values of the expression, or of a condition's level, newest first. */
  readonly past: Float64Array[];
  readonly present: Float64Array;

  constructor(
    private readonly kind: TrackKind,
    readonly isJumping: boolean,
    vector: () => Float64Array,
  ) {
    this.result = vector().fill(STARTS[kind]);
    this.past = Array.from({ length: POINTS }, vector);
    this.present = vector();
  }

  makeRoom(): void {
    for (let k = POINTS - 1; k > 0; k--) this.past[k].set(this.past[k - 1]);
  }

  update(weights: Weights): void {
    const { kind, result, present } = this;
    for (let node = 0; node < result.length; node++) {
      if (kind === "sum") result[node] += this.isJumping ? 0 : this.combined(weights.integral, node);
      else if (kind !== "first") result[node] = Math[kind](result[node], this.extreme(kind, weights, node));
      else if (present[node] !== 0 && Number.isNaN(result[node])) result[node] = this.crossing(weights, node);
    }
  }

  private combined(weights: readonly number[], node: number): number {
    let sum = 0;
    for (let k = 0; k < weights.length; k++) sum += weights[k] * this.past[k][node];
    return sum;
  }

  private extreme(kind: "max" | "min", { slopes, substeps }: Weights, node: number): number {
    const sign = kind === "max" ? 1 : -1;
    const turns = sign * this.combined(slopes[0], node) > 0 && sign * this.combined(slopes[1], node) < 0;
    return turns && !this.isJumping
      ? Math[kind](...substeps.map((weights) => this.combined(weights, node)))
      : this.present[node];
  }

  private crossing({ from, to, substeps }: Weights, node: number): number {
    const levels = substeps.map((weights) => this.combined(weights, node));
    const last = levels.findLastIndex((level) => level < 0);
    if (last < 0 || last === SUBSTEPS) return last < 0 ? from : to;
    return from + ((to - from) * (last + levels[last] / (levels[last] - levels[last + 1]))) / SUBSTEPS;
  }
}

export class Tracks {
  readonly saved: Fields;
  /** All that must be kept from step to step. */
  readonly memory: Float64Array[];
  private readonly tracks: Track[];
  private readonly program: Program;
  private readonly updateJumping?: ReturnType<typeof jumpingUpdater>;
  /** Those of the last values, newest first; NaN where there is none. */
  private readonly times: Float64Array;

  constructor(private readonly problem: DiscreteProblem) {
    const { model, nodes, run } = problem;
    if (model.tracks.length > 0 && run.setup.problem.motion)
      throw new StippleError("UNSUPPORTED", "nodes that move cannot keep track of their past", {
        key: ["track"],
        remedy: "For a sum, add a field whose equation is what is to be summed.",
      });
    this.tracks = model.tracks.map((track) => new Track(track.kind, isJumping(track), () => nodes.vector(nodes.count)));
    const jumping = this.tracks.flatMap((track) => (track.isJumping ? [track.result] : []));
    if (jumping.length > 0) this.updateJumping = jumpingUpdater(model.tracks.filter(isJumping), jumping, problem);
    this.program = compile(
      model.tracks.flatMap(({ kind, expression }) => [expression, kind === "first" ? levelOf(expression) : expression]),
      nodes,
    );
    this.times = new Float64Array(POINTS).fill(Number.NaN);
    this.saved = Object.fromEntries(model.tracks.map(({ name }, k) => [name, this.tracks[k].result]));
    this.memory =
      this.tracks.length > 0 ? [this.times, ...this.tracks.flatMap(({ result, past }) => [result, ...past])] : [];
  }

  /** The longest step that the values so far can be interpolated across. */
  longestStep(every: number): number {
    if (this.tracks.length === 0) return Infinity;
    const [newest, older] = this.times;
    return Number.isNaN(older) ? FIRST_STEP * every : POINTS * (newest - older);
  }

  /** Forgets the values so far, which say nothing of those after a switch. */
  restart(state: Float64Array, time: number, within: number): void {
    this.times.fill(Number.NaN);
    this.record(state, time, within);
  }

  /** Takes in a step that has been kept. */
  follow(before: Float64Array, after: Float64Array, step: Step): void {
    this.updateJumping?.(before, after, step);
    this.record(after, step.reached, step.within(step.reached));
  }

  /** The expressions are evaluated at the time `within`, which is on this step's side of any switch. */
  private record(state: Float64Array, time: number, within: number): void {
    const { tracks, times } = this;
    if (tracks.length === 0) return;
    times.copyWithin(1, 0)[0] = time;
    for (const track of tracks) track.makeRoom();
    this.program(
      tracks.flatMap(({ present, past }) => [present, past[0]]),
      this.problem.layout.list(state),
      within,
    );
    const weights = weightsOf([...times].filter((known) => !Number.isNaN(known)));
    for (const track of tracks) track.update(weights);
  }
}
