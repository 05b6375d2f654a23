// What the XML formats share: elements, and the numbers in them as text or base64.
import { parseXml, XmlElement, XmlError, XmlText } from "@rgrove/parse-xml";
import { messageOf } from "../../../core/errors.js";
import { EXPORT_AGAIN, invalidFile, parseNumber, quoted } from "../lines.js";
import { BinarySource, NOT_FINITE, type NumberType, sizeOf } from "../source.js";

export type { XmlElement };

/** The parser expands no entities of the file's own, so a small file stays small. */
export function rootOf(text: string, name: string): XmlElement {
  let root: XmlElement | null;
  try {
    root = parseXml(text.trimStart()).root;
  } catch (cause) {
    const reason = cause instanceof RangeError ? "its elements are nested too deeply" : messageOf(cause);
    const line = cause instanceof XmlError ? cause.line : undefined;
    throw invalidFile(`its XML is damaged: ${reason.replace(/ \(line .*/s, "").slice(0, 100)}`, EXPORT_AGAIN, line);
  }
  if (root?.name === name) return root;
  throw invalidFile(`its first element is ${quoted(root?.name ?? "")}, not "${name}"`, "Check the file's suffix.");
}

/** Those of one name, or all. */
export function childrenOf(parent: XmlElement | undefined, name?: string): XmlElement[] {
  const elements = parent?.children.filter((child) => child instanceof XmlElement) ?? [];
  return elements.filter((child) => name === undefined || child.name === name);
}

export function childOf(parent: XmlElement | undefined, name: string): XmlElement | undefined {
  return childrenOf(parent, name)[0];
}

/** Without the text of the elements within it. */
export function ownText(element: XmlElement | undefined): string {
  return (element?.children ?? []).map((child) => (child instanceof XmlText ? child.text : "")).join(" ");
}

/** An attribute that is a whole number, 0 or more. */
export function countIn({ name, attributes }: XmlElement, key: string, otherwise?: number): number {
  const count = key in attributes ? parseNumber(attributes[key].trim()) : otherwise;
  if (count !== undefined && Number.isSafeInteger(count) && count >= 0) return count;
  throw invalidFile(
    `${key} of ${name} is ${key in attributes ? `${quoted(attributes[key])}, not a count` : "missing"}`,
  );
}

export function numbersInText(text: string, count: number, what: string): Float64Array {
  const values: number[] = [];
  for (const [word] of text.matchAll(/\S+/g)) {
    const value = parseNumber(word);
    if (Number.isNaN(value) && !NOT_FINITE.test(word))
      throw invalidFile(`${quoted(word)} in ${what} is not a number`, "Correct it. Write decimals with a point.");
    values.push(value);
  }
  if (values.length !== count) throw invalidFile(`${what} has ${values.length} numbers, where it should have ${count}`);
  return Float64Array.from(values);
}

export function numbersInBytes(bytes: Buffer, type: NumberType, littleEndian: boolean, count: number, what: string) {
  const size = count * sizeOf(type);
  if (bytes.length !== size) throw invalidFile(`${what} has ${bytes.length} bytes, where it should have ${size}`);
  return new BinarySource(bytes, 0, littleEndian).array(type, count, "numbers");
}

/** VTK may encode a header and its data one after the other, so that padding lies within the text. */
export function bytesOfBase64(text: string, what: string): Buffer {
  const stray = /[^\sA-Za-z\d+/=]/.exec(text);
  if (stray) throw invalidFile(`${quoted(stray[0])} in ${what} is not base64`);
  return Buffer.concat(text.split(/=+/).map((run) => Buffer.from(run, "base64")));
}
