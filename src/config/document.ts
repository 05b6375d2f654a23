import { type Document, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, type YAMLError } from "yaml";
import { platform } from "#platform";
import { type Key, messageOf, type Place, StippleError } from "../core/errors.js";
import { byteSize } from "../core/format.js";
import { decodeText, readBytes } from "./files.js";
import { isRecord } from "./validate.js";

/** Values by dotted key, as in `{ "geometry.nodes": 8000 }`. A null removes the key. */
export type Overrides = Readonly<Record<string, unknown>>;

/** A config as it was written, with overrides applied. It knows where each key came from. */
export class ConfigDocument {
  private constructor(
    readonly value: Record<string, unknown>,
    readonly file?: string,
    private readonly lineOf: (key: Key) => number | undefined = () => undefined,
    private readonly overrides: Overrides = {},
  ) {}

  static open(config: string | object): ConfigDocument {
    const { value, lineOf } = typeof config === "string" ? readYaml(config) : { value: config, lineOf: undefined };
    const file = typeof config === "string" ? config : undefined;
    if (isRecord(value)) return new ConfigDocument(value, file, lineOf);
    throw new StippleError("CONFIG_SYNTAX", "a config must be a set of keys, such as geometry, problem and time", {
      file,
      remedy: '"stipple init" writes one to start from.',
    });
  }

  /** The file's name without its suffix. */
  get name(): string {
    return this.file ? platform.files.nameOf(this.file).replace(/(?<=.)\.[^.]*$/, "") : "simulation";
  }

  with(overrides: Overrides = {}): ConfigDocument {
    const value = Object.entries(overrides).reduce<unknown>(
      (tree, [key, leaf]) => withValue(tree, key.split("."), leaf),
      this.value,
    );
    return new ConfigDocument(value as Record<string, unknown>, this.file, this.lineOf, {
      ...this.overrides,
      ...overrides,
    });
  }

  /** A path in the file is relative to the file; one from an override, to the working directory. */
  readonly resolvePath = (path: string): string => {
    const mentions = (value: unknown): boolean =>
      value === path || (typeof value === "object" && value !== null && Object.values(value).some(mentions));
    return !this.file || mentions(this.overrides) ? path : platform.files.from(this.file, path);
  };

  /** Gives an error about a key the file and line of that key. */
  locate(error: unknown): unknown {
    if (!(error instanceof StippleError) || error.place.file || !error.place.key) return error;
    return error.at(this.placeOf(error.place.key));
  }

  private placeOf(key: Key): Place {
    const dotted = `${key.join(".")}.`;
    const isOverridden = Object.keys(this.overrides).some((set) => dotted.startsWith(`${set}.`));
    const line = this.lineOf(key);
    const isAdded = !line && Object.keys(this.overrides).some((set) => set.startsWith(dotted));
    return isOverridden || isAdded ? { file: "--set" } : { file: this.file, line };
  }
}

/**
 * A copy of `tree` with one value replaced. A plugin given by its name alone becomes { type: name } on the way,
 * and data given by its file alone becomes { file: name }.
 */
function withValue(tree: unknown, [first, ...rest]: string[], leaf: unknown, above: readonly string[] = []): unknown {
  if (first === undefined) return leaf;
  if (Array.isArray(tree) && /^\d+$/.test(first)) {
    const index = Math.min(Number(first), tree.length);
    return tree.toSpliced(index, 1, withValue(tree[index], rest, leaf, [...above, first]));
  }
  const isNamed = typeof tree === "string" || (isRecord(tree) && "kind" in tree);
  const nameKey = above.length === 2 && above[0] === "data" ? "file" : "type";
  const parent = isNamed ? { [nameKey]: tree } : isRecord(tree) ? tree : {};
  const child = Object.hasOwn(parent, first) ? (parent as Record<string, unknown>)[first] : undefined;
  const changed = { ...parent, [first]: withValue(child, rest, leaf, [...above, first]) };
  return Object.fromEntries(Object.entries(changed).filter(([name, value]) => name !== first || value !== null));
}

const [MOST_BYTES, MOST_NESTING] = [2e6, 200];

