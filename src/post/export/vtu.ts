// The exporter for VTK's XML unstructured grids.

import { basename } from "node:path";
import { escapeMarkup } from "../../io/markup.js";
import { checkReplaceable, MARK, stemOf, type Write, writeOutput } from "../output.js";
import { nodalValues } from "../quantities.js";
import { cellsOf, type VtkCells } from "./cells.js";
import type { Exporter } from "./contract.js";
import { triplesOf, vectorsIn } from "./vectors.js";

type Values = Float64Array | Int32Array | Uint8Array;
type Named = [string, Values];

const PROLOGUE = `<?xml version="1.0" encoding="UTF-8"?>\n<!-- ${MARK} -->\n`;
const TYPES: Record<number, string> = { 1: "UInt8", 4: "Int32", 8: "Float64" };

/** One grid. Its arrays follow the XML as raw bytes, each after its length. */
function writeGrid(write: Write, nodes: Float64Array, cells: VtkCells, fields: Named[], vectors: Named[]) {
  const appended: Values[] = [];
  const array = (name: string, values: Values, width = 1) => {
    const offset = appended.reduce((sum, earlier) => sum + 8 + earlier.byteLength, 0);
    appended.push(values);
    const what = `type="${TYPES[values.BYTES_PER_ELEMENT]}" Name="${escapeMarkup(name)}" NumberOfComponents="${width}"`;
    return `\n      <DataArray ${what} format="appended" offset="${offset}"/>`;
  };
  const active = vectors.length > 0 ? ` Vectors="${escapeMarkup(vectors[0][0])}"` : "";
  const arrays = (list: Named[], width: number) => list.map(([name, values]) => array(name, values, width)).join("");
  write(`${PROLOGUE}<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">
  <UnstructuredGrid><Piece NumberOfPoints="${nodes.length / 3}" NumberOfCells="${cells.count}">
    <Points>${array("Points", nodes, 3)}</Points>
    <Cells>${array("connectivity", cells.connectivity)}${array("offsets", cells.offsets.subarray(1))}${array("types", cells.types)}</Cells>
    <PointData Scalars="${escapeMarkup(fields[0][0])}"${active}>${arrays(fields, 1)}${arrays(vectors, 3)}</PointData>
  </Piece></UnstructuredGrid>
  <AppendedData encoding="raw">_`);
  for (const values of appended) [BigUint64Array.of(BigInt(values.byteLength)), values].forEach(write);
  write("\n  </AppendedData>\n</VTKFile>\n");
}

/** One .vtu per frame, and the .pvd that lists them by relative name. */
export const vtu: Exporter = {
  suffixes: [".pvd", ".vtu"],
  time: "all",
  write(job) {
    const { result, fields, frames, path, force } = job;
    const stem = stemOf(path);
    const digits = Math.max(4, String(result.times.length).length);
    const files = frames.map(
      (frame) => `${stem}${frames.length > 1 ? `_${String(frame).padStart(digits, "0")}` : ""}.vtu`,
    );
    for (const file of [...files, `${stem}.pvd`]) checkReplaceable(file, force);
    frames.forEach((frame, k) => {
      const values = fields.map((field): Named => [field.name, nodalValues(result, field, frame)]);
      const vectors = vectorsIn(job).map((vector): Named => [vector.name, triplesOf(job, vector, frame)]);
      writeOutput(files[k], force, (write) =>
        writeGrid(write, result.meshAt(frame).nodes(), cellsOf(result.meshAt(frame)), values, vectors),
      );
    });
    const entries = files.map(
      (file, k) => `    <DataSet timestep="${result.times[frames[k]]}" file="${escapeMarkup(basename(file))}"/>\n`,
    );
    const index = `<VTKFile type="Collection" version="1.0">\n  <Collection>\n${entries.join("")}  </Collection>\n</VTKFile>\n`;
    return [writeOutput(`${stem}.pvd`, force, (write) => write(PROLOGUE + index)), ...files];
  },
};
