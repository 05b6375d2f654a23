import { short } from "../../core/format.js";
import type { PluginKind } from "../../core/plugin.js";
import type { CatalogueEntry } from "../../runs/catalogue.js";
import { command } from "../command.js";
import { table } from "../terminal.js";

function optionLines(options: CatalogueEntry["options"]): string[] {
  const shown = (value: unknown) =>
    typeof value === "number" ? short(value, 6) : typeof value === "string" ? value : JSON.stringify(value);
  const rows = Object.entries(options).map(([name, option]) => [
    option.default === undefined ? name : `${name}: ${shown(option.default)}`,
    [option.description, option.values?.join(" | ")].filter(Boolean).join(": "),
  ]);
  return table(rows, "      ");
}

function entryLines({ name, summary, options, fields, presets }: CatalogueEntry): string[] {
  const listed = (label: string, names: string[] = []) =>
    names.length > 0 ? [`      ${label} ${names.join(", ")}`] : [];
  return [
    `  ${name}${summary ? `: ${summary}` : ""}`,
    ...listed("fields", fields),
    ...listed("presets", presets),
    ...optionLines(options),
  ];
}

export const listCommand = command(
  "list [kind]",
  "Show the plugins and their options",
  (parser) =>
    parser.positional("kind", {
      type: "string",
      describe: "problems, geometries, operators, quadratures, stabilizers, integrators or examples",
    }),
  async (flags, terminal) => {
    const { catalogue, describeOptions, pluralOf, SHARED_KEYS } = await import("../../runs/catalogue.js");
    const found = await catalogue(flags.kind);
    const section = ([kind, entries]: [string, CatalogueEntry[]]) => {
      const shared = optionLines(describeOptions(SHARED_KEYS[kind as PluginKind]));
      return [
        pluralOf(kind),
        ...entries.flatMap(entryLines),
        ...(shared.length > 0 ? ["  all of them take", ...shared] : []),
        "",
      ];
    };
    terminal.result(found, () => Object.entries(found).flatMap(section).slice(0, -1));
  },
);
