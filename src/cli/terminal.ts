import { once } from "node:events";
import { counted, short } from "../core/format.js";
import type { Progress } from "../runs/march.js";

export interface CommonFlags {
  json?: boolean;
  quiet?: boolean;
  verbose?: boolean;
}

const BAR_WIDTH = 28;
const REDRAW_MS = 100;
const LINE_MS = 5000;

function duration(seconds: number): string {
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/** Results go to standard output; progress and messages to standard error. */
export class Terminal {
  /** For all ranks but the root. */
  isMuted = false;
  private hasBar = false;
  /** A resumed run starts part of the way. */
  private start?: { at: number; fraction: number };
  private shownAt = 0;

  constructor(private readonly flags: CommonFlags) {}

  /** Warnings are shown even with --quiet. */
  readonly onMessage = (message: string, level: "notice" | "warning"): void => {
    if (this.isMuted || (level === "notice" && this.flags.quiet)) return;
    this.clearBar();
    process.stderr.write(level === "warning" ? `warning: ${message}\n` : `${message}\n`);
  };

  readonly onProgress = ({ time, fraction, steps }: Progress): void => {
    const now = performance.now();
    if (!this.start || fraction < this.start.fraction || steps === 0)
      [this.start, this.shownAt] = [{ at: now, fraction }, now];
    if (
      this.isMuted ||
      this.flags.quiet ||
      fraction === this.start.fraction ||
      now - this.shownAt < (process.stderr.isTTY ? REDRAW_MS : LINE_MS)
    )
      return;
    this.shownAt = now;
    const left = duration((((now - this.start.at) / 1000) * (1 - fraction)) / (fraction - this.start.fraction));
    const text = `${Math.floor(100 * fraction)}%  t = ${short(time)}  ${steps} steps  ${left} left`;
    if (!process.stderr.isTTY) {
      process.stderr.write(`${text}\n`);
      return;
    }
    const bar = "█".repeat(Math.round(BAR_WIDTH * fraction)).padEnd(BAR_WIDTH, "░");
    process.stderr.write(`\r${`${bar} ${text}`.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
    this.hasBar = true;
  };

  /** Prints `value` as JSON if that was asked for, and otherwise the lines. */
  result(value: unknown, lines: () => readonly string[]): void {
    if (this.isMuted) return;
    this.clearBar();
    process.stdout.write(`${this.flags.json ? JSON.stringify(value) : lines().join("\n")}\n`);
  }

  /** Tells which files were written. */
  wrote(files: readonly string[]): void {
    const more = files.length > 1 ? ` and ${counted(files.length - 1, "more file")}` : "";
    this.result({ output: files[0], files }, () => [`Wrote ${files[0]}${more}`]);
  }

  /** Prints text of any length, no faster than its reader takes it. */
  async stream(pieces: Iterable<string>): Promise<void> {
    for (const piece of pieces) if (!process.stdout.write(piece)) await once(process.stdout, "drain");
  }

  clearBar(): void {
    if (this.hasBar) process.stderr.write("\r\x1b[K");
    this.hasBar = false;
  }
}

/** Rows of cells, in columns as wide as their widest cell. */
export function table(rows: readonly (readonly string[])[], indent = ""): string[] {
  const widthOf = (column: number) => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  return rows.map((row) => (indent + row.map((cell, column) => cell.padEnd(widthOf(column))).join("  ")).trimEnd());
}
