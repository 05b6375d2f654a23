import type { Shape } from "../../geometry/contract.js";
import { invalidFile, Lines } from "./lines.js";
import { Polygons } from "./polygons.js";

const COLOURS = ["red", "green", "blue"];

/** Wavefront OBJ: `v x y z [r g b]` and `f`. Normals (`vn`) are used only if there are no faces. */
export function readObj(bytes: Uint8Array): Shape {
  const lines = new Lines(bytes);
  const [nodes, normals]: number[][] = [[], []];
  const colours: number[][] = [[], [], []];
  const polygons = new Polygons();
  // A face may name a vertex that comes later, so the highest index is checked at the end.
  let highest = { index: -1, line: 0 };
  const vertexOf = (word: string) => {
    const given = lines.integer(word.split("/", 1)[0]);
    const index = given < 0 ? nodes.length / 3 + given : given - 1;
    if (index < 0) throw lines.fault(`the vertex index ${given} is out of range; indices start at 1`);
    if (index > highest.index) highest = { index, line: lines.number };
    return index;
  };
  for (let line = lines.next(); line !== undefined; line = lines.next()) {
    while (line.endsWith("\\")) line = `${line.slice(0, -1)} ${lines.next() ?? ""}`.trim();
    const words = line.split(/\s+/);
    const keyword = words[0].toLowerCase();
    if (keyword === "v" || keyword === "vn") {
      for (let k = 1; k <= 3; k++) (keyword === "v" ? nodes : normals).push(lines.real(words[k]));
      for (let k = 0; k < 3 && words.length >= 7; k++) colours[k].push(lines.real(words[4 + k]));
    } else if (keyword === "f") {
      if (words.length < 4) throw lines.fault("a face needs at least 3 vertices");
      polygons.add(words.slice(1).map(vertexOf));
    }
  }
  const count = nodes.length / 3;
  if (highest.index >= count) {
    throw invalidFile(
      `the vertex index ${highest.index + 1} is out of range; there are ${count}`,
      undefined,
      highest.line,
    );
  }
  const triangles = polygons.triangles(nodes);
  const data = colours[0].length === count ? Object.fromEntries(COLOURS.map((name, k) => [name, colours[k]])) : {};
  return { nodes, triangles, normals: !triangles && normals.length === nodes.length ? normals : undefined, data };
}
