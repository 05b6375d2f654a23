// From the titles in a file to identifiers that differ from each other.
import { listUnder } from "../../../core/arrays.js";
import { nameOf } from "../columns.js";

/** Hands out each identifier once. */
export class Names {
  private readonly taken: Set<string>;
  /** The last number that was put after each name. */
  private readonly numbers = new Map<string, number>();

  constructor(reserved: readonly string[] = []) {
    this.taken = new Set(reserved);
  }

  has(name: string): boolean {
    return this.taken.has(name);
  }

  /** The name itself, or if that is taken, name_2, name_3 and so on. */
  claim(wanted: string): string {
    let name = wanted;
    while (this.taken.has(name)) {
      this.numbers.set(wanted, (this.numbers.get(wanted) ?? 1) + 1);
      name = `${wanted}_${this.numbers.get(wanted)}`;
    }
    this.taken.add(name);
    return name;
  }

  /**
   * A name for each title. "wall (cold)" is `wall`, unless another title would be that too: then it is `wall_cold`.
   * Titles that are identifiers choose first, then those that rival no other.
   */
  claimAll(titles: readonly string[]): string[] {
    const short = titles.map(nameOf);
    const rivals = new Map<string, string[]>();
    for (const [k, name] of short.entries()) listUnder(rivals, name, titles[k]);
    const rankOf = (k: number) => (short[k] === titles[k] ? 0 : rivals.get(short[k])?.length === 1 ? 1 : 2);
    const names = [...short];
    for (const k of [...titles.keys()].sort((a, b) => rankOf(a) - rankOf(b)))
      names[k] = this.claim(rankOf(k) < 2 ? short[k] : nameOf(titles[k].replace(/[()[\]]/g, " ")));
    return names;
  }
}

/** "inlet #1" also goes by what precedes its #, as configs rely on; if nothing does, by `otherwise`. */
export function nameBeforeHash(title: string, otherwise: string): string | undefined {
  return title.includes("#") ? nameOf(title.split("#")[0].trim() || otherwise) : undefined;
}
