import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { StippleError } from "../../dist/src/core/errors.js";
import { SILENT } from "../../dist/src/core/plugin.js";
import { clean } from "../../dist/src/geometry/clean.js";
import { prepare } from "../../dist/src/geometry/prepare.js";
import { totalArea } from "../../dist/src/geometry/vec3.js";
import { readShape, shapeIn } from "../../dist/src/io/readers/index.js";
import { failureOf, folderWith, largestDifference, started } from "../support.js";
import { FORMATS, potato } from "./formats.js";

const mesh = potato();
const read = (name, content) => readShape(join(folderWith({ [name]: content }), name));
const cornersOf = ({ nodes, triangles }) =>
  Array.from(triangles).flatMap((k) => [0, 1, 2].map((axis) => nodes[3 * k + axis]));
const TEXT = Object.keys(FORMATS).filter((name) => typeof FORMATS[name](mesh) === "string");

describe.each(Object.keys(FORMATS))("%s", (name) => {
  const content = FORMATS[name](mesh);

  test("gives the mesh that was written", () => {
    const shape = read(name, content);
    const isTable = /xyz|csv/.test(name);
    const wanted = isTable ? mesh.points.flat() : mesh.faces.flat().flatMap((k) => mesh.points[k]);
    expect(largestDifference(isTable ? shape.nodes : cornersOf(shape), wanted)).toBeLessThan(1e-7);
    if (/ply|\d\.msh|csv/.test(name)) expect(Array.from(shape.data.heat)).toEqual(mesh.heat);
    if (/\d\.msh/.test(name)) expect(new Set(shape.data.skin)).toEqual(new Set([1]));
  });

  test("gives a geometry or a coded error, however it is damaged", () => {
    const bytes = Buffer.from(FORMATS[name](potato(3)));
    const words = ["nan", "-1", "1e12", "1e999", "\n", " ", "0", "#", "\xff\xff\xff\x7f", "$End", "f 1 1 1\n", ""];
    const edit = fc.tuple(fc.nat(bytes.length), fc.constantFrom(0, 1, 4, 40, 1e6), fc.constantFrom(...words));
    const spliced = (old, [at, cut, word]) =>
      Buffer.concat([old.subarray(0, at), Buffer.from(word, "latin1"), old.subarray(at + cut)]);
    const property = fc.property(fc.array(edit, { minLength: 1, maxLength: 3 }), (edits) => {
      try {
        const { nodes, normals, intrinsic } = prepare(
          clean(shapeIn(edits.reduce(spliced, bytes), { path: name, report: SILENT }), () => {}),
        );
        return [nodes, normals, intrinsic.weights, intrinsic.areas].every((values) => values.every(Number.isFinite));
      } catch (error) {
        if (!(error instanceof StippleError)) throw error;
        return error.exitStatus === 2;
      }
    });
    expect(() => fc.assert(property, { seed: 3, numRuns: Number(process.env.RUNS ?? 300) })).not.toThrow();
  });
});

test.each(TEXT)("%s may have a byte-order mark, CRLF, or be UTF-16", (name) => {
  const text = `\ufeff${FORMATS[name](mesh).replaceAll("\n", "\r\n")}`;
  const wanted = read(name, FORMATS[name](mesh));
  expect(read(name.toUpperCase(), text.trimEnd())).toEqual(wanted);
  expect(read(name, Buffer.from(text, "utf16le"))).toEqual(wanted);
});

test.each(Object.keys(FORMATS).filter((name) => !/obj|xyz|csv/.test(name)))(
  "a truncated %s is refused with its place",
  async (name) => {
    const bytes = Buffer.from(FORMATS[name](mesh));
    const error = await failureOf(() => read(name, bytes.subarray(0, Math.floor(0.8 * bytes.length))));
    expect([error.code, error.message]).toEqual(["FILE_INVALID", expect.stringMatching(/:\d+: |byte offset \d+/)]);
  },
);

test.each([
  ["a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 4\n", /:4: .*index 4 is out of range/],
  ["a.obj", "v 0 0 0\nv 1 nan 0\n", /:2: "nan" is not a usable number/],
  ["a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2", /:4: a face needs at least 3/],
  ["a.off", "OFF\n1000000000000 1 0\n0 0 0\n", /:2: 1000000000000 vertices are promised/],
  ["a.off", "OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 3\n", /:6: .*out of range/],
  [
    "a.ply",
    "ply\nformat binary_little_endian 1.0\nelement vertex 1e12\nproperty float x\nend_header\n",
    /:3: .*promises/,
  ],
  ["a.msh", "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n1000000000000\n", /:5: .*promised/],
  ["a.stl", Buffer.alloc(200).fill(255, 80), /byte offset 80: 4294967295 triangles/],
  ["a.xyz", "0 0 0\n1 0 0\n0 NaN 0\n", /:3: "NaN" is not a usable number/],
  ["a.xyz", "0 0 0\n1 0 0\n0 1", /:3: this row has 2 columns/],
  ["a.csv", "x,y,z\nn/a,0,0\n1,0,0\n", /:2: "n\/a" is not a usable number in column "x"/],
  ["a.xyz", "x y z", /no rows of numbers/],
  ["a.xyz", "", /the file is empty/],
  ["a.objj", "", /Did you mean ".obj"/],
])("%s with a fault is refused: %#", async (name, content, message) => {
  expect((await failureOf(() => read(name, content))).message).toMatch(message);
});

test.each([
  ["a title, units and a comment", "Scan 7\nX (mm),Y (mm),Z (mm)\n# first\n1.5,2,3\n\n4,5,-6e0\n"],
  ["semicolons and decimal commas", "x;y;z\n1,5;2;3\n4;5;-6,0\n"],
  ["tabs, and columns in another order", "id\tz\tx\ty\nA\t3\t1.5\t2\nB\t-6\t4\t5\n"],
  ["quotes", '"x","y","z"\n"1.5","2","3"\n"4","5","-6"\n'],
  ["a count above", "2\n1.5 2 3\n4 5 -6\n"],
  ["colours", "1.5 2 3 255 128 0\n4 5 -6 12 200 30\n"],
])("a table with %s", (_, content) => {
  const { nodes, normals } = read("a.txt", content);
  expect([Array.from(nodes), normals]).toEqual([[1.5, 2, 3, 4, 5, -6], undefined]);
});

test("unit vectors beside the points are normals", () => {
  expect(Array.from(read("a.pts", "0 0 0 0 0.6 0.8\n1 0 0 0 0 1\n").normals)).toEqual([0, 0.6, 0.8, 0, 0, 1]);
});

test("a concave polygon with negative and texture indices is cut within its outline", () => {
  const corners = ["2 1", "1 1", "1 2", "0 2", "0 0", "2 0"].map((corner) => `v ${corner} 0\n`).join("");
  const { nodes, triangles } = read("a.obj", `${corners}vt 0 0\nf -6/1 -5/1 -4//1 -3 -2 \\\n -1\n`);
  expect(totalArea(nodes, triangles)).toBe(3);
});

test("a file's columns can be used by name, and each node knows its vertex", async () => {
  const file = join(folderWith({ "a.ply": FORMATS["text.ply"](mesh) }), "a.ply");
  const run = await started({
    geometry: { file },
    fields: { u: { equation: "div(heat*grad(u))", initial: "2*heat" } },
    time: { end: 1 },
  });
  expect(Array.from(run.field("u"))).toEqual(Array.from(run.geometry.sourceIndex, (vertex) => 2 * mesh.heat[vertex]));
});
