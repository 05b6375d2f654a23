import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { failureOf, folderWith, largestDifference, started } from "../support.js";
import { read, spherePoints } from "./point-files.js";

const points = spherePoints(40).map(([x, y, z]) => [2 * x, 3 * y, z]);
const heat = points.map((_, k) => 10.5 + ((7 * k) % 11));
const tableOf = (header, rowOf, rows = points) => [header, ...rows.map(rowOf)].filter(Boolean).join("\n");
const DEGREE = Math.PI / 180;

describe.each([
  ["pandas' index and numbered columns", ",0,1,2,3", (p, k) => [k, p, heat[k]], "_3"],
  ["pandas' numbered columns alone", "0,1,2,3", (p, k) => [p, heat[k]], "_3"],
  ["an index that was saved twice", ",Unnamed: 0,a,b,c,T", (p, k) => [k, 3 * k, p, heat[k]], "T"],
  ["no header, and rows from 0", "", (p, k) => [k, p, heat[k]], "column5"],
  ["no header, and rows from 1", "", (p, k) => [k + 1, p, heat[k]], "column5"],
  ["no header, and rows with gaps", "", (p, k) => [1000 + k * k, p, heat[k]], "column5"],
  ["no header, and shuffled ids", "", (p, k) => [(k * 7919) % 10007, p, heat[k]], "column5"],
  ["no header, and labels", "", (p, k) => [`P${k}`, p, heat[k]], "column5"],
  ["no header, a label and an id", "", (p, k) => ["wing tip", k + 1, p, heat[k]], "column6"],
  ["no header, and an id at the end", "", (p, k) => [p, heat[k], k], "column4"],
  ["R's quoted row names", '"","V1","V2","V3","V4"', (p, k) => [`"${k + 1}"`, p, heat[k]], "V4"],
  ["R's header that is one short", '"V1","V2","V3","V4"', (p, k) => [`"${2 * k + 1}"`, p, heat[k]], "V4"],
  ["a header one short over labels", "z,x,y,T", ([x, y, z], k) => [`s${k}`, z, x, y, heat[k]], "T"],
  ["a header that leaves the last column out", "x,y,z", (p, k) => [p, heat[k]], "column4"],
  ["Fluent's headings", "nodenumber, x-coordinate, y-coordinate, z-coordinate, T", (p, k) => [k + 1, p, heat[k]], "T"],
  ["units after an underscore", "T_K,X_mm,Y_mm,Z_mm", (p, k) => [heat[k], p], "T_K"],
  ["units in brackets", "T [K],x [m],y [m],z [m]", (p, k) => [heat[k], p], "T"],
  ["a prefix", "T,coord_z,coord_y,coord_x", (p, k) => [heat[k], p.toReversed()], "T"],
  ["camel case, after a velocity", "vX,vY,vZ,xPos,yPos,zPos", (p, k) => [heat[k], 0, 1, p], "vX"],
  ["numbered axes", "T,x1,x2,x3", (p, k) => [heat[k], p], "T"],
  ["ParaView's headings", '"T","Points:0","Points:1","Points:2"', (p, k) => [heat[k], p], "T"],
  ["a height beside two axes", "East_m,North_m,T,Height_m", ([x, y, z], k) => [x, y, heat[k], z], "T"],
  ["a depth beside two axes", "X_m,Y_m,Depth_m,T", (p, k) => [p, heat[k]], "T"],
  ["a series of unknown headings", "T,tip_x,tip_y,tip_z", (p, k) => [heat[k], p], "T"],
  ["fields that are called X and Y", "X,Y,x,y,z", (p, k) => [heat[k], 0, p], "X"],
  ["headings that are times", "x,y,z,0.5,1,2,3,4,5", (p, k) => [p, heat[k], 1, 2, 3, 4, 5], "_0_5"],
  ["the same x twice", "x,y,z,T,x", (p, k) => [p, heat[k], p[0]], "T"],
])("a table with %s", (_, header, rowOf, name) => {
  test("gives its positions and its data", () => {
    const { nodes, data } = read("a.csv", tableOf(header, rowOf));
    expect([Array.from(nodes), Array.from(data[name])]).toEqual([points.flat(), heat]);
  });
});

