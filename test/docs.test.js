import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { catalogue } from "../dist/src/runs/catalogue.js";
import { follow, PAGES, textOf } from "./docs.js";
import { ROOT } from "./support.js";

test.each(PAGES.filter((page) => /^```\w+ run/m.test(textOf(page))))("the examples of %s run", (page) => {
  follow(page, ["sh", "js"]);
});

test("every link and picture is there", () => {
  const targets = PAGES.flatMap((page) =>
    [...textOf(page).matchAll(/\]\((?!http)([^)#]+)/g)].map(([, to]) => join(dirname(page), to)),
  );
  expect(targets.filter((target) => !existsSync(join(ROOT, target)))).toEqual([]);
});

test("every built-in plugin is documented", async () => {
  const { example: _, ...plugins } = await catalogue();
  const names = Object.values(plugins).flatMap((entries) => entries.map(({ name }) => name));
  const text = PAGES.map(textOf).join();
  expect(
    names.filter((name) => !/^(sbdf[23]|file|hyperviscosity)$/.test(name) && !text.includes(`\`${name}\``)),
  ).toEqual([]);
});
