// Rows of CSV text.

/** A cell of text. One that a spreadsheet would take for a formula gets the apostrophe that keeps it text. */
function cell(text: string): string {
  const inert = /^[=+\-@\t\r]/.test(text) ? `'${text}` : text;
  return /[",\n\r;]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

/** Numbers are written with all their digits. */
export const csvRow = (cells: readonly (number | string)[]) =>
  `${cells.map((value) => (typeof value === "string" ? cell(value) : value)).join(",")}\n`;
