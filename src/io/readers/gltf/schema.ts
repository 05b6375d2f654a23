// The parts of a glTF 2.0 document that bear on its geometry. Its objects refer to each other by their places in lists.
import { z } from "zod";
import { messageOf } from "../../../core/errors.js";
import { invalidFile, quoted } from "../lines.js";

const natural = z.int().min(0);
const numbers = (length: number) => z.array(z.number()).length(length);
const listOf = <Item extends z.ZodType>(item: Item) => z.array(item).default([]);
/** The accessor of each attribute, by its name. */
const attributes = z.record(z.string(), natural);
const componentType = z.literal([5120, 5121, 5122, 5123, 5125, 5126]);
const place = { bufferView: natural, byteOffset: natural.default(0) };

const accessor = z.object({
  bufferView: natural.optional(),
  byteOffset: natural.default(0),
  componentType,
  normalized: z.boolean().default(false),
  count: natural,
  type: z.enum(["SCALAR", "VEC2", "VEC3", "VEC4", "MAT2", "MAT3", "MAT4"]),
  sparse: z
    .object({ count: natural, indices: z.object({ ...place, componentType }), values: z.object(place) })
    .optional(),
});

const primitive = z.object({
  attributes,
  indices: natural.optional(),
  mode: natural.max(6).default(4),
  targets: listOf(attributes),
});

const node = z.object({
  children: listOf(natural),
  mesh: natural.optional(),
  skin: natural.optional(),
  matrix: numbers(16).optional(),
  translation: numbers(3).optional(),
  rotation: numbers(4).optional(),
  scale: numbers(3).optional(),
  weights: z.array(z.number()).optional(),
  extensions: z.object({ EXT_mesh_gpu_instancing: z.object({ attributes }).optional() }).optional(),
});

const document = z.object({
  buffers: listOf(z.object({ uri: z.string().optional() })),
  bufferViews: listOf(
    z.object({ buffer: natural, byteOffset: natural.default(0), byteLength: natural, byteStride: natural.optional() }),
  ),
  accessors: listOf(accessor),
  meshes: listOf(z.object({ primitives: z.array(primitive), weights: listOf(z.number()) })),
  nodes: listOf(node),
  scenes: listOf(z.object({ nodes: listOf(natural) })),
  scene: natural.default(0),
});

/** What is read first, since the rest may be laid out otherwise in another version, or under an extension. */
const preamble = z.object({ asset: z.object({ version: z.coerce.string() }), extensionsRequired: listOf(z.string()) });

export type Document = z.output<typeof document>;
export type Accessor = z.output<typeof accessor>;
export type Primitive = z.output<typeof primitive>;
export type SceneNode = z.output<typeof node>;

/** Extensions that are read, or that change only how a shape looks. */
const HARMLESS_EXTENSION = /mesh_quantization|mesh_gpu_instancing|material|texture|light|techniques/;
const EXPORT_PLAIN = "Export it again without that extension, or as PLY.";

function parsed<Schema extends z.ZodType>(schema: Schema, json: unknown): z.output<Schema> {
  const result = schema.safeParse(json);
  if (result.success) return result.data;
  const [{ path, message }] = result.error.issues;
  throw invalidFile(`${quoted(path.join("."))} in its JSON is not as glTF requires: ${message}`);
}

function jsonIn(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw invalidFile(`its JSON is damaged: ${messageOf(error).replace(/\p{C}/gu, " ")}`);
  }
}

export function documentIn(text: string): Document {
  const json = jsonIn(text);
  const { asset, extensionsRequired } = parsed(preamble, json);
  if (!/^2\b/.test(asset.version))
    throw invalidFile(`glTF ${quoted(asset.version)} is not read`, "Export it as glTF 2.0.");
  const needed = extensionsRequired.find((name) => !HARMLESS_EXTENSION.test(name));
  if (needed === undefined) return parsed(document, json);
  const compression = /draco/.test(needed) ? "Draco" : /meshopt/.test(needed) && "meshopt";
  if (!compression) throw invalidFile(`it needs the extension ${quoted(needed)}, which is not read`, EXPORT_PLAIN);
  const remedy = `Unpack it with "npx @gltf-transform/cli copy packed.glb plain.glb", or export it without compression.`;
  throw invalidFile(`its meshes are compressed with ${compression}, which is not read`, remedy);
}

/** The item that another refers to. */
export function itemOf<Item>(list: readonly Item[], index: number, what: string): Item {
  if (index < list.length) return list[index];
  throw invalidFile(`it refers to ${what} ${index}, but has ${list.length} of them`);
}
