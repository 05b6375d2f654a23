// What a picture draws over a field's colours: arrows, and a map's graticule.

import { dot, plus, type Vec3 } from "../../geometry/vec3.js";
import { type Arrows, LONGEST, sitesOn, usualSpacing, vectorAt } from "./arrows.js";
import type { Camera } from "./camera.js";
import type { Canvas } from "./canvas.js";
import { drawArrow, drawArrowKey, type PictureSize, textSizeFor } from "./legend.js";
import { FAINT, GRATICULE, type Pen } from "./pen.js";
import { graticuleOf, type Projection } from "./projections.js";
import type { Raster } from "./raster.js";
import type { Scene } from "./scene-contract.js";

/** In pixels. Closer arrows could not be read, so a small picture has fewer. */
const LEAST_SPACING = 15;
/** Sites are laid over the whole scene, so beyond this zoom they come no closer, and the arrows grow instead. */
const MOST_ZOOM = 8;
/** No arrow stands where the surface is seen at a flatter angle than has this cosine, since they would pile up there. */
const GRAZING = 0.25;
/** On a colour whose luma is below this, an arrow is white. */
const DARK = 0.4;

/** Finds the sites that the camera sees, once for all frames. */
export function arrowPainter(canvas: Canvas, scene: Scene, raster: Raster, camera: Camera, zoom: number) {
  const usual = usualSpacing(scene.facing !== undefined) / Math.min(zoom, MOST_ZOOM);
  const spacing = Math.max(usual, LEAST_SPACING / raster.scale);
  const sites = sitesOn(scene, spacing).filter(
    ({ position, normal }) => Math.abs(dot(normal, camera.back)) > GRAZING && raster.shows(position),
  );
  const longest = LONGEST * spacing;
  return ({ name, columns, largest }: Arrows): void => {
    if (!(largest > 0)) return;
    const shades = sites.map(({ position }) => {
      const [x, y] = raster.pixelOf(position);
      return canvas.lumaAt(x, y) < DARK ? "light" : "dark";
    });
    for (const [k, site] of sites.entries()) {
      const vector = vectorAt(scene, site, columns);
      const ends = [-0.5, 0.5].map((end) => raster.pixelOf(plus(site.position, vector, (end * longest) / largest)));
      drawArrow(canvas, ends, longest * raster.scale, shades[k]);
    }
    drawArrowKey(canvas, canvas, { name, largest, pixels: longest * raster.scale });
  };
}

export function drawGraticule(pen: Pen & PictureSize, projection: Projection, raster: Raster): void {
  const size = 0.8 * textSizeFor(pen);
  const isShown = (point: Vec3) => raster.isOnStage(point);
  for (const { points, label } of graticuleOf(projection)) {
    for (let k = 1; k < points.length; k++) {
      const ends = points.slice(k - 1, k + 1);
      const pixels = ends.map((end) => raster.pixelOf(end));
      if (ends.every(isShown)) pen.line(pixels, GRATICULE, size / 22);
    }
    if (!label || !isShown(label.at)) continue;
    const [x, y] = raster.pixelOf(label.at);
    const [right, up] = label.outward;
    pen.text(label.text, x + 2 * size * right, y - 1.1 * size * up, { size, align: "middle", colour: FAINT });
  }
}
