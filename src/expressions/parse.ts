import type { StippleError } from "../core/errors.js";
import { faultIn, type Token, tokenize } from "./tokens.js";

/** A syntax tree. `offset` is where errors about the node should point. */
export type Syntax = { offset: number } & (
  | { kind: "number"; value: number }
  | { kind: "name"; name: string }
  | { kind: "call"; name: string; args: Syntax[] }
  | { kind: "vector"; items: Syntax[] }
  | { kind: "index"; target: Syntax; index: Syntax }
  | { kind: "prefix"; operator: string; operand: Syntax }
  | { kind: "infix"; operator: string; left: Syntax; right: Syntax }
);

/** These keep the recursion over a syntax tree within the stack. */
const MAX_NESTING = 100;
const MAX_TOKENS = 4000;

const [OR, AND, NOT, COMPARISON, SUM, PRODUCT, SIGN, POWER] = [1, 2, 3, 4, 5, 6, 7, 8];
const BINDING = new Map<string, number>([
  ["or", OR],
  ["and", AND],
  ...["<", "<=", ">", ">=", "==", "!="].map((operator): [string, number] => [operator, COMPARISON]),
  ["+", SUM],
  ["-", SUM],
  ["*", PRODUCT],
  ["/", PRODUCT],
  ["^", POWER],
  ["**", POWER],
]);

export function parse(text: string): Syntax {
  return new Parser(text).whole();
}

/** Precedence climbing. Powers group to the right and bind tighter than a sign: -x^2 is -(x^2), and 2^-x is allowed. */
class Parser {
  private readonly tokens: Token[];
  private position = 0;
  private nesting = 0;

  constructor(private readonly text: string) {
    this.tokens = tokenize(text);
  }

  whole(): Syntax {
    const tree = this.expression(OR);
    if (this.next.kind !== "end") throw this.unexpected();
    return tree;
  }

  private get next(): Token {
    return this.tokens[this.position];
  }

  private take(): Token {
    if (this.position >= MAX_TOKENS) throw this.tooLarge(`is longer than ${MAX_TOKENS} names, numbers and signs`);
    return this.tokens[this.position++];
  }

  private expression(weakest: number): Syntax {
    if (++this.nesting > MAX_NESTING) throw this.tooLarge(`nests more than ${MAX_NESTING} deep`);
    let left = this.prefixed();
    let compared = false;
    for (let binding = this.binding(); binding >= weakest; binding = this.binding()) {
      if (binding === COMPARISON && compared) {
        throw this.fault(this.next, "comparisons cannot be chained", 'Write "a < b and b < c".');
      }
      compared = binding === COMPARISON;
      const { text, offset } = this.take();
      const right = this.expression(binding === POWER ? SIGN : binding + 1);
      left = { kind: "infix", operator: binding === POWER ? "^" : text, left, right, offset };
    }
    this.nesting--;
    return left;
  }

  private binding(): number {
    return BINDING.get(this.next.text) ?? 0;
  }

  private prefixed(): Syntax {
    const { text: operator, offset } = this.next;
    if (operator !== "-" && operator !== "+" && operator !== "not") return this.indexed();
    this.take();
    return { kind: "prefix", operator, operand: this.expression(operator === "not" ? NOT : SIGN), offset };
  }

  private indexed(): Syntax {
    let target = this.atom();
    for (let depth = this.nesting; this.next.text === "["; depth++) {
      if (depth > MAX_NESTING) throw this.tooLarge(`nests more than ${MAX_NESTING} deep`);
      const open = this.take();
      target = { kind: "index", target, index: this.expression(OR), offset: open.offset };
      this.close(open, "]");
    }
    return target;
  }

  private atom(): Syntax {
    const token = this.take();
    const { kind, text, offset } = token;
    if (kind === "number") return { kind, value: Number(text), offset };
    if (kind === "name" && !BINDING.has(text)) {
      if (this.next.text !== "(") return { kind, name: text, offset };
      return { kind: "call", name: text, args: this.list(this.take(), ")"), offset };
    }
    if (text === "[") return { kind: "vector", items: this.list(token, "]"), offset };
    if (text !== "(") {
      const found = kind === "end" ? "the expression ends" : `found "${text}"`;
      throw this.fault(token, `${found} where a value should be`, "Put a number, a name or a bracket here.");
    }
    const inner = this.expression(OR);
    this.close(token, ")");
    return inner;
  }

  private list(open: Token, closer: string): Syntax[] {
    const items = this.next.text === closer ? [] : [this.expression(OR)];
    while (this.next.text === ",") {
      this.take();
      items.push(this.expression(OR));
    }
    this.close(open, closer);
    return items;
  }

  private close(open: Token, closer: string): void {
    const { kind, text } = this.next;
    if (text === closer) this.take();
    else if (kind !== "end" && text !== ")" && text !== "]") throw this.unexpected();
    else throw this.fault(open, `unbalanced bracket: this "${open.text}" is never closed`, `Add the "${closer}".`);
  }

  private unexpected(): StippleError {
    const token = this.next;
    if (token.text === ")" || token.text === "]") {
      return this.fault(token, `unbalanced bracket: this "${token.text}" closes nothing`, "Remove it, or open it.");
    }
    if (token.text === ",") {
      return this.fault(token, 'unexpected ","', "Write decimals with a point (0.5), and vectors as [a, b, c].");
    }
    return this.fault(token, `an operator is missing before "${token.text}"`, 'Write products with "*", as in 2*x.');
  }

  private tooLarge(how: string): StippleError {
    return this.fault(this.next, `the expression ${how}`, 'Give its parts names under "define".');
  }

  private fault(token: Token, reason: string, remedy: string): StippleError {
    return faultIn(this.text, token.offset, "EXPRESSION_SYNTAX", reason, remedy);
  }
}
