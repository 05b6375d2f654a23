import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { check } from "../../dist/src/runs/check.js";
import { failureOf, folderWith } from "../support.js";
import { FORMATS, potato } from "./formats.js";
import { read } from "./point-files.js";

const mesh = potato();
const bytes = (text) => Buffer.from(text, "latin1");
const MESHES = ["a.obj", "a.off", "text.ply", "big.ply", "text.stl", "binary.STL"];

test.each([...MESHES, "a.csv", "a.xyz"])("%s is told by its content if it has no known suffix", (name) => {
  const content = FORMATS[name](mesh);
  expect(read("scan.001", content).nodes).toEqual(read(name, content).nodes);
});

test.each(MESHES)("%s is read under a suffix that belies it, with a notice", (name) => {
  const content = FORMATS[name](mesh);
  const { triangles, notices } = read("a.txt", content);
  expect([triangles, notices]).toEqual([
    read(name, content).triangles,
    [expect.stringMatching(/is read as [A-Z]{3},/)],
  ]);
});

test.each([
  ["part.STEP", "", /a STEP model.*\n.*gmsh/],
  ["part.stl", "ISO-10303-21;\nHEADER;", /a STEP model/],
  ["part", `${"A title".padEnd(72)}S      1\n`, /an IGES model/],
  ["part.3mf", bytes("PK\x03\x04"), /3D printing.*\n.*STL/],
  ["points.xlsx", bytes("PK\x03\x04"), /a spreadsheet.*\n.*CSV/],
  ["points.npz", bytes("PK\x03\x04"), /numpy.save/],
  ["points.csv", bytes("PK\x03\x04"), /an archive.*\n.*Unpack/],
  ["scan.ply.gz", gzipSync("ply"), /compressed.*\n.*gunzip/],
  ["scan.ply", gzipSync("ply"), /compressed/],
  ["brain.nii.gz", gzipSync(""), /NIfTI.*\n.*Extract a surface/],
  ["points.mat", "MATLAB 5.0 MAT-file", /writematrix/],
  ["job.txt", "** a comment\n*Heading\n*Node\n1, 0., 0., 0.\n2, 1., 0., 0.", /Abaqus.*\n.*meshio convert/],
  ["scan.las", "LASF", /CloudCompare/],
  ["run.h5", bytes("\x89HDF\r\n\x1a\n"), /Stipple result.*stipple export/],
  ["bunny.obj", "version https://git-lfs.github.com/spec/v1\nsize 12", /git lfs pull/],
  ["notes.bin", bytes("\0\x01\x02\x03\x04"), /neither its suffix nor its content.*\n.*Convert it/],
])("%s gets a line on how to convert it: %#", async (name, content, message) => {
  const error = await failureOf(() => read(name, content));
  expect([error.code, error.message]).toEqual(["FILE_INVALID", expect.stringMatching(message)]);
});

test("check takes a shape or a config, whatever it is called", async () => {
  const folder = folderWith({
    "lh.surface": FORMATS["big.ply"](mesh),
    cloud: FORMATS["a.xyz"](mesh),
    "run.cfg": "geometry: { file: lh.surface }",
    "part.step": "",
  });
  const checked = (name) => check(join(folder, name), { threads: 1 });
  for (const name of ["lh.surface", "cloud", "run.cfg"]) expect((await checked(name)).nodes).toBe(mesh.points.length);
  expect((await failureOf(() => checked("part.step"))).message).toMatch(/a STEP model/);
});
