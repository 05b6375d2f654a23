// The region where a formula is negative. In the plane its outline is traced on a grid and then moved onto the exact
// zero set; in space its wall is sampled as an implicit surface.
import { SILENT } from "../../core/plugin.js";
import type { GeometryContext } from "../contract.js";
import type { Box } from "../shapes/contour.js";
import { compileLevelSet, sampleLevelSet, snapping } from "../shapes/implicit.js";
import { boundsOf, minus, norm, plus, pointAt, totalArea, unit, type Vec3 } from "../vec3.js";
import { type Loop, outlined, runsBetween, through, turnAt } from "./outline.js";
import { invalidDomain, type Region } from "./region.js";
import { isClosed, wallOfSolid } from "./skin.js";

/** Cells along each side of the grid that traces an outline. A part that is thinner than a cell may be missed. */
const CELLS = 600;
/** Only every so many of the traced points are kept, as the crossings of the grid lie unevenly. */
const THINNING = 6;
/** A chain of no more crossings than this would keep too few points for a loop, and is dropped. */
const SHORTEST_CHAIN = 4 * THINNING;
/** A corner is sought between two points whose unit normals differ by this much, which is about 29 degrees. */
const NORMAL_JUMP = 0.5;
/** In radians: it is kept as a corner if the outline turns by more than this there. */
const CORNER_TURN = 0.4;
/** Each round places a corner a hundred times better. */
const CORNER_ROUNDS = 3;

type Formula = ReturnType<typeof compileLevelSet>;

function gradientAt({ withGradient }: Formula, point: Vec3): Vec3 {
  const values = withGradient(point);
  return [values[1], values[2], values[3]];
}

const reachesBounds = () =>
  invalidDomain(
    "the domain reaches its bounds",
    "Widen the bounds; or cut the shape off in its formula, as in max(f, abs(x) - 1).",
  );

/** Closed chains around the negative values, by marching triangles. */
function trace({ valuesAt }: Formula, { low, high }: Box): Vec3[][] {
  const side = CELLS + 1;
  const place = (index: number): Vec3 =>
    [index % side, Math.floor(index / side), 0].map(
      (step, axis) => low[axis] + (step * (high[axis] - low[axis])) / CELLS,
    ) as Vec3;
  const values = valuesAt(Array.from({ length: side * side }, (_, index) => place(index)).flat());
  // A crossing is named by its inner and its outer grid point. Each triangle leads from one crossing to the next.
  const onward = new Map<number, number>();
  for (let index = 0; index < side * CELLS; index++) {
    for (const corners of index % side < CELLS
      ? [
          [index, index + 1, index + side + 1],
          [index, index + side + 1, index + side],
        ]
      : []) {
      const leaving = corners.findIndex((corner, k) => values[corner] < 0 && !(values[corners[(k + 1) % 3]] < 0));
      const entering = corners.findIndex((corner, k) => values[corner] < 0 && !(values[corners[(k + 2) % 3]] < 0));
      if (leaving >= 0)
        onward.set(
          corners[leaving] * values.length + corners[(leaving + 1) % 3],
          corners[entering] * values.length + corners[(entering + 2) % 3],
        );
    }
  }
  if (values[0] < 0) throw reachesBounds();
  const chains: Vec3[][] = [];
  for (const first of onward.keys()) {
    const chain: Vec3[] = [];
    for (let key = first; chain.length === 0 || key !== first; ) {
      const inner = Math.floor(key / values.length);
      const outer = key % values.length;
      const next = onward.get(key);
      if (next === undefined) throw reachesBounds();
      const along = Math.max(0.01, Math.min(0.99, values[inner] / (values[inner] - values[outer]) || 0.5));
      chain.push(plus(place(inner), minus(place(outer), place(inner)), along));
      onward.delete(key);
      key = next;
    }
    chains.push(chain);
  }
  return chains;
}

/** Where the tangents at two points of the outline meet. */
function meeting(formula: Formula, a: Vec3, b: Vec3): Vec3 {
  const [m, n] = [a, b].map((point) => unit(gradientAt(formula, point)));
  const along = (n[0] * (b[0] - a[0]) + n[1] * (b[1] - a[1])) / (m[0] * n[1] - m[1] * n[0]);
  return Math.abs(along) < 5 * norm(minus(b, a)) ? plus(a, [-m[1], m[0], 0], along) : a;
}

