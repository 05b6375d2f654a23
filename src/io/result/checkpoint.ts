// The newest state of a run in progress, in <result>.checkpoint. When the run ends, that moves into the result.
//
// The file has two slots, which are written in turn, so one of them is always whole. A slot is a row of doubles: the run's
// number, the slot's own (0 while it is being written), then the checkpoint. The file starts with the length of a slot.
import { closeSync, fstatSync, openSync, renameSync, rmSync } from "node:fs";
import { total } from "../../core/arrays.js";
import type { Checkpoint, Snapshot } from "../../simulation/simulation.js";
import { ifPresent, readInto, withFile, writeWhole } from "./bytes.js";

const sidecarOf = (path: string) => `${path}.checkpoint`;
const bytesOf = (values: Float64Array) => new Uint8Array(values.buffer, values.byteOffset, values.byteLength);

/** One row of doubles: the time, the steps, the number of arrays and their lengths; then the arrays. */
export function packed({ time, steps, lengths, arrays }: Snapshot) {
  const head = Float64Array.of(time, steps, lengths.length, ...lengths);
  return {
    length: head.length + total(lengths),
    /** Hands `put` one piece after another, with its place in the row. */
    write(put: (piece: Float64Array, start: number) => void): void {
      put(head, 0);
      let start = head.length;
      for (const array of arrays) {
        put(array, start);
        start += array.length;
      }
    },
  };
}

export function unpacked(row: Float64Array): Checkpoint | undefined {
  if (row.length === 0) return undefined;
  let end = 3 + row[2];
  const arrays = Array.from(row.subarray(3, end), (length) => {
    end += length;
    return row.subarray(end - length, end);
  });
  return { time: row[0], steps: row[1], lengths: arrays.map(({ length }) => length), arrays };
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

  write(snapshot: Snapshot): void {
    const row = packed(snapshot);
    const length = 2 + row.length;
    // Nodes that move change in number. Slots of another length go into a new file, which replaces the old one when it is whole.
    const fresh = length !== this.length ? `${sidecarOf(this.path)}.partial` : undefined;
    if (fresh) this.close();
    this.handle ??= openSync(fresh ?? sidecarOf(this.path), "w");
    this.length = length;
    const slot = 1 + length * (this.written % 2);
    const put = (values: Float64Array, place: number) => writeWhole(this.handle as number, bytesOf(values), 8 * place);
    put(Float64Array.of(length), 0);
    put(Float64Array.of(this.run, 0), slot);
    row.write((piece, start) => put(piece, slot + 2 + start));
    put(Float64Array.of(++this.written), slot + 1);
    if (fresh) renameSync(fresh, sidecarOf(this.path));
  }

  close(): void {
    const { handle } = this;
    [this.handle, this.length] = [undefined, 0];
    if (handle !== undefined) closeSync(handle);
  }
}

/** The newest whole checkpoint of this run, if there is one. */
export function readSidecar(path: string, run: number): Checkpoint | undefined {
  return ifPresent(() => withFile(sidecarOf(path), "r", (handle) => newestIn(handle, run)));
}

function newestIn(handle: number, run: number): Checkpoint | undefined {
  const read = (first: number, count: number) => {
    const values = new Float64Array(count);
    readInto(handle, bytesOf(values), 8 * first);
    return values;
  };
  const [length] = read(0, 1);
  const starts = [1, 1 + length].filter(
    (start) => length > 2 && 8 * (start + length) <= fstatSync(handle).size && read(start, 1)[0] === run,
  );
  const [newest] = starts
    .filter((start) => read(start + 1, 1)[0] > 0)
    .sort((a, b) => read(b + 1, 1)[0] - read(a + 1, 1)[0]);
  return newest === undefined ? undefined : unpacked(read(newest + 2, length - 2));
}

export function removeSidecar(path: string): void {
  for (const suffix of ["", ".partial"]) rmSync(sidecarOf(path) + suffix, { force: true });
}
