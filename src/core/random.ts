// Random numbers that follow from a seed, with a separate stream for each purpose.

/** The 32-bit finaliser of MurmurHash3: every input bit reaches every output bit. */
function scramble(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}

/** An independent stream for each pair of a seed and a purpose. */
export function streamOf(seed: number, purpose: string): number {
  let stream = 0x9e3779b9;
  for (const letter of `${seed}/${purpose}`) stream = scramble(stream + letter.charCodeAt(0));
  return stream;
}

/** Number `index` of a stream, uniform in (0, 1). Being counter-based, it has no state to save or share. */
export function randomAt(stream: number, index: number): number {
  return (scramble(scramble(index + stream) ^ stream) + 0.5) / 2 ** 32;
}

/** The numbers of one stream, in turn. */
export function randomSequence(seed: number, purpose: string): () => number {
  const stream = streamOf(seed, purpose);
  let index = 0;
  return () => randomAt(stream, index++);
}
