// What a run takes from an earlier result.
import type { ResolvedConfig } from "../config/resolve.js";
import { pickRows, rangeOf } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import { short, shortPoint } from "../core/format.js";
import type { Reporter } from "../core/plugin.js";
import { defineGeometry, type Geometry } from "../geometry/contract.js";
import { loadHdf5 } from "../io/result/hdf5.js";
import type { StoredMesh } from "../io/result/mesh.js";
import { ResultReader } from "../io/result/reader.js";
import { applyRows } from "../linalg/sparse.js";
import { interpolation } from "../operators/interpolate/index.js";
import { defineQuadrature } from "../quadrature/contract.js";
import type { Setup } from "../system/setup.js";

/** A node more than this many of the old spacings from the old shape is on another shape. */
const FARTHEST = 3;

function onNodes(result: ResultReader, field: string, frame: number, { nodes, part }: Geometry): Float64Array {
  const [mesh, values] = [result.meshAt(frame), result.frame(field, frame)];
  const old = part ? pickRows(mesh.nodes(), part.members, 3) : mesh.nodes();
  if (old.length === nodes.length && old.every((value, k) => value === nodes[k]))
    return part ? pickRows(values, part.members) : values;
  const weights = interpolation(mesh.sampling(), nodes);
  const { max } = rangeOf(weights.misses);
  if (max <= FARTHEST) return applyRows(weights, values);
  const where = shortPoint(nodes, weights.misses.indexOf(max));
  const reason = `${result.path} is on another shape: the node at ${where} lies ${short(max, 2)} spacings from it`;
  throw new StippleError("GEOMETRY_INVALID", reason, {
    remedy: 'Use the same geometry, with the same "normalize" and "scale". The nodes may differ.',
  });
}

/**
 * The keys of a config that bring back some nodes of a result, in their order, and their weights. The root of one whose
 * nodes move brings back what they were made from.
 */
export function storedSpace({ config, isMoving }: ResultReader, mesh: StoredMesh) {
  const { normalize, scale, symmetry } = config.geometry;
  const create = () => {
    const { shape, ids } = mesh.shape();
    return { ...shape, order: shape.radii ? undefined : ids };
  };
  return {
    geometry: { type: "stored", ...(!mesh.isOfFrame && { normalize, scale, symmetry }) },
    ...((mesh.isOfFrame || !isMoving) && { quadrature: "stored" }),
    plugins: [
      defineGeometry({ name: "stored", create }),
      defineQuadrature({ name: "stored", create: () => ({ weights: mesh.weights(), isOfSolid: true }) }),
    ],
  };
}

/** A config's setup, with the means to read the results that it starts from. */
export async function setupOf(resolved: ResolvedConfig, report: Reporter): Promise<Setup> {
  const setup = resolved.setup();
  // A fault in the data shows before the nodes are placed, and on all ranks alike.
  setup.dataSets();
  const needsFiles = Object.values(setup.problem.fields).some(({ initial }) => "file" in initial);
  const hdf5 = needsFiles ? await loadHdf5() : undefined;
  return {
    ...setup,
    readStored({ file, field, time }, geometry) {
      const result = new ResultReader(hdf5 as NonNullable<typeof hdf5>, setup.resolvePath(file), report);
      try {
        return onNodes(result, field, result.frameAt(time, report), geometry);
      } finally {
        result.close();
      }
    },
  };
}
