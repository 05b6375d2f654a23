// The built-in quadrature rules.
import { arpist } from "./arpist.js";
import { autoQuadrature } from "./auto.js";
import { ball } from "./ball.js";
import { cells } from "./cells.js";
import { conserved } from "./conserved.js";
import type { QuadraturePlugin } from "./contract.js";
import { layers } from "./layers.js";
import { mass } from "./mass.js";
import { momentFree } from "./moment-free/index.js";
import { sphere } from "./sphere.js";
import { surface } from "./surface.js";
import { voronoi } from "./voronoi.js";

export const QUADRATURES: readonly QuadraturePlugin[] = [
  autoQuadrature,
  surface,
  sphere,
  arpist,
  ball,
  momentFree,
  voronoi,
  conserved,
  mass,
  cells,
  layers,
];
