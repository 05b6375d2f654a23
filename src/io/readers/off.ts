import type { Shape } from "../../geometry/contract.js";
import { shapeOfColumns } from "./columns.js";
import type { ReadContext } from "./contract.js";
import { Lines, reporterFor } from "./lines.js";
import { Polygons } from "./polygons.js";

/** Geomview's OFF, with normals (NOFF) or colours (COFF). The counts may follow the keyword on its line, or be all there is. */
export function readOff(bytes: Uint8Array, context: ReadContext): Shape {
  const lines = new Lines(bytes);
  const first = lines.words('"OFF"').join(" ");
  const [, prefix = "", rest] = /^(?:([A-Z]*)OFF)?\s*(.*)$/is.exec(first) ?? [];
  if (/binary/i.test(rest)) throw lines.fault("binary OFF is not read", "Export it as text, or as PLY.");
  const counts = rest ? rest.split(" ") : lines.words("the counts");
  const vertices = lines.count(counts[0], "vertices");
  const faces = lines.count(counts[1], "faces");

  const headings = [
    "x",
    "y",
    "z",
    ...(/N/.test(prefix) ? ["nx", "ny", "nz"] : []),
    ...(/C/.test(prefix) ? ["red", "green", "blue"] : []),
  ];
  const columns = headings.map(() => new Float64Array(vertices));
  for (let vertex = 0; vertex < vertices; vertex++) {
    const words = lines.words("a vertex");
    for (let k = 0; k < columns.length; k++) columns[k][vertex] = lines.real(words[k]);
  }
  const polygons = new Polygons();
  for (let face = 0; face < faces; face++) {
    const [size, ...words] = lines.words("a face");
    if (!(lines.integer(size) >= 0 && lines.integer(size) <= words.length))
      throw lines.fault(`this face does not have ${size} vertices`);
    const corners = words.slice(0, lines.integer(size)).map((word) => lines.integer(word));
    const stray = corners.find((corner) => corner < 0 || corner >= vertices);
    if (stray !== undefined) throw lines.fault(`the vertex index ${stray} is out of range; there are ${vertices}`);
    polygons.add(corners);
  }
  const named = columns.map((values, k) => ({ number: k + 1, heading: headings[k], values }));
  const shape = shapeOfColumns(named, [0, 1, 2], reporterFor(context));
  return { ...shape, triangles: polygons.triangles(shape.nodes) };
}
