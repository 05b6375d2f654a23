// The coefficient of (-L)^power, per unit of speed, as two papers choose it. Both assume a shape of about the unit
// sphere's size, so lengths are measured here in the unit that gives a shape that size.
import { rangeOf, total } from "../core/arrays.js";
import { AXES } from "../expressions/scalar.js";
import { pointAt, tangential } from "../geometry/vec3.js";
import { ritzValues } from "../linalg/arnoldi.js";
import type { Discretization } from "./contract.js";

/** The paper needs the rightmost eigenvalue only roughly, so a fixed number of steps is taken, without restarts. */
const ARNOLDI_STEPS = 80;

/** The radius of the sphere or circle with the shape's measure, and the papers' wavenumber 2 / h in that unit. */
function scalesOf({ weights, geometry: { count, dimension } }: Discretization) {
  const unit = (total(weights) / (2 * dimension * Math.PI)) ** (1 / dimension);
  return { unit, wavenumber: (2 * count ** (1 / dimension)) / unit };
}

/** Both papers take the logarithm of the stencil's size. */
export function publishedPower({ operators }: Discretization): number {
  const { rowStart, rows } = operators.matrix("lap");
  return Math.max(2, Math.floor(Math.log(rowStart[rows] / rows)));
}

/** Shankar, Narayan and Kirby (2018): from the fastest growth in the spectra of the gradient's three matrices. */
export function loiCoefficient(discretization: Discretization, power: number): number {
  const { geometry, operators, workspace } = discretization;
  const { unit, wavenumber } = scalesOf(discretization);
  const growths = AXES.flatMap((axis) =>
    ritzValues(workspace, geometry.count, operators[axis], ARNOLDI_STEPS).map(({ real }) => real || 0),
  );
  return Math.max(0, rangeOf(growths).max) * unit ** 2 * wavenumber ** (2 - 2 * power);
}

/**
 * Shankar, Wright and Narayan (2020): the error of the gradient on the wave exp(ik(x + y + z)), over the mean response
 * of L^power to that wave. The eigenvalues in their formula cancel from this ratio, and so are not computed.
 */
export function automaticCoefficient(discretization: Discretization, power: number): number {
  const { geometry, operators, workspace } = discretization;
  const { count, nodes, normals } = geometry;
  const { wavenumber } = scalesOf(discretization);
  return workspace.borrow((scratch) => {
    // Each is a real and an imaginary part.
    const wave = scratch.vectors(2, count);
    const derived = scratch.vectors(2, count);
    for (let node = 0; node < count; node++) {
      const phase = wavenumber * total(pointAt(nodes, node));
      wave[0][node] = Math.cos(phase);
      wave[1][node] = Math.sin(phase);
    }
    const errors = AXES.map((derivative, axis) => {
      for (const part of [0, 1]) operators[derivative](derived[part], wave[part]);
      const squares = derived[0].map((real, node) => {
        const slope = wavenumber * tangential([1, 1, geometry.dimension - 1], pointAt(normals, node))[axis];
        return (real + slope * wave[1][node]) ** 2 + (derived[1][node] - slope * wave[0][node]) ** 2;
      });
      return Math.sqrt(total(squares) / count);
    });
    for (const part of [0, 1])
      for (let k = 0; k < power; k++) operators.lap(derived[part], k === 0 ? wave[part] : derived[part]);
    const responses = derived[0].map((real, node) => Math.abs(real * wave[0][node] + derived[1][node] * wave[1][node]));
    return total(errors) / (total(responses) / count);
  });
}
