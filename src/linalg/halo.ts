// One rank's share of the nodes, and the messages that keep it up to date. A rank owns a consecutive run of the nodes,
// and keeps copies of those around it: its halo. It has matrix rows for the inner part of its halo too, so that a
// derivative of a derivative needs no message. A rate or a product is then exchanged once.
import { listUnder, quantile, rangeOf, total } from "../core/arrays.js";
import { type Communicator, type Message, SOLO } from "../core/ranks.js";

/** What passes between this rank and another, as indices of this one's nodes. */
export interface Link {
  peer: number;
  /** The nodes that this rank owns, and that lie in the peer's halo. */
  sent: Int32Array;
  /** For each of those, whether it is idle at the peer, and so has no ghost there. */
  isIdleThere: Uint8Array;
  /** The nodes of this rank's halo that the peer owns. */
  received: Int32Array;
}

export interface Share {
  /** The nodes that this rank owns are `from` to `to` - 1. All its nodes keep the order that they have in the whole. */
  from: number;
  to: number;
  /** Marks the rim of the halo. Those nodes are in other nodes' stencils, but have none of their own. */
  isIdle: Uint8Array;
  links: Link[];
}

interface Route {
  peer: number;
  places: Int32Array;
  /** By the number of fields, which differs from array to array. */
  buffers: Float64Array[];
}

/**
 * Operations on arrays that are divided among ranks. Such an array holds one value for each node of this rank and of
 * its halo, or the unknowns (nodes, then ghosts) of one field after another.
 * A plugin that sets `distributes` takes its sums and extremes here, and calls `exchange` on what it has computed from
 * neighbours. All but `owned` send messages, so every rank must make the same calls in the same order. In a single
 * process they are the plain operations, and `exchange` does nothing.
 */
export class Halo {
  /** The number of unknowns of one field. */
  private width = 0;
  /** The range of ghosts among them that this rank owns. */
  private ghosts = { from: 0, to: 0 };
  private readonly ofNodes: Route[][];
  private ofUnknowns: Route[][];
  private room = new Float64Array(0);

  constructor(
    /** Sums and maxima of one number from each rank. */
    readonly ranks: Communicator = SOLO,
    /** Which nodes this rank owns. It is undefined in a single process. */
    readonly share?: Share,
  ) {
    this.ofNodes = this.ofUnknowns = this.routes(() => []);
    this.width = this.count;
  }

  /**
   * @internal Takes note of an operator's ghosts. `locations` has the node that each one belongs to, in rising order.
   */
  setGhosts(locations: readonly number[]): void {
    const { share, count } = this;
    if (!share) return;
    const ghostsAt = new Map<number, number[]>();
    for (const [k, node] of locations.entries()) listUnder(ghostsAt, node, count + k);
    const before = (node: number) => count + locations.filter((location) => location < node).length;
    this.width = count + locations.length;
    this.ghosts = { from: before(share.from), to: before(share.to) };
    this.ofUnknowns = this.routes((node) => ghostsAt.get(node) ?? []);
  }

  /** Of one value per node, a view of those at the nodes that this rank owns. */
  owned(values: Float64Array): Float64Array {
    return this.share ? values.subarray(this.share.from, this.share.to) : values;
  }

  /** The sum of one value per node, over all ranks. */
  total(values: Float64Array): number {
    return this.ranks.sum(total(this.owned(values)));
  }

  /** The least and the largest of one value per node, over all ranks. */
  rangeOf(values: Float64Array): { min: number; max: number } {
    const { min, max } = rangeOf(this.owned(values));
    return { min: -this.ranks.max(-min), max: this.ranks.max(max) };
  }

  /**
   * The value that this fraction of all nodes lie below. It gathers them on one rank, which is costly.
   */
  quantile(values: Float64Array, fraction: number): number {
    const whole = this.gather(values);
    return this.ranks.max(this.ranks.rank === 0 ? quantile(whole, fraction) : -Infinity);
  }

  /** @internal Whether an array is divided among the ranks. The others are short, and alike on all. */
  divides({ length }: Float64Array): boolean {
    return this.share !== undefined && length > 0 && (length === this.count || length % this.width === 0);
  }

  /** @internal The parts of a divided array that this rank owns: each field's nodes, then its ghosts. */
  piecesOf(values: Float64Array): Float64Array[] {
    const { from, to } = this.ghosts;
    const width = this.widthOf(values);
    return Array.from({ length: values.length / width }, (_, k) => values.subarray(k * width, (k + 1) * width)).flatMap(
      (field) => [this.owned(field), field.subarray(from, to)],
    );
  }