/** A config's text, with JSON's comments blanked. What would exhaust the parser, or mislead it, is refused. */
function plainText(file: string): string {
  const bytes = readBytes(file);
  if (bytes.length > MOST_BYTES) {
    const remedy = "Is this the right file? Long lists of points belong in a geometry file.";
    throw new StippleError("TOO_LARGE", `a config has at most ${byteSize(MOST_BYTES)}, not ${byteSize(bytes.length)}`, {
      file,
      remedy,
    });
  }
  const decoded = decodeText(bytes);
  const isJson = /\.json[c5]?$/i.test(file) || /^\s*(\/[/*]|\{\s*["/])/.test(decoded);
  const text = isJson
    ? decoded.replace(/"(?:[^"\\\n]|\\.)*"|\/\/.*|\/\*[\s\S]*?(?:\*\/|$)/g, (part) =>
        part[0] === '"' ? part : part.replace(/./g, " "),
      )
    : decoded;
  const refuse = (offset: number, reason: string, remedy: string) =>
    new StippleError("CONFIG_SYNTAX", reason, { file, line: text.slice(0, offset).split("\n").length, remedy });
  let depth = 0;
  for (const { 0: bracket, index } of text.matchAll(/[[\]{}]/g)) {
    depth = Math.max(0, depth + ("[{".includes(bracket) ? 1 : -1));
    if (depth > MOST_NESTING)
      throw refuse(index, `brackets are nested more than ${MOST_NESTING} deep`, 'Name the parts under "define".');
  }
  // Text that is pasted from a page may have spaces that do not break, which YAML would take for letters.
  return text.replace(/^[ \u00a0]+|(?<=[:,-])\u00a0/gm, (spaces) => " ".repeat(spaces.length));
}

/** JSON is a subset of YAML, so one parser serves both. */
function readYaml(file: string) {
  const text = plainText(file);
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, prettyErrors: false, merge: true });
  const lineAt = (offset: number) => lineCounter.linePos(offset).line;
  const [fault] = document.errors;
  if (fault) {
    const { line, col } = lineCounter.linePos(fault.pos[0]);
    const excerpt = { text: text.split("\n")[line - 1] ?? "", offset: col - 1 };
    throw new StippleError("CONFIG_SYNTAX", fault.message, { file, line, excerpt, remedy: remedyFor(fault) });
  }
  try {
    const lineOf = (key: Key) => {
      const offset = offsetOf(document, key);
      return offset === undefined ? undefined : lineAt(offset);
    };
    return { value: document.toJS() as unknown, lineOf };
  } catch (cause) {
    throw new StippleError("CONFIG_SYNTAX", messageOf(cause), {
      file,
      cause,
      remedy: /alias count/.test(messageOf(cause)) ? "Use at most 100 aliases." : QUOTE,
    });
  }
}

const QUOTE = 'Put quotes around an expression that starts with "[" or "*", or has a comma and stands inside { }.';

function remedyFor({ code }: YAMLError): string {
  if (code === "DUPLICATE_KEY") return "This key is given twice. Remove one.";
  if (code === "TAB_AS_INDENT") return "Indent with spaces.";
  return `Check the indentation and the brackets. ${QUOTE}`;
}

/** Where a key stands in the text, or else its nearest parent that does. */
function offsetOf(document: Document, key: Key): number | undefined {
  let node: unknown = document.contents;
  let offset: number | undefined;
  for (const part of key) {
    const pair = isMap(node)
      ? node.items.find((item) => isScalar(item.key) && String(item.key.value) === part)
      : undefined;
    node = isSeq(node) ? node.items[Number(part)] : pair?.value;
    const marker = pair?.key ?? node;
    if (isNode(marker)) offset = marker.range?.[0];
  }
  return offset;
}

/** The value of `--set key=value`: YAML if it parses as that, otherwise the text as it stands. */
export function parseOverride(assignment: string): [string, unknown] {
  const [, key, text] = /^\s*([^=\s]+)\s*=(.*)$/s.exec(assignment) ?? [];
  if (!key) {
    const remedy = "Write it like --set geometry.nodes=8000.";
    throw new StippleError("USAGE", `--set needs key=value, not "${assignment}"`, { remedy });
  }
  const document = parseDocument(text);
  try {
    return [key, document.errors.length > 0 ? text : document.toJS()];
  } catch {
    return [key, text];
  }
}
