import { areaNormal, dot, norm, plus, squaredDistance, type Vec3 } from "../../geometry/vec3.js";

/** Clipping ears takes cubic time at worst, so larger polygons are cut as a fan. */
const LARGEST_CLIPPED = 200;

/** Collects the faces of a file, and cuts them into triangles once all vertices are known. */
export class Polygons {
  private readonly corners: number[] = [];
  private readonly sizes: number[] = [];

  add(corners: readonly number[]): void {
    for (const corner of corners) this.corners.push(corner);
    this.sizes.push(corners.length);
  }

  /** Undefined if there are no faces, and the file is a cloud. */
  triangles(nodes: ArrayLike<number>): number[] | undefined {
    if (this.sizes.length === 0) return undefined;
    if (this.sizes.every((size) => size === 3)) return this.corners;
    const triangles: number[] = [];
    let start = 0;
    for (const size of this.sizes) {
      clipEars(nodes, this.corners.slice(start, start + size), triangles);
      start += size;
    }
    return triangles;
  }
}

/** Cuts off convex corners that hold no other corner, shortest diagonal first. Unlike a fan, this suits concave faces. */
function clipEars(nodes: ArrayLike<number>, loop: number[], triangles: number[]): void {
  const fan = () => loop.slice(2).map((corner, k) => [loop[0], loop[k + 1], corner]);
  const normal = fan().reduce<Vec3>((sum, [a, b, c]) => plus(sum, areaNormal(nodes, a, b, c)), [0, 0, 0]);
  const slack = 1e-9 * norm(normal) ** 2;
  const turn = (a: number, b: number, c: number) => dot(areaNormal(nodes, a, b, c), normal);
  const earAt = (k: number) => [loop[(k + loop.length - 1) % loop.length], loop[k], loop[(k + 1) % loop.length]];
  const diagonalAt = (k: number) => {
    const [a, b, c] = earAt(k);
    const isInside = (p: number) =>
      p !== a && p !== b && p !== c && Math.min(turn(a, b, p), turn(b, c, p), turn(c, a, p)) >= -slack;
    return turn(a, b, c) > slack && !loop.some(isInside) ? squaredDistance(nodes, a, c) : Infinity;
  };
  while (loop.length > 3 && loop.length <= LARGEST_CLIPPED) {
    const diagonals = loop.map((_, k) => diagonalAt(k));
    const shortest = Math.min(...diagonals);
    if (shortest === Infinity) break;
    const best = diagonals.findIndex((diagonal) => diagonal <= shortest * (1 + 1e-4));
    triangles.push(...earAt(best));
    loop.splice(best, 1);
  }
  for (const triangle of fan()) triangles.push(...triangle);
}
