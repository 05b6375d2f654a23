import { compileLoop, type Loop } from "./loop.js";
import { loadData } from "./measured/loading.js";
import { seriesOf } from "./measured/nodes.js";
import { type Derivative, FIELDS, isGlobal, isPrimitive, type Scalar, SPACE, TIME } from "./scalar.js";
import { identities, pass } from "./traverse.js";

/** The points and operators that compiled expressions run on. */
export interface Host {
  count: number;
  vector(length: number): Float64Array;
  coordinate(axis: number): Float64Array;
  normal(axis: number): Float64Array;
  /** Only at the points of a wall. */
  depth?(): Float64Array;
  /** Brings values that are given at the nodes to these points. */
  load(out: Float64Array, values: ArrayLike<number>): void;
  /** Whether a field's array starts with its values at these points. If not, they take the matrix `value`. */
  isNodal: boolean;
  differentiate(out: Float64Array, derivative: Derivative, values: Float64Array): void;
  /** out = div(coefficient grad(values)). */
  diffuse(out: Float64Array, coefficient: Float64Array, values: Float64Array): void;
  integrate(values: Float64Array): number;
  /** Called before each run of a program, as the fields may have changed. Until then, work on them may be used again. */
  forgetFields?(): void;
  /** Spreads a loop across threads. */
  share?(run: Loop["run"], source: string, count: number): (slots: readonly Float64Array[], time: number) => void;
}

/** Writes each expression's values into the matching array of `outs`. It allocates no arrays. */
export type Program = (outs: readonly Float64Array[], fields: readonly Float64Array[], time: number) => void;

const isDynamic = (node: Scalar) => (node.varies & (TIME | FIELDS)) !== 0;

/** What must be stored before a global operation. A matrix takes a bare field as it is. */
const operandsOf = (node: Scalar) => node.args.filter((arg) => node.op !== "derivative" || arg.op !== "field");

/**
 * Compiles expressions into loops, with matrix products and integrals between them. What depends on position alone
 * is computed here, once, if something else in the program changes, or if the program `isHot`.
 */
export function compile(expressions: readonly Scalar[], host: Host, { isHot = false } = {}): Program {
  const outs = expressions.map((_, k) => k);
  const plan = new Plan(host, expressions.length, isHot);
  plan.schedule(expressions, outs);
  const { slots, steps, fieldSlots } = plan;
  return (arrays, fields, time) => {
    for (let k = 0; k < outs.length; k++) slots[k] = arrays[k];
    for (const [index, slot] of fieldSlots) slots[slot] = fields[index];
    host.forgetFields?.();
    for (const step of steps) step(time);
  };
}

/** The values of an expression at one time, in an array of the host's. */
export function evaluate(expression: Scalar, host: Host, time = 0, fields: readonly Float64Array[] = []): Float64Array {
  const out = host.vector(host.count);
  compile([expression], host)([out], fields, time);
  return out;
}

type Step = (time: number) => void;

class Plan {
  readonly slots: Float64Array[];
  readonly steps: Step[] = [];
  readonly fieldSlots = new Map<number, number>();
  /** Slots by the identity of their content. A node that is uniform but feeds a matrix is stored at every node. */
  private readonly stored = new Map<number, number>();
  private readonly identityOf = identities();

  constructor(
    private readonly host: Host,
    outputs: number,
    private readonly isHot: boolean,
  ) {
    this.slots = Array.from({ length: outputs }, () => new Float64Array(0));
  }

  /** Adds the steps that compute `nodes` into `targets`: first the global operations that they use, then one loop. */
  schedule(nodes: readonly Scalar[], targets: readonly number[], steps = this.steps): void {
    const dynamic = steps === this.steps && nodes.some(isDynamic);
    const inputs = this.inputsOf(nodes, dynamic || (steps === this.steps && this.isHot));
    const globals = inputs.filter(isGlobal);
    this.store(globals.flatMap(operandsOf));
    this.store(inputs);
    const given = new Set(inputs);
    const { run, source } = compileLoop({
      outputs: nodes.map((node, k) => ({ node, slot: targets[k] })),
      slotOf: (node) => (given.has(node) ? this.slotOf(node) : undefined),
    });
    const { host, slots } = this;
    const shared = dynamic && source ? host.share?.(run, source, host.count) : undefined;
    steps.push((time) => (shared ? shared(slots, time) : run(slots, 0, host.count, time)));
  }

