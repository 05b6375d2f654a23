import { deflateSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { StippleError } from "../../dist/src/core/errors.js";
import { SILENT } from "../../dist/src/core/plugin.js";
import { MESH_FORMATS } from "../../dist/src/io/readers/meshes/index.js";
import { failureOf } from "../support.js";
import { AREA, gifti, grid, MEDIT, POINTS, SAMPLES, SOLUTION, vtu } from "./mesh-samples.js";
import { areaOf, heatError, read } from "./mesh-support.js";

/** What reading a file of a few kilobytes may take, garbage included. */
const MEMORY_CAP = 64 * 2 ** 20;

function memoryInUse() {
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

function isSound({ nodes, triangles = [], segments = [], data = {} }) {
  const count = nodes.length / 3;
  return (
    Array.from(nodes).every(Number.isFinite) &&
    [...triangles, ...segments].every((node) => Number.isInteger(node) && node >= 0 && node < count) &&
    Object.values(data).every(({ length }) => length === count)
  );
}

/** Bytes are cut out or put in, or a number of the text is replaced. */
function damaged(original) {
  const words = ["nan", "-1", "0", "2.5", "7", "1e12", "999999999", "\n", "", "<", '"', "\xff\xff\xff\x7f", "\x7f\0\0"];
  const edit = fc.tuple(
    fc.nat(original.length),
    fc.constantFrom(0, 1, 4, 40, 1e6, "number"),
    fc.constantFrom(...words),
  );
  const edited = (text, [at, cut, word]) =>
    text.slice(0, at) + (cut === "number" ? text.slice(at).replace(/\b\d+\b/, word) : word + text.slice(at + cut));
  return fc
    .array(edit, { minLength: 1, maxLength: 3 })
    .map((edits) => Buffer.from(edits.reduce(edited, original.toString("latin1")), "latin1"));
}

function expectSoundOrRefused(content) {
  const format = MESH_FORMATS.find(({ recognises }) => recognises(Buffer.from(content)));
  const property = fc.property(damaged(Buffer.from(content)), (bytes) => {
    const before = memoryInUse();
    try {
      expect(isSound(format.read(bytes, { path: "absent/a.mesh", report: SILENT }))).toBe(true);
    } catch (error) {
      if (!(error instanceof StippleError && error.exitStatus === 2 && error.remedy)) throw error;
    }
    expect(memoryInUse() - before).toBeLessThan(MEMORY_CAP);
  });
  fc.assert(property, { seed: 15, numRuns: Number(process.env.RUNS ?? 100) });
}

describe.each(Object.keys(SAMPLES))("%s", (name) => {
  test("gives the mesh that was written, whatever the file is called", () => {
    const shape = read("mesh", SAMPLES[name]);
    expect([Array.from(shape.nodes), areaOf(shape)]).toEqual([POINTS.flat(), AREA]);
    if (/vt|gii|msh/.test(name)) expect(heatError(shape)).toBe(0);
    if (/vt/.test(name)) expect(shape.messages).toEqual([expect.stringMatching(/not read: the cell data "stress"$/)]);
    if (/gii/.test(name)) expect([...shape.data.tip]).toEqual([1, 0, 0, 0, 0, 0]);
    if (/partitioned/.test(name)) expect(Object.keys(shape.data)).toEqual(["heat", "skin"]);
  });

  test("gives a sound shape or a coded error within bounded memory, however it is damaged", () =>
    expectSoundOrRefused(SAMPLES[name]));

  test("is refused if it is cut short", async () => {
    const bytes = Buffer.from(SAMPLES[name]);
    // A legacy VTK file may end after any array, so it is cut within the last.
    const length = name.endsWith(".vtk") ? bytes.length - 8 : Math.floor(0.85 * bytes.length);
    const error = await failureOf(() => read(name, bytes.subarray(0, length)));
    expect(error.code).toBe("FILE_INVALID");
  });
});

test("a damaged grid gives a sound shape or a coded error", () => expectSoundOrRefused(grid("3 2 2")));

test.each(Object.keys(SAMPLES).filter((name) => /text|base64/.test(name)))("%s may be UTF-16, with CRLF", (name) => {
  const text = `\ufeff${SAMPLES[name].toString().replaceAll("\n", "\r\n")}`;
  expect(read(name, Buffer.from(text, "utf16le"))).toEqual({
    ...read(name, SAMPLES[name]),
    messages: expect.any(Array),
  });
});

test.each(["Row", "Column"])("GIFTI text that is marked as running by columns may run by %ss", (layout) => {
  const shape = read("a.gii", gifti("ASCII", "Column", { layout }));
  expect([Array.from(shape.nodes), areaOf(shape)]).toEqual([POINTS.flat(), AREA]);
});

test("a Medit mesh has its references and the solution beside it as data", () => {
  const { data, messages } = read("a.mesh", MEDIT, { "a.sol": SOLUTION });
  expect([[...data.sol], [...data.ref7]]).toEqual([
    [1, 4, 9, -1, -4, -9],
    [1, 1, 1, 1, 1, 0],
  ]);
  expect(messages.join()).toMatch(/a\.sol.*not read.*"Corners"/);
});

const collection = (...files) =>
  `<VTKFile type="Collection"><Collection>${files.map((file, k) => `<DataSet timestep="${-k}" file="${file}"/>`).join("")}</Collection></VTKFile>`;

test("of a collection, the last time is read", () => {
  const others = { "late.vtu": SAMPLES["raw.vtu"], "early.vtu": vtu("ascii", { heat: [0, 0, 0, 0, 0, 0] }) };
  const shape = read("a.pvd", collection("late.vtu", "early.vtu"), others);
  expect([heatError(shape), shape.messages[0]]).toEqual([0, expect.stringMatching(/the last is read: 0$/)]);
});

const changed = (name, from, to) =>
  Buffer.from(Buffer.from(SAMPLES[name]).toString("latin1").replace(from, to), "latin1");
const withWrongSum = (bytes) => Buffer.concat([deflateSync(bytes).subarray(0, -4), Buffer.alloc(4)]);

test.each([
  ["a.vtu", () => changed("raw.vtu", "ZLib", "LZ4"), /only zlib is read.*compressor ZLib/s],
  ["a.vtu", () => changed("raw.vtu", 'Points="6"', 'Points="600000000"'), /too many for a file of this size/],
  ["a.vtu", () => changed("text.vtu", "5 5 5", "42 5 5"), /polyhedra are not read.*Tetrahedralize/s],
  ["a.vtu", () => changed("text.vtu", ">0 1 2", ">0 1 6"), /index 6 of cell 0 is out of range/],
  ["a.vtu", () => vtu("ascii", { heat: [1, 2, 3] }), /"heat" has 3 numbers, where it should have 6/],
  ["a.vtu", () => `<VTKFile type="x">${"<a>".repeat(1e5)}`, /nested too deeply/],
  ["a.pvd", () => collection("a.pvd"), /type "Collection" are not read here/],
  ["a.pvd", () => collection("gone.vtu"), /gone\.vtu, which is missing/],
  ["a.vtk", () => grid("100000 100000 100000"), /a grid of 1000000000000000 points is too large/],
  ["a.vtk", () => changed("text-3.vtk", "POINTS 6", "POINTS 5"), /:6: a keyword of VTK should be here/],
  ["a.vtk", () => changed("text-3.vtk", "POINTS 6", "POINTS 6000000000"), /:5: .*promised/],
  ["a.gii", () => gifti("GZipBase64Binary", "Row", { pack: withWrongSum }), /fails its checksum/],
  ["a.gii", () => gifti("ExternalFileBinary", "Row"), /"ExternalFileBinary" is not read.*gifti_tool/s],
  ["a.mesh", () => "MFEM mesh v1.0\n", /MFEM.*\.vtu/],
  ["a.mesh", () => MEDIT.replace("\n8\n", "\n7\n"), /a keyword should be here/],
  ["a.vtkhdf", () => "text", /not an HDF5 file/],
])("%s with a fault is refused: %#", async (name, content, message) => {
  const error = await failureOf(() => read(name, content()));
  expect([error.exitStatus, error.message]).toEqual([2, expect.stringMatching(message)]);
});

test("an array that unpacks to more than it should is given up early", async () => {
  const bomb = deflateSync(Buffer.alloc(2 ** 26));
  const content = gifti("GZipBase64Binary", "Row", { pack: () => bomb });
  const before = memoryInUse();
  const { message } = await failureOf(() => read("a.gii", content));
  expect(message).toMatch(/unpacks to more than the 72 bytes/);
  expect(memoryInUse() - before).toBeLessThan(MEMORY_CAP);
});
