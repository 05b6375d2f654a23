import { spawn } from "node:child_process";
import { resolve } from "node:path";
import { command, text } from "../command.js";
import {
  ARROWS,
  CAMERA,
  COLORMAP,
  cameraFrom,
  FIELDS,
  numberIn,
  outputFlags,
  resultFile,
  selectionOf,
  withResult,
} from "../result-flags.js";

/** Hands a file to the desktop's browser, if a person at a desktop is asking. */
function openOnDesktop(path: string): void {
  const { platform, env, stdout } = process;
  const opener = platform === "darwin" ? "open" : platform === "win32" ? "explorer" : "xdg-open";
  const hasDesktop = opener === "xdg-open" ? env.DISPLAY || env.WAYLAND_DISPLAY : !env.SSH_CONNECTION;
  if (!hasDesktop || !stdout.isTTY) return;
  // Without an opener, the path that was printed serves as well.
  spawn(opener, [resolve(path)], { detached: true, stdio: "ignore" })
    .on("error", () => {})
    .unref();
}

export const viewCommand = command(
  "view <file>",
  "Write a viewer as one HTML file, and open it",
  (parser) =>
    resultFile(parser).options({
      ...FIELDS,
      ...ARROWS,
      ...COLORMAP,
      ...CAMERA,
      ...outputFlags("the result's name with .html"),
      title: text("by default the result's name"),
      "max-size": text("thin the page to this many megabytes; by default 20"),
      open: { type: "boolean", default: true, describe: "open it on a desktop; --no-open does not" },
    }),
  (flags, terminal) =>
    withResult(flags.file, terminal, async (result) => {
      const { output, force, title, arrows, colormap } = flags;
      const path = await result.view({
        output,
        force,
        title,
        arrows,
        colormap,
        ...selectionOf(flags),
        ...cameraFrom(flags),
        maxSize: numberIn("max-size", flags.maxSize),
      });
      terminal.wrote([path]);
      if (flags.open) openOnDesktop(path);
    }),
);
