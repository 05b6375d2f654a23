// Calls a plugin, checks what it returns, and records what was chosen.
import { at, type Key, StippleError } from "../core/errors.js";
import { type Choices, type Factory, guarded, type OptionSchemas, type Trait } from "../core/plugin.js";
import { type Geometry, traitsOf } from "../geometry/contract.js";
import type { Choice } from "./setup.js";

/** What was chosen for a config key, with every option filled in, and why. */
export interface Decision {
  config: { type: string } & Record<string, unknown>;
  reason?: string;
}

type AnyFactory = Pick<Factory<OptionSchemas, never, unknown>, "name" | "supports">;

const NAMES: Record<Trait, string> = {
  surface: "a surface",
  boundary: "a surface with a boundary",
  curve: "a curve",
  domain: "a domain",
  layers: "a spherical shell",
};

/** Refuses a plugin that does not work on this geometry, and names those that do. */
export function checkSupport(key: string, { plugin, alternatives }: Choice<AnyFactory>, geometry: Geometry): void {
  const traits = traitsOf(geometry);
  const lacking = ({ supports }: AnyFactory) => traits.find((trait) => supports && !supports.includes(trait));
  if (!lacking(plugin)) return;
  const able = alternatives.filter((other) => !lacking(other)).map(({ name }) => name);
  const what = NAMES[lacking(plugin) as Trait];
  throw new StippleError("UNSUPPORTED", `${plugin.name} does not work on ${what}`, {
    key: [key],
    remedy: able.length > 0 ? `These do: ${able.join(", ")}.` : "Leave it out.",
  });
}

/** Calls a plugin's factory. Whatever the factory or the product's methods throw names the plugin and its config key. */
export function instantiate<Context, Product extends object>(
  key: string,
  { plugin, options }: Choice<Factory<OptionSchemas, Context, Product>>,
  context: Context,
  required: readonly (keyof Product & string)[],
): { product: Product; decision: Decision } {
  const culprit = `the plugin "${plugin.name}"`;
  const made = at(
    { key: [key] },
    guarded(culprit, () => plugin.create(options, context)),
  );
  const missing = required.find((member) => made?.[member] === undefined);
  if (missing) {
    const remedy = `Its create() must return an object with ${required.join(" and ")}.`;
    throw new StippleError("PLUGIN_INVALID", `${culprit} made no "${missing}"`, { key: [key], remedy });
  }
  const product = new Proxy(made, {
    get(target, name) {
      const member: unknown = Reflect.get(target, name);
      return typeof member === "function" ? guarded(culprit, member.bind(target)) : member;
    },
  });
  const { settings = {}, reason } = made as Choices;
  const handedOver = settings.type !== undefined;
  return { product, decision: { config: { type: plugin.name, ...(handedOver ? {} : options), ...settings }, reason } };
}

export function refuseOnRanks(key: Key, what: string, remedy = "Run it without --mpi."): never {
  throw new StippleError("UNSUPPORTED", `${what} cannot be distributed over ranks`, { key, remedy });
}

export function checkDistributes(
  key: string,
  { plugin, alternatives }: Choice<{ name: string; distributes?: boolean }>,
) {
  const able = alternatives.filter(({ distributes }) => distributes).map(({ name }) => name);
  if (!plugin.distributes) refuseOnRanks([key], plugin.name, `These can: ${able.join(", ")}.`);
}

/** The choice that a decision stands for, with all its options filled in. */
export function settledChoice<Plugin extends { name: string }>(
  choice: Choice<Plugin>,
  { config }: Decision,
): Choice<Plugin> {
  const { type, ...options } = config;
  return { ...choice, plugin: choice.alternatives.find(({ name }) => name === type) ?? choice.plugin, options };
}
