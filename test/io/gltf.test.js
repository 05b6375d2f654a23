import fc from "fast-check";
import { expect, test } from "vitest";
import { totalArea } from "../../dist/src/geometry/vec3.js";
import { failureOf, largestDifference } from "../support.js";
import { cornersOf, damaged, read, tryAll } from "./point-files.js";

const COMPONENT_TYPES = {
  Int8Array: 5120,
  Uint8Array: 5121,
  Int16Array: 5122,
  Uint16Array: 5123,
  Uint32Array: 5125,
  Float32Array: 5126,
};
const SQUARE = [0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0];
const TRIANGLE = [1, 0, 0, 0, 1, 0, 0, 0, 1];
const QUARTER_TURN_ABOUT_Z = [0, 0, Math.SQRT1_2, Math.SQRT1_2];

/** A document and its buffer. `describe` is given a function that stores an array and returns its accessor's index. */
function scene(describe) {
  const document = { asset: { version: "2.0" }, accessors: [], bufferViews: [], nodes: [{ mesh: 0 }] };
  let buffer = Buffer.alloc(0);
  const store = (array, width, { byteStride, ...more } = {}) => {
    const bufferView =
      document.bufferViews.push({ buffer: 0, byteOffset: buffer.length, byteLength: array.byteLength, byteStride }) - 1;
    buffer = Buffer.concat([buffer, Buffer.from(array.buffer), Buffer.alloc(-array.byteLength & 3)]);
    const type = width === 1 ? "SCALAR" : `VEC${width}`;
    const componentType = COMPONENT_TYPES[array.constructor.name];
    return document.accessors.push({ bufferView, componentType, type, count: array.length / width, ...more }) - 1;
  };
  const { primitives, weights, ...rest } = describe(store, document);
  return { document: { ...document, meshes: [{ primitives, weights }], ...rest }, buffer };
}

const withUri = ({ document, buffer }, uri = `data:application/octet-stream;base64,${buffer.toString("base64")}`) =>
  JSON.stringify({ ...document, buffers: [{ byteLength: buffer.length, uri }] });

function glb({ document, buffer }) {
  const text = JSON.stringify({ ...document, buffers: [{ byteLength: buffer.length }] });
  const json = Buffer.from(text.padEnd(4 * Math.ceil(text.length / 4)));
  const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
  const head = [Buffer.from("glTF"), words(2, 28 + json.length + buffer.length)];
  return Buffer.concat([
    ...head,
    words(json.length),
    Buffer.from("JSON"),
    json,
    words(buffer.length),
    Buffer.from("BIN\0"),
    buffer,
  ]);
}

const floats = (values) => Float32Array.from(values);
const triangle = (store, more) => ({ attributes: { POSITION: store(floats(TRIANGLE), 3) }, ...more });
const oneTriangle = (more) => scene((store) => ({ primitives: [triangle(store)], ...more }));
const readScene = (describe) => read("a.glb", glb(scene(describe)));

test("the buffer may be a chunk, a data: URI or a file beside it", () => {
  const made = oneTriangle();
  const shapes = [
    read("a.glb", glb(made)),
    read("a.gltf", withUri(made)),
    read("a.gltf", withUri(made, "parts/my%20mesh.bin"), { beside: { "parts/my mesh.bin": made.buffer } }),
    read("a.json", withUri(made)),
  ];
  for (const shape of shapes) expect(cornersOf(shape)).toEqual(TRIANGLE);
});

test("a node scales, rotates and translates, within its parent; and only the chosen scene counts", () => {
  const parent = { children: [1], matrix: [1, 0, 0, 0, 0, 1, 0, 0, 1, 0, 1, 0, 0, 0, 10, 1] };
  const child = { mesh: 0, scale: [2, 3, 4], rotation: QUARTER_TURN_ABOUT_Z, translation: [1, 0, 0] };
  const made = oneTriangle({ nodes: [parent, child, { mesh: 0 }], scenes: [{ nodes: [2] }, { nodes: [0] }], scene: 1 });
  expect(largestDifference(cornersOf(read("a.glb", glb(made))), [1, 2, 10, -2, 0, 10, 5, 0, 14])).toBeLessThan(1e-12);
});

