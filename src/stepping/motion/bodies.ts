// A domain less bodies that a flow carries (Shankar, Wright and Fogelson 2021). Its nodes are those of the whole domain that
// lie clear of the bodies, and some of the bodies' markers.
import { indices, indicesWhere, mapValues, pickRows, quantile, total } from "../../core/arrays.js";
import { StippleError } from "../../core/errors.js";
import { short, shortPoint } from "../../core/format.js";
import { randomSequence } from "../../core/random.js";
import { arePointwise } from "../../expressions/pointwise.js";
import type { Triple } from "../../expressions/scalar.js";
import type { Geometry } from "../../geometry/contract.js";
import type { Domain, VisitCell, Wall } from "../../geometry/domain/contract.js";
import { DomainLocator } from "../../geometry/domain/locate.js";
import { regionsOf } from "../../geometry/domain/shapes.js";
import { prepare } from "../../geometry/prepare.js";
import { boundsOf, dot, offset, pointAt } from "../../geometry/vec3.js";
import { asFields, Names } from "../../model/names.js";
import type { Motion } from "../../model/problem.js";
import type { Run } from "../../system/setup.js";
import { symbolsOf } from "../../system/shape-symbols.js";
import type { Step } from "../contract.js";
import { timeToCross } from "./crossing.js";
import { Markers } from "./markers.js";
import { BoundSpecies } from "./species.js";

/** In spacings: the band about a body that is cleared of nodes, so that none comes too near one of its wall. */
const CLEARED = 0.55;
/** In spacings: two boundaries nearer than this have no room for a node between them. */
const NARROWEST = 0.9;
/** Markers to a spacing, by default. A body in space has the square of it, and so takes fewer. */
const USUAL_MARKERS = { plane: 8, space: 3 };

function refuse(key: string, reason: string, remedy: string): never {
  throw new StippleError("INVALID_VALUE", reason, { key: ["motion", key], remedy });
}

export class MovingBodies {
  private readonly markers: Markers;
  readonly species: BoundSpecies;
  readonly velocity: Triple;
  private readonly density: number;
  private readonly domain: Domain;
  private readonly locator: DomainLocator;
  private readonly names: string[];
  private readonly start: number;
  private time: number;

  constructor(
    private readonly origin: Geometry,
    { setup, report }: Run,
  ) {
    const { problem, seed, parameters, resolvePath } = setup;
    const { dimension } = origin;
    const motion = problem.motion as Motion;
    this.domain = origin.domain as Domain;
    this.density = motion.markers ?? (dimension === 2 ? USUAL_MARKERS.plane : USUAL_MARKERS.space);
    this.start = setup.time.start;
    this.time = this.start;
    if (motion.bodies.length === 0)
      refuse("bodies", "in a domain, only bodies can move", "List them, as in bodies: [{ type: disk, radius: 0.2 }].");
    if (this.domain.period.some(Boolean)) refuse("bodies", "bodies cannot move in a periodic domain", "Give it walls.");
    const names = new Names(problem, symbolsOf(origin, setup), 0);
    const velocity = names.scopeWith(asFields(Object.keys(problem.fields))).vector(motion.velocity).components;
    if (!arePointwise(velocity))
      refuse("velocity", "the velocity of bodies must be given", "Write it in x, y, z and t.");

    this.velocity = velocity;
    this.locator = new DomainLocator(origin.nodes, this.domain);
    const random = randomSequence(seed, "bodies");
    const typical = quantile(origin.spacings, 0.5);
    const walls = regionsOf(
      motion.bodies,
      dimension,
      { random, parameters, resolvePath, report },
      ["motion", "bodies"],
      "body",
    ).map((region) => {
      const around = region
        .wall(() => typical, random)
        .map(({ point }) => origin.spacings[this.locator.locate(point).node]);
      const spacing = quantile(around, 0.25);
      return region.wall(() => spacing / this.density, random).map((entry) => ({ ...entry, spacing }));
    });
    this.names = [...new Set([...this.domain.wall.names, ...walls.map(([{ name }]) => name)])];
    this.markers = new Markers(
      walls.flat(),
      Float64Array.from(walls.flat(), ({ spacing }) => spacing),
      dimension,
      velocity,
    );
    this.species = new BoundSpecies(problem, names, velocity, this.markers, this.time);
  }

  geometry(): Geometry {
    const { origin, markers, species } = this;
    const [groups, depths] = [markers.thinned(this.density), this.depthsOfNodes()];
    this.checkGaps(groups, depths);
    const kept = indicesWhere(origin.count, (node) => depths[node] > CLEARED);
    const measure =
      this.domain.measure *
      (total(origin.intrinsic.areas.map((area, node) => area * shareAt(depths[node]))) / total(origin.intrinsic.areas));
    const joined = (ofNodes: ArrayLike<number>, ofMarkers: ArrayLike<number>) => {
      const all = new Float64Array(ofNodes.length + ofMarkers.length);
      all.set(ofNodes);
      all.set(ofMarkers, ofNodes.length);
      return all;
    };
    const nearestNodes = () =>
      indices(markers.count).map((marker) => this.locator.locate(pointAt(markers.points, marker)).node);
    return prepare({
      nodes: joined(origin.nodes, markers.points),
      order: Int32Array.from(
        joined(
          kept,
          groups.map(([first]) => origin.count + first),
        ),
      ),
      boundaryNames: origin.shape.boundaryNames,
      domain: { ...this.domain, ...this.cut(), wall: this.wallOf(groups), measure, isMeasureExact: false, refills: {} },
      data: {
        ...mapValues(origin.data, (values) => joined(values, pickRows(values, nearestNodes()))),
        ...Object.fromEntries(
          species.names.map((name, k) => [name, joined(new Float64Array(origin.count), species.values[k])]),
        ),
      },
    });
  }

