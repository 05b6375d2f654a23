// The JSON Schema of configs, for editors. It knows the built-in plugins, and lets any other name pass.
import { z } from "zod";
import { dataSchema } from "../config/data.js";
import { configSchema, motionSchema, outputSchema, seedSchema, timeSchema } from "../config/schema.js";
import type { Named, OptionSchemas, PluginKind } from "../core/plugin.js";
import { builtInRegistries } from "./built-ins.js";
import { SHARED_KEYS } from "./catalogue.js";

type Schema = Record<string, unknown>;

function jsonOf(schema: z.ZodType): Schema {
  const { $schema: _, ...json } = z.toJSONSchema(schema, {
    io: "input",
    target: "draft-7",
    unrepresentable: "any",
    override({ jsonSchema }) {
      // Any number may be written as a constant expression.
      const { type } = jsonSchema;
      if (type === "number" || type === "integer") Object.assign(jsonSchema, { type: [type, "string"] });
    },
  });
  return json;
}

function nameOf(plugins: readonly Named[]): Schema {
  return {
    anyOf: [...plugins.map(({ name, summary }) => ({ const: name, description: summary })), { type: "string" }],
  };
}

/** A name, or { type: name, ...options }. Without a type, the options are those of `implied`. */
function choiceOf(
  kind: PluginKind,
  plugins: readonly (Named & { options?: OptionSchemas })[],
  implied?: string,
): Schema {
  const rules = plugins.map(({ name, options }) => ({
    if: { properties: { type: { const: name } }, required: name === implied ? [] : ["type"] },
    // biome-ignore lint/suspicious/noThenProperty: a keyword of JSON Schema
    then: jsonOf(z.strictObject({ type: z.string().optional(), ...options, ...SHARED_KEYS[kind] })),
  }));
  return { anyOf: [nameOf(plugins), { type: "object", properties: { type: nameOf(plugins) }, allOf: rules }] };
}

export async function configJsonSchema(): Promise<Schema> {
  const registries = builtInRegistries();
  const choice = (kind: PluginKind, implied?: string) => choiceOf(kind, registries[kind].all(), implied);
  const problems = registries.problem.all().map((problem) => {
    const presets = Object.keys(problem.presets ?? {});
    return { ...problem, options: presets.length > 0 ? { preset: z.enum(presets).optional() } : undefined };
  });
  const base = jsonOf(configSchema);
  const properties = {
    ...(base.properties as Schema),
    geometry: choice("geometry", "file"),
    problem: choiceOf("problem", problems),
    ...Object.fromEntries(
      (["operator", "quadrature", "integrator"] as const).map((kind) => [kind, choice(kind, "auto")]),
    ),
    stabilizers: { anyOf: [{ type: "array", items: choice("stabilizer") }, choice("stabilizer")] },
    time: jsonOf(timeSchema),
    output: jsonOf(outputSchema),
    seed: jsonOf(seedSchema),
    data: jsonOf(dataSchema),
    motion: jsonOf(motionSchema),
  };
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "Stipple config",
    ...base,
    properties,
    required: ["geometry"],
  };
}