test.each([
  ["an index", "", ([x, y], k) => [k, x, y]],
  ["a named id", "id,a,b", ([x, y], k) => [5 * k, x, y]],
  ["data", "X_mm,Y_mm,T", ([x, y], k) => [x, y, heat[k]]],
])("two coordinates beside %s lie in the plane", (_, header, rowOf) => {
  expect(Array.from(read("a.csv", tableOf(header, rowOf)).nodes)).toEqual(points.flatMap(([x, y]) => [x, y, 0]));
});

test.each([
  ["a lattice", (_, k) => [k % 8, Math.floor(k / 8), Math.sin(k), heat[k]]],
  ["micrometres", (p, k) => [...p.map((value) => Math.round(1e6 * value)), heat[k]]],
])("whole coordinates of %s are no index", (_, rowOf) => {
  expect(Array.from(read("a.csv", tableOf("", rowOf)).nodes)).toEqual(
    points.flatMap((p, k) => rowOf(p, k).slice(0, 3)),
  );
});

test("a notice says what each column was taken for", () => {
  const text = tableOf("id,site,Z,X,Y,Wall thickness (mm)", ([x, y, z], k) => [k, "north", z, x, y, 2]);
  expect(read("a.csv", text)).toMatchObject({
    notices: [
      'a.csv: x, y and z are columns "X", "Y" and "Z"; expressions can use id, Wall_thickness; the text in column "site" is passed over',
    ],
    warnings: [],
  });
});

describe("latitude and longitude", () => {
  const globe = spherePoints(60);
  const lat = ([, , z]) => Math.asin(z) / DEGREE;
  const lon = ([x, y]) => Math.atan2(y, x) / DEGREE;

  test.each([
    ["lat,lon", (p) => [lat(p), lon(p)], 1],
    ["station,Longitude (°E),Latitude (°N)", (p, k) => [k, (lon(p) + 360) % 360, lat(p)], 1],
    ["Latitude (degrees),Longitude (degrees west)", (p) => [lat(p), -lon(p)], 1],
    ["lng,lat,altitude", (p) => [lon(p), lat(p), 250], 1],
    ["radius_km,lat_deg,lon_deg", (p) => [6371, lat(p), lon(p)], 6371],
    ["lat (rad),lon (rad)", (p) => [DEGREE * lat(p), DEGREE * lon(p)], 1],
    ["lat,lon", (p) => [DEGREE * lat(p), DEGREE * lon(p)], 1, { lat: 1, lon: 2, angles: "radians" }],
    ["a,b,h", (p) => [lon(p), lat(p), 0.5], 3.5, { lat: "b", lon: "a", altitude: "h", seaLevel: 3 }],
  ])("%s lie on a sphere", (header, rowOf, radius, columns) => {
    const { nodes } = read("a.csv", tableOf(header, rowOf, globe), { columns });
    const scaled = nodes.map((value) => value / radius);
    expect(largestDifference(scaled, globe.flat())).toBeLessThan(1e-5);
  });

  test("stay as data, and give way to x, y and z", () => {
    const rowOf = (p) => [lat(p), lon(p), p.map((value) => 2 * value)];
    const { nodes, data } = read("a.csv", tableOf("lat,lon,x,y,z", rowOf, globe));
    expect([nodes[2], Array.from(data.lat)]).toEqual([2 * globe[0][2], globe.map(lat)]);
  });

  test("are suspected without a header", () => {
    const text = tableOf("", (p) => [lon(p), lat(p), 15.5], globe);
    expect(read("a.csv", text).warnings).toEqual([expect.stringContaining("columns: { lat: 2, lon: 1 }")]);
  });

  test("beyond the poles are refused with their line", async () => {
    const text = tableOf("lat,lon", (p) => [lon(p), lat(p)], globe);
    expect((await failureOf(() => read("a.csv", text))).message).toMatch(/:3: 137.5\d+ in column "lat" is no latitude/);
  });
});

