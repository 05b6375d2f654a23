// What is kept of each case, in the folder cases/: its result, a picture, and last of all its outcome. A case with an outcome is done.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { writeOutput } from "../post/output.js";

export interface Outcome {
  status: "complete" | "failed";
  time?: number;
  steps?: number;
  /** At the end time. */
  fields?: Record<string, { min: number; max: number; mean: number; error?: number }>;
  message?: string;
}

/** The path of a case's files, less their suffix. */
export const stemIn = (folder: string, name: string) => join(folder, "cases", name);

export function readOutcome(stem: string): Outcome | undefined {
  try {
    return existsSync(`${stem}.json`) ? JSON.parse(readFileSync(`${stem}.json`, "utf8")) : undefined;
  } catch {
    // One that a crash of the machine has cut short is made again.
    return undefined;
  }
}

export function writeOutcome(stem: string, outcome: Outcome): void {
  writeOutput(`${stem}.json`, true, (write) => write(JSON.stringify(outcome)));
}
