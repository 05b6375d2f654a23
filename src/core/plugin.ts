// What all kinds of plugin have in common: a name, options and a factory; and the registry that finds them by name.
import type { z } from "zod";
import { messageOf, StippleError } from "./errors.js";
import { unknownName } from "./suggest.js";

export const PLUGIN_KINDS = ["problem", "geometry", "operator", "quadrature", "stabilizer", "integrator"] as const;
export type PluginKind = (typeof PLUGIN_KINDS)[number];

/**
 * What a plugin can declare that it works on. A `boundary` is the edge of a surface; a domain has one as a rule. A `curve`
 * is closed and plane, and `layers` are the stacked levels of a spherical shell.
 */
export type Trait = "surface" | "boundary" | "domain" | "curve" | "layers";

/** One zod schema per option. */
export type OptionSchemas = z.ZodRawShape;
export type OptionsOf<Schemas extends OptionSchemas> = z.output<z.ZodObject<Schemas>>;

export interface Named {
  name: string;
  /** One line, shown by `stipple list`. */
  summary?: string;
}

/** What all plugins but problems look like: a schema of options, and a factory that is given them. */
export interface Factory<Schemas extends OptionSchemas, Context, Product> extends Named {
  options?: Schemas;
  /** A geometry with a trait that is not listed is refused. Without a list, any geometry is taken. */
  supports?: readonly Trait[];
  /** Whether it works on one rank's part of the nodes. */
  distributes?: boolean;
  create(options: OptionsOf<Schemas>, context: Context): Product;
}

/** What a factory may report of the choices it made. They are printed, and stored with the result. */
export interface Choices {
  /** Options that were left open, now filled in. A plugin that hands over to another names it in `type`. */
  settings?: Record<string, unknown>;
  reason?: string;
}

/** How numerical code speaks to the user without printing. */
export interface Reporter {
  notice(message: string): void;
  warn(message: string): void;
}

export const SILENT: Reporter = { notice() {}, warn() {} };

/** A plugin with its validated options. */
export interface Selection<Plugin> {
  plugin: Plugin;
  options: Record<string, unknown>;
}

/** The plugins of one kind, by name. */
export class Registry<Plugin extends Named> {
  private readonly plugins = new Map<string, Plugin>();

  constructor(
    readonly kind: PluginKind,
    plugins: readonly Plugin[],
  ) {
    for (const plugin of plugins) this.add(plugin);
  }

  /** A later plugin replaces an earlier one of its name, so a new built-in never breaks a user's config. */
  add(plugin: Plugin): void {
    this.plugins.set(plugin.name, plugin);
  }

  get(name: string): Plugin {
    const plugin = this.plugins.get(name);
    if (!plugin) throw unknownName(this.kind, name, [...this.plugins.keys()]);
    return plugin;
  }

  all(): Plugin[] {
    return [...this.plugins.values()];
  }
}

/** Wraps a plugin's function so that whatever it throws carries the plugin's name. */
export function guarded<Args extends unknown[], Result>(
  culprit: string,
  work: (...args: Args) => Result,
): (...args: Args) => Result {
  return (...args) => {
    try {
      return work(...args);
    } catch (cause) {
      if (cause instanceof StippleError) throw cause;
      const remedy = "Correct that code; --verbose shows where it threw.";
      throw new StippleError("PLUGIN_FAILED", `${culprit} failed: ${messageOf(cause)}`, { remedy, cause });
    }
  };
}
