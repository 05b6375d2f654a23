// OBJ, PLY, OFF and STL as they really come: wrapped, commented, and with faults that do not touch the surface.
import { expect, test } from "vitest";
import { failureOf, largestDifference } from "../support.js";
import { FORMATS, potato } from "./formats.js";
import { cornersOf, read } from "./point-files.js";

const mesh = potato(3);
const wanted = mesh.faces.flat().flatMap((k) => mesh.points[k]);
const [obj, off, ply, stl] = ["a.obj", "a.off", "text.ply", "text.stl"].map((name) => FORMATS[name](mesh));
const [binaryPly, binaryStl] = ["little.ply", "binary.STL"].map((name) => FORMATS[name](mesh).toString("latin1"));
const bytes = (text) => Buffer.from(text, "latin1");
const inBody = (text, change) => text.replace(/(?<=end_header\n).*/s, change);
const withOneMore = (text, count) => text.replace(` ${count}`, ` ${count + 1}`);
const [vertices, faces] = [mesh.points.length, mesh.faces.length];

test.each([
  ["a.ply", "a comment on another format", ply.replace("a test", "was format binary_big_endian 1.0")],
  ["a.ply", "keywords in a comment", bytes(binaryPly.replace("a test", "format ascii, up to end_header"))],
  ["a.ply", "a long header", bytes(binaryPly.replace("a test", "x".repeat(1e5)))],
  ["a.ply", "a number to a line", inBody(ply, (body) => body.replaceAll(" ", "\n"))],
  ["a.ply", "all on one line", inBody(ply, (body) => body.replaceAll("\n", " "))],
  ["a.ply", "a face of two vertices", `${withOneMore(ply, faces)}2 0 1\n`],
  [
    "a.ply",
    "an unused vertex that is NaN",
    withOneMore(ply, vertices).replace(/\n(?=3 \d+ \d+ \d+\n)/, "\nnan 0 0 1\n"),
  ],
  ["a.off", "wrapped faces", off.replace(/^3 /gm, "3\n")],
  ["a.off", "wrapped faces with colours", off.replace(/^3 (.*)/gm, "3\n$1 255 0 0")],
  ["a.off", "a number to a line", off.replaceAll(" ", "\n")],
  ["a.off", "all on one line", off.replaceAll("\n", " ")],
  ["a.off", "a face of two vertices", `${withOneMore(off, faces)}2 0 1\n`],
  ["a.off", "normals that are NaN", `N${off.replace(/(?<=\n.*\n)(\S+ \S+ \S+)$/gm, "$1 -1.#IND nan 1.#QNAN")}`],
  ["a.obj", "normals that are NaN", `vn nan -nan(ind) -1.#IND00\nvn\n${obj}`],
  ["a.obj", "a face of two vertices", `${obj}f 1 2\n`],
  ["a.obj", "wrapped statements", obj.replace(/ (\S+)$/gm, "\n$1")],
  ["a.obj", "a name that ends in a backslash", `mtllib C:\\parts\\\n${obj}`],
  ["a.obj", "an unused vertex that is NaN", `${obj}v nan nan nan\n`],
  ["a.stl", "normals that are NaN", stl.replaceAll("normal 0 0 0", "normal -1.#IND00 NaN inf")],
  ["a.stl", "a word to a line", stl.replace(/(?<!solid) /g, "\n")],
  ["a.stl", "all on one line", stl.replaceAll("\n", " ")],
  ["a.stl", "keywords in its name", stl.replaceAll("solid a", "solid vertex 1 facet #2")],
  [
    "a.stl",
    "a facet of two vertices",
    stl.replace("endsolid", "facet\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nend loop\nend facet\n$&"),
  ],
  [
    "a.stl",
    "keywords in a binary header, and padding",
    bytes(`${binaryStl.replace("solid, but binary", "solid facet normal".slice(1))}\0\0`),
  ],
  ["a.stl", "a count that was left at zero", bytes(`${binaryStl.slice(0, 80)}\0\0\0\0${binaryStl.slice(84)}`)],
])("%s with %s gives its surface", (name, _, content) => {
  expect(largestDifference(cornersOf(read(name, content)), wanted)).toBeLessThan(1e-7);
});

test("a cloud keeps its sound normals beside one that is NaN", () => {
  expect(Array.from(read("a.obj", "v 0 0 0\nvn 0 nan 1\nv 1 0 0\nvn 0 0 1\n").normals)).toEqual([0, 0, 0, 0, 0, 1]);
});

test.each([
  ["a.off", off.replace(` ${faces}`, ` ${faces - 1}`)],
  ["a.ply", ply.replace(`face ${faces}`, `face ${faces - 1}`)],
  ["a.stl", bytes(`${binaryStl.slice(0, 80)}\x05\0\0\0${binaryStl.slice(84)}`)],
])("%s with more faces than it promises says so", (name, content) => {
  expect(read(name, content).warnings).toEqual([expect.stringMatching(/promises.*left out/)]);
});

test.each([
  ["a.obj", obj.replace("v 0 0 1", "v 0 0 1.#QNAN"), /:1: "1.#QNAN" is not a usable number/],
  ["a.obj", obj.replace("\nv ", "\n"), /:2: these numbers follow no keyword/],
  ["a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\ncstype bspline\nsurf 0 1 0 1 1 2 3\n", /spline surfaces/],
  ["a.off", off.replace("0 0 1\n", "0 0\n"), /:3: a number is missing/],
  ["a.off", off.replace("0 0 1\n", "0 0 nan\n"), /:3: the coordinate NaN/],
  ["a.off", "nOFF\n2\n3 1 0\n0 0\n1 0\n0 1\n3 0 1 2", /nOFF.* is not read/],
  ["a.ply", ply.replace("\n0 0 1 ", "\n0 nan 1 "), /vertex 0 has the coordinate NaN/],
  ["a.stl", stl.replace("vertex 0 0 1", "vertex 0 0"), /"vertex" is not a usable number/],
  ["a.stl", stl.replace("endloop\n", ""), /"endloop" is missing/],
])("%s with a fault in its surface is refused: %#", async (name, content, message) => {
  expect((await failureOf(() => read(name, content))).message).toMatch(message);
});
