// A quadrature for any domain, from the small boxes that cover it. It needs no mesh.
import { total } from "../core/arrays.js";
import type { Derivative } from "../expressions/scalar.js";
import type { Domain } from "../geometry/domain/contract.js";
import { searchIn } from "../geometry/domain/links.js";
import { wrapped } from "../geometry/periodic.js";
import { fitStencils } from "../operators/weights/fit.js";
import { functionalOf } from "../operators/weights/functionals.js";
import { defineQuadrature } from "./contract.js";

/**
 * A fit whose correction to the weights exceeds this many times its cell's measure is nearly singular, and is not used.
 */
const MOST_CORRECTION = 20;

/** The terms of a Taylor series beyond the value: each one's derivative, and its axes. */
const TERMS: [Derivative, ...number[]][] = [
  ["dx", 0],
  ["dxx", 0, 0],
  ["dy", 1],
  ["dyy", 1, 1],
  ["dxy", 0, 1],
  ["dz", 2],
  ["dzz", 2, 2],
  ["dxz", 0, 2],
  ["dyz", 1, 2],
];

/** Each small box of the domain goes to its nearest node, and a quadratic fit about that node is integrated over it. */
export const cells = defineQuadrature({
  name: "cells",
  summary: "In a domain: local quadratic fits, integrated over each node's cell; about third order",
  supports: ["domain"],
  create(_, { geometry, workspace }) {
    const { nodes, count, dimension } = geometry;
    const domain = geometry.domain as Domain;
    const terms = TERMS.filter(([, ...axes]) => axes.every((axis) => axis < dimension));
    // For each node: the measure of its cell, and the integral over that of each Taylor term's monomial.
    const [measures, ...moments] = Array.from({ length: 1 + terms.length }, () => new Float64Array(count));
    const nearest = searchIn(nodes, domain);
    domain.visitCells((centre, sides, measure) => {
      const [node] = nearest(centre, 1);
      const away = centre.map((value, axis) => wrapped(value - nodes[3 * node + axis], domain.period[axis]));
      measures[node] += measure;
      for (let k = 0; k < terms.length; k++) {
        const a = terms[k][1];
        const b = terms[k][2];
        moments[k][node] +=
          measure * (b === undefined ? away[a] : a === b ? away[a] ** 2 / 2 + sides[a] ** 2 / 24 : away[a] * away[b]);
      }
    });
    const weights = measures.slice();
    workspace.borrow((scratch) => {
      const fits = fitStencils(geometry, 2, scratch).weights(
        { degree: 2 },
        terms.map(([derivative]) => functionalOf(derivative)),
      );
      for (let node = 0; node < count; node++) {
        const size = fits.reduce((sum, fit, k) => sum + Math.abs(moments[k][node]) * fit.rowNorm(node), 0);
        if (!(size <= MOST_CORRECTION * measures[node])) continue;
        for (const [k, { rowStart, columns, values }] of fits.entries()) {
          for (let j = rowStart[node]; j < rowStart[node + 1]; j++) weights[columns[j]] += moments[k][node] * values[j];
        }
      }
    });
    const scale = domain.isMeasureExact ? domain.measure / total(weights) : 1;
    return { weights: weights.map((weight) => scale * weight) };
  },
});
