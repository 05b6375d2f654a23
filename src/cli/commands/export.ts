import type { ExportOptions } from "../../post/export/index.js";
import { command, numbersIn, text } from "../command.js";
import {
  COLORMAP,
  FIELDS,
  numberIn,
  outputFlags,
  resultFile,
  selectionOf,
  timeFlag,
  withResult,
} from "../result-flags.js";

export const exportCommand = command(
  "export <file>",
  "Write a result as CSV, VTU, VTKHDF, PLY, NumPy arrays or a NetCDF grid",
  (parser) =>
    resultFile(parser).options({
      format: text("csv, vtu, vtkhdf, ply, npy or netcdf; by default that of the output's suffix"),
      ...FIELDS,
      ...timeFlag("last for csv and ply, otherwise all"),
      ...outputFlags("beside the result"),
      ...COLORMAP,
      range: text("of a PLY file's colours: low,high"),
      resolution: text("of a NetCDF grid, in degrees; by default about the nodes' spacing"),
      "time-units": text('of a NetCDF file, as in "seconds since 2000-01-01"; by default none'),
    }),
  (flags, terminal) =>
    withResult(flags.file, terminal, async (result) => {
      const { output, force, colormap } = flags;
      const format = flags.format as ExportOptions["format"];
      const range = flags.range === undefined ? undefined : (numbersIn("range", flags.range, 2) as [number, number]);
      const grid = { resolution: numberIn("resolution", flags.resolution), timeUnits: flags.timeUnits };
      terminal.wrote(await result.export({ output, force, colormap, ...selectionOf(flags), format, range, ...grid }));
    }),
);
