// Makes a scene coarser by merging the vertices in each cell of a grid.
import { indices, indicesWhere, pickRows } from "../../core/arrays.js";
import { totalArea } from "../../geometry/vec3.js";
import type { Scene } from "../picture/scene-contract.js";

/** For each vertex, the first one in its cell of a grid. Opposite sides of a thin part stay apart. */
function leadersOf({ positions, normals }: Scene, cell: number): Int32Array {
  const firsts = new Map<number, number>();
  const cells = Math.ceil(2 / cell) + 2;
  return indices(positions.length / 3).map((vertex) => {
    let key = 0;
    for (let axis = 0; axis < 3; axis++) key = key * cells + Math.floor((positions[3 * vertex + axis] + 1.001) / cell);
    const first = firsts.get(key) ?? vertex;
    let agreement = 0;
    for (let axis = 0; axis < 3; axis++) agreement += normals[3 * vertex + axis] * normals[3 * first + axis];
    const sidedKey = agreement < 0 ? -1 - key : key;
    if (!firsts.has(sidedKey)) firsts.set(sidedKey, vertex);
    return firsts.get(sidedKey) as number;
  });
}

/** A scene of at most `most` of the vertices, by clustering (Rossignac and Borrel 1993). Values stay those of the file. */
export function thinScene(scene: Scene, most: number): Scene {
  const count = scene.positions.length / 3;
  if (count <= most) return scene;
  if (scene.coarser) return scene.coarser(most);
  for (let cell = Math.sqrt((1.4 * totalArea(scene.positions, scene.triangles)) / most) || 0.01; ; cell *= 1.1) {
    const leaders = leadersOf(scene, cell);
    const kept = indicesWhere(count, (vertex) => leaders[vertex] === vertex);
    if (kept.length > most) continue;
    const places = new Int32Array(count);
    for (const [place, vertex] of kept.entries()) places[vertex] = place;
    const merged = scene.triangles.map((vertex) => places[leaders[vertex]]);
    const isWhole = (first: number) => new Set(merged.subarray(first, first + 3)).size === 3;
    return {
      ...scene,
      positions: Float32Array.from(pickRows(scene.positions, kept, 3)),
      normals: Float32Array.from(pickRows(scene.normals, kept, 3)),
      triangles: merged.filter((_, k) => isWhole(k - (k % 3))),
      nodes: kept.map((vertex) => scene.nodes[vertex]),
      sample: (values) => pickRows(scene.sample(values), kept),
    };
  }
}
