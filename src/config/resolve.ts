// From a config as written to a setup: plugins loaded and looked up, every value checked, every default filled in.
import { z } from "zod";
import { lazy } from "../core/arrays.js";
import { at, type Key, StippleError } from "../core/errors.js";
import type { Named, OptionSchemas, OptionsOf, Registry } from "../core/plugin.js";
import { closest } from "../core/suggest.js";
import { constantsOf, Scope } from "../expressions/scope.js";
import type { Equations } from "../model/problem.js";
import { type DataSet, warnOfPoles } from "../system/data/contract.js";
import type { Choice, Setup, SpaceSetup } from "../system/setup.js";
import { type DataEntry, resolveData, usesOf } from "./data.js";
import type { ConfigDocument } from "./document.js";
import { sourceOf } from "./layer.js";
import { resolveMotion } from "./motion.js";
import { type DefinedPlugin, isPlugin, isPluginFile, loadPluginFile, type Registries, register } from "./plugins.js";
import { resolveProblem } from "./problem.js";
import { configSchema, outputSchema, placementKeys, seedSchema, steppingKeys, timeSchema } from "./schema.js";
import { stepPolicyOf } from "./step-policy.js";
import { isRecord, validate } from "./validate.js";

const AUTO = "auto";

/** Reads a config's data. `spanOf` gives the times at which a name is used, if it is. */
export type OpenData = (
  entries: Readonly<Record<string, DataEntry>>,
  spanOf: (name: string) => DataSet["span"],
) => ReadonlyMap<string, DataSet>;

/** A config with its plugins loaded and its problem merged. Its other keys are checked as they are asked for. */
export class ResolvedConfig {
  readonly problem;
  readonly data: Record<string, DataEntry>;
  private readonly constants: Scope;

  static async of(document: ConfigDocument, registries: Registries, openData: OpenData): Promise<ResolvedConfig> {
    const config = validate(configSchema, document.value, []);
    const files = new Map<string, string>();
    const load = async (entry: unknown, key: Key): Promise<DefinedPlugin[]> => {
      const file = isPlugin(entry) ? undefined : document.resolvePath(validate(z.string(), entry, key));
      const plugins = file
        ? await loadPluginFile(file).catch((error) => at({ key }, () => rethrow(error)))
        : [entry as DefinedPlugin];
      if (file) files.set(entry as string, file);
      for (const plugin of plugins) register(registries, plugin);
      return plugins;
    };
    for (const [index, entry] of config.plugins.entries()) await load(entry, ["plugins", index]);
    if (config.problem === undefined) return new ResolvedConfig(document, files, registries, openData, config);

    const isBare = typeof config.problem === "string" || isPlugin(config.problem);
    const schema = z.strictObject({ type: z.unknown(), preset: z.string().optional() });
    const { type, preset } = validate(schema, isBare ? { type: config.problem } : config.problem, ["problem"]);
    const named = isPlugin(type) ? undefined : validate(z.string(), type, ["problem", "type"]);
    const name = named === undefined || isPluginFile(named) ? onlyProblem(await load(type, ["problem"])) : named;
    return new ResolvedConfig(document, files, registries, openData, config, { name, preset, written: named ?? name });
  }

  private constructor(
    readonly document: ConfigDocument,
    /** The paths of the plugin files, by how the config names them. */
    readonly files: ReadonlyMap<string, string>,
    private readonly registries: Registries,
    private readonly openData: OpenData,
    private readonly config: z.output<typeof configSchema>,
    private readonly chosen?: { name: string; preset?: string; written: string },
  ) {
    const plugin = chosen && at({ key: ["problem"] }, () => registries.problem.get(chosen.name));
    this.problem = resolveProblem(config as typeof config & Equations, plugin, chosen?.preset);
    this.constants = new Scope({ values: constantsOf(this.problem.parameters) });
    const motions = [plugin?.motion, plugin?.presets?.[chosen?.preset ?? ""]?.motion, config.motion];
    this.problem.motion = resolveMotion(motions, this.problem, this.constants);
    const until = isRecord(config.time) ? config.time.until : undefined;
    if (typeof until === "string" && !config.steady) this.problem.until = sourceOf(until, {}, ["time", "until"]);
    this.data = resolveData(config.data, this.problem, this.constants);
  }

  /** The keys `problem` and `plugins`, as they go into the stored config. */
  get origins(): Record<string, unknown> {
    const plugins = this.config.plugins.filter((entry) => typeof entry === "string");
    return { problem: this.chosen && { type: this.chosen.written, preset: this.chosen.preset }, plugins };
  }

  /** Whether the config says how far to run. */
  get hasTime(): boolean {
    return this.config.steady || this.config.time !== undefined;
  }

  get output(): z.output<typeof outputSchema> {
    return validate(outputSchema, this.config.output, ["output"], this.constants);
  }

  spaceSetup(): SpaceSetup {
    const { config, registries } = this;
    const { geometry } = config;
    const implied =
      isRecord(geometry) && Object.keys(geometry).some((key) => closest(key, ["file"])) ? "file" : undefined;
    const { choice, shared: placement } = this.choose(
      registries.geometry,
      geometry,
      ["geometry"],
      implied,
      placementKeys,
    );
    return {
      geometry: choice,
      placement,
      operator: this.choose(registries.operator, config.operator, ["operator"], AUTO, {}).choice,
      quadrature: this.choose(registries.quadrature, config.quadrature, ["quadrature"], AUTO, {}).choice,
      parameters: this.problem.parameters,
      seed: validate(seedSchema, config.seed, ["seed"], this.constants),
      dataSets: this.dataSets,
      resolvePath: this.document.resolvePath,
    };
  }

