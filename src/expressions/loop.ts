// Turns pointwise parts of the graph into one JavaScript loop. The code is made of numbers, generated names and the
// fixed templates below: no text of the user's gets into it.
import { guarded } from "../core/plugin.js";
import { PRIMITIVES, type Primitive } from "./primitives.js";
import { type Scalar, SPACE, type UserFunction } from "./scalar.js";
import { pass } from "./traverse.js";

export interface Loop {
  /** Reads and writes the entries [from, to) of arrays, by their slot in `slots`. */
  run(slots: readonly Float64Array[], from: number, to: number, time: number): void;
  /** `run` as text, if it needs nothing but Math, so that other threads can compile it. */
  source?: string;
}

export interface LoopPlan {
  outputs: readonly { node: Scalar; slot: number }[];
  /** The slot that holds a node's values, or undefined if the loop is to compute it. A uniform node has one value. */
  slotOf(node: Scalar): number | undefined;
}

const TEMPLATES: Partial<Record<Primitive, (...args: string[]) => string>> = {
  add: (a, b) => `${a} + ${b}`,
  multiply: (a, b) => `${a} * ${b}`,
  divide: (a, b) => `${a} / ${b}`,
  negate: (a) => `-${a}`,
  less: (a, b) => `${a} < ${b} ? 1 : 0`,
  atMost: (a, b) => `${a} <= ${b} ? 1 : 0`,
  equal: (a, b) => `${a} === ${b} ? 1 : 0`,
  select: (condition, a, b) => `${condition} !== 0 ? ${a} : ${b}`,
};

/** Math.pow is some twenty times slower than a few products. */
function wholePower(base: string, exponent: Scalar): string | undefined {
  if (exponent.op !== "constant" || !Number.isInteger(exponent.value) || Math.abs(exponent.value) > 8) return undefined;
  const product = Array(Math.abs(exponent.value)).fill(base).join(" * ");
  return exponent.value > 0 ? product : `1 / (${product})`;
}

/** A function's variables lie on the stack, so the values beyond this many go into an array. */
const MOST_LOCALS = 20_000;

type Maker = (primitives: typeof PRIMITIVES, callees: readonly UserFunction[]) => Loop["run"];

/** Nodes that move compile the same loops at every step, and the engine should optimise them only once. */
const makers = new Map<string, Maker>();
const MOST_MAKERS = 256;

function makerOf(source: string): Maker {
  if (makers.size > MOST_MAKERS) makers.clear();
  if (!makers.has(source))
    makers.set(source, new Function("primitives", "callees", `"use strict"; return ${source};`) as Maker);
  return makers.get(source) as Maker;
}

export function compileLoop({ outputs, slotOf }: LoopPlan): Loop {
  const [before, inside]: string[][] = [[], []];
  const names = new Map<string, string>();
  const callees: UserFunction[] = [];

  /** Names a piece of code. Equal code gets one name, which removes common subexpressions. */
  const bind = (code: string, lines: string[]) => {
    if (!names.has(code)) {
      const isLocal = names.size < MOST_LOCALS;
      names.set(code, isLocal ? `v${names.size}` : `spilled[${names.size - MOST_LOCALS}]`);
      lines.push(`${isLocal ? "const " : ""}${names.get(code)} = ${code};`);
    }
    return names.get(code) as string;
  };
  const array = (slot: number) => bind(`slots[${slot}]`, before);
  const formula = (node: Scalar): string => {
    const args = node.args.map(nameOf);
    if (node.op === "user") {
      if (!callees.includes(node.callee)) callees.push(node.callee);
      return `+${bind(`callees[${callees.indexOf(node.callee)}].call`, before)}(${args})`;
    }
    if (node.op !== "primitive") throw new Error(`a loop cannot compute ${node.op}`);
    const inline = node.name === "power" ? wholePower(args[0], node.args[1]) : TEMPLATES[node.name]?.(...args);
    return inline ?? `${node.name in Math ? "Math" : "primitives"}.${node.name}(${args})`;
  };
  const nameOf: (node: Scalar) => string = pass((node) => {
    if (node.op === "constant") return `(${Object.is(node.value, -0) ? "-0" : node.value})`;
    if (node.op === "time") return "time";
    const slot = slotOf(node);
    const [lines, index] = node.varies & SPACE ? [inside, "i"] : [before, "0"];
    return bind(slot === undefined ? formula(node) : `${array(slot)}[${index}]`, lines);
  });

  const stores = outputs.map(({ node, slot }) => `${array(slot)}[i] = ${nameOf(node)};`);
  const spill = names.size > MOST_LOCALS ? [`const spilled = new Array(${names.size - MOST_LOCALS});`] : [];
  const body = [...spill, ...before, "for (let i = from; i < to; i++) {", ...inside, ...stores, "}"].join("\n");
  const source = `(slots, from, to, time) => {\n${body}\n}`;
  const run = makerOf(source)(PRIMITIVES, callees);
  if (callees.length > 0) return { run: guarded(`the function ${callees.map(({ name }) => name).join(" or ")}`, run) };
  return { run, source: body.includes("primitives.") ? undefined : source };
}
