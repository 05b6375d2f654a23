// The layout of <result>.journal.
//
// A head of HEAD_BYTES is followed by one record for each overwrite in the result. The head is rewritten in place, in one
// call, after each record and at each commit. Only the records that it counts were acted on, so a journal that is shorter
// than its head says, or that fails a checksum, is known not to be whole.
//
//   head    MAGIC, the CRC-32 of the rest (uint32), then `Head` as JSON, padded with spaces
//   record  the CRC-32 of the rest (uint32), a length n (uint32), an offset (double), n old bytes, n new bytes
import { fstatSync } from "node:fs";
import { crc32 } from "node:zlib";
import { readAt } from "./bytes.js";
import type { ProcessId } from "./process.js";

/** Its last byte makes the second double negative, at which a reader of the headless layout stops. */
const MAGIC = Buffer.from("Stipple journal\xff", "latin1");
export const HEAD_BYTES = 1024;
const RECORD_PREFIX = 16;
/** So many bytes at each end of a result go into its fingerprint. */
const SAMPLE_BYTES = 4096;

export interface Head {
  /** Random. It changes whenever the records are dropped. */
  generation: string;
  writer: ProcessId;
  /** Of the result in its last committed state. */
  size: number;
  fingerprint: number;
  /** The records since that commit lie between these two places in the journal. */
  start: number;
  end: number;
}

export interface Overwrite {
  offset: number;
  before: Uint8Array;
  after: Uint8Array;
}

export const journalOf = (path: string) => `${path}.journal`;

/** The start of a result holds its extent and status, and its end the newest frame. */
export function fingerprintOf(size: number, read: (position: number, length: number) => Uint8Array): number {
  const length = Math.min(size, SAMPLE_BYTES);
  return crc32(read(size - length, length), crc32(read(0, length)));
}

export function encodeHead(head: Head): Buffer {
  const bytes = Buffer.alloc(HEAD_BYTES, " ");
  MAGIC.copy(bytes);
  bytes.write(JSON.stringify(head), MAGIC.length + 4);
  bytes.writeUInt32LE(crc32(bytes.subarray(MAGIC.length + 4)), MAGIC.length);
  return bytes;
}

export const hasMagic = (bytes: Buffer) => bytes.subarray(0, MAGIC.length).equals(MAGIC);

/** Undefined if these bytes are no whole head. */
export function decodeHead(bytes: Buffer): Head | undefined {
  const text = bytes.subarray(MAGIC.length + 4);
  const isWhole = bytes.length === HEAD_BYTES && hasMagic(bytes) && bytes.readUInt32LE(MAGIC.length) === crc32(text);
  return isWhole ? JSON.parse(text.toString()) : undefined;
}

export function encodeRecord({ offset, before, after }: Overwrite): Buffer {
  const bytes = Buffer.concat([Buffer.alloc(RECORD_PREFIX), before, after]);
  bytes.writeUInt32LE(before.length, 4);
  bytes.writeDoubleLE(offset, 8);
  bytes.writeUInt32LE(crc32(bytes.subarray(4)), 0);
  return bytes;
}

/** The records between two places, oldest first; undefined unless all are whole. */
export function readRecords(journal: number, start: number, end: number): Overwrite[] | undefined {
  if (end > fstatSync(journal).size) return undefined;
  const records: Overwrite[] = [];
  for (let position = start; position < end; ) {
    const prefix = readAt(journal, position, RECORD_PREFIX);
    const length = prefix.length === RECORD_PREFIX ? prefix.readUInt32LE(4) : Infinity;
    const next = position + RECORD_PREFIX + 2 * length;
    if (next > end) return undefined;
    const bytes = readAt(journal, position + RECORD_PREFIX, 2 * length);
    if (prefix.readUInt32LE(0) !== crc32(bytes, crc32(prefix.subarray(4)))) return undefined;
    records.push({ offset: prefix.readDoubleLE(8), before: bytes.subarray(0, length), after: bytes.subarray(length) });
    position = next;
  }
  return records;
}

/** What a journal says of the last committed state: its size, and the bytes to put back, oldest first. */
export interface Undo {
  size: number;
  records: Pick<Overwrite, "offset" | "before">[];
}

/**
 * The journal that a killed run of release 0.1.0 leaves has no head. A record is two doubles, an offset and a length, and
 * that many old bytes. A commit has the offset -1, and the result's size in place of a length; the journal starts with one.
 * Undefined if it is not such a journal.
 */
export function readHeadless(journal: number): Undo | undefined {
  const end = fstatSync(journal).size;
  let last: { size: number; places: { offset: number; position: number; length: number }[] } | undefined;
  // The journal may hold gigabytes, so it is read a window at a time, and only the last transaction's bytes are kept.
  let [window, windowStart] = [readAt(journal, 0, 0), 0];
  for (let position = 0; position + RECORD_PREFIX <= end; ) {
    if (position + RECORD_PREFIX > windowStart + window.length)
      [window, windowStart] = [readAt(journal, position, Math.min(end - position, 2 ** 20)), position];
    const [offset, length] = [0, 8].map((field) => window.readDoubleLE(position - windowStart + field));
    if (!(Number.isSafeInteger(offset) && Number.isSafeInteger(length) && length > 0)) return undefined;
    position += RECORD_PREFIX;
    if (offset === -1) last = { size: length, places: [] };
    else if (!last || offset < 0 || offset + length > last.size) return undefined;
    else {
      // A last record that is cut short was not acted on.
      if (position + length <= end) last.places.push({ offset, position, length });
      position += length;
    }
  }
  if (!last) return undefined;
  const records = last.places.map(({ offset, position, length }) => ({
    offset,
    before: readAt(journal, position, length),
  }));
  return { size: last.size, records };
}