test.each([
  ["unknown headings", "load,strain,gap,wear", (p, k) => [heat[k], p], /headings do not say/],
  ["two sets of positions", "pos_1,pos_2,pos_3,xcoord,ycoord,zcoord", (p) => [p, p], /both columns "pos_1"/],
  ["the two ends of segments", "x1,y1,z1,x2,y2,z2", (p) => [p, p], /headings do not say/],
  ["one heading twice", "x,y,z,x", (p, k) => [p, heat[k]], /two columns have the heading "x"/],
  ["tags", "", (p, k) => [k % 3, p], /column 1 holds only whole numbers/],
  ["three columns, one rising", "", ([x, y], k) => [100 + 2 * k, x, y], /column 1 may number the rows/],
  ["spherical coordinates", "r,theta,phi", (p) => p, /column "theta" seems to hold angles/],
  ["x and z alone", "x,z,T", (p) => p, /column "z" lacks an x and a y/],
  ["small angles", "lat,lon", ([x, , z]) => [z, x], /radians or degrees/],
  ["the radii of craters", "lat,lon,radius", (p, k) => [80 * p[2], k, k + 1], /column "radius" varies so much/],
])("a table with %s is refused, and the key that it offers works", async (_, header, rowOf, reason) => {
  const text = tableOf(header, rowOf);
  const error = await failureOf(() => read("a.csv", text));
  expect([error.code, error.reason]).toEqual(["FILE_INVALID", expect.stringMatching(reason)]);
  const { columns } = parse(/"(columns: .*?)"/.exec(error.remedy)[1]);
  expect(read("a.csv", text, { columns }).nodes).toHaveLength(3 * points.length);
});

test("headings with spaces in them are not laid over the wrong columns", async () => {
  const text = tableOf("point count x y z T", (p, k) => [k, ...p, heat[k]].join(" "));
  expect((await failureOf(() => read("a.txt", text))).message).toMatch(
    /differ in their number.*\n.*columns: \[2, 3, 4\]/,
  );
});

describe("the key columns", () => {
  const text = tableOf("load,Span (m),gap,wear,gap", ([x, y, z], k) => [heat[k], z, y, x, 0]);

  test.each([[["wear", 3, "Span (m)"]], [[4, 3, 2]], [{ z: "Span", y: 3, x: "WEAR" }]])("may be %j", (columns) => {
    const { nodes, data } = read("a.csv", text, { columns });
    expect([Array.from(nodes), Array.from(data.load)]).toEqual([points.flat(), heat]);
  });

  test.each([
    [["waer", 3], /there is no column "waer"\n.*Did you mean "wear"/],
    [[1, 6], /there is no column 6/],
    [["wear", "gap"], /2 columns have the heading "gap"\n.*3 or 5/],
    [["wear", 4], /column "wear" is given twice/],
    [{ x: 1, lat: 2 }, /do not make a position/],
    [{ lat: 1, lon: 2, altitude: 3 }, /seaLevel/],
  ])("may not be %j", async (columns, message) => {
    expect((await failureOf(() => read("a.csv", text, { columns }))).message).toMatch(message);
  });

  test("is refused for a mesh", async () => {
    const error = await failureOf(() => read("a.obj", "v 0 0 0", { columns: [1, 2] }));
    expect(error.message).toMatch(/geometry.columns: only tables have columns/);
  });
});

test("no column is hidden by a built-in name, or by another column", () => {
  const text = tableOf("x,y,z,t,T (K),T (C),T_2", (p, k) => [p, heat[k], 300, 27, 5]);
  const { data, warnings } = read("a.csv", text);
  expect(Object.entries(data).map(([name, values]) => `${name} ${values[0]}`)).toEqual([
    "t_2 10.5",
    "T 300",
    "T_3 27",
    "T_2 5",
  ]);
  expect(warnings).toEqual([
    expect.stringMatching(/"t_2".*built in/),
    expect.stringMatching(/"T \(C\)" is called "T_3"/),
  ]);
});

test("a gap in a column of data is told with its line", () => {
  const { data, warnings } = read(
    "a.csv",
    tableOf("x,y,z,T", (p, k) => [p, { 3: "n/a", 9: "" }[k] ?? 1]),
  );
  expect([data.T[3], data.T[4]]).toEqual([Number.NaN, 1]);
  expect(warnings).toEqual([expect.stringContaining('column "T" has no number for 2 points, first on line 5 ("n/a")')]);
});

test("a run says which columns it took, and starts from their data", async () => {
  const cloud = spherePoints(100);
  const text = tableOf(",V1,V2,V3,V4", (p, k) => [k, p, p[2]], cloud);
  const run = await started({
    geometry: { file: join(folderWith({ "a.csv": text }), "a.csv") },
    operator: "cotangent",
    fields: { u: { equation: "0", initial: "V4" } },
    time: { end: 1 },
  });
  expect(run.messages).toContainEqual(expect.stringContaining('x, y and z are columns "V1", "V2" and "V3"'));
  expect(Array.from(run.field("u"))).toEqual(Array.from(run.geometry.sourceIndex, (row) => cloud[row][2]));
});
