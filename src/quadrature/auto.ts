import { total } from "../core/arrays.js";
import { isQuasiUniform } from "../geometry/spacing.js";
import { cells } from "./cells.js";
import { conserved } from "./conserved.js";
import { defineQuadrature } from "./contract.js";
import { layers } from "./layers.js";
import { voronoi } from "./voronoi.js";

/** The drift in the mean of diffused noise of amplitude 1 that is tolerated, as a standard deviation. */
const TOLERATED_DRIFT = 3e-4;
/** Beyond this many nodes, noise averages out below that with any weights of the right size. */
const MOST_NODES = 200_000;

export const autoQuadrature = defineQuadrature({
  name: "auto",
  summary:
    "cells in a domain; on a surface voronoi, or conserved where diffusion would visibly change an integral taken with voronoi",
  create(_, context) {
    const { geometry, operators } = context;
    const own = geometry.layers ? layers : geometry.domain && cells;
    if (own) return { ...own.create({}, context), settings: { type: own.name } };
    const plain = { ...voronoi.create({}, context), settings: { type: voronoi.name } };
    const isSafe = geometry.count > MOST_NODES || (geometry.exactArea !== undefined && isQuasiUniform(geometry));
    if (!operators.stencils || isSafe) return plain;
    const { weights } = conserved.create({}, context);
    const squares = Float64Array.from(weights, (weight, node) => (weight - plain.weights[node]) ** 2);
    const drift = Math.sqrt(total(squares) / 3) / total(weights);
    return drift > TOLERATED_DRIFT ? { weights, settings: { type: conserved.name } } : plain;
  },
});
