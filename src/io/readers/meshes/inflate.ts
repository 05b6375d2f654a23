// Compressed data, unpacked within bounds: a small file must not be able to claim all memory.
import { crc32 } from "node:zlib";
import { Decompress } from "fflate";
import { messageOf, StippleError } from "../../../core/errors.js";
import { invalidFile } from "../lines.js";

/** Any file may unpack to this many numbers, which take 16 MB. */
const FREE_NUMBERS = 2 ** 21;
/** And to this many for each of its bytes. A compressed mesh with its data holds one or two. */
const NUMBERS_PER_BYTE = 32;
/** Input is fed in pieces of this many bytes. Deflate expands 1032 times at most, so one yields 17 MB at most. */
const PIECE = 2 ** 14;
/** The largest prime below 2^16, from RFC 1950. */
const ADLER_MODULUS = 65521;

/** Counts the numbers that a file asks for, before any memory is taken for them. */
export class Allowance {
  private left: number;

  constructor(fileSize: number) {
    this.left = FREE_NUMBERS + NUMBERS_PER_BYTE * fileSize;
  }

  spend(count: number, what: string): void {
    this.left -= count;
    if (this.left >= 0) return;
    const remedy = "If the file is sound, save it without compression.";
    throw new StippleError("TOO_LARGE", `${what} promises ${count} numbers, too many for a file of this size`, {
      remedy,
    });
  }
}

function adler32(bytes: Uint8Array): number {
  let [sum, sumOfSums] = [1, 0];
  for (const byte of bytes) {
    sum = (sum + byte) % ADLER_MODULUS;
    sumOfSums = (sumOfSums + sum) % ADLER_MODULUS;
  }
  return sumOfSums * 2 ** 16 + sum;
}

/** fflate checks no sums. A zlib stream ends with its Adler-32, and a gzip stream with its CRC-32 and its length. */
function hasRightSum(packed: Buffer, unpacked: Buffer): boolean {
  if (packed.length < 8) return false;
  const isGzip = packed[0] === 0x1f;
  return isGzip
    ? packed.readUInt32LE(packed.length - 8) === crc32(unpacked)
    : packed.readUInt32BE(packed.length - 4) === adler32(unpacked);
}

/** A zlib or gzip stream that should yield `size` bytes. It is given up as soon as it yields more. */
export function inflate(packed: Buffer, size: number, what: string): Buffer {
  const pieces: Uint8Array[] = [];
  let length = 0;
  const stream = new Decompress((piece) => {
    pieces.push(piece);
    length += piece.length;
  });
  try {
    for (let from = 0; from < packed.length && length <= size; from += PIECE)
      stream.push(packed.subarray(from, from + PIECE), from + PIECE >= packed.length);
  } catch (cause) {
    throw invalidFile(`${what} cannot be unpacked: ${messageOf(cause)}`);
  }
  if (length !== size)
    throw invalidFile(`${what} unpacks to ${length > size ? "more" : "fewer"} than the ${size} bytes that it should`);
  const unpacked = Buffer.concat(pieces);
  if (!hasRightSum(packed, unpacked)) throw invalidFile(`${what} fails its checksum`);
  return unpacked;
}
