// npm run validate [-- study ...]: runs the studies, and rewrites their rows of the table in docs/validation.md.
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import * as domains from "./domains.js";
import * as moving from "./moving.js";
import * as oversampled from "./oversampled.js";
import * as quadrature from "./quadrature.js";
import * as shocks from "./shocks.js";
import * as stiff from "./stiff.js";
import * as surfaces from "./surfaces.js";
import * as transport from "./transport.js";
import * as vectors from "./vectors.js";
import * as weakForm from "./weak-form.js";

const PAGE = new URL("../docs/validation.md", import.meta.url);
const HEAD = ["| method | problem | the paper | ours | study |", "| --- | --- | --- | --- | --- |"];
const STUDIES = {
  ...surfaces.STUDIES,
  ...transport.STUDIES,
  ...domains.STUDIES,
  ...weakForm.STUDIES,
  ...oversampled.STUDIES,
  ...shocks.STUDIES,
  ...quadrature.STUDIES,
  ...moving.STUDIES,
  ...stiff.STUDIES,
  ...vectors.STUDIES,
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
    ...old.filter((row) => !Object.keys(STUDIES).some((study) => row.includes(commandOf(study)))),
  ];
  writeFileSync(
    PAGE,
    page.replace(table, () => `${lines.join("\n")}\n`),
  );
}

const asked = process.argv.slice(2);
/** The tests with the tag "study": further public meshes, more ranks and a slow example. They write no rows. */
const TAGGED = "more-cases";
const all = [...Object.keys(STUDIES), TAGGED];
const unknown = asked.find((name) => !all.includes(name));
if (unknown) throw new Error(`no study "${unknown}"; there are: ${all.join(", ")}`);
const names = asked.length > 0 ? asked : all;
for (const name of names.filter((study) => study !== TAGGED)) {
  const rows = [];
  for await (const { method, problem, paper = "", ours, isMet } of STUDIES[name]()) {
    rows.push(`| ${[method, problem, paper, isMet ? ours : `${ours} (**short**)`, commandOf(name)].join(" | ")} |`);
    console.log(rows.at(-1));
    if (!isMet) process.exitCode = 1;
  }
  record(name, rows);
}
if (names.includes(TAGGED)) {
  const { status } = spawnSync("npx vitest run --tagsFilter study", {
    shell: true,
    stdio: "inherit",
  });
  if (status !== 0) process.exitCode = 1;
}
