// The processes that share one simulation. Every rank makes the same calls, in the same order.
import { platform } from "#platform";
import { StippleError } from "./errors.js";

export interface Message {
  peer: number;
  data: Float64Array | Uint8Array;
}

export interface Communicator {
  /** From 0 to size - 1. Rank 0 is the root, which places the nodes and writes the result. */
  rank: number;
  size: number;
  /** Of one number from each rank: their sum, the largest, and all of them. */
  sum(value: number): number;
  max(value: number): number;
  all(value: number): number[];
  /** Sends and receives at once. Each receipt is as long as what its peer sends. Only those ranks take part. */
  trade(sends: readonly Message[], receipts: readonly Message[]): void;
}

export const SOLO: Communicator = {
  rank: 0,
  size: 1,
  sum: (value) => value,
  max: (value) => value,
  all: (value) => [value],
  trade() {},
};

export const onAny = (ranks: Communicator, isSo: boolean) => ranks.max(Number(isSo)) > 0;

/** Sends plain data to a peer, which calls `receive`. */
export function send(ranks: Communicator, peer: number, value: unknown): void {
  const bytes = platform.serialize(value);
  ranks.trade([{ peer, data: Float64Array.of(bytes.length) }], []);
  ranks.trade([{ peer, data: bytes }], []);
}

export function receive<T>(ranks: Communicator, peer: number): T {
  const length = new Float64Array(1);
  ranks.trade([], [{ peer, data: length }]);
  const bytes = new Uint8Array(length[0]);
  ranks.trade([], [{ peer, data: bytes }]);
  return platform.deserialize(bytes) as T;
}

/** The value that one rank has, on all. */
export function broadcast<T>(ranks: Communicator, from: number, value: T): T {
  if (ranks.rank !== from) return receive(ranks, from);
  for (let peer = 0; peer < ranks.size; peer++) if (peer !== from) send(ranks, peer, value);
  return value;
}

/** The fault of the first rank that has one. */
export function firstFault(ranks: Communicator, fault?: string): string | undefined {
  const from = ranks.all(Number(fault !== undefined)).indexOf(1);
  return from < 0 ? undefined : broadcast(ranks, from, fault);
}

/** Runs `work` on the root alone. If it throws, so do the other ranks. */
export function onRoot<T>(ranks: Communicator, work: () => T): T | undefined {
  if (ranks.rank > 0) {
    if (onAny(ranks, false)) throw new StippleError("RANK_FAILED", "rank 0 has failed");
    return undefined;
  }
  let hasFailed = true;
  try {
    const made = work();
    hasFailed = false;
    return made;
  } finally {
    onAny(ranks, hasFailed);
  }
}
