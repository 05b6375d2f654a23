// Reuses weights from step to step in a domain that moves. A stencil none of whose nodes has moved has the same weights
// as before (Shankar, Wright and Fogelson 2021). Nodes may be renumbered, so a row is recognised by a hash of
// positions.
import type { SparseMatrix } from "../../linalg/sparse.js";
import type { Stencils } from "./stencils.js";

/** Matrices that were solved for together: the row of each key, their common pattern, and the values of each. */
interface Batch {
  rowOf: Map<number, number>;
  rowStart: Int32Array;
  values: Float64Array[];
}

/** The multipliers of two independent 32-bit hashes. One alone would collide too often among many rows. */
const PRIMES = [0x9e3779b1, 0x85ebca77];
const mix = (hash: number, word: number, lane: number) => Math.imul(hash ^ (hash >>> 15) ^ word, PRIMES[lane]);

/** Two hashes of the bits of each point. */
function hashesOf(points: Float64Array): Int32Array {
  const words = new Int32Array(points.buffer, points.byteOffset, 2 * points.length);
  const hashes = new Int32Array((2 * points.length) / 3);
  for (let k = 0; k < hashes.length; k++)
    for (let word = 0; word < 6; word++) hashes[k] = mix(hashes[k], words[6 * (k >> 1) + word], k & 1);
  return hashes;
}

/** A key for each row, from the positions of its target, centre and members. It has the 53 bits that a double holds. */
function keysOf(stencils: Stencils): Float64Array {
  const { rowStart, columns, patches, points, count } = stencils;
  const [ofNodes, ofPoints, ofCentres] = [patches.nodes, points, patches.centres].map(hashesOf);
  return new Float64Array(count).map((_, row) => {
    const [high, low] = [0, 1].map((lane) => {
      let hash = mix(ofPoints[2 * row + lane], ofCentres[2 * stencils.patchOf(row) + 1 - lane], lane);
      for (let k = rowStart[row]; k < rowStart[row + 1]; k++) hash = mix(hash, ofNodes[2 * columns[k] + lane], lane);
      return hash;
    });
    return (high >>> 0) * 2 ** 21 + (low >>> 11);
  });
}

/** The weights of the last step's stencils. */
export class RowMemory {
  /** The share of the rows that had to be solved for, the last time. */
  solvedShare = 1;
  private readonly batches = new Map<string, Batch>();

  /**
   * Returns the matrices that `solve` makes. `solve` should pass `isKnown` on to `Stencils.weights`, which skips those
   * rows; they are then copied from the last call with this `name`, which must have had the same basis and functionals.
   */
  weights(name: string, stencils: Stencils, solve: (isKnown: Uint8Array) => SparseMatrix[]): SparseMatrix[] {
    const keys = keysOf(stencils);
    const old = this.batches.get(name);
    const { rowStart } = stencils;
    const isKnown = Uint8Array.from(keys, (key) => Number(old?.rowOf.has(key) ?? false));
    const matrices = solve(isKnown);
    for (const [k, before] of old?.values.entries() ?? []) {
      keys.forEach((key, row) => {
        const source = old?.rowOf.get(key);
        if (old && source !== undefined)
          matrices[k].values.set(before.subarray(old.rowStart[source], old.rowStart[source + 1]), rowStart[row]);
      });
    }
    const rowOf = new Map(Array.from(keys, (key, row) => [key, row]));
    this.batches.set(name, { rowOf, rowStart: rowStart.slice(), values: matrices.map(({ values }) => values.slice()) });
    this.solvedShare = 1 - isKnown.reduce((sum, known) => sum + known, 0) / keys.length;
    return matrices;
  }
}
