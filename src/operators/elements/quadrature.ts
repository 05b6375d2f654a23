// The quadrature points of a weak form: in the cells, and on the facets of the wall.
import { indicesWhere } from "../../core/arrays.js";
import type { Geometry } from "../../geometry/contract.js";
import { girthAt } from "../../geometry/placement.js";
import { boundsOf, norm, plus, setPoint, times, unit, type Vec3 } from "../../geometry/vec3.js";
import type { Workspace } from "../../linalg/workspace.js";
import { CellMap } from "./cell-map.js";
import type { ElementMesh } from "./contract.js";
import { cellRule, type Sample, sampleAt } from "./reference.js";

/** A cell may reach across a periodic seam. Its points are brought back, as formulas need not be periodic. */
function wrapper({ domain }: Geometry, low: Vec3): (point: Vec3) => Vec3 {
  if (!domain?.period.some(Boolean)) return (point) => point;
  const { period } = domain;
  return (point) =>
    point.map(
      (value, axis) => value - (period[axis] && period[axis] * Math.floor((value - low[axis]) / period[axis])),
    ) as Vec3;
}

const lowestOf = ({ nodes, part }: Geometry) => part?.whole.low ?? boundsOf(nodes).low;

export interface CellQuadrature {
  /** The points of the reference cell. */
  samples: Sample[];
  /** These have the points of one cell after another. */
  positions: Float64Array;
  weights: Float64Array;
  /** As the kernels in linalg/kernels/elements.ts take them. */
  frames: Float64Array;
  frameStart: Int32Array;
}

/** The rule is exact for the mass matrix of a flat cell. With a symmetry, the weights are those of the solid. */
export function cellQuadrature(geometry: Geometry, mesh: ElementMesh, workspace: Workspace): CellQuadrature {
  const { dimension } = geometry;
  const rule = cellRule(dimension, 2 * mesh.degree + (dimension === 1 && geometry.symmetry ? 2 : 0));
  const samples = rule.map(({ shares }) => sampleAt(shares, mesh.degree));
  const cells = mesh.corners.length / (dimension + 1);
  const frameStart = workspace.integers(cells + 1);
  for (let cell = 0; cell < cells; cell++)
    frameStart[cell + 1] =
      frameStart[cell] + 3 * dimension * (new CellMap(geometry, mesh, cell).isFlat ? 1 : rule.length);
  const frames = workspace.vector(frameStart[cells]);
  const weights = workspace.vector(cells * rule.length);
  const positions = new Float64Array(3 * weights.length);
  const wrapped = wrapper(geometry, lowestOf(geometry));
  for (let cell = 0; cell < cells; cell++) {
    const map = new CellMap(geometry, mesh, cell);
    for (const [k, sample] of samples.entries()) {
      const { measure, gradients } = map.frameAt(sample);
      const position = wrapped(map.positionAt(sample));
      weights[cell * rule.length + k] = rule[k].weight * measure * girthAt(position[0], geometry.symmetry);
      setPoint(positions, cell * rule.length + k, position);
      for (let r = 0; r < dimension && (k === 0 || !map.isFlat); r++)
        setPoint(frames, frameStart[cell] / 3 + dimension * k + r, gradients[r]);
    }
  }
  return { samples, positions, weights, frames, frameStart };
}

export interface FacetPoint {
  map: CellMap;
  sample: Sample;
  position: Vec3;
  /** Outward. On a surface it is the co-normal. */
  normal: Vec3;
  weight: number;
}

/** The share s of the corner opposite a facet falls towards it. So the facet has the measure d |grad s| times the cell's. */
export function sideQuadrature(geometry: Geometry, mesh: ElementMesh, side: number): FacetPoint[] {
  const { dimension } = geometry;
  const rule = cellRule(dimension - 1, 2 * mesh.degree);
  const samples = Array.from({ length: dimension + 1 }, (_, opposite) =>
    rule.map(({ shares }) => sampleAt(shares.toSpliced(opposite, 0, 0), mesh.degree)),
  );
  const wrapped = wrapper(geometry, lowestOf(geometry));
  return [...indicesWhere(mesh.sides.length, (facet) => mesh.sides[facet] === side)].flatMap((facet) => {
    const opposite = mesh.facets[facet] % (dimension + 1);
    const map = new CellMap(geometry, mesh, (mesh.facets[facet] - opposite) / (dimension + 1));
    return samples[opposite].map((sample, k) => {
      const { measure, gradients } = map.frameAt(sample);
      const outward = opposite > 0 ? times(gradients[opposite - 1], -1) : gradients.reduce((a, b) => plus(a, b));
      const position = wrapped(map.positionAt(sample));
      const weight = rule[k].weight * dimension * measure * norm(outward) * girthAt(position[0], geometry.symmetry);
      return { map, sample, position, normal: unit(outward), weight };
    });
  });
}
