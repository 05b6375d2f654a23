// npm run gallery [-- name ...]: runs examples, and draws the pictures of docs/gallery.md.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { openResult, run } from "../dist/src/index.js";

const root = fileURLToPath(new URL("..", import.meta.url));

/** By example: how it is drawn. */
const PICTURES = {
  turing: { size: [400, 300] },
  "turing-stripes": { colormap: "cividis" },
  "gray-scott": { field: "v", colormap: "magma" },
  schnakenberg: { camera: [-60, 45] },
  "fitzhugh-nagumo": { colormap: "inferno", camera: "y" },
  oregonator: { field: "v", colormap: "magma" },
  "mitchell-schaeffer": { field: "activation", colormap: "turbo", camera: [-60, 45] },
  fisher: { field: "arrival" },
  "ginzburg-landau": { field: "A_arg", camera: [20, 20] },
  "swift-hohenberg": { colormap: "blue-red" },
  "allen-cahn": { time: 0.01, colormap: "blue-red" },
  "keller-segel": { colormap: "magma" },
  wave: { colormap: "blue-red" },
  "shallow-water": { field: "h", arrows: "V" },
  "rossby-haurwitz": { field: "h", projection: "mollweide" },
  jet: { field: "vorticity", projection: "north-pole", colormap: "blue-red" },
  cylinder: { field: "v" },
  "taylor-green": { field: "p", arrows: "v", colormap: "blue-red" },
  brusselator: { colormap: "plasma" },
  "implicit-surface": {},
  "advection-diffusion": { colormap: "blue-red", camera: [-60, 45] },
  "red-blood-cell": { camera: [-55, 50] },
  "bumpy-sphere": { colormap: "cividis" },
  "double-torus": { camera: [-80, 55] },
  "advected-turing": { camera: [-55, 50] },
  "cahn-hilliard": { colormap: "blue-red", camera: [-80, 50] },
  "cosine-bell": { camera: [-20, 20] },
  "deformational-flow": { time: 2.5, camera: [180, 15], colormap: "magma" },
  "torus-knot": { time: 0, camera: [35, 25], colormap: "viridis" },
  peclet: { colormap: "blue-red" },
  hadley: { time: 0.5, slice: "y", colormap: "magma" },
  interface: { colormap: "blue-red", camera: [-45, 15] },
  rose: {},
  "turing-growth": {},
  binding: { colormap: "magma" },
  "turing-disk": {},
  "turing-periodic": { colormap: "cividis" },
  "turing-ball": {},
  cavity: { colormap: "magma" },
  vortices: { colormap: "inferno" },
  "variable-coefficients": { colormap: "blue-red" },
  "burgers-front": {},
  bump: {},
  "slotted-cylinder": {},
  burgers: { colormap: "blue-red" },
  kpp: { colormap: "turbo" },
  sod: {},
  riemann: { colormap: "turbo" },
  step: { colormap: "turbo" },
  explosion: { time: 1.7, colormap: "inferno" },
};

const scratch = mkdtempSync(join(tmpdir(), "stipple-gallery-"));
try {
  for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PICTURES)) {
    const { output } = await run(join(root, "configs", `${name}.yaml`), { output: join(scratch, `${name}.h5`) });
    const result = await openResult(output);
    console.log(
      await result.render({
        size: [300, 225],
        ...PICTURES[name],
        output: join(root, "docs", "gallery", `${name}.png`),
      }),
    );
    result.close();
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
