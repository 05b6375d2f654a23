import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { PNG } from "pngjs";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { GLOBE } from "../post/support.js";
import { resultOf, twoFields } from "../support.js";
import { SWELLING } from "../support-moving.js";
import { data, testWithData } from "./support.js";

let browser;
beforeAll(async () => {
  const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
  const offline = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"];
  browser = await chromium.launch({ executablePath, args: ["--enable-unsafe-swiftshader", ...offline] });
});
afterAll(() => browser?.close());

/** Opens a page. The test fails if it logs an error or asks for anything but itself. */
async function opened(path, viewport = { width: 1100, height: 700 }) {
  const [page, url, faults] = [await browser.newPage({ viewport }), pathToFileURL(path).href, []];
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.message));
  page.on(
    "request",
    (request) => request.url() !== url && !request.url().startsWith("data:") && faults.push(request.url()),
  );
  onTestFinished(() => expect(faults).toEqual([]));
  await page.goto(url);
  await page.getByText(/^\d+ \/ \d+$/).waitFor();
  return page;
}

const pixelsOf = async (page) => {
  const url = await page.locator("#scene").evaluate((canvas) => canvas.toDataURL());
  return PNG.sync.read(Buffer.from(url.split(",")[1], "base64")).data;
};

/** The share of the picture that an action changes. */
async function changedBy(page, action) {
  const before = await pixelsOf(page);
  await action();
  return (await pixelsOf(page)).filter((value, k) => Math.abs(value - before[k]) > 8).length / before.length;
}

async function pick(page, result, name, frame) {
  await page.locator("#scene").hover({ position: { x: 200, y: 260 } });
  const [, value, node] = /= (\S+)\nnode (\d+)/.exec(await page.locator("#picked").textContent());
  expect(Number(value) / result.field(name, { frame })[node]).toBeCloseTo(1, 5);
}

test("every control changes the picture, and a picked value is the file's", async () => {
  const result = await resultOf(twoFields());
  const page = await opened(await result.view({ title: "</script> & <b>" }));
  expect([await page.title(), await page.locator("h1").textContent()]).toEqual(["</script> & <b>", "</script> & <b>"]);
  await pick(page, result, "u", 4);
  const drag = async () => {
    await page.mouse.down();
    await page.mouse.move(350, 400);
    await page.mouse.up();
  };
  const actions = [
    () => page.locator("#time").fill("1"),
    () => page.locator("#field").selectOption("v"),
    () => page.locator("#range").selectOption("frame"),
    () => page.locator("#colormap").selectOption("magma"),
    drag,
    () => page.mouse.wheel(0, -600).then(() => page.waitForTimeout(200)),
    () => page.locator("#reset").click(),
    () => page.locator("#style").selectOption("points"),
  ];
  for (const action of actions) expect(await changedBy(page, action), String(action)).toBeGreaterThan(0.03);
  await pick(page, result, "v", 1);

  const [download] = await Promise.all([page.waitForEvent("download"), page.locator("#save").click()]);
  expect(PNG.sync.read(readFileSync(await download.path())).width).toBe(760);
  await page.locator("#play").click();
  await page.getByText("4 / 5").waitFor();
});

test("arrows go with their vector until they are chosen, and a phase gets the cyclic colours", async () => {
  const result = await resultOf(GLOBE);
  const page = await opened(await result.view({ fields: ["v", "h", "psi"], projection: "equirectangular" }), {
    width: 800,
    height: 400,
  });
  const choose = (id, value) => page.locator(id).selectOption(value);
  const chosen = () => Promise.all(["#arrows", "#colormap"].map((id) => page.locator(id).inputValue()));
  expect(await chosen()).toEqual(["v", "viridis"]);
  await choose("#field", "psi_arg");
  expect(await chosen()).toEqual(["none", "cyclic"]);
  await page.locator("#scene").hover({ position: { x: 120, y: 170 } });
  const [, phase, lon] = /= (\S+)\n.*longitude (\S+)°/.exec(await page.locator("#picked").textContent());
  expect((180 * phase) / Math.PI).toBeCloseTo(Number(lon), 0);
  expect(await changedBy(page, () => choose("#arrows", "v"))).toBeGreaterThan(0.005);
  await choose("#field", "h");
  expect(await chosen()).toEqual(["v", "viridis"]);
});

testWithData("a bare cloud fits a phone", async () => {
  const result = await resultOf(twoFields({ file: data("frog-cloud.xyz") }));
  const page = await opened(await result.view(), { width: 390, height: 800 });
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
  expect(await changedBy(page, () => page.locator("#field").selectOption("v"))).toBeGreaterThan(0.03);
});

test.each([
  { type: "interval", min: -1 },
  { type: "disk", nodes: 600 },
  { type: "ball", nodes: 1000 },
])("a value is picked in the domain $type", async (geometry) => {
  const result = await resultOf({ geometry, fields: { u: { equation: "1", initial: "2*x" } }, time: { end: 1 } });
  const page = await opened(await result.view());
  await page.locator("#scene").hover({ position: { x: 250, y: 330 } });
  const [, value, x] = /= (\S+)\n.*at \(([^,]+)/.exec(await page.locator("#picked").textContent());
  expect(Number(value)).toBeCloseTo(2 * x + 1, 2);
  expect(await changedBy(page, () => page.locator("#time").fill("1"))).toBeGreaterThan(0.003);
});

test("nodes that move are shown as they are in each frame", async () => {
  const page = await opened(await (await resultOf(SWELLING)).view());
  const covered = async () => (await pixelsOf(page)).filter((value, k) => k % 4 === 0 && value < 250).length;
  const grown = await covered();
  await page.locator("#time").fill("0");
  expect(grown / (await covered())).toBeCloseTo(4, 0);
});
