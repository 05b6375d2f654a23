// npm run validate [-- study ...]: runs the studies, and rewrites their rows of the table in docs/validation.md.
import { readFileSync, writeFileSync } from "node:fs";
import * as domains from "./domains.js";
import * as moving from "./moving.js";
import * as oversampled from "./oversampled.js";
import * as quadrature from "./quadrature.js";
import * as shocks from "./shocks.js";
import * as surfaces from "./surfaces.js";
import * as transport from "./transport.js";

const PAGE = new URL("../docs/validation.md", import.meta.url);
const HEAD = ["| method | problem | the paper | ours | study |", "| --- | --- | --- | --- | --- |"];
const STUDIES = {
  ...surfaces.STUDIES,
  ...transport.STUDIES,
  ...domains.STUDIES,
  ...oversampled.STUDIES,
  ...shocks.STUDIES,
  ...quadrature.STUDIES,
  ...moving.STUDIES,
};

const commandOf = (name) => `\`npm run validate -- ${name}\``;

/** Puts a study's rows in place of its old ones. Rows that no study makes stay at the end. */
function record(name, rows) {
  const page = readFileSync(PAGE, "utf8");
  const [table] = page.match(/^(\|.*\n)+/m);
  const old = table.trimEnd().split("\n").slice(HEAD.length);
  const rowsOf = (study) => (study === name ? rows : old.filter((row) => row.includes(commandOf(study))));
  const lines = [
    ...HEAD,
    ...Object.keys(STUDIES).flatMap(rowsOf),
    ...old.filter((row) => !row.includes("npm run validate")),
  ];
  writeFileSync(
    PAGE,
    page.replace(table, () => `${lines.join("\n")}\n`),
  );
}

const asked = process.argv.slice(2);
const unknown = asked.find((name) => !Object.hasOwn(STUDIES, name));
if (unknown) throw new Error(`no study "${unknown}"; there are: ${Object.keys(STUDIES).join(", ")}`);
for (const name of asked.length > 0 ? asked : Object.keys(STUDIES)) {
  const rows = [];
  for await (const { method, problem, paper = "", ours, isMet } of STUDIES[name]()) {
    rows.push(`| ${[method, problem, paper, isMet ? ours : `${ours} (**short**)`, commandOf(name)].join(" | ")} |`);
    console.log(rows.at(-1));
    if (!isMet) process.exitCode = 1;
  }
  record(name, rows);
}
