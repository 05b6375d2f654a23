// A scene is a forest of nodes. Each places its children, and perhaps a mesh, once or as many instances.
import type { Reporter } from "../../../core/plugin.js";
import { invalidFile } from "../lines.js";
import type { Accessors } from "./accessors.js";
import { type Document, itemOf, type Primitive, type SceneNode } from "./schema.js";
import { compose, fromMatrix, fromPose, IDENTITY, type Transform } from "./transform.js";

/** A primitive, wherever one node puts it. */
export interface Placed {
  primitive: Primitive;
  /** Of its morph targets. */
  weights: readonly number[];
  copies: number;
  /** One for each copy. They are made only once the whole scene is known to fit into memory. */
  transforms(): Transform[];
}

function rootsOf({ scenes, scene, nodes }: Document, report: Reporter): number[] {
  if (scenes.length > 1) report.notice(`of its ${scenes.length} scenes, number ${scene} is read`);
  if (scenes.length > 0) return itemOf(scenes, scene, "scene").nodes;
  const children = new Set(nodes.flatMap((node) => node.children));
  return [...nodes.keys()].filter((index) => !children.has(index));
}

/** Each node below the roots, parents first, with the transform from its own coordinates to the scene's. */
function nodesBelow(roots: readonly number[], { nodes }: Document): { node: SceneNode; transform: Transform }[] {
  const queue = roots.map((index) => ({ index, parent: IDENTITY }));
  const seen = new Set<number>();
  const found = [];
  for (const { index, parent } of queue) {
    if (seen.has(index)) throw invalidFile(`node ${index} has two parents, or is its own ancestor`);
    seen.add(index);
    const node = itemOf(nodes, index, "node");
    const transform = compose(parent, node.matrix ? fromMatrix(node.matrix) : fromPose(node));
    for (const child of node.children) queue.push({ index: child, parent: transform });
    found.push({ node, transform });
  }
  return found;
}

/** The extension EXT_mesh_gpu_instancing gives each instance a pose within its node. */
function instancesOf(
  node: SceneNode,
  transform: Transform,
  accessors: Accessors,
): Pick<Placed, "copies" | "transforms"> {
  const attributes = node.extensions?.EXT_mesh_gpu_instancing?.attributes ?? {};
  const [any] = Object.values(attributes);
  if (any === undefined) return { copies: 1, transforms: () => [transform] };
  const { count } = accessors.describe(any);
  const rowsOf = (name: string, width: number) => {
    const values = name in attributes ? accessors.read(attributes[name], name, { width, count }) : undefined;
    return (k: number) => values?.subarray(k * width, (k + 1) * width);
  };
  const transforms = () => {
    const [translation, rotation, scale] = [rowsOf("TRANSLATION", 3), rowsOf("ROTATION", 4), rowsOf("SCALE", 3)];
    const poseOf = (k: number) => ({ translation: translation(k), rotation: rotation(k), scale: scale(k) });
    return Array.from({ length: count }, (_, k) => compose(transform, fromPose(poseOf(k))));
  };
  return { copies: count, transforms };
}

/** All that the default scene shows. A file without nodes is a library, whose meshes are taken as they are. */
export function* primitivesIn(document: Document, accessors: Accessors, report: Reporter): Generator<Placed> {
  const { meshes, nodes } = document;
  const shown =
    nodes.length > 0
      ? nodesBelow(rootsOf(document, report), document)
      : meshes.map((_, mesh): { node: SceneNode; transform: Transform } => ({
          node: { mesh, children: [] },
          transform: IDENTITY,
        }));
  if (shown.some(({ node }) => node.skin !== undefined))
    report.warn("a mesh with a skeleton is read as it was modelled, and not as its joints pose it");
  for (const { node, transform } of shown) {
    if (node.mesh === undefined) continue;
    const { primitives, weights } = itemOf(meshes, node.mesh, "mesh");
    // The format has only the joints place a mesh with a skeleton, and not its node.
    const instances = instancesOf(node, node.skin === undefined ? transform : IDENTITY, accessors);
    for (const primitive of primitives) {
      if ("POSITION" in primitive.attributes) yield { primitive, weights: node.weights ?? weights, ...instances };
    }
  }
}