  setup(): Omit<Setup, "readStored"> {
    const space = this.spaceSetup();
    if (Object.keys(this.problem.fields).length === 0) {
      const remedy = 'Name a "problem" (see "stipple list problems"), or write equations under "fields".';
      throw new StippleError("INVALID_VALUE", "there is nothing to solve", { key: ["fields"], remedy });
    }
    return {
      ...space,
      ...this.stepping(),
      problem: this.problem,
      stabilizers: this.stabilizers(),
      time: this.time(),
      every: this.output.every,
    };
  }

  private readonly dataSets = lazy(() => {
    if (Object.keys(this.data).length === 0) return new Map<string, DataSet>();
    const { ever, throughout } = usesOf(this.problem);
    const { start, end } = this.hasTime ? this.time() : { start: 0, end: 0 };
    const sets = this.openData(this.data, (name) =>
      ever.has(name) ? [start, throughout.has(name) ? end : start] : undefined,
    );
    if (ever.has("east") || ever.has("north")) for (const set of sets.values()) warnOfPoles(set);
    const { manufacture, motion } = this.problem;
    const fixed = manufacture && motion && [...sets.values()].find(({ span, series }) => span && !series);
    if (!fixed) return sets;
    const details = {
      key: ["data", fixed.name],
      remedy: "Write the forcing into the equation, or give the data as a formula.",
    };
    throw new StippleError(
      "UNSUPPORTED",
      "a solution on nodes that move cannot be manufactured with data that varies in space",
      details,
    );
  });

  private time(): Setup["time"] {
    if (this.config.steady) return { start: 0, end: 0 };
    const time = validate(timeSchema, this.config.time ?? {}, ["time"], this.constants);
    if (time.end > time.start) return time;
    const details = { key: ["time", "end"], remedy: `Give more than ${time.start}.` };
    throw new StippleError("INVALID_VALUE", `the end, ${time.end}, is not after the start`, details);
  }

  private stepping(): Pick<Setup, "integrator" | "policy" | "maxStep"> {
    const { choice, shared } = this.choose(
      this.registries.integrator,
      this.config.integrator,
      ["integrator"],
      AUTO,
      steppingKeys,
    );
    const policy = stepPolicyOf(shared, choice.plugin, this.problem, () => this.time());
    return { integrator: choice, policy, maxStep: shared.maxStep };
  }

  /** `auto` stands for every stabilizer that can switch itself on, and is not listed by name beside it. */
  private stabilizers(): Setup["stabilizers"] {
    const registry = this.registries.stabilizer;
    const entries = [this.config.stabilizers ?? AUTO].flat();
    const choose = (entry: unknown, index: number) =>
      this.choose(registry, entry, ["stabilizers", index], undefined, {}).choice;
    const listed = entries.flatMap((entry, index) =>
      entry === AUTO ? [] : [{ ...choose(entry, index), ifNeeded: false }],
    );
    const automatic = registry
      .all()
      .filter((plugin) => plugin.automatic && !listed.some((choice) => choice.plugin === plugin));
    if (!entries.includes(AUTO)) return listed;
    return [...automatic.map(({ name }) => ({ ...choose(name, entries.indexOf(AUTO)), ifNeeded: true })), ...listed];
  }

  /** Reads `name` or `{ type: name, ...options }`. `sharedKeys` are the options that all plugins of the kind take. */
  private choose<Plugin extends Named & { options?: OptionSchemas }, Shared extends OptionSchemas>(
    registry: Registry<Plugin>,
    entry: unknown,
    key: Key,
    defaultType: string | undefined,
    sharedKeys: Shared,
  ): { choice: Choice<Plugin>; shared: OptionsOf<Shared> } {
    const given =
      typeof entry === "string" ? { type: entry } : validate(z.record(z.string(), z.unknown()), entry ?? {}, key);
    const name = given.type ?? defaultType;
    if (name === undefined) throw missingType(registry, given, key);
    const typeKey = typeof entry === "string" ? key : [...key, "type"];
    const plugin = at({ key: typeKey }, () => registry.get(validate(z.string(), name, typeKey)));
    const schema = z.strictObject({ type: z.string().optional(), ...plugin.options, ...sharedKeys });
    const values = Object.entries(validate(schema, given, key, this.constants)).filter(([option]) => option !== "type");
    const part = (isShared: boolean) =>
      Object.fromEntries(values.filter(([option]) => option in sharedKeys === isShared));
    return {
      choice: { plugin, options: part(false), alternatives: registry.all() },
      shared: part(true) as OptionsOf<Shared>,
    };
  }
}

function rethrow(error: unknown): never {
  throw error;
}

function missingType(registry: Registry<Named>, given: object, key: Key): StippleError {
  const misspelt = Object.keys(given).find((option) => closest(option, ["type"]));
  if (misspelt) {
    return new StippleError("UNKNOWN_KEY", `unknown key "${misspelt}"`, {
      key: [...key, misspelt],
      remedy: 'Did you mean "type"?',
    });
  }
  const remedy = `Add "type", one of: ${registry
    .all()
    .map(({ name }) => name)
    .join(", ")}.`;
  return new StippleError("INVALID_VALUE", `no ${registry.kind} is named`, { key, remedy });
}

function onlyProblem(plugins: readonly DefinedPlugin[]): string {
  const names = plugins.filter(({ kind }) => kind === "problem").map(({ name }) => name);
  if (names.length === 1) return names[0];
  const remedy = 'List the file under "plugins", and give a problem\'s name here.';
  throw new StippleError("PLUGIN_INVALID", `this holds ${names.length} problems, not one`, {
    key: ["problem"],
    remedy,
  });
}
