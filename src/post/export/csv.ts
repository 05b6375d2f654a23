// The exporter for CSV.

import { csvRow } from "../csv.js";
import { writeOutput } from "../output.js";
import { nodalValues } from "../quantities.js";
import type { Exporter } from "./contract.js";

/** One row per node. With several frames, a column of times comes first. */
export const csv: Exporter = {
  suffixes: [".csv"],
  time: "last",
  write: ({ result, fields, frames, path, force }) => [
    writeOutput(path, force, (write) => {
      const hasTime = frames.length > 1;
      write(csvRow([...(hasTime ? ["time"] : []), "x", "y", "z", ...fields.map(({ name }) => name)]));
      for (const frame of frames) {
        const nodes = result.meshAt(frame).nodes();
        const columns = fields.map((field) => nodalValues(result, field, frame));
        const time = hasTime ? [result.times[frame]] : [];
        for (let node = 0; node < nodes.length / 3; node++) {
          const [x, y, z] = [nodes[3 * node], nodes[3 * node + 1], nodes[3 * node + 2]];
          write(csvRow([...time, x, y, z, ...columns.map((column) => column[node])]));
        }
      }
    }),
  ],
};
