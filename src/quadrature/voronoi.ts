// The simplest rule on a surface or a curve: each node's weight is the measure of its Voronoi cell.
import { total } from "../core/arrays.js";
import { defineQuadrature } from "./contract.js";

export const voronoi = defineQuadrature({
  name: "voronoi",
  summary: "The area of each node's Voronoi cell; second order, positive, and conserved by the cotangent Laplacian",
  supports: ["surface", "boundary", "curve"],
  create(_, { geometry: { intrinsic, exactArea } }) {
    const factor = exactArea ? exactArea / total(intrinsic.areas) : 1;
    return { weights: intrinsic.areas.map((area) => area * factor) };
  },
});
