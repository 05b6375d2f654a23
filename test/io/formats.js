// Meshes for the tests, and writers of every format that Stipple reads.

/** A latitude-longitude mesh of a lumpy, closed shape, with one value per vertex. */
export function potato(rings = 6, lumps = 0.15) {
  const points = [[0, 0, 1]];
  const faces = [];
  const around = 2 * rings;
  const at = (ring, k) =>
    ring === 0 ? 0 : ring === rings ? 1 + (rings - 1) * around : 1 + (ring - 1) * around + (k % around);
  for (let ring = 0; ring < rings; ring++) {
    for (let k = 0; k < around; k++) {
      const [polar, azimuth] = [(Math.PI * ring) / rings, (2 * Math.PI * (k + 0.37 * ring)) / around];
      const radius = Math.sin(polar) * (1 + lumps * Math.sin(polar) ** 2 * Math.cos(2 * azimuth));
      if (ring > 0) points.push([radius * Math.cos(azimuth), radius * Math.sin(azimuth), Math.cos(polar)]);
      if (ring < rings - 1) faces.push([at(ring, k), at(ring + 1, k), at(ring + 1, k + 1)]);
      if (ring > 0) faces.push([at(ring, k), at(ring + 1, k + 1), at(ring, k + 1)]);
    }
  }
  points.push([0, 0, -1]);
  return { points, faces, heat: points.map(([x, , z]) => 2 + x - z) };
}

/** A square of n by n lattice points, placed by `place(s, t)` with s and t from 0 to 1. */
export function lattice(n, place = (s, t) => [s, t, 0]) {
  const points = Array.from({ length: n * n }, (_, k) => place((k % n) / (n - 1), Math.floor(k / n) / (n - 1)));
  const faces = points.flatMap((_, k) => (k % n < n - 1 && k < n * (n - 1) ? [[k, k + 1, k + n + 1, k + n]] : []));
  return { points, faces };
}

export function joined(a, b) {
  const faces = b.faces.map((face) => face.map((corner) => corner + a.points.length));
  return { points: [...a.points, ...b.points], faces: [...a.faces, ...faces] };
}

const lines = (...parts) => `${parts.flat().join("\n")}\n`;
const row = (...numbers) => numbers.flat().join(" ");
const counted = (faces) => faces.map((face) => row(face.length, face));
const fromOne = (face) => face.map((corner) => corner + 1);

/** Bytes from text and from [type, ...numbers], with types as Buffer names them. */
function packed(order, parts) {
  const sizes = { UInt8: 1, Int32: 4, Float: 4, Double: 8, BigUInt64: 8 };
  const number = (type, value) => {
    const bytes = Buffer.alloc(sizes[type]);
    bytes[`write${type}${type === "UInt8" ? "" : order}`](type === "BigUInt64" ? BigInt(value) : value);
    return bytes;
  };
  return Buffer.concat(
    parts.flatMap((part) =>
      typeof part === "string" ? Buffer.from(part) : part.slice(1).map((v) => number(part[0], v)),
    ),
  );
}

function plyHeader(format, { points, faces }) {
  const properties = ["x", "y", "z", "heat"].map((name) => `property double ${name}`);
  const face = [`element face ${faces.length}`, "property list uchar int vertex_indices"];
  return lines(
    "ply",
    `format ${format} 1.0`,
    "comment a test",
    `element vertex ${points.length}`,
    properties,
    face,
    "end_header",
  );
}

const binaryPly = (format, order) => (mesh) =>
  packed(order, [
    plyHeader(format, mesh),
    ...mesh.points.map((point, k) => ["Double", ...point, mesh.heat[k]]),
    ...mesh.faces.flatMap((face) => [
      ["UInt8", face.length],
      ["Int32", ...face],
    ]),
  ]);

const NAMES = ["$PhysicalNames", 1, '2 7 "skin"', "$EndPhysicalNames"];
const nodeData = (heat) => [
  "$NodeData",
  1,
  '"heat"',
  1,
  0,
  3,
  0,
  1,
  heat.length,
  ...heat.map((v, k) => row(k + 1, v)),
  "$EndNodeData",
];

