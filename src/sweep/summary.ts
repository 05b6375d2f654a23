// The table and the contact sheet of a sweep, from whatever outcomes there are.
import { existsSync, readFileSync } from "node:fs";
import { escapeMarkup } from "../io/markup.js";
import { csvRow } from "../post/csv.js";
import { MARK, type Write } from "../post/output.js";
import { type Axis, type Case, textOf } from "./cases.js";
import { type Outcome, stemIn } from "./outcome.js";

export interface Row extends Case {
  outcome?: Outcome;
}

const MEASURES = ["min", "max", "mean", "error"] as const;
/** Beyond this many cases, the sheet links to its pictures and no longer holds them. */
const MOST_EMBEDDED = 1000;

export function writeTable(write: Write, axes: readonly Axis[], rows: readonly Row[]): void {
  const names = new Set(rows.flatMap(({ outcome }) => Object.keys(outcome?.fields ?? {})));
  const columns = [...names]
    .flatMap((name) =>
      MEASURES.map((measure) => ({ name, measure, of: ({ outcome }: Row) => outcome?.fields?.[name]?.[measure] })),
    )
    .filter(({ of }) => rows.some((row) => of(row) !== undefined));
  const heads = columns.map(({ name, measure }) => `${name}.${measure}`);
  write(csvRow([...axes.map(({ key }) => key), "status", "time", "steps", ...heads, "file", "message"]));
  for (const row of rows) {
    const { status = "missing", time, steps, message } = row.outcome ?? {};
    const values = row.values.map((value) => (typeof value === "number" ? value : textOf(value)));
    const file = status === "complete" ? `cases/${row.name}.h5` : "";
    write(
      csvRow(
        [...values, status, time, steps, ...columns.map(({ of }) => of(row)), file, message].map((cell) => cell ?? ""),
      ),
    );
  }
}

const STYLE = `
body { font: 14px system-ui, sans-serif; margin: 1.5em; color: #222; background: white; }
table { border-collapse: collapse; }
th { padding: 0.4em 0.8em; font-weight: 600; white-space: nowrap; }
td { border: 1px solid #ddd; padding: 0; width: 280px; min-width: 160px; text-align: center; }
img { width: 100%; display: block; }
p { margin: 1em; overflow-wrap: anywhere; }
.failed { color: #a11; }
.missing { color: #777; }`;

function cellOf({ name, outcome }: Row, folder: string, isEmbedded: boolean, label: string): string {
  const picture = `${stemIn(folder, name)}.png`;
  if (outcome?.status === "failed") return `<p class="failed">${escapeMarkup(outcome.message ?? "")}</p>`;
  if (!outcome || !existsSync(picture)) return `<p class="missing">${outcome ? "no picture" : "not run yet"}</p>`;
  const source = isEmbedded ? `data:image/png;base64,${readFileSync(picture, "base64")}` : `cases/${name}.png`;
  return `<a href="cases/${name}.h5"><img src="${source}" alt="${label}" title="${label}"></a>`;
}

/** The last axis runs across, and the others down. */
export function writeSheet(
  write: Write,
  title: string,
  folder: string,
  axes: readonly Axis[],
  rows: readonly Row[],
): void {
  const labelOf = (axis: number, value: unknown) =>
    escapeMarkup(`${axes[axis].key.replace(/^parameters\./, "")} = ${textOf(value)}`);
  const [last, heading] = [axes.length - 1, escapeMarkup(title)];
  const across = axes[last].values;
  write(
    `<!doctype html>\n<!-- ${MARK} -->\n<html lang="en"><meta charset="utf-8"><title>${heading}</title><style>${STYLE}</style>\n`,
  );
  write(
    `<h1>${heading}</h1>\n<table>\n<tr><th>${across.map((value) => `<th scope="col">${labelOf(last, value)}`).join("")}`,
  );
  rows.forEach((row, k) => {
    const labels = row.values.map((value, axis) => labelOf(axis, value));
    if (k % across.length === 0) write(`\n<tr><th scope="row">${labels.slice(0, -1).join("<br>")}`);
    write(`<td>${cellOf(row, folder, rows.length <= MOST_EMBEDDED, labels.join(", "))}`);
  });
  write("\n</table></html>\n");
}