test("a mesh is placed by each of its nodes, and at each of their instances", () => {
  const shape = readScene((store) => {
    const attributes = {
      TRANSLATION: store(floats([0, 0, 1, 0, 0, 2]), 3),
      SCALE: store(floats([1, 1, 1, 3, 1, 1]), 3),
    };
    const instanced = { mesh: 0, scale: [2, 2, 2], extensions: { EXT_mesh_gpu_instancing: { attributes } } };
    return { primitives: [triangle(store)], nodes: [{ mesh: 0 }, instanced] };
  });
  expect(cornersOf(shape)).toEqual([...TRIANGLE, ...[2, 0, 2, 0, 2, 2, 0, 0, 4], ...[6, 0, 4, 0, 2, 4, 0, 0, 6]]);
});

test.each([
  ["a list", 4, Uint16Array.of(0, 1, 2, 0, 2, 3), [0, 1, 2, 0, 2, 3]],
  ["a strip", 5, Uint8Array.of(0, 1, 3, 2), [0, 1, 3, 1, 2, 3]],
  ["a fan", 6, Uint32Array.of(1, 2, 3, 0), [1, 2, 3, 1, 3, 0]],
])("%s of triangles covers a square", (_, mode, indices, wanted) => {
  const { nodes, triangles } = readScene((store) => ({
    primitives: [{ attributes: { POSITION: store(floats(SQUARE), 3) }, indices: store(indices, 1), mode }],
  }));
  expect([triangles, totalArea(nodes, triangles)]).toEqual([wanted, 1]);
});

test("attributes may be interleaved and normalized, and become data", () => {
  const { nodes, data } = readScene((store, { accessors }) => {
    const POSITION = store(floats([1, 0, 0, 20, 0, 1, 0, 21, 0, 0, 1, 22]), 3, { byteStride: 16, count: 3 });
    const _HEAT = accessors.push({ ...accessors[POSITION], type: "SCALAR", byteOffset: 12 }) - 1;
    const COLOR_0 = store(Uint8Array.of(255, 0, 0, 255, 51, 0, 0, 255, 0, 0, 0, 255), 4, { normalized: true });
    const _FLOW = store(Int16Array.of(0, -32768, 0, 32767, 0, 0), 2, { normalized: true });
    return { primitives: [{ attributes: { POSITION, _HEAT, COLOR_0, _FLOW, TEXCOORD_0: _FLOW } }] };
  });
  expect(Object.keys(data)).toEqual(["_HEAT", "red", "green", "blue", "alpha", "_FLOW_0", "_FLOW_1"]);
  const lists = [nodes, data._HEAT, data.red, data._FLOW_1].map((values) => Array.from(values));
  expect(lists).toEqual([TRIANGLE, [20, 21, 22], [1, 0.2, 0], [-1, 1, 0]]);
});

/** A triangle whose first corner is replaced, and whose last is then moved by a morph target that has no view. */
function sparseAndMorphed(store, { accessors }) {
  const sparse = (index, values) => ({
    count: 1,
    indices: { bufferView: store(Uint8Array.of(index), 1), componentType: 5121 },
    values: { bufferView: store(floats(values), 3) },
  });
  const [first, last] = [sparse(0, [7, 8, 9]), sparse(2, [0, 0, 4])];
  const POSITION = store(floats(TRIANGLE), 3, { sparse: first });
  const indices = store(Uint16Array.of(0, 1, 2), 1);
  const shifts = accessors.push({ componentType: 5126, type: "VEC3", count: 3, sparse: last }) - 1;
  return {
    primitives: [{ attributes: { POSITION, _FLOW: shifts }, indices, targets: [{ POSITION: shifts }] }],
    weights: [0.5],
  };
}

test("sparse accessors and the default weights of morph targets are applied", () => {
  expect(cornersOf(readScene(sparseAndMorphed))).toEqual([7, 8, 9, 0, 1, 0, 0, 0, 3]);
});

test("primitives are joined, lines are passed over, and data that some lack is told of", () => {
  const { triangles, data, notices, warnings } = readScene((store) => {
    const [bare, hot] = [triangle(store), triangle(store)];
    hot.attributes._T = store(floats([1, 2, 3]), 1);
    return { primitives: [bare, triangle(store, { mode: 3 }), hot] };
  });
  expect([triangles, `${data._T}`]).toEqual([[0, 1, 2, 3, 4, 5], "NaN,NaN,NaN,1,2,3"]);
  expect([notices[0], warnings[0]]).toEqual([
    expect.stringMatching(/1 set of lines/),
    expect.stringMatching(/"_T" has no number/),
  ]);
});

