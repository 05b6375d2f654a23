// Cuts a surface in two along a curve, for conditions at an interface.
import { indices, indicesWhere, mapValues, pickRows } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import { partial } from "../expressions/chain-rule.js";
import { pointwise } from "../expressions/pointwise.js";
import { POSITION } from "../expressions/scalar.js";
import { Scope } from "../expressions/scope.js";
import type { Shape } from "./contract.js";
import { Edges } from "./edges.js";
import { cloudMesh } from "./prepare.js";
import { dot, offset, plus, pointAt, setPoint, tangential, unit, type Vec3 } from "./vec3.js";

type LevelSet = (point: Vec3) => { value: number; gradient: Vec3 };

function levelOf(text: string, key: string, parameters: Record<string, number>): LevelSet {
  const formula = Scope.spatial(parameters).scalar({ text, place: { key: ["geometry", key] } });
  const valuesAt = pointwise([formula, ...POSITION.map((axis) => partial((node) => node === axis)(formula))]);
  return (point) => {
    const [value, ...gradient] = valuesAt(point);
    return { value, gradient: gradient as Vec3 };
  };
}

/** Newton's method, from a point of an edge to the cut: along the exact surface at the level of `from`, or else along the edge. */
function ontoCut(start: Vec3, from: Vec3, edge: Vec3, cut: LevelSet, surface?: LevelSet): Vec3 {
  const level = surface?.(from).value ?? 0;
  let point = start;
  for (let step = 0; step < 8; step++) {
    const on = surface?.(point);
    if (on) point = plus(point, on.gradient, (level - on.value) / dot(on.gradient, on.gradient));
    const { value, gradient } = cut(point);
    const way = on ? tangential(gradient, unit(on.gradient)) : edge;
    point = plus(point, way, -value / dot(way, gradient));
  }
  return point.every(Number.isFinite) ? point : start;
}

/** Moves the nearer end of every edge that crosses the cut onto it. Returns the sign of each node's side, 0 on the cut. */
function snap(nodes: Float64Array, triangles: Int32Array, cut: LevelSet, surface?: LevelSet): Float64Array {
  const levels = new Float64Array(nodes.length / 3).map((_, node) => cut(pointAt(nodes, node)).value);
  const edges = new Edges(triangles, levels.length);
  const crossings = Array.from(indices(edges.count)).flatMap((edge) => {
    const [near, far] = [edges.end(edge, 0), edges.end(edge, 1)].sort(
      (a, b) => Math.abs(levels[a]) - Math.abs(levels[b]),
    );
    // An open edge comes first, so that its nodes stay on it.
    const share = levels[near] / (levels[near] - levels[far]);
    return levels[near] * levels[far] < 0 ? { near, far, share, rank: share - Number(edges.degree(edge) === 1) } : [];
  });
  for (const { near, far, share } of crossings.sort((a, b) => a.rank - b.rank)) {
    if (levels[near] * levels[far] === 0) continue;
    const [from, edge] = [pointAt(nodes, near), offset(nodes, near, far)];
    setPoint(nodes, near, ontoCut(plus(from, edge, share), from, edge, cut, surface));
    levels[near] = 0;
  }
  return levels.map(Math.sign);
}

/** Each node on the cut is doubled. The boundaries `plus` and `minus`, and the data `side`, go by the formula's sign. */
export function cutShape(given: Shape, formula: string, parameters: Record<string, number>): Shape {
  const refuse = (reason: string, remedy: string) =>
    new StippleError("GEOMETRY_INVALID", reason, { key: ["geometry", "cut"], remedy });
  if (given.domain || given.isCurve || given.radii) throw refuse("only a surface can be cut", "Leave the cut out.");
  const shape: Shape = given.triangles ? given : cloudMesh(given);
  const nodes = Float64Array.from(shape.nodes);
  const triangles = Int32Array.from(shape.triangles ?? []);
  const cut = levelOf(formula, "cut", parameters);
  const surface = given.levelSet && levelOf(given.levelSet, "levelSet", parameters);
  const signs = snap(nodes, triangles, cut, surface || undefined);
  const [originals, sides, copies]: [number[], number[], Map<number, number>] = [[], [], new Map()];
  const kept = Array.from(indices(triangles.length / 3)).flatMap((face) => {
    const corners = Array.from(triangles.subarray(3 * face, 3 * face + 3));
    // A triangle with all its corners on the cut has no area.
    const side = Math.sign(corners.reduce((sum, corner) => sum + signs[corner], 0));
    return (side === 0 ? [] : corners).map((corner) => {
      const key = 2 * corner + Number(side > 0);
      if (!copies.has(key)) copies.set(key, Math.max(originals.push(corner), sides.push(side)) - 1);
      return copies.get(key) as number;
    });
  });
  const where = (isIn: (original: number, side: number) => boolean) =>
    indicesWhere(sides.length, (k) => isIn(originals[k], sides[k]));
  const [above, below] = [1, -1].map((wanted) => where((original, side) => signs[original] === 0 && side === wanted));
  if (above.length === 0 || below.length === 0)
    throw refuse("the cut misses the surface", "Give a formula that changes its sign on it.");
  const named = mapValues(shape.boundaries ?? {}, (members) => new Set(Array.from(members)));
  return {
    ...given,
    nodes: pickRows(nodes, originals, 3),
    triangles: kept,
    normals: undefined,
    data: { ...mapValues(shape.data ?? {}, (values) => pickRows(values, originals)), side: sides },
    boundaries: {
      ...mapValues(named, (members) => where((original) => members.has(original))),
      plus: above,
      minus: below,
    },
    sourceIndex: originals.map((original) => (signs[original] === 0 ? -1 : (shape.sourceIndex?.[original] ?? -1))),
  };
}