  advance(step: Step): void {
    this.markers.advance(step);
    this.species.advance(step);
    this.time = step.reached;
  }

  crossingTime(time: number): number {
    return timeToCross(this.markers.velocitiesAt(time), (marker) => this.markers.spacings[marker]);
  }

  save(): Float64Array[] {
    return [this.markers.state, ...this.species.save()];
  }

  load([markers, ...species]: readonly Float64Array[]): void {
    this.markers.load(markers);
    this.species.load(species);
  }

  /** Each node's distance from the bodies, in its spacings; infinite if it is far from them. */
  private depthsOfNodes(): Float64Array {
    const { nodes, spacings } = this.origin;
    const { low, high } = boundsOf(this.markers.points);
    return spacings.map((spacing, node) => {
      const point = pointAt(nodes, node);
      const isFar = point.some((value, axis) => value < low[axis] - spacing || value > high[axis] + spacing);
      return isFar ? Infinity : this.markers.nearest(point).depth / spacing;
    });
  }

  private wallOf(groups: readonly number[][]): Wall {
    const { wall } = this.domain;
    const { entries, normals } = this.markers;
    const markers = groups.flat();
    return {
      names: this.names,
      members: Int32Array.from([
        ...wall.members,
        ...groups.flatMap((group) => group.map(() => this.origin.count + group[0])),
      ]),
      normals: Float64Array.from([...wall.normals, ...pickRows(normals, markers, 3)]),
      sides: Int32Array.from([...wall.sides, ...markers.map((marker) => this.names.indexOf(entries[marker].name))]),
    };
  }

  /** The domain's small boxes, less what lies in the bodies. */
  private cut(): Pick<Domain, "visitCells" | "refill"> {
    const { markers } = this;
    return {
      visitCells: (visit) =>
        this.visitCells((centre, sides, measure) => {
          const share = shareAt(markers.nearest(centre).depth / sides[0]);
          if (share > 0) visit(centre, sides, share * measure);
        }),
      refill() {
        throw new StippleError("UNSUPPORTED", "this operator does not work where bodies move", {
          key: ["operator"],
          remedy: "Use rbf-fd.",
        });
      },
    };
  }

  /** One box about each node of the whole domain. A result file has no finer ones to resume with. */
  private visitCells(visit: VisitCell): void {
    const { nodes, dimension, intrinsic } = this.origin;
    const onWall = new Set(this.domain.wall.members);
    const areas = intrinsic.areas.map((area, node) => (onWall.has(node) ? area / 2 : area));
    const scale = this.domain.measure / total(areas);
    areas.forEach((area, node) => {
      const side = (scale * area) ** (1 / dimension);
      visit(pointAt(nodes, node), [side, side, dimension === 3 ? side : 0], scale * area);
    });
  }

  private checkGaps(groups: readonly number[][], depths: Float64Array): void {
    const { markers, names } = this;
    const { wall } = this.domain;
    const { points, normals, entries, spacings } = markers;
    const touched = wall.members.findIndex((node) => depths[node] < NARROWEST);
    if (touched >= 0)
      this.collide(
        markers.nearest(pointAt(this.origin.nodes, wall.members[touched])).marker,
        names[wall.sides[touched]],
      );
    for (const [marker] of groups) {
      if (this.locator.locate(pointAt(points, marker)).beyond > 0) this.collide(marker, names[0]);
      const normal = pointAt(normals, marker);
      // Across a gap, the other boundary faces this one from outside its body.
      const other = markers
        .within(marker, NARROWEST * spacings[marker], 16)
        .find(
          (near) =>
            dot(normal, pointAt(normals, near)) < -0.5 &&
            (entries[near].name !== entries[marker].name || dot(offset(points, marker, near), normal) < 0),
        );
      if (other !== undefined) this.collide(marker, entries[other].name);
    }
  }

  private collide(marker: number, other: string): never {
    const { name } = this.markers.entries[marker];
    const isStart = this.time === this.start;
    const who =
      name === other ? `the boundary "${name}" meets itself` : `the boundaries "${name}" and "${other}" collide`;
    const reason = `${who} at ${shortPoint(this.markers.points, marker)} and t = ${short(this.time, 6)}: no node fits between`;
    if (isStart) refuse("bodies", reason, "Move them apart, or use more nodes.");
    throw new StippleError("BLOW_UP", reason, {
      remedy: "End the run sooner; or if they only come near, use more nodes.",
    });
  }
}

/** How much of a box lies outside the bodies, whose middle is this many of its sides from them. */
const shareAt = (depth: number) => Math.max(0, Math.min(1, 0.5 + depth));
