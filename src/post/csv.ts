/** A cell of text. One that a spreadsheet would take for a formula gets the apostrophe that keeps it text. */
function cell(text: string): string {
  const inert = /^[=+\-@\t\r]/.test(text) ? `'${text}` : text;
  return /[",\n\r;]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

export const csvHeader = (names: readonly string[]) => `${names.map(cell).join(",")}\n`;

/** Numbers are written with all their digits. */
export const csvRow = (numbers: readonly number[]) => `${numbers.join(",")}\n`;
