import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readShape } from "../../dist/src/io/readers/index.js";
import { csvRow } from "../../dist/src/post/csv.js";
import { colourTable } from "../../dist/src/post/picture/colormaps.js";
import { lattice, obj } from "../io/formats.js";
import { failureOf, folderWith, resultOf, sphere, stipple, twoFields } from "../support.js";
import { payloadOf, picture } from "./support.js";

test.each([true, false])(
  "a flat shape is drawn squarely, in the colours of its values (surface: %s)",
  async (surface) => {
    const file = join(folderWith({ "a.obj": obj(lattice(12)) }), "a.obj");
    const result = await resultOf({
      geometry: { file, surface },
      fields: { u: { equation: "0", initial: "x + 3*y" } },
      time: { end: 1 },
    });
    const { at, width, height } = picture(await result.render({ size: [400, 300], colormap: "gray" }));
    expect([width, height]).toEqual([400, 300]);
    for (const [x, y] of [
      [-0.8, -0.8],
      [0.8, -0.5],
      [0, 0.7],
    ]) {
      const level = Math.floor((256 * ((x + 1) / 2 + (3 * (y + 1)) / 2)) / 4);
      expect(Math.abs(at(x, y)[0] - colourTable("gray")[3 * level])).toBeLessThan(4);
    }
    expect(at(1.05, 0)).toEqual([255, 255, 255]);
  },
);

test("the camera, field and time choose what is seen, and the outline is anti-aliased", async () => {
  const { folder } = await resultOf(twoFields());
  const seen = (...flags) => {
    stipple(folder, "render", "a.h5", "--size", "320x240", "--colormap", "blue-red", "--range", "-1,1", ...flags);
    return picture(join(folder, "a.png"));
  };
  const warmth = ({ at }) => at(0, 0)[0] - at(0, 0)[2];
  const above = seen("--camera", "z", "--time", "0");
  expect(warmth(above)).toBeGreaterThan(50);
  expect(warmth(seen("--camera", "0,-90", "--time", "0"))).toBeLessThan(-50);
  expect(warmth(seen("--camera", "-z", "--field", "v"))).toBeGreaterThan(50);
  const rim = Array.from({ length: 200 }, (_, k) => above.at(0.997 * Math.cos(k), 0.997 * Math.sin(k))[1]);
  expect(rim.filter((green) => green > 170 && green < 245).length).toBeGreaterThan(30);
});

test.each([
  [["render", "--size", "5"], /120 to 4096/],
  [["render", "--camera", "0,0,0"], /not a camera/],
  [["render", "--colormap", "virdis"], /Did you mean "viridis"/],
  [["render", "--range", "2,1"], /the lower first/],
  [["render", "--output", "a.jpg"], /\.png/],
  [["render", "--field", "w"], /Known: u, v/],
  [["export"], /Add --format/],
  [["export", "--format", "csv", "--output", "a.h5", "--force"], /is a result/],
  [["probe"], /--at x,y,z/],
])("%j is refused", async ([name, ...flags], message) => {
  const { folder } = await resultOf(twoFields(sphere(100)));
  expect(stipple(folder, name, "a.h5", ...flags)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  expect(readdirSync(folder)).toEqual(["a.h5", "a.xdmf"]);
});

test("our own pictures are replaced, and a user's file only by force", async () => {
  const result = await resultOf(twoFields());
  for (const name of ["a.png", "a.gif"]) {
    const options = { output: join(result.folder, name), size: [120, 120] };
    expect([await result.render(options), await result.render(options)]).toEqual([options.output, options.output]);
    writeFileSync(options.output, "mine");
    expect((await failureOf(() => result.render(options))).code).toBe("OUTPUT_EXISTS");
    expect(readFileSync(await result.render({ ...options, force: true })).length).toBeGreaterThan(500);
  }
});

test.each(["csv", "ply"])("a %s export holds the nodes and fields, to the last bit", async (format) => {
  const result = await resultOf(twoFields());
  const shape = readShape((await result.export({ format, time: 0.5 }))[0]);
  expect([shape.nodes, Float64Array.from(shape.data.v)]).toEqual([result.nodes, result.field("v", { frame: 2 })]);
  if (format !== "ply") return;
  expect(Int32Array.from(shape.triangles)).toEqual(result.triangles);
  const top = shape.data.u.indexOf(Math.max(...shape.data.u));
  expect(["red", "green", "blue"].map((channel) => shape.data[channel][top])).toEqual([253, 231, 37]);
});

test("a large result is thinned to the stated size, says so, and keeps the file's values", async () => {
  const result = await resultOf({ ...twoFields(sphere(9000)), output: { every: 0.02 } });
  const path = await result.view({ maxSize: 2 });
  expect(readFileSync(path).length).toBeLessThan(2e6);
  const { notes, meshes, fields, times } = payloadOf(path);
  expect([notes.join(), result.messages.join()]).toEqual(
    Array(2).fill(expect.stringMatching(/Thinned to fit 2 MB.* of 9000 points/)),
  );
  expect([times[0], times.at(-1)]).toEqual([0, 1]);
  const unpacked = (text) => Uint8Array.from(Buffer.from(text, "base64")).buffer;
  const values = result.field("u");
  expect(new Float32Array(unpacked(fields[0].frames.at(-1).values))).toEqual(
    Float32Array.from(new Int32Array(unpacked(meshes[0].nodes)), (node) => values[node]),
  );
});

test("names stay text in HTML, XML and CSV", async () => {
  const result = await resultOf(twoFields(sphere(100)), { name: "=a&<b>.h5" });
  const title = "</script><!--scripts--><i>$& &amp;";
  const page = await result.view({ title });
  expect(payloadOf(page).title).toBe(title);
  expect(readFileSync(page, "utf8").match(/<\/script|<i>/g)).toEqual(["</script", "</script"]);
  const [index] = await result.export({ format: "vtu" });
  for (const path of [index, result.path.replace(/h5$/, "xdmf")])
    expect(readFileSync(path, "utf8")).toMatch(/=a&amp;&lt;b&gt;/);
  expect(csvRow(["=1+1", 'a"b', "u"])).toBe(`'=1+1,"a""b",u\n`);
});