  /** What a loop over `nodes` reads from arrays. One that runs at every step does not recompute what never changes. */
  private inputsOf(nodes: readonly Scalar[], dynamic: boolean): Scalar[] {
    const inputs: Scalar[] = [];
    const visit: (node: Scalar) => void = pass((node) => {
      if (node.op === "constant" || node.op === "time") return;
      // A series is looked up before the loop, which then calls no function, and can be shared among threads.
      const isPointwise = node.op === "primitive" || (node.op === "user" && !seriesOf(node));
      const isKept = dynamic && node.varies === SPACE && !isPrimitive(node, "negate");
      if (isPointwise && !isKept) node.args.forEach(visit);
      else inputs.push(node);
    });
    nodes.forEach(visit);
    return inputs;
  }

  /** Makes sure that each node has a slot with its values. The pointwise ones share one loop. */
  private store(nodes: readonly Scalar[]): void {
    const missing = () => [...new Map(nodes.filter((n) => !this.has(n)).map((n) => [this.identityOf(n), n])).values()];
    for (const node of missing()) if (!this.has(node)) this.storeWhole(node);
    for (const dynamic of [false, true]) {
      const group = missing().filter((node) => isDynamic(node) === dynamic);
      if (group.length === 0) continue;
      const targets = group.map(() => this.newSlot(this.host.vector(this.host.count)));
      this.whenNeeded(dynamic, (steps) => this.schedule(group, targets, steps));
      for (const [k, node] of group.entries()) this.stored.set(this.identityOf(node), targets[k]);
    }
  }

  /** Stores a node that is not computed by a loop; does nothing for the others. */
  private storeWhole(node: Scalar): void {
    const { host } = this;
    const keep = (values: Float64Array) => this.stored.set(this.identityOf(node), this.newSlot(values));
    if (node.op === "coordinate") keep(host.coordinate(node.axis));
    if (node.op === "normal") keep(host.normal(node.axis));
    if (node.op === "depth" && host.depth) keep(host.depth());
    if (node.op === "field") {
      const raw = this.fieldSlot(node.index);
      const out = host.vector(host.isNodal ? 0 : host.count);
      this.stored.set(this.identityOf(node), host.isNodal ? raw : this.newSlot(out));
      if (!host.isNodal) this.steps.push(() => host.differentiate(out, "value", this.slots[raw]));
    }
    if (node.op !== "data" && !isGlobal(node) && !seriesOf(node)) return;
    const out = host.vector(host.count);
    if (isGlobal(node)) this.store(operandsOf(node));
    keep(out);
    const step = isGlobal(node) ? this.globalStep(node, out) : loadData(node, out, host);
    if (step) this.whenNeeded(isDynamic(node), (steps) => steps.push(step));
  }

  private globalStep(node: Scalar, out: Float64Array): Step {
    const { host, slots } = this;
    const [a, b] = node.args.map((arg) =>
      node.op === "derivative" && arg.op === "field" ? this.fieldSlot(arg.index) : this.slotOf(arg),
    );
    if (node.op === "derivative") return () => host.differentiate(out, node.derivative, slots[a]);
    if (node.op === "diffusion") return () => host.diffuse(out, slots[a], slots[b]);
    return () => out.fill(host.integrate(slots[a]));
  }

  /** Steps for what changes join the program; the others run now. */
  private whenNeeded(dynamic: boolean, add: (steps: Step[]) => void): void {
    const steps = dynamic ? this.steps : [];
    add(steps);
    if (!dynamic) for (const step of steps) step(0);
  }

  /** The slot of a field's own array. */
  private fieldSlot(index: number): number {
    if (!this.fieldSlots.has(index)) this.fieldSlots.set(index, this.newSlot(new Float64Array(0)));
    return this.fieldSlots.get(index) as number;
  }

  private has(node: Scalar): boolean {
    return this.stored.has(this.identityOf(node));
  }

  private slotOf(node: Scalar): number {
    return this.stored.get(this.identityOf(node)) as number;
  }

  private newSlot(values: Float64Array): number {
    return this.slots.push(values) - 1;
  }
}
