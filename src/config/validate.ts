// Validation with zod, with errors that name the key, the value and the remedy.
import { z } from "zod";
import { type Key, StippleError } from "../core/errors.js";
import { suggestion } from "../core/suggest.js";
import type { Scope } from "../expressions/scope.js";

type Issue = z.core.$ZodIssue;

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Checks `value`, which stands at `key`. Text where a number belongs is evaluated as a constant in `constants`. */
export function validate<T>(schema: z.ZodType<T>, value: unknown, key: Key, constants?: Scope): T {
  // The message of an unknown key is used to carry the known ones.
  const error = (issue: z.core.$ZodRawIssue) =>
    issue.code === "unrecognized_keys" && issue.inst instanceof z.ZodObject
      ? Object.keys(issue.inst.shape).join()
      : undefined;
  const result = schema.safeParse(value, { error });
  if (result.success) return result.data;
  const issues = result.error.issues.map((issue) => likeliest(issue, value));
  // A misspelt key also makes the right one missing; the misspelling is the cause.
  const issue = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
  const path = issue.path as Key;
  const found = valueAt(value, path);
  if (constants && typeof found === "string" && wantsNumber(issue)) {
    const number = constants.number({ text: found, place: { key: [...key, ...path] } });
    return validate(schema, replaced(value, path, number), key, constants);
  }
  if (
    issue.code === "invalid_type" &&
    issue.expected === "boolean" &&
    typeof found === "string" &&
    /^(true|false|yes|no)$/i.test(found)
  )
    return validate(schema, replaced(value, path, /^[ty]/i.test(found)), key, constants);
  throw describe(issue, [...key, ...path], found);
}

function wantsNumber(issue: Issue): boolean {
  if (issue.code === "invalid_value") return issue.values.every((allowed) => typeof allowed === "number");
  return issue.code === "invalid_type" && (issue.expected === "number" || issue.expected === "int");
}

/** Of a union's branches, the complaint of the one that the user most likely meant. */
function likeliest(issue: Issue, root: unknown): Issue {
  if (issue.code !== "invalid_union" || issue.errors.length === 0) return issue;
  const branches = issue.errors.map(([first]) => likeliest({ ...first, path: [...issue.path, ...first.path] }, root));
  const found = valueAt(root, issue.path as Key);
  const fit = (branch: Issue) => {
    if (branch.path.length > issue.path.length || branch.code === "unrecognized_keys") return 3;
    if (branch.code === "invalid_value") return typeof branch.values[0] === typeof found ? 2 : 0;
    return branch.code === "invalid_type" ? Number(wantsNumber(branch) && typeof found === "string") : 2;
  };
  return branches.reduce((best, branch) => (fit(branch) > fit(best) ? branch : best));
}

function valueAt(root: unknown, path: Key): unknown {
  return path.reduce((value, part) => (value as Record<string, unknown> | undefined)?.[part], root);
}

function replaced(tree: unknown, [first, ...rest]: Key, leaf: unknown): unknown {
  if (first === undefined) return leaf;
  const child = replaced(valueAt(tree, [first]), rest, leaf);
  return Array.isArray(tree) ? tree.with(Number(first), child) : { ...(tree as object), [first]: child };
}

const KINDS: Record<string, string> = {
  int: "a whole number",
  string: "text",
  boolean: "true or false",
  object: "a set of keys, as in { key: value }",
  record: "a set of keys, as in { key: value }",
  array: "a list, as in [a, b]",
  tuple: "a list, as in [a, b]",
};

function shown(value: unknown): string {
  if (value === null) return "nothing";
  const text = typeof value === "number" ? String(value) : (JSON.stringify(value) ?? String(value));
  return text.length > 60 ? `${text.slice(0, 57)}...` : text;
}

function describe(issue: Issue, key: Key, found: unknown): StippleError {
  const invalid = (reason: string, remedy: string) => new StippleError("INVALID_VALUE", reason, { key, remedy });
  if (issue.code === "unrecognized_keys") {
    const [unknown] = issue.keys;
    // In { a: f(x, y) } YAML ends the value at the comma, and takes the rest for a key without a value.
    const isSplit = valueAt(found, [unknown]) === null && /[()*+]|^\d/.test(unknown);
    const remedy = isSplit
      ? "Inside { }, put quotes around a value with a comma in it. Write decimals with a point."
      : suggestion(unknown, issue.message.split(",").filter(Boolean));
    return new StippleError("UNKNOWN_KEY", `unknown key "${unknown}"`, { key: [...key, unknown], remedy });
  }
  if (found === undefined) return invalid("this key is missing", `Add "${key.at(-1)}".`);
  if (issue.code === "invalid_value") {
    return invalid(`${shown(found)} is not allowed here`, suggestion(String(found), issue.values.map(String)));
  }
  if (issue.code === "too_small" || issue.code === "too_big") {
    const [limit, words] =
      issue.code === "too_small"
        ? [issue.minimum, ["more than", "at least"]]
        : [issue.maximum, ["less than", "at most"]];
    const unit = Array.isArray(found) ? " items" : typeof found === "string" ? " letters" : "";
    return invalid(`${shown(found)} is out of range`, `Give ${words[issue.inclusive ? 1 : 0]} ${limit}${unit}.`);
  }
  if (issue.code !== "invalid_type") return invalid(`${shown(found)} is not valid`, issue.message);
  const wanted = KINDS[issue.expected] ?? `a ${issue.expected}`;
  return invalid(`found ${shown(found)}`, `Give ${wanted}.`);
}