/** Tangents miss a corner of curved sides by the square of their length. So their feet close in on it, for as long as it stays between. */
function cornerBetween(formula: Formula, snap: (point: Vec3) => Vec3, a: Vec3, b: Vec3, rounds = CORNER_ROUNDS): Vec3 {
  const corner = meeting(formula, a, b);
  const feet = [a, b].map((foot) => snap(plus(corner, minus(foot, corner), 0.1)));
  const [m, n] = feet.map((foot) => unit(gradientAt(formula, foot)));
  return rounds > 0 && norm(minus(m, n)) > NORMAL_JUMP
    ? cornerBetween(formula, snap, feet[0], feet[1], rounds - 1)
    : corner;
}

/** A chain as arcs on the exact outline. Where the gradient jumps, as with max and abs, there is a corner. */
function loopOn(formula: Formula, traced: readonly Vec3[], step: number): Loop {
  const snap = snapping(formula.withGradient, step);
  const rough = traced.filter((_, k) => k % THINNING === 0).map(snap);
  const normals = rough.map((point) => unit(gradientAt(formula, point)));
  const corners = new Set<Vec3>();
  const points = rough.flatMap((point, k) => {
    const next = (k + 1) % rough.length;
    if (norm(minus(normals[next], normals[k])) < NORMAL_JUMP) return [point];
    const corner = snap(cornerBetween(formula, snap, point, rough[next]));
    corners.add(corner);
    return [point, corner];
  });
  const distinct = points.filter(
    (point) => corners.has(point) || [...corners].every((corner) => norm(minus(corner, point)) > step / 2),
  );
  const sharp = [...distinct.keys()].filter((k) => corners.has(distinct[k]) && turnAt(distinct, k) > CORNER_TURN);
  return runsBetween(distinct.length, sharp).map((run) => {
    const { at } = through(
      run.map((k) => distinct[k]),
      "outer",
    );
    const isEnd = (share: number) => sharp.length > 0 && share % 1 === 0;
    const normalAt = (share: number, point: Vec3) =>
      unit(gradientAt(formula, isEnd(share) ? snap(at(Math.abs(share - 1e-6))) : point));
    return { name: "outer", at: (share) => (isEnd(share) ? at(share) : snap(at(share))), normalAt };
  });
}

function planeRegion(formula: Formula, box: Box): Region {
  const chains = trace(formula, box).filter((chain) => chain.length > SHORTEST_CHAIN);
  if (chains.length === 0)
    throw invalidDomain(
      "the domain is empty",
      "The level set must be negative inside it. Fit the bounds to the shape.",
    );
  const step = Math.max(...minus(box.high, box.low)) / CELLS;
  return outlined(chains.map((chain) => loopOn(formula, chain, step)));
}

function solidRegion(levelSet: string, formula: Formula, box: Box, context: GeometryContext): Region {
  // A wall's node has one normal here, so it had better not lie on a sharp rim.
  const surface = (nodes: number) =>
    sampleLevelSet(levelSet, box, { nodes, sampling: "uniform" }, { ...context, report: SILENT }, { keepsRims: false });
  const survey = surface(2000);
  if (formula.valuesAt(box.low)[0] < 0 || !isClosed(survey.triangles, survey.nodes.length / 3)) throw reachesBounds();
  const { low, high } = boundsOf(survey.nodes);
  const margin = minus(high, low);
  const wallOf = ({ nodes }: { nodes: ArrayLike<number> }) =>
    Array.from({ length: nodes.length / 3 }, (_, k) => pointAt(nodes, k)).map((point) => ({
      point,
      name: "outer",
      normal: unit(gradientAt(formula, point)),
    }));
  const area = totalArea(survey.nodes, survey.triangles);
  return {
    dimension: 3,
    low: plus(low, margin, -0.02),
    high: plus(high, margin, 0.02),
    // To first order, the distance to the zero set of f is |f| / |grad f|. At a critical point only the sign is known.
    depth(point) {
      const values = formula.withGradient(point);
      const depth = -values[0] / Math.hypot(values[1], values[2], values[3]);
      return Number.isNaN(depth) ? -Math.sign(values[0]) * margin[0] || -margin[0] : depth;
    },
    wall: (spacing) => wallOfSolid(area, survey.nodes, (count) => wallOf(surface(count)), spacing),
  };
}

export function levelSetRegion(levelSet: string, dimension: number, box: Box, context: GeometryContext): Region {
  const formula = compileLevelSet(levelSet, context.parameters);
  return dimension === 2 ? planeRegion(formula, box) : solidRegion(levelSet, formula, box, context);
}
