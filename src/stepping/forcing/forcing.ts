// What the equations say will happen in time. An error estimate sees only what a step touches, so steps are told where to land,
// and how far they may go without passing over a pulse.
import type { Communicator } from "../../core/ranks.js";
import { type Scalar, TIME } from "../../expressions/scalar.js";
import { sharing } from "../../expressions/traverse.js";
import type { DiscreteProblem } from "../../system/discrete-problem.js";
import type { Setup } from "../../system/setup.js";
import { clockResolution } from "../schedule.js";
import { Bounds } from "./bounds.js";
import { MeasuredForcing } from "./measured.js";
import { samplesOf } from "./samples.js";
import { firstSwitch } from "./switches.js";

/** No part of a formula may sweep through more than this share of its whole range in one step. */
const MOST_SWEEP = 0.5;
/** Of the time so far: a switch that is nearer than this to the start or the end of a step counts as lying there. */
const MARGIN = 2 ** -38;
const GRAINS_PER_MARGIN = 16;
/** Of the run: no pulse makes a step shorter, and the switches at single nodes are found no more closely. */
const FINEST = 2 ** -30;
/** Once a step has been found clear, so many of its length are tried at once. */
const LOOK_AHEAD = 4;
/** The longest step is found to this many binary digits, and the time of an event to all. */
const STEP_DIGITS = 8;
const EVENT_DIGITS = 45;
const MOST_EVENTS = 12;
/** A fixed step passes over a pulse if it is this many times as long as that allows. */
const TOO_LONG = 4;

/** A span in which no formula in t alone switches. */
export interface Window {
  startsAtSwitch: boolean;
  end: number;
  /** The nearest time that lies safely on this side of the switches at its ends. */
  within(time: number): number;
}

/** A time at which something sets in, and how long it is until the next. */
export interface Event {
  time: number;
  length: number;
}

function formulasOf({ model }: DiscreteProblem, carrying: readonly Scalar[]): Scalar[] {
  const { unknowns, conditions, velocity = [], tracks, until = [] } = model;
  const all = [
    ...unknowns.flatMap(({ equation, weak }) => [equation, ...(weak ? [weak.source, ...weak.flux] : [])]),
    ...conditions.flatMap(({ residual, influx }) => [residual, ...(influx ? [influx.value] : [])]),
    ...tracks.map(({ expression }) => expression),
    ...[velocity, until, carrying].flat(),
  ];
  return all.filter(({ varies }) => varies & TIME).map(sharing());
}

const powerOfTwoAbove = (value: number) => 2 ** Math.ceil(Math.log2(value));

export class Forcing {
  /** Of the formulas in t alone, and of the others at some nodes. */
  private readonly uniform: Bounds;
  /** Like the first, with the ranges of one window. What a switch has turned on may have quite another range before it. */
  private readonly afterSwitch: Bounds;
  private readonly samples: Bounds[];
  private readonly measured: MeasuredForcing;
  /** The step, if it is fixed. */
  private readonly dt?: number;
  private readonly ranks: Communicator;
  private readonly time: Setup["time"];
  private readonly finest: number;
  /** What earlier steps have found. Neither changes any answer. */
  private clear = { from: 0, to: -Infinity };
  private ahead = { from: 0, target: Number.NaN, next: Infinity };

  /** `carrying` holds the formulas of the flows and bodies that paths follow, which the problem then lacks. */
  constructor(problem: DiscreteProblem, carrying: readonly Scalar[] = []) {
    const { geometry, workspace } = problem.discretization;
    const formulas = formulasOf(problem, carrying);
    this.time = problem.run.setup.time;
    this.dt = problem.run.dt;
    this.measured = new MeasuredForcing(formulas);
    this.ranks = workspace.halo.ranks;
    this.finest = this.grainOf(FINEST, this.time.end);
    this.uniform = new Bounds(formulas);
    this.uniform.ranges = this.uniform.rangesOver(this.time.start, this.time.end);
    this.afterSwitch = new Bounds(formulas);
    this.samples = samplesOf(formulas, geometry, this.time);
  }

