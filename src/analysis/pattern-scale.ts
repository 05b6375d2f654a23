// Whether the patterns of a reaction-diffusion problem fit the shape and its nodes.
import { short } from "../core/format.js";
import { pass, reachable } from "../expressions/traverse.js";
import { type Geometry, nodeCountOf } from "../geometry/contract.js";
import type { DiscreteProblem } from "../system/discrete-problem.js";
import type { FieldDiagnostics } from "./diagnostics.js";
import { Dispersion, type PatternScale } from "./dispersion.js";

/** Coefficients may vary over the shape, so the equations are looked at on this many nodes. */
const SITES = 7;
/** With fewer nodes to a wavelength, the pattern follows the nodes. The diffusion length is only a rough guide. */
const FEWEST_SPACINGS = { turing: 4, diffusion: 2 };
const AMPLE_SPACINGS = 8;

export interface Pattern extends PatternScale {
  /** The wavelength over the mean distance between nodes. */
  spacings: number;
  /** The wavelength over the shape's size. */
  ofSize: number;
}

/** A simulation, as far as it is looked at here. */
interface Observed {
  problem: DiscreteProblem;
  weights: Float64Array;
  time: number;
  spacing: number;
  diagnostics(): Record<string, FieldDiagnostics>;
}

/** The median pattern scale over the shape, for a simulation at its start. */
export function patternOf(simulation: Observed): Pattern | undefined {
  const { problem, weights, time, spacing } = simulation;
  const { geometry, workspace } = problem.discretization;
  const { fields, unknowns } = problem.model;
  // The projector in the equation of a tangential vector does not commute with a wave.
  const isProjected = !geometry.domain && fields.some(({ variable }) => variable.kind === "vector");
  if (isProjected || problem.model.conservation || fields.some((_, index) => unknowns[index].isSteady))
    return undefined;
  const equations = fields.map(({ equation }) => equation);
  const measure = workspace.halo.total(weights);
  const size = measure ** (1 / geometry.dimension);
  const means = Object.values(simulation.diagnostics())
    .slice(0, fields.length)
    .map(({ integral }) => integral / measure);
  const dataOf = pass((node) => (node.op === "data" ? node.values() : []));
  const isUniform = !reachable(equations).some(({ op }) => ["coordinate", "normal", "data"].includes(op));
  const scales = Array.from({ length: isUniform ? 1 : SITES }, (_, k) => {
    const at = Math.floor(((k + 0.5) * geometry.count) / SITES);
    return new Dispersion(equations, {
      time,
      measure,
      area: size * size,
      auxiliaries: unknowns.flatMap(({ auxiliary }) => auxiliary ?? []),
      given: (node) => (node.op === "coordinate" ? geometry.nodes[3 * at + node.axis] : (dataOf(node)[at] ?? 0)),
    }).patternScale(means);
  });
  const found = scales.filter((scale) => scale !== undefined).sort((a, b) => a.wavelength - b.wavelength);
  const median = found.at(found.length >> 1);
  return median && { ...median, spacings: median.wavelength / spacing, ofSize: median.wavelength / size };
}

export function nameOfPattern({ kind }: Pattern): string {
  return kind === "turing" ? "Turing wavelength" : "wavelength at which diffusion matches the reactions";
}

/** A warning, if the pattern is too long for the shape or too short for its nodes. */
export function misfitOf(pattern: Pattern, geometry: Geometry): string | undefined {
  const { dimension, kind: shape } = geometry;
  const count = nodeCountOf(geometry);
  const { kind, wavelength, spacings, ofSize } = pattern;
  const subject = `the ${nameOfPattern(pattern)}, ${short(wavelength, 3)},`;
  const rescale =
    `add "normalize: true"${shape === "domain" ? ' and "scale: 3"' : ""} to the geometry, ` +
    "for the size that the built-in problems expect";
  if (ofSize > 1) {
    return (
      `${subject} is ${short(ofSize, 2)} times the size of the shape, so patterns will fade to nothing. ` +
      `To make room for them, ${rescale}; or multiply its "scale" by ${short(5 * ofSize, 1)}.`
    );
  }
  if (spacings >= FEWEST_SPACINGS[kind]) return undefined;
  const shortfall = AMPLE_SPACINGS / spacings;
  return (
    `${subject} is only ${short(spacings, 2)} node spacings, so patterns will be noise or fade to nothing. ` +
    `Use about ${short(count * shortfall ** dimension, 2)} nodes; or ${rescale}; or multiply its "scale" by ${short(1 / shortfall, 1)}.`
  );
}
