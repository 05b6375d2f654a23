// Suggests the nearest known name for one that is misspelt.
import { type ErrorDetails, StippleError } from "./errors.js";

/** Insertions, deletions, substitutions and swaps of neighbours that turn `a` into `b`. */
function editDistance(a: string, b: string): number {
  const table = Array.from({ length: a.length + 1 }, (_, i) => Array.from({ length: b.length + 1 }, (_, j) => i + j));
  for (let i = 1; i <= a.length; i++) {
    for (let j = 1; j <= b.length; j++) {
      const substitute = table[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1);
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const swap = swapped ? table[i - 2][j - 2] + 1 : Infinity;
      table[i][j] = Math.min(substitute, swap, table[i - 1][j] + 1, table[i][j - 1] + 1);
    }
  }
  return table[a.length][b.length];
}

/** The known name that `word` most likely misspells, if there is one. */
export function closest(word: string, known: readonly string[]): string | undefined {
  if (word.length > 100) return undefined;
  const typed = word.toLowerCase();
  let best: string | undefined;
  let least = Math.min(typed.length - 1, Math.max(1, Math.floor(typed.length / 3))) + 1;
  for (const name of known) {
    // First letters are seldom mistyped, so they settle a tie.
    const distance = editDistance(typed, name.toLowerCase()) + (name[0] === word[0] ? 0 : 0.5);
    if (distance < least) [best, least] = [name, distance];
  }
  const sharesStart = (name: string) =>
    Math.min(name.length, typed.length) >= 3 && (name.startsWith(typed) || typed.startsWith(name));
  return best ?? known.find(sharesStart);
}

/** The remedy for a word that is not among `known`. */
export function suggestion(word: string, known: readonly string[]): string {
  const guess = closest(word, known);
  const choices = known.length > 0 ? `Known: ${known.join(", ")}.` : "There is none to choose from here.";
  return guess ? `Did you mean "${guess}"? ${choices}` : choices;
}

export function unknownName(what: string, word: string, known: readonly string[], place?: ErrorDetails): StippleError {
  return new StippleError("UNKNOWN_NAME", `unknown ${what} "${word}"`, { remedy: suggestion(word, known), ...place });
}