  /** From `time` to the next switch, stop or bend of data; or to `target`, if that comes first. */
  windowFrom(time: number, target: number): Window {
    const margin = this.grainOf(MARGIN, target);
    if (target > this.time.end + margin) this.measured.require(target);
    const startsAtSwitch = this.switchBetween(time - margin, time + margin, margin) < Infinity;
    const { ahead } = this;
    if (ahead.target !== target || time < ahead.from || time + margin >= ahead.next)
      this.ahead = { from: time, target, next: this.switchBetween(time + margin, target + margin, margin) };
    const { next } = this.ahead;
    const [first, last] = [startsAtSwitch ? time + 2 * margin : -Infinity, next - margin];
    const end = next < target - margin ? next : target;
    const bend = this.measured.bendAfter(time + margin);
    return {
      startsAtSwitch,
      end: bend < end - margin ? bend : end,
      within: (when) => Math.min(Math.max(when, first), last),
    };
  }

  /** The longest step from `time`, up to `length`, that passes over nothing. It must lie in one window. */
  longest(time: number, length: number, { startsAtSwitch, end, within }: Window, digits = STEP_DIGITS): number {
    if (this.uniform.watched.length === 0) return length;
    const { afterSwitch } = this;
    if (startsAtSwitch) afterSwitch.ranges = afterSwitch.rangesOver(within(time), within(end));
    const isClear = (span: number) => {
      const [from, to] = [within(time), within(time + span)];
      return (
        span <= this.finest || (this.isClear(from, to) && !(startsAtSwitch && afterSwitch.sweeps(from, to, MOST_SWEEP)))
      );
    };
    let short = length;
    while (!isClear(short)) short /= 2;
    for (let digit = 0, more = short / 2; digit < digits && short < length; digit++, more /= 2)
      if (isClear(short + more)) short += more;
    return -this.ranks.max(-short);
  }

  /** Whether a step that is taken whatever comes hides two switches, or is far too long for a pulse. */
  passesOver(time: number, dt: number, window: Window): boolean {
    if (window.end < time + dt / 2 && this.windowFrom(window.end, time + dt).end < time + dt) return true;
    const clear = this.longest(time, dt, window);
    const onwards = () => this.longest(time + clear, dt, { ...window, startsAtSwitch: false });
    // The bends of data cut a step short, and do not make it fit to follow them.
    const usual = this.measured.isEmpty ? dt : (this.dt ?? dt);
    return clear < dt && usual > TOO_LONG * Math.min(clear, onwards());
  }

  /** The first few of the run. */
  events(): Event[] {
    const { start, end } = this.time;
    const events: Event[] = [];
    const isForced = this.uniform.watched.length > 0 || !this.measured.isEmpty;
    for (let time = start; time < end && events.length < MOST_EVENTS && isForced; ) {
      const window = this.windowFrom(time, end);
      const length = this.longest(time, window.end - time, window, EVENT_DIGITS);
      events.push({ time: window.within(time), length });
      time = Math.min(window.end, time + length + this.finest);
    }
    return events;
  }

  private grainOf(share: number, time: number): number {
    const { start } = this.time;
    const resolution = clockResolution(Math.max(Math.abs(start), Math.abs(time)));
    return powerOfTwoAbove(Math.max(share * (time - start), 4 * resolution));
  }

  private switchBetween(from: number, to: number, margin: number): number {
    const stops = this.time.stops?.filter((stop) => from < stop && stop <= to) ?? [];
    const jump = this.measured.jumpAfter(from);
    if (jump <= to) stops.push(jump);
    return Math.min(firstSwitch(this.uniform, from, to, margin / GRAINS_PER_MARGIN) ?? Infinity, ...stops);
  }

  private isClear(from: number, to: number): boolean {
    if (this.clear.from <= from && to <= this.clear.to) return true;
    const further = from + LOOK_AHEAD * (to - from);
    const isQuiet = (bounds: Bounds) =>
      bounds.undecidedOver(from, further).length === 0 && !bounds.sweeps(from, further, MOST_SWEEP);
    if (isQuiet(this.uniform) && this.samples.every(isQuiet)) {
      this.clear = { from, to: further };
      return true;
    }
    const hidesSomething = (bounds: Bounds) =>
      bounds.sweeps(from, to, MOST_SWEEP) || this.switchesTwice(bounds, from, to);
    return !this.uniform.sweeps(from, to, MOST_SWEEP) && !this.samples.some(hidesSomething);
  }

  /** One switch at a node shows at the end of the step, to the error estimate. A second one may undo it. */
  private switchesTwice(bounds: Bounds, from: number, to: number): boolean {
    const first = firstSwitch(bounds, from, to, this.finest) ?? Infinity;
    const after = first + 2 * this.finest;
    return after < to && firstSwitch(bounds, after, to, this.finest) !== undefined;
  }
}