export const obj = ({ points, faces }) =>
  lines(
    points.map((point) => row("v", point)),
    faces.map((face) => row("f", fromOne(face))),
  );
export const xyz = ({ points, normals }) => lines(points.map((point, k) => row(point, normals?.[k] ?? [])));

/** By file name. All but the tables keep the faces. */
export const FORMATS = {
  "a.obj": obj,
  "a.off": ({ points, faces }) =>
    lines(
      "OFF",
      row(points.length, faces.length, 0),
      points.map((point) => row(point)),
      counted(faces),
    ),
  "text.ply": (mesh) =>
    plyHeader("ascii", mesh) +
    lines(
      mesh.points.map((point, k) => row(point, mesh.heat[k])),
      counted(mesh.faces),
    ),
  "little.ply": binaryPly("binary_little_endian", "LE"),
  "big.ply": binaryPly("binary_big_endian", "BE"),
  "text.stl": ({ points, faces }) => {
    const facet = (face) => [
      "facet normal 0 0 0",
      "outer loop",
      ...face.map((k) => row("vertex", points[k])),
      "endloop",
      "endfacet",
    ];
    return lines("solid a", faces.flatMap(facet), "endsolid a");
  },
  "binary.STL": ({ points, faces }) =>
    packed("LE", [
      "solid, but binary".padEnd(80),
      ["Int32", faces.length],
      ...faces.flatMap((face) => [
        ["Float", 0, 0, 0, ...face.flatMap((k) => points[k])],
        ["UInt8", 0, 0],
      ]),
    ]),
  "2.2.msh": ({ points, faces, heat }) =>
    lines(
      ["$MeshFormat", "2.2 0 8", "$EndMeshFormat", ...NAMES],
      ["$Nodes", points.length, ...points.map((point, k) => row(k + 1, point)), "$EndNodes"],
      ["$Elements", faces.length, ...faces.map((face, k) => row(k + 1, 2, 2, 7, 1, fromOne(face))), "$EndElements"],
      nodeData(heat),
    ),
  "4.1.msh": ({ points, faces, heat }) =>
    lines(
      [
        "$MeshFormat",
        "4.1 0 8",
        "$EndMeshFormat",
        ...NAMES,
        "$Entities",
        "0 0 1 0",
        "1 0 0 0 1 1 1 1 7 0",
        "$EndEntities",
      ],
      ["$Nodes", row(1, points.length, 1, points.length), row(2, 1, 0, points.length)],
      [...points.map((_, k) => k + 1), ...points.map((point) => row(point)), "$EndNodes"],
      ["$Elements", row(1, faces.length, 1, faces.length), row(2, 1, 2, faces.length)],
      [...faces.map((face, k) => row(k + 1, fromOne(face))), "$EndElements"],
      nodeData(heat),
    ),
  "binary.msh": ({ points, faces }) => {
    const head = (count, kind) => [
      ["BigUInt64", 1, count, 1, count],
      ["Int32", 2, 1, kind],
      ["BigUInt64", count],
    ];
    return packed("LE", [
      ...["$MeshFormat\n4.1 1 8\n", ["Int32", 1], "\n$EndMeshFormat\n$Nodes\n", ...head(points.length, 0)],
      ...[["BigUInt64", ...points.map((_, k) => k + 1)], ["Double", ...points.flat()], "\n$EndNodes\n$Elements\n"],
      ...[
        ...head(faces.length, 2),
        ...faces.map((face, k) => ["BigUInt64", k + 1, ...fromOne(face)]),
        "\n$EndElements\n",
      ],
    ]);
  },
  "a.xyz": xyz,
  "a.csv": ({ points, heat }) =>
    lines(
      "x,y,z,heat",
      points.map((point, k) => [...point, heat[k]].join(",")),
    ),
};
