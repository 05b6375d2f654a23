// A forcing whose shape changes in time, as that of a source that moves, is watched at a few nodes.
import { pickRows } from "../../core/arrays.js";
import { compile } from "../../expressions/compile.js";
import { data, FIELDS, isGlobal, type Scalar, SPACE, TIME } from "../../expressions/scalar.js";
import { reachable, rewriting } from "../../expressions/traverse.js";
import type { Geometry } from "../../geometry/contract.js";
import { barePoints } from "../../system/evaluation-points.js";
import type { Setup } from "../../system/setup.js";
import { Bounds, type Place, partsOf } from "./bounds.js";
import { widthOf } from "./intervals.js";

/** So many nodes are watched because some part changes most there, and as many again all over the shape. */
const CHOSEN = 12;
/** They are chosen among as many as this many operations can look at, but at least the fewest. */
const OPERATIONS = 300_000;
const FEWEST_CANDIDATES = 200;

/** Sums and products of terms f(t) g(x) need no nodes. Any other function of both time and place does. */
function isMixed(node: Scalar): boolean {
  const isBoth = ({ varies }: Scalar) => (varies & (SPACE | TIME | FIELDS)) === (SPACE | TIME);
  if (node.op !== "primitive" || !isBoth(node) || ["add", "negate", "multiply"].includes(node.name)) return false;
  return node.name === "divide" ? isBoth(node.args[1]) : node.name !== "select";
}

const spread = <T>(items: readonly T[], most: number) =>
  items.length <= most
    ? items
    : Array.from({ length: most }, (_, k) => items[Math.floor(((k + 0.5) * items.length) / most)]);

function placesAt(nodes: readonly number[], parts: readonly Scalar[], geometry: Geometry): Place[] {
  const isPointwise = (leaf: Scalar) => !reachable([leaf]).some((node) => isGlobal(node) || node.op === "depth");
  const leaves = parts.filter((part) => part.varies === SPACE && isPointwise(part));
  const picked = rewriting((node) =>
    node.op === "data" ? data(() => pickRows(Float64Array.from(node.values()), nodes)) : undefined,
  );
  const points = barePoints(pickRows(geometry.nodes, nodes, 3), pickRows(geometry.normals, nodes, 3), () => {
    throw new Error("a pointwise formula was expected");
  });
  const outs = leaves.map(() => points.vector(nodes.length));
  compile(leaves.map(picked), points)(outs, [], 0);
  return nodes.map((_, place) => new Map(leaves.map((leaf, k) => [leaf, outs[k][place]])));
}

/** Bounds at the nodes that are watched. They share their ranges, so that a node far from a source does not ask for short steps. */
export function samplesOf(formulas: readonly Scalar[], geometry: Geometry, { start, end }: Setup["time"]): Bounds[] {
  const roots = partsOf(formulas).filter(isMixed);
  if (roots.length === 0) return [];
  const parts = partsOf(roots);
  const most = Math.max(FEWEST_CANDIDATES, Math.floor(OPERATIONS / parts.length));
  const nodes = [...spread([...geometry.ids.keys()], most), ...spread([...(geometry.wall?.members ?? [])], most / 4)];
  const places = placesAt(nodes, parts, geometry);
  const looking = new Bounds(roots, places[0]);
  const widths = places.map((place) => looking.moveTo(place).over(start, end).map(widthOf));
  const liveliest = looking.watched
    .filter((k) => isMixed(parts[k]))
    .map((k) => widths.reduce((best, at, place) => (at[k] > widths[best][k] ? place : best), 0));
  const chosen = [...spread([...new Set(liveliest)], CHOSEN), ...spread([...places.keys()], CHOSEN)];
  const samples = [...new Set(chosen)].map((place) => new Bounds(roots, places[place]));
  const ranges = samples
    .map((sample) => sample.rangesOver(start, end))
    .reduce((widest, own) => widest.map((range, k) => (widthOf(own[k]) > widthOf(range) ? own[k] : range)));
  for (const sample of samples) sample.ranges = ranges;
  return samples;
}
