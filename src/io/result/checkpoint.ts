// The newest state of a run in progress, in <result>.checkpoint. When the run ends, that moves into the result.
//
// The file has two slots, which are written in turn, so one of them is always whole. A slot is a row of doubles: the run's
// number, the slot's own (0 while it is being written), then the checkpoint. The file starts with the length of a slot.
import { closeSync, fstatSync, openSync, renameSync, rmSync } from "node:fs";
import { readWhole, writeWhole } from "./journal.js";

/** The time, the steps taken, the state, and then all that is remembered from step to step. */
export interface Checkpoint {
  time: number;
  steps: number;
  arrays: readonly Float64Array[];
}

const sidecarOf = (path: string) => `${path}.checkpoint`;
const bytesOf = (values: Float64Array) => new Uint8Array(values.buffer, values.byteOffset, values.byteLength);

/** The pieces of one row of doubles: the time, the steps, the number of arrays and their lengths; then the arrays. */
export function packed({ time, steps, arrays }: Checkpoint): Float64Array[] {
  return [Float64Array.of(time, steps, arrays.length, ...arrays.map(({ length }) => length)), ...arrays];
}

export function unpacked(row: Float64Array): Checkpoint | undefined {
  if (row.length === 0) return undefined;
  let end = 3 + row[2];
  const arrays = Array.from(row.subarray(3, end), (length) => {
    end += length;
    return row.subarray(end - length, end);
  });
  return { time: row[0], steps: row[1], arrays };
}

export class Sidecar {
  private handle?: number;
  private written = 0;
  private length = 0;

  /** Any earlier one must have been moved into the result. */
  constructor(
    private readonly path: string,
    readonly run: number,
  ) {}

  write(checkpoint: Checkpoint): void {
    const pieces = packed(checkpoint);
    const length = pieces.reduce((sum, piece) => sum + piece.length, 2);
    // Nodes that move change in number. Slots of another length go into a new file, which replaces the old one when it is whole.
    const fresh = length !== this.length ? `${sidecarOf(this.path)}.partial` : undefined;
    if (fresh) this.close();
    this.handle ??= openSync(fresh ?? sidecarOf(this.path), "w");
    this.length = length;
    const [{ handle }, start] = [this, 8 * (1 + length * (this.written % 2))];
    const put = (values: Float64Array, position: number) => {
      writeWhole(handle as number, bytesOf(values), position);
      return position + values.byteLength;
    };
    put(Float64Array.of(length), 0);
    pieces.reduce((position, piece) => put(piece, position), put(Float64Array.of(this.run, 0), start));
    put(Float64Array.of(++this.written), start + 8);
    if (fresh) renameSync(fresh, sidecarOf(this.path));
  }

  close(): void {
    if (this.handle !== undefined) closeSync(this.handle);
    [this.handle, this.length] = [undefined, 0];
  }
}

/** The newest whole checkpoint of this run, if there is one. */
export function readSidecar(path: string, run: number): Checkpoint | undefined {
  let handle: number;
  try {
    handle = openSync(sidecarOf(path), "r");
  } catch {
    return undefined;
  }
  try {
    const read = (first: number, count: number) =>
      new Float64Array(readWhole(handle, new Uint8Array(8 * count), 8 * first).buffer);
    const [length] = read(0, 1);
    const starts = [1, 1 + length].filter(
      (start) => length > 2 && 8 * (start + length) <= fstatSync(handle).size && read(start, 1)[0] === run,
    );
    const [newest] = starts
      .filter((start) => read(start + 1, 1)[0] > 0)
      .sort((a, b) => read(b + 1, 1)[0] - read(a + 1, 1)[0]);
    return newest === undefined ? undefined : unpacked(read(newest + 2, length - 2));
  } finally {
    closeSync(handle);
  }
}

export function removeSidecar(path: string): void {
  for (const suffix of ["", ".partial"]) rmSync(sidecarOf(path) + suffix, { force: true });
}
