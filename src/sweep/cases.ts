// The cases of a sweep: every combination of the values of some keys.
import { createHash } from "node:crypto";
import { ConfigDocument, type Overrides, parseOverride } from "../config/document.js";
import { StippleError } from "../core/errors.js";
import { unknownName } from "../core/suggest.js";
import { dataFingerprints, hashing } from "../runs/data-files.js";
import { withConfig } from "../runs/load.js";
import { fingerprints } from "../runs/plugin-files.js";

/** A larger sweep is refused, so that a mistyped range does not fill the memory or the disk. */
const MOST_CASES = 100_000;

export interface Axis {
  key: string;
  values: unknown[];
}

export interface Case {
  /** Of its files. It ends in a hash of the case's config, so no case is ever taken for another. */
  name: string;
  /** One for each axis. */
  values: unknown[];
  set: Overrides;
}

export const textOf = (value: unknown) => (typeof value === "string" ? value : JSON.stringify(value));

function refuse(reason: string, remedy = "Write it like parameters.k=0.05,0.06 or parameters.k=0.05:0.06:5."): never {
  throw new StippleError("USAGE", `--vary: ${reason}`, { remedy });
}

/** At the commas that stand in no bracket and no quotes. */
function split(list: string): string[] {
  const words = [""];
  let depth = 0;
  for (const [piece] of list.matchAll(/"[^"]*"|'[^']*'|./gs)) {
    depth += Number("([{".includes(piece)) - Number(")]}".includes(piece));
    if (piece === "," && depth === 0) words.push("");
    else words[words.length - 1] += piece;
  }
  return words.map((word) => word.trim());
}

/** first:last:count, evenly spaced; with :log after it, in equal ratios. */
function rangeIn(word: string): number[] | undefined {
  if (!/^[-+\d.e]+(:[-+\d.e]*)+(:log)?$/i.test(word)) return undefined;
  const isLog = /:log$/i.test(word);
  const [first, last, count, ...more] = word.replace(/:log$/i, "").split(":").map(Number.parseFloat);
  if (more.length > 0 || !Number.isFinite(first + last) || !Number.isInteger(count) || count < 2 || count > MOST_CASES)
    refuse(`${word} is no range`, "Give the first value, the last, and how many there are to be, as in 0.01:0.05:5.");
  if (isLog && !(first * last > 0)) refuse(`the logarithmic range ${word} passes zero`, "Give ends of one sign.");
  const at = (share: number) => (isLog ? first * (last / first) ** share : first * (1 - share) + last * share);
  const isZero = (value: number) => !isLog && Math.abs(value) < 1e-12 * Math.abs(last - first);
  return Array.from({ length: count }, (_, k) => at(k / (count - 1))).map((value) =>
    isZero(value) ? 0 : Number(value.toPrecision(12)),
  );
}

export function parseAxis(text: string): Axis {
  const [, key, list] = /^\s*([^=\s]+)\s*=(.*)$/s.exec(text) ?? refuse(`"${text}" is not key=values`);
  const words = split(list);
  if (words.includes("")) refuse(`${key} has an empty value`);
  const values = words.flatMap((word): unknown[] => rangeIn(word) ?? [parseOverride(`${key}=${word}`)[1]]);
  return { key, values: [...new Map(values.map((value) => [JSON.stringify(value), value])).values()] };
}

/** The last axis varies fastest. */
function combinations(axes: readonly Axis[]): unknown[][] {
  const twice = axes.find(({ key }, k) => axes.findIndex((other) => other.key === key) < k);
  if (twice) refuse(`${twice.key} is given twice`, "Put all its values into one list.");
  const count = axes.reduce((product, { values }) => product * values.length, 1);
  if (count > MOST_CASES) refuse(`these make ${count} cases, and the limit is ${MOST_CASES}`, "Give fewer values.");
  return axes.reduce<unknown[][]>(
    (rows, { values }) => rows.flatMap((row) => values.map((value) => [...row, value])),
    [[]],
  );
}

/** The hashes of the plugin files of the first case that is valid. If none is, as with a misspelt key, that is an error. */
async function pluginHashes(config: string, sets: readonly Overrides[], field?: string): Promise<string[]> {
  let first: unknown;
  for (const set of sets) {
    try {
      return await withConfig(config, { set }, (resolved) => {
        const { fields, save, track, motion } = resolved.setup().problem;
        const names = [...Object.keys({ ...fields, ...track, ...motion?.species }), ...save];
        const isKnown = (name: string) => name === field || field?.startsWith(`${name}_`);
        if (field !== undefined && !names.some(isKnown)) throw unknownName("field", field, names);
        return fingerprints(resolved.files, ".").map(({ hash }) => hash);
      });
    } catch (error) {
      first ??= error;
    }
  }
  throw first;
}

/** The hashes of each case's data files. One that cannot be set up has none, and says why when it runs. */
async function dataHashes(config: string, sets: readonly Overrides[], document: ConfigDocument): Promise<string[][]> {
  const hashed = hashing();
  const known = new Map<string | undefined, string[]>([[undefined, []]]);
  const hashes: string[][] = [];
  for (const set of sets) {
    const data: string | undefined = JSON.stringify(document.with(set).value.data);
    try {
      if (!known.has(data))
        known.set(
          data,
          await withConfig(config, { set }, (resolved) =>
            dataFingerprints(resolved, ".", hashed).map(({ hash }) => hash),
          ),
        );
    } catch (error) {
      if (!(error instanceof StippleError)) throw error;
    }
    hashes.push(known.get(data) ?? []);
  }
  return hashes;
}

export async function casesOf(
  config: string,
  axes: readonly Axis[],
  fixed: Overrides = {},
  field?: string,
): Promise<Case[]> {
  const rows = combinations(axes);
  const sets = rows.map((values) => ({ ...fixed, ...Object.fromEntries(axes.map(({ key }, k) => [key, values[k]])) }));
  const document = ConfigDocument.open(config);
  const plugins = await pluginHashes(config, sets, field);
  const data = await dataHashes(config, sets, document);
  return rows.map((values, k) => {
    const whole = JSON.stringify([document.with(sets[k]).value, [...plugins, ...data[k]]]);
    const label = values
      .map((value) =>
        textOf(value)
          .replace(/[^\w.+-]+/g, "")
          .slice(0, 16),
      )
      .join("_");
    const hash = createHash("sha256").update(whole).digest("hex").slice(0, 10);
    return { name: `case_${label.slice(0, 80)}_${hash}`, values, set: sets[k] };
  });
}
