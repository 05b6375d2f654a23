import { z } from "zod";
import { platform } from "#platform";
import { at, messageOf, StippleError } from "../core/errors.js";
import { type Named, PLUGIN_KINDS, type PluginKind, Registry } from "../core/plugin.js";
import type { GeometryPlugin } from "../geometry/contract.js";
import type { IntegratorPlugin } from "../integrators/contract.js";
import type { ProblemPlugin } from "../model/problem.js";
import type { OperatorPlugin } from "../operators/contract.js";
import type { QuadraturePlugin } from "../quadrature/contract.js";
import type { StabilizerPlugin } from "../stabilizers/contract.js";
import { readBytes } from "./files.js";
import { equationKeys } from "./schema.js";
import { isRecord, validate } from "./validate.js";

export interface PluginTypes {
  problem: ProblemPlugin;
  geometry: GeometryPlugin;
  operator: OperatorPlugin;
  quadrature: QuadraturePlugin;
  stabilizer: StabilizerPlugin;
  integrator: IntegratorPlugin;
}

export type Registries = { [Kind in PluginKind]: Registry<PluginTypes[Kind]> };

/** What one of the define functions returns, and the file that it came from. */
export type DefinedPlugin = Named & { kind: PluginKind; file?: string };

const aFunction = z.custom((value) => typeof value === "function", "Give a function.");
const anOption = z.custom(
  (value) => isRecord(value) && "_zod" in value,
  'Give a schema, made with z from "stipple-pde".',
);
const common = {
  kind: z.string(),
  file: z.string().optional(),
  name: z.string().min(1),
  summary: z.string().optional(),
};

/** Its keys are checked once the problem, its preset and the config are merged. */
const motionKeys = z.record(z.string(), z.unknown()).optional();

const problemSchema = z.strictObject({
  ...common,
  ...equationKeys,
  fields: equationKeys.fields.unwrap(),
  motion: motionKeys,
  presets: z.record(z.string(), z.strictObject({ ...equationKeys, motion: motionKeys })).optional(),
  conserves: z.array(z.string()).optional(),
  functions: z.record(z.string(), aFunction).optional(),
  rhs: aFunction.optional(),
});

const factorySchema = z.strictObject({
  ...common,
  options: z.record(z.string(), anOption).optional(),
  supports: z.array(z.string()).optional(),
  automatic: aFunction.optional(),
  implicit: z.boolean().optional(),
  fractional: z.boolean().optional(),
  distributes: z.boolean().optional(),
  followsFlow: z.boolean().optional(),
  alongPaths: aFunction.optional(),
  create: aFunction,
});

export function isPlugin(value: unknown): value is DefinedPlugin {
  return isRecord(value) && PLUGIN_KINDS.includes(value.kind as PluginKind);
}

export function isPluginFile(name: string): boolean {
  return /\.[cm]?[jt]s$/i.test(name);
}

/** Checks a plugin's shape and enters it. Built-in plugins come in the same way. */
export function register(registries: Registries, plugin: DefinedPlugin): void {
  const schema: z.ZodType = plugin.kind === "problem" ? problemSchema : factorySchema;
  at({ file: plugin.file ?? `the plugin "${plugin.name}"` }, () => validate(schema, plugin, []));
  (registries[plugin.kind] as Registry<Named>).add(plugin);
}

export function emptyRegistries(): Registries {
  return Object.fromEntries(PLUGIN_KINDS.map((kind) => [kind, new Registry(kind, [])])) as unknown as Registries;
}

/** All the plugins that a file exports. It may be TypeScript, and needs no node_modules beside it. */
export async function loadPluginFile(file: string): Promise<DefinedPlugin[]> {
  // A file that is missing gets the usual advice.
  readBytes(file);
  const exported = Object.values(await importFile(file)).flat();
  const plugins = [...new Set(exported.filter(isPlugin))].map((plugin) => ({ ...plugin, file }));
  if (plugins.length > 0) return plugins;
  const remedy = 'Write "export default defineProblem({ ... })", or another of the define functions of "stipple-pde".';
  throw new StippleError("PLUGIN_INVALID", `${file} exports no plugin`, { remedy });
}

async function importFile(file: string): Promise<Record<string, unknown>> {
  try {
    return await platform.files.importModule(file);
  } catch (cause) {
    const reason = `cannot load ${file}: ${messageOf(cause).replace(/\s*\n\s*/g, " ")}`;
    throw new StippleError("PLUGIN_INVALID", reason, { remedy: "Correct that file; --verbose shows more.", cause });
  }
}
