import { expect, test } from "vitest";
import { failureOf } from "../support.js";
import { damaged, read, spherePoints, tryAll } from "./point-files.js";

const points = spherePoints(12);
const byAxis = [0, 1, 2].flatMap((axis) => points.map((p) => p[axis]));
const bytesOf = (array) => Buffer.from(array.buffer);
const doubles = (values) => bytesOf(Float64Array.from(values));

function npy(descr, shape, data, { version = 1, order = "False" } = {}) {
  const dict = Buffer.from(`{'descr': ${descr}, 'fortran_order': ${order}, 'shape': ${shape}, }  \n`);
  const length = bytesOf(version === 1 ? Uint16Array.of(dict.length) : Uint32Array.of(dict.length));
  return Buffer.concat([Buffer.from("\x93NUMPY", "latin1"), Buffer.of(version, 0), length, dict, data]);
}

const RECORD =
  "[('name', '<U2'), ('pos', '<f8', (3,)), ('', '|V3'), (('A title', 'θ'), '>i2'), ('flow', [('u', '|i1')])]";
const records = Buffer.concat(
  points.flatMap((p, k) => [Buffer.alloc(8, 65), doubles(p), Buffer.of(9, 9, 9, 1, k, 255)]),
);

test.each([
  ["rows", npy("'<f8'", "(12, 3)", doubles(points.flat()))],
  ["big-endian rows", npy("'>f8'", "(12, 3)", doubles(points.flat()).swap64(), { version: 2 })],
  ["rows in Fortran's order", npy("'<f8'", "(12, 3)", doubles(byAxis), { order: "True" })],
  ["columns", npy("'<f8'", "(3, 12)", doubles(byAxis))],
  ["columns in Fortran's order", npy("'<f8'", "(3, 12)", doubles(points.flat()), { order: "True" })],
  ["rows from Python 2", npy("'<f8'", "(12L, 3L)", doubles(points.flat()))],
  ["numbered rows", npy("'<f8'", "(12, 4)", doubles(points.flatMap((p, k) => [k, ...p])))],
])("an array of %s gives its points", (_, content) => {
  expect(Array.from(read("a.npy", content).nodes)).toEqual(points.flat());
});

test.each([
  ["'<f2'", Uint16Array.of(0x3c00, 0xc100, 0x0001, 0x7bff), [1, -2.5, 2 ** -24, 65504]],
  ["'<f4'", Float32Array.of(1, -2.5, 3, 4), [1, -2.5, 3, 4]],
  ["'<i8'", BigInt64Array.of(1n, -2n, 3n, 2n ** 40n), [1, -2, 3, 2 ** 40]],
  ["'<i4'", Int32Array.of(1, -2, 3, 4), [1, -2, 3, 4]],
  ["'|u1'", Uint8Array.of(1, 2, 3, 255), [1, 2, 3, 255]],
])("pairs of the type %s lie in the plane", (descr, array, [a, b, c, d]) => {
  expect(Array.from(read("a.npy", npy(descr, "(2, 2)", bytesOf(array))).nodes)).toEqual([a, b, 0, c, d, 0]);
});

test("further columns are normals and data, unless the key columns says otherwise", () => {
  const content = npy("'<f8'", "(12, 7)", doubles(points.flatMap((p, k) => [...p, k / 4, ...p])));
  const { normals, data } = read("a.npy", content);
  expect([Array.from(normals), data.column4[2]]).toEqual([points.flat(), 0.5]);
  expect(Array.from(read("a.npy", content, { columns: [4, 7] }).nodes.subarray(3, 6))).toEqual([0.25, points[1][2], 0]);
});

test("records give their fields by name", () => {
  const { nodes, data } = read("a.npy", npy(RECORD, "(12,)", records, { version: 3 }));
  expect([Array.from(nodes), Object.keys(data), data.θ[5], data.flow_u[5]]).toEqual([
    points.flat(),
    ["θ", "flow_u"],
    261,
    -1,
  ]);
});

test.each([
  [npy("'<f8'", "(36,)", doubles(byAxis)), /shape \(36\) is no list of points/],
  [npy("'<f8'", "(3, 4, 3)", doubles(byAxis)), /shape \(3, 4, 3\).*\n.*reshape/],
  [npy("'|u1'", "(100, 100)", Buffer.alloc(1e4)), /shape \(100, 100\) is no list of points/],
  [npy("'<f8'", "(1000000000000, 3)", doubles(byAxis)), /too short to hold/],
  [npy("'<f8'", "(0, 1000000000000)", doubles([])), /holds no points/],
  [npy("'|O'", "(12, 3)", doubles(byAxis)), /pickled/],
  [npy("'<c16'", "(6, 3)", doubles(byAxis)), /"<c16" is no float/],
  [npy("'<f8'", "(2, 2)", doubles([0, 0, 1, Number.NaN])), /in row 2: "NaN" is not a usable number in column 2/],
  [npy("__import__('os')", "(2, 2)", doubles([])), /its header does not give/],
])("an array that holds no points says why: %#", async (content, message) => {
  expect((await failureOf(() => read("a.npy", content))).message).toMatch(message);
});

test.each([
  ["numbers", npy("'<f8'", "(4, 3)", doubles(points.flat().slice(0, 12)))],
  ["records", npy(RECORD, "(3,)", records.subarray(0, 114), { version: 3 })],
])("an array of %s gives a shape or a coded error, however it is damaged", (_, content) => {
  const words = ["9999999999", "0", "1", "(", "[", ",", "'", "True", "\xff\xff\xff\x7f", ""];
  expect(() => tryAll("a.npy", damaged(content, words))).not.toThrow();
});
