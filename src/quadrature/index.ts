import { defineQuadrature, type QuadraturePlugin } from "./contract.js";
import { voronoi } from "./voronoi.js";

const auto = defineQuadrature({
  name: "auto",
  summary: "The most accurate rule that suits the geometry",
  create: (_, context) => ({ ...voronoi.create({}, context), settings: { type: voronoi.name } }),
});

export const QUADRATURES: readonly QuadraturePlugin[] = [auto, voronoi];
