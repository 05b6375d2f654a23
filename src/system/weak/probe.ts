// Looks at an expression before there is an operator or a solution, with arbitrary values in place of the fields.
import { randomAt } from "../../core/random.js";
import { evaluate } from "../../expressions/compile.js";
import { axisOf } from "../../expressions/formal-calculus.js";
import { data, isGlobal, type Scalar } from "../../expressions/scalar.js";
import { identities, rewriting } from "../../expressions/traverse.js";
import type { Geometry } from "../../geometry/contract.js";
import { pointAt, tangential, type Vec3 } from "../../geometry/vec3.js";
import { barePoints } from "../evaluation-points.js";
import type { Setup } from "../setup.js";

/** The share of a run at which it is looked at. A flow that starts from rest, or swings, is unlikely to vanish then. */
const TYPICAL_SHARE = 0.381966;

export interface ProbeOptions {
  time?: Setup["time"];
  /** Each trial has other values. */
  trial?: number;
  /** In place of the geometry's. */
  normals?: Float64Array;
}

export function valuesAt(expression: Scalar, points: Float64Array, normals: Float64Array, time: number): Float64Array {
  const refuse = () => {
    throw new Error("a formula was expected, with no derivative or integral left in it");
  };
  return evaluate(expression, barePoints(points, normals, refuse), time);
}

/** The fields lie between 0.1 and 0.9, where most formulas are defined. A gradient on a surface is tangential. */
export function probed(
  expression: Scalar,
  geometry: Geometry,
  { time, trial = 0, normals }: ProbeOptions = {},
): Float64Array {
  const { nodes, ids, kind } = geometry;
  const identityOf = identities();
  const streamOf = (node: Scalar) => 1000 * trial + 4 * (node.op === "field" ? node.index : 100 + identityOf(node));
  const arbitrary = (stream: number, node: number) => 0.1 + 0.8 * randomAt(stream, ids[node]);
  const slope = (stream: number, axis: number, node: number) => {
    const gradient = [1, 2, 3].map((k) => arbitrary(stream + k, node)) as Vec3;
    return (kind === "domain" ? gradient : tangential(gradient, pointAt(geometry.normals, node)))[axis];
  };
  const withStandIns = rewriting((part) => {
    if (part.op !== "field" && !isGlobal(part)) return undefined;
    const axis = axisOf(part);
    const stream = streamOf(axis < 0 ? part : part.args[0]);
    return data(() =>
      Float64Array.from(ids, (_, node) => (axis < 0 ? arbitrary(stream, node) : slope(stream, axis, node))),
    );
  });
  const when = time ? time.start + TYPICAL_SHARE * (time.end - time.start) : 0;
  return valuesAt(withStandIns(expression), nodes, normals ?? geometry.normals, when);
}
