import { expect, test } from "vitest";
import { parse } from "yaml";
import { decodeText } from "../../dist/src/config/files.js";
import { failureOf } from "../support.js";
import { read, spherePoints } from "./point-files.js";

const points = spherePoints(40).map(([x, y, z]) => [2 * x, 3 * y, z]);
const flat = points.flatMap(([x, y]) => [x, y, 0]);
const heat = points.map((_, k) => 10.5 + ((7 * k) % 11));
const tableOf = (header, rowOf = (p) => p) => [header, ...points.map(rowOf)].filter(Boolean).join("\n");
const spaced = (header, rowOf) => `${header}\n${tableOf("", rowOf).replaceAll(",", " ")}`;
const offeredIn = (message) => Array.from(message.matchAll(/"(columns: .*?)"/g), ([, key]) => parse(key).columns);
const nodesIn = (text, columns) => Array.from(read("a.txt", text, { columns }).nodes);

const along = (axis) => points.map((p) => p[axis]);
const numbered = (prefix, first) => points.map((_, k) => `${prefix}${first + k}`);
/** The axes as long rows, each after its label if there are any. */
const longRows = (labels = []) => [0, 1, 2].map((axis) => [labels[axis] ?? [], along(axis)].flat()).join("\n");
const scans = (...sizes) => {
  const rows = points.map((p) => `${p.join(" ")} -1200 10 20 30`);
  return sizes.flatMap((size) => [size, ...rows.splice(0, size)]).join("\n");
};

test.each([
  ["two levels of index", tableOf(",,0,1,2", (p, k) => [k >> 4, k % 16, p])],
  ["three levels of index", tableOf(",,,0,1,2", (p, k) => [k >> 4, "a", k % 16, p])],
  ["named levels of index", tableOf("part,id,0,1,2", (p, k) => [k >> 4, k % 16, p])],
  ["an index of times", tableOf(",a,b,c", (p, k) => [k / 8, p])],
  ["a surveyor's headings", tableOf("P,N,E,Z,D", ([x, y, z], k) => [k, y, x, z, "GND"])],
  ["a surveyor's headings with units", tableOf("T,N (m),E (m),RL (m)", ([x, y, z], k) => [heat[k], y, x, z])],
  ["a surveyor's headings in Spanish", tableOf("Norte,Este,Cota", ([x, y, z]) => [y, x, z])],
  ["data called E and N", tableOf("E,N,H,X_mm,Y_mm,Z_mm", (p) => [1, 2, 3, p])],
  ["a short elevation", tableOf("Northing,Easting,Elev", ([x, y, z]) => [y, x, z])],
  ["a unit on z alone", tableOf("x,y,Z_mm")],
  ["a word before z", tableOf("x (mm),y (mm),Height z (mm)")],
  ["a word after z", tableOf("z_depth,x,y", ([x, y, z]) => [z, x, y])],
  ["labelled long rows", longRows(["x", "y", "z"])],
  ["long rows under numbers", `${numbered("", 0)}\n${longRows()}`],
  ["long rows with pandas' index", `,${numbered("", 0)}\n${longRows([0, 1, 2])}`],
  ["long rows as R writes them", `"",${numbered("X", 1)}\n${longRows(['"1"', '"2"', '"3"'])}`],
  ["long rows of data and axes", `id,${numbered("p", 1)}\nT,${heat}\n${longRows(["x (m)", "y (m)", "z (m)"])}`],
  ["four bare long rows", `${longRows()}\n${heat}`],
  ["Tecplot's names, one to a line", spaced('VARIABLES = "T"\n"X"\n"Y"\n"Z"\nZONE I=40, F=POINT', (p) => [1.5, p])],
  [
    "Tecplot's long zone",
    spaced('variables=z,y,x\nZONE T="a b"\nI=8, J=5\nK=1\nDATAPACKING=POINT\nDT=(SINGLE)', (p) => p.toReversed()),
  ],
  ["three scans", scans(10, 25, 5)],
  ["the rows of a LAMMPS dump", spaced("id type x y z", (p, k) => [k + 1, 1, p])],
])("a table with %s gives its points without a warning", (_, text) => {
  const { nodes, warnings } = read("a.txt", text);
  expect([Array.from(nodes), warnings]).toEqual([points.flat(), []]);
});

test.each([
  ["Tecplot's X, Y and T", spaced('VARIABLES = "X"\n"Y"\n"T"\nZONE I=40, F=POINT')],
  ["the components of a vector", tableOf("x,y,flow_x,flow_y,flow_z", (p) => [p, 1, 2])],
])("a table with %s lies in the plane without a warning", (_, text) => {
  const { nodes, warnings } = read("a.txt", text);
  expect([Array.from(nodes), warnings]).toEqual([flat, []]);
});

