import { z } from "zod";
import { placementKeys, steppingKeys } from "../config/schema.js";
import { type OptionSchemas, PLUGIN_KINDS, type PluginKind } from "../core/plugin.js";
import { unknownName } from "../core/suggest.js";
import { builtInRegistries } from "./built-ins.js";
import { exampleNames } from "./init.js";

export interface CatalogueEntry {
  name: string;
  summary?: string;
  /** For a problem, its parameters and definitions. */
  options: Record<string, { default?: unknown; description?: string; values?: unknown[] }>;
  fields?: string[];
  presets?: string[];
}

/** The keys that every plugin of a kind takes, beside its own. */
export const SHARED_KEYS: Partial<Record<PluginKind, OptionSchemas>> = {
  geometry: placementKeys,
  integrator: steppingKeys,
};

const TOPICS = [...PLUGIN_KINDS, "example"] as const;
export const pluralOf = (topic: string) => (topic.endsWith("y") ? `${topic.slice(0, -1)}ies` : `${topic}s`);

export function describeOptions(schemas: OptionSchemas = {}): CatalogueEntry["options"] {
  const { properties = {} } = z.toJSONSchema(z.object(schemas), { io: "input", unrepresentable: "any" });
  const described = Object.entries(properties as Record<string, z.core.JSONSchema.JSONSchema>);
  return Object.fromEntries(
    described.map(([name, schema]) => [
      name,
      { default: schema.default, description: schema.description, values: schema.enum },
    ]),
  );
}

/** The built-in plugins and examples, or those of one kind, which may be named in the singular or the plural. */
export async function catalogue(kind?: string): Promise<Record<string, CatalogueEntry[]>> {
  const topics = TOPICS.filter((topic) => kind === undefined || kind === topic || kind === pluralOf(topic));
  if (topics.length === 0) throw unknownName("kind", kind ?? "", TOPICS.map(pluralOf));
  const registries = builtInRegistries();
  const entriesOf = (topic: (typeof TOPICS)[number]): CatalogueEntry[] => {
    if (topic === "example") return exampleNames().map((name) => ({ name, options: {} }));
    if (topic !== "problem") {
      return registries[topic]
        .all()
        .map(({ name, summary, options }) => ({ name, summary, options: describeOptions(options) }));
    }
    return registries.problem.all().map(({ name, summary, parameters, define, fields, presets = {} }) => {
      const defaults = Object.entries({ ...parameters, ...define }).map(([key, value]) => [key, { default: value }]);
      return {
        name,
        summary,
        options: Object.fromEntries(defaults),
        fields: Object.keys(fields),
        presets: Object.keys(presets),
      };
    });
  };
  return Object.fromEntries(topics.map((topic) => [topic, entriesOf(topic)]));
}
