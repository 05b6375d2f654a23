// The coefficient of (-L)^power, per unit of speed, as two papers choose it. Both assume a shape of about the unit sphere's
// size, so lengths are measured here in the unit that gives a shape that size.
import { rangeOf, total } from "../core/arrays.js";
import { AXES } from "../expressions/scalar.js";
import { pointAt, tangential } from "../geometry/vec3.js";
import { ritzValues } from "../linalg/arnoldi.js";
import type { Discretization } from "./contract.js";

const ARNOLDI_STEPS = 80;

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
 * Shankar, Wright and Narayan (2020): what the gradient gets wrong on the wave exp(ik(x + y + z)), over what L^power does
 * to it. Their eigenvalues cancel from that ratio, and so are not computed.
 */
export function automaticCoefficient(discretization: Discretization, power: number): number {
  const { geometry, operators, workspace } = discretization;
  const { count, nodes, normals } = geometry;
  const { wavenumber } = scalesOf(discretization);
  return workspace.borrow((scratch) => {
    const [wave, images] = [scratch.vectors(2, count), scratch.vectors(2, count)];
    for (let node = 0; node < count; node++) {
      const phase = wavenumber * total(pointAt(nodes, node));
      [wave[0][node], wave[1][node]] = [Math.cos(phase), Math.sin(phase)];
    }
    const misses = AXES.map((derivative, axis) => {
      for (const part of [0, 1]) operators[derivative](images[part], wave[part]);
      const squares = images[0].map((real, node) => {
        const slope = wavenumber * tangential([1, 1, geometry.dimension - 1], pointAt(normals, node))[axis];
        return (real + slope * wave[1][node]) ** 2 + (images[1][node] - slope * wave[0][node]) ** 2;
      });
      return Math.sqrt(total(squares) / count);
    });
    for (const part of [0, 1])
      for (let k = 0; k < power; k++) operators.lap(images[part], k === 0 ? wave[part] : images[part]);
    const responses = images[0].map((real, node) => Math.abs(real * wave[0][node] + images[1][node] * wave[1][node]));
    return total(misses) / (total(responses) / count);
  });
}