test("points are a cloud, whose normals stay normal to a stretched surface", () => {
  const { nodes, triangles, normals } = readScene((store) => {
    const attributes = { POSITION: store(floats(TRIANGLE), 3), NORMAL: store(floats(Array(9).fill(1)), 3) };
    return {
      primitives: [{ attributes, mode: 0, indices: store(Uint8Array.of(2, 0), 1) }],
      nodes: [{ mesh: 0, scale: [2, 1, 1] }],
    };
  });
  expect([Array.from(nodes), triangles, Array.from(normals)]).toEqual([
    [0, 0, 1, 2, 0, 0],
    undefined,
    [1, 2, 2, 1, 2, 2],
  ]);
});

test("a mesh with a skeleton is read as modelled, with a warning", () => {
  const shape = read("a.glb", glb(oneTriangle({ nodes: [{ mesh: 0, skin: 0, scale: [2, 2, 2] }] })));
  expect([cornersOf(shape), shape.warnings]).toEqual([TRIANGLE, [expect.stringMatching(/skeleton/)]]);
});

const accessor = (more) => ({ accessors: [{ bufferView: 0, componentType: 5126, type: "VEC3", count: 3, ...more }] });

test.each([
  [withUri(oneTriangle({ extensionsRequired: ["KHR_draco_mesh_compression"] })), /Draco.*\n.*gltf-transform/],
  [withUri(oneTriangle({ extensionsRequired: ["EXT_meshopt_compression"] })), /meshopt.*\n.*gltf-transform/],
  [withUri(oneTriangle({ asset: { version: "1.0" }, meshes: {} })), /glTF "1.0" is not read/],
  [withUri(oneTriangle(), "https://example.invalid/a.bin"), /outside its own folder/],
  [withUri(oneTriangle(), "parts/../../a.bin"), /outside its own folder/],
  [withUri(oneTriangle(), "a.bin"), /"a.bin" is missing/],
  [withUri(oneTriangle({ nodes: [{ mesh: 0, children: [0] }], scenes: [{ nodes: [0] }] })), /its own ancestor/],
  [withUri(oneTriangle(accessor({ count: 1e12 }))), /too short to hold/],
  [withUri(oneTriangle(accessor({ count: 1e12, bufferView: undefined }))), /but has no data/],
  [withUri(oneTriangle(accessor({ componentType: 1 }))), /"accessors.0.componentType"/],
  [withUri(oneTriangle()).slice(0, -9), /its JSON is damaged/],
  [glb(oneTriangle()).subarray(0, -9), /ends in the middle of a chunk/],
])("a scene that cannot be read says why: %#", async (content, message) => {
  expect((await failureOf(() => read("a.gltf", content))).message).toMatch(message);
});

test("a small file that unfolds to a billion vertices is refused before they are made", async () => {
  const made = scene((store) => {
    const many = store(new Int8Array(99_999), 3);
    const extensions = { EXT_mesh_gpu_instancing: { attributes: { TRANSLATION: many } } };
    return { primitives: [{ attributes: { POSITION: many } }], nodes: [{ mesh: 0, extensions }] };
  });
  expect((await failureOf(() => read("a.glb", glb(made)))).code).toBe("TOO_LARGE");
});

const tangled = scene((store, document) => {
  const extensions = { EXT_mesh_gpu_instancing: { attributes: { ROTATION: store(floats(QUARTER_TURN_ABOUT_Z), 4) } } };
  const nodes = [
    { children: [1], scale: [1, 2, 3] },
    { mesh: 0, extensions },
  ];
  return { ...sparseAndMorphed(store, document), nodes, scenes: [{ nodes: [0] }] };
});

test("a GLB file gives a shape or a coded error, however its bytes are damaged", () => {
  expect(() =>
    tryAll("a.glb", damaged(glb(tangled), ["\xff\xff\xff\x7f", "\0", "9", "1", '"', "}", ""])),
  ).not.toThrow();
});

test("a glTF file gives a shape or a coded error, whatever values its JSON holds", () => {
  const text = withUri(tangled);
  const values = [...text.matchAll(/(?<=[:,[])[\d.]+(?=[,\]}])|"VEC3"|"SCALAR"/g)];
  const others = ["0", "1", "2", "5", "-1", "0.5", "5120", "5126", "4e9", "1e300", "null", "[]", '"VEC4"', '"MAT4"'];
  const edits = fc.uniqueArray(fc.tuple(fc.constantFrom(...values), fc.constantFrom(...others)), {
    minLength: 1,
    maxLength: 3,
    selector: ([{ index }]) => index,
  });
  const replaced = (old, [{ 0: value, index }, other]) => old.slice(0, index) + other + old.slice(index + value.length);
  const files = edits.map((list) => Buffer.from(list.toSorted(([a], [b]) => b.index - a.index).reduce(replaced, text)));
  expect(() => tryAll("a.gltf", files)).not.toThrow();
});