  /** Overwrites the values in the halo with those of the ranks that own them. */
  exchange(values: Float64Array): void {
    if (!this.share) return;
    const width = this.widthOf(values);
    const routes = width === this.count ? this.ofNodes : this.ofUnknowns;
    const fields = values.length / width;
    const [sends, receipts] = routes.map((way) =>
      way.map(({ peer, places, buffers }) => {
        buffers[fields] ??= new Float64Array(fields * places.length);
        return { peer, places, data: buffers[fields] };
      }),
    );
    for (const { places, data } of sends)
      for (let field = 0, at = 0; field < fields; field++)
        for (let k = 0; k < places.length; k++) data[at++] = values[field * width + places[k]];
    this.ranks.trade(sends, receipts);
    for (const { places, data } of receipts)
      for (let field = 0, at = 0; field < fields; field++)
        for (let k = 0; k < places.length; k++) values[field * width + places[k]] = data[at++];
  }

  /** @internal On the root, the array as a single process would have it. The other ranks get nothing of use. */
  gather(values: Float64Array, roomFor = (length: number): Float64Array => new Float64Array(length)): Float64Array {
    if (!this.divides(values)) return values;
    const pieces = this.piecesOf(values);
    const { length, spans } = this.layoutOf(values);
    if (this.ranks.rank > 0) {
      this.ranks.trade(toRoot(pieces), []);
      return new Float64Array(0);
    }
    const whole = roomFor(length);
    for (const [k, piece] of pieces.entries()) whole.set(piece, spans[k][0].from);
    this.ranks.trade([], othersOf(whole, spans));
    return whole;
  }

  /** @internal Gathers one array after another into the same memory, as the root goes through them. The other ranks return when it has. */
  gatherEach(arrays: readonly Float64Array[]): Iterable<Float64Array> {
    if (!this.share) return arrays;
    return this.ranks.rank === 0 ? this.gathered(arrays) : arrays.map((values) => this.gather(values));
  }

  /** @internal The reverse of `gather`: fills a divided array from the whole, which only the root has. */
  scatter(values: Float64Array, whole: Float64Array): void {
    const pieces = this.piecesOf(values);
    const { spans } = this.layoutOf(values);
    if (this.ranks.rank > 0) this.ranks.trade([], toRoot(pieces));
    else {
      for (const [k, piece] of pieces.entries()) piece.set(whole.subarray(spans[k][0].from, spans[k][0].to));
      this.ranks.trade(othersOf(whole, spans), []);
    }
    this.exchange(values);
  }

  /** @internal The length that a single process would have for this array. */
  wholeLength(values: Float64Array): number {
    return this.divides(values) ? this.layoutOf(values).length : values.length;
  }

  /** Sets each entry from its index in the whole array, so that the values do not depend on the number of ranks. */
  fill(values: Float64Array, valueAt: (place: number) => number): void {
    const spans = this.share && this.layoutOf(values).spans;
    for (const [k, piece] of (spans ? this.piecesOf(values) : [values]).entries()) {
      const first = spans?.[k][this.ranks.rank].from ?? 0;
      for (let i = 0; i < piece.length; i++) piece[i] = valueAt(first + i);
    }
    this.exchange(values);
  }

  private *gathered(arrays: readonly Float64Array[]): Generator<Float64Array> {
    const roomFor = (length: number) => {
      if (this.room.length < length) this.room = new Float64Array(length);
      return this.room.subarray(0, length);
    };
    for (const values of arrays) yield this.gather(values, roomFor);
  }

  private get count(): number {
    return this.share?.isIdle.length ?? 0;
  }

  private widthOf({ length }: Float64Array): number {
    return length === this.count ? length : this.width;
  }

  /** Where each piece of each rank lies in the whole. */
  private layoutOf(values: Float64Array) {
    let length = 0;
    const spans = this.piecesOf(values).map((piece) =>
      this.ranks.all(piece.length).map((pieceLength) => {
        length += pieceLength;
        return { from: length - pieceLength, to: length };
      }),
    );
    return { length, spans };
  }

  /** Two lists of routes: of what is sent, and of what is received. */
  private routes(ghostsAt: (node: number) => number[]): Route[][] {
    const links = this.share?.links ?? [];
    const route = (peer: number, nodes: Int32Array, withGhosts: Int32Array): Route[] =>
      nodes.length > 0
        ? [{ peer, places: Int32Array.from([...nodes, ...[...withGhosts].flatMap(ghostsAt)]), buffers: [] }]
        : [];
    return [
      links.flatMap(({ peer, sent, isIdleThere }) =>
        route(
          peer,
          sent,
          sent.filter((_, k) => !isIdleThere[k]),
        ),
      ),
      links.flatMap(({ peer, received }) => route(peer, received, received)),
    ];
  }
}

const toRoot = (pieces: readonly Float64Array[]): Message[] => pieces.map((data) => ({ peer: 0, data }));

function othersOf(whole: Float64Array, spans: readonly { from: number; to: number }[][]): Message[] {
  return spans.flatMap((piece) =>
    piece.map(({ from, to }, peer) => ({ peer, data: whole.subarray(from, to) })).slice(1),
  );
}
