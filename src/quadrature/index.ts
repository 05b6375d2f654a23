import { autoQuadrature } from "./auto.js";
import { cells } from "./cells.js";
import { conserved } from "./conserved.js";
import type { QuadraturePlugin } from "./contract.js";
import { layers } from "./layers.js";
import { voronoi } from "./voronoi.js";

export const QUADRATURES: readonly QuadraturePlugin[] = [autoQuadrature, voronoi, conserved, cells, layers];
