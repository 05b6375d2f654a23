import { type ErrorCode, StippleError } from "../core/errors.js";

export interface Token {
  kind: "number" | "name" | "symbol" | "end";
  text: string;
  offset: number;
}

const PATTERNS = [
  ["number", /(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?/y],
  ["name", /[\p{L}_][\p{L}\d_]*/uy],
  ["symbol", /\*\*|[<>=!]=|[-+*/^<>()[\],]/y],
] as const;

const HINTS = new Map([
  ["=", 'Write only the right side of du/dt. To compare, use "==".'],
  ["&", 'Write "and".'],
  ["|", 'Write "or", or abs(x) for a magnitude.'],
  ["!", 'Write "not".'],
  ["?", "Write if(condition, a, b)."],
  ["{", "Use ( ) to group and [ ] for vectors."],
  [".", "Call functions by their bare name, as in sin(x), and take components as v[0]."],
  ...[..."²³"].map((sign): [string, string] => [sign, "Write powers as x^2."]),
  ...[..."≤≥"].map((sign): [string, string] => [sign, "Write <= or >=."]),
  ...[..."“”‘’"].map((sign): [string, string] => [sign, "Use straight quotes around the expression."]),
  ["∇", "Write grad(u), div(v) or lap(u)."],
  ["%", "Write a - b*floor(a/b) for a remainder."],
]);

export function isName(text: string): boolean {
  return /^[\p{L}_][\p{L}\d_]*$/u.test(text);
}

/** An error that points at `offset` in the expression `text`. */
export function faultIn(text: string, offset: number, code: ErrorCode, reason: string, remedy?: string): StippleError {
  return new StippleError(code, reason, { excerpt: { text, offset }, remedy });
}

/** Signs that are pasted from papers. Each is as long as the one that it stands for, so offsets stay true. */
const PLAIN_SIGNS: Record<string, string> = {
  "−": "-",
  "–": "-",
  "‐": "-",
  "‑": "-",
  "×": "*",
  "∗": "*",
  "·": "*",
  "⋅": "*",
  "÷": "/",
};
const PASTED = new RegExp(`[${Object.keys(PLAIN_SIGNS).join("")}]`, "g");

export function tokenize(written: string): Token[] {
  const text = written.replace(PASTED, (sign) => PLAIN_SIGNS[sign]);
  const tokens: Token[] = [];
  for (let offset = 0; offset < text.length; ) {
    if (/\s/.test(text[offset])) {
      offset++;
      continue;
    }
    const token = tokenAt(text, offset);
    tokens.push(token);
    offset += token.text.length;
  }
  return [...tokens, { kind: "end", text: "", offset: text.length }];
}

function tokenAt(text: string, offset: number): Token {
  for (const [kind, pattern] of PATTERNS) {
    pattern.lastIndex = offset;
    const match = pattern.exec(text);
    if (match) return { kind, text: match[0], offset };
  }
  const remedy = HINTS.get(text[offset]) ?? "The operators are + - * / ^ < <= > >= == != and or not.";
  throw faultIn(text, offset, "EXPRESSION_SYNTAX", `unexpected character "${text[offset]}"`, remedy);
}
