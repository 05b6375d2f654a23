// The term div(eps grad u) for a viscosity eps that varies from node to node. It uses two-point fluxes between cells,
// whatever the operator is, so that it only dissipates.
import type { Geometry } from "../geometry/contract.js";
import { cellVolume, voronoiFaces } from "../geometry/domain/voronoi.js";
import { norm } from "../geometry/vec3.js";
import { assemble } from "../linalg/assemble.js";
import type { SparseMatrix } from "../linalg/sparse.js";
import type { Workspace } from "../linalg/workspace.js";
import { cotangentLaplacian } from "../operators/surface/cotangent.js";
import type { Fields, Stabilizer, StabilizerContext, Transport } from "./contract.js";

export const SUPPORTED = ["surface", "boundary", "curve", "domain"] as const;

/** The conductances between neighbouring cells, over each one's measure. Only the entries off the diagonal are used. */
function cellLaplacian(geometry: Geometry, workspace: Workspace, measures?: Float64Array): SparseMatrix {
  const areas = measures ?? geometry.intrinsic.areas;
  if (!geometry.domain)
    return cotangentLaplacian({ ...geometry, intrinsic: { ...geometry.intrinsic, areas } }, workspace);
  const faces = voronoiFaces(geometry);
  return assemble(workspace, geometry.count, geometry.count, (sum, node) => {
    const volume = measures?.[node] || cellVolume(faces[node], geometry.dimension);
    for (const { other, way, area } of faces[node]) sum.add(other, area / (norm(way) * volume));
  });
}

/** One viscosity for all the fields that are carried. It stays as it is during a step. */
export class Viscosity {
  readonly values: Float64Array;
  readonly names: readonly string[];
  /** The neighbours of each node, and the node itself, are this matrix's columns. */
  readonly cells: SparseMatrix;
  private readonly matrix: SparseMatrix;

  constructor(private readonly context: StabilizerContext) {
    const { geometry, workspace, fieldNames, transport, operators, report } = context;
    this.names = fieldNames.filter((name) => transport.has(name));
    if (this.names.length === 0) report.warn("a viscosity does nothing, as no equation has a flux or transport");
    this.values = workspace.vector(geometry.count);
    this.cells = cellLaplacian(geometry, workspace, operators.weakForm?.measures);
    this.matrix = this.cells.withValues(workspace.vector(this.cells.values.length));
  }

  /** Sets the values to those of upwinding: factor * h * speed / 2; or of that, what diffusion does not supply. */
  setUpwind(fields: Fields, time: number, factor: number, { isUnresolvedOnly = false } = {}): void {
    const { values } = this;
    const { spacings } = this.context.geometry;
    values.fill(0);
    for (const name of this.names) {
      const transport = this.context.transport.get(name) as Transport;
      const speeds = ((isUnresolvedOnly && transport.unresolved) || transport).speeds(fields, time);
      for (let node = 0; node < values.length; node++)
        values[node] = Math.max(values[node], (factor / 2) * spacings[node] * speeds[node]);
    }
  }

  /**
   * Rebuilds the matrix, and must be called when `values` have changed. Between two nodes, the larger viscosity counts.
   */
  update(): void {
    const { values, cells, matrix } = this;
    const { rowStart, columns, values: conductances } = cells;
    this.context.workspace.halo.exchange(values);
    for (let node = 0; node < values.length; node++) {
      let outflow = 0;
      let diagonal = -1;
      for (let k = rowStart[node]; k < rowStart[node + 1]; k++) {
        const other = columns[k];
        if (other === node && diagonal < 0) diagonal = k;
        matrix.values[k] = other === node ? 0 : conductances[k] * Math.max(values[node], values[other]);
        outflow += matrix.values[k];
      }
      matrix.values[diagonal] = -outflow;
    }
  }

  /** In weak form the term is a load, which conserves. */
  get terms(): Pick<Stabilizer, "addRates" | "addLoads"> {
    return this.context.operators.weakForm ? { addRates() {}, addLoads: this.add } : { addRates: this.add };
  }

  private readonly add = (rates: Fields, fields: Fields): void => {
    for (const name of this.names) this.matrix.multiply(rates[name], fields[name], 1, rates[name], 1);
  };
}