test.each([
  ["a part and an id", tableOf("", (p, k) => [k >> 4, k % 16, p])],
  ["timestamps", tableOf("", (p, k) => [1.7e9 + (k * k) / 64, p])],
  ["timestamps that repeat", tableOf("", (p, k) => [1.7e9 + (k >> 2) / 8, p])],
  ["even times", tableOf("", (p, k) => [(k / 30).toFixed(4), p])],
  ["an id and even times", tableOf("", (p, k) => [k, k / 8, p])],
  ["north, east and down", tableOf("N,E,D", ([x, y, z]) => [y, x, z])],
  ["R's row numbers as X", tableOf("X,X.1,Y,Z", (p, k) => [k + 1, p])],
])("a table with %s is refused, and the first key that it offers is right", async (_, text) => {
  const { remedy } = await failureOf(() => read("a.txt", text));
  expect(nodesIn(text, offeredIn(remedy)[0])).toEqual(points.flat());
});

test.each([
  ["an elevation", tableOf("X,Y,Elevation")],
  ["a depth", tableOf("x (m),y (m),waterDepth (m)")],
  ["a third column without a heading", tableOf("x,y")],
  ["uneven times", tableOf("", (p, k) => [(k * k) / 64, p])],
  ["times that count down", tableOf("", (p, k) => [9 - k / 8, p])],
  ["a frame and its time", tableOf("", (p, k) => [k >> 4, (k >> 4) / 2, p])],
  ["the level of a bed", tableOf("X_m,Y_m,Zbed")],
  ["three tags", tableOf("", (p, k) => [k % 2, k % 3, k % 5, p])],
])("a table with %s brings a warning, and either key that it offers ends that", (_, text) => {
  const { warnings } = read("a.txt", text);
  const readings = offeredIn(warnings[0]).map((columns) => read("a.txt", text, { columns }));
  expect(readings.map((reading) => reading.warnings)).toEqual([[], []]);
  expect(readings.map(({ nodes }) => Array.from(nodes))).toContainEqual(points.flat());
});

test("a few points with many columns of data stay in their rows", () => {
  const text = [`x,y,z,${numbered("u", 1)}`, ...points.slice(0, 4).map((p) => [p, heat])].join("\n");
  expect(nodesIn(text)).toEqual(points.slice(0, 4).flat());
});

test("a first column that may number the long rows brings a warning", () => {
  expect(read("a.txt", longRows([0, 1, 2])).warnings).toEqual([expect.stringMatching(/0, 1, 2, is taken as a point/)]);
});

test("a last scan that is cut short is told", () => {
  expect(read("a.pts", scans(30, 20)).warnings).toEqual([expect.stringMatching(/says 50, but there are 40/)]);
});

test.each([
  ["a.dat", spaced("VARIABLES = X, Y, Z\nZONE N=40, E=1, F=FEPOINT, ET=TRIANGLE"), /finite elements.*\n.*meshio/],
  ["a.dat", `VARIABLES = X, Y, Z\nZONE I=40, DATAPACKING=BLOCK\n${longRows()}`, /Tecplot.*\n.*ParaView/],
  ["a.dat", `${spaced("VARIABLES = X, Y, Z\nZONE I=40")}\n${spaced("ZONE I=40")}`, /several zones/],
  ["a.txt", spaced("ITEM: TIMESTEP\n0\nITEM: ATOMS x y z"), /LAMMPS dump.*\n.*rows of one frame/],
  ["a.asc", `ncols 40\nnrows 3\ncellsize 1\n${longRows()}`, /raster.*\n.*gdal_translate/],
  ["a.xyz", `${spaced("40\n", (p) => ["C", p])}\n`.repeat(2), /:43: a second frame/],
  ["a.meshb", "\x01\0\0\0\x03\0\0\0", /binary Medit.*\n.*meshio convert/],
])("%s gets a line on how to convert it: %#", async (name, text, message) => {
  expect((await failureOf(() => read(name, text))).message).toMatch(message);
});

test("headings in Windows-1252 are read, with a warning", () => {
  const text = tableOf("H\xf6he z (\xb5m),x (\xb5m),y (\xb5m),\x8airina", ([x, y, z]) => [z, x, y, 1]);
  const { nodes, data, warnings } = read("a.csv", Buffer.from(text, "latin1"));
  expect([Array.from(nodes), Object.keys(data)]).toEqual([points.flat(), ["Širina"]]);
  expect(warnings).toEqual([expect.stringMatching(/Windows-1252.*"Höhe z \(µm\)"/)]);
});

test("a stray byte does not garble headings in UTF-8, and is not guessed at in a config", () => {
  const stray = Buffer.from("# 20 \xb0C\n", "latin1");
  const { data } = read("a.csv", Buffer.concat([stray, Buffer.from(tableOf("x,y,z,Höhe", (p) => [p, 1]))]));
  expect([Object.keys(data), decodeText(stray)]).toEqual([["Höhe"], "# 20 \ufffdC\n"]);
});
