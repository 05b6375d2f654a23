// Vectors and complex fields in tables, pictures and maps.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { sitesOn } from "../../dist/src/post/picture/arrows.js";
import { colourTable } from "../../dist/src/post/picture/colormaps.js";
import { projectionNamed, vectorOnMap } from "../../dist/src/post/picture/projections.js";
import { failureOf, resultOf, STUDY, stipple } from "../support.js";
import { SWELLING } from "../support-moving.js";
import { GLOBE, payloadOf, picture, SHEAR } from "./support.js";

const size = [240, 180];
const near = (values, digits) => values.map((value) => expect.closeTo(value, digits));

test("a whole field gives its components, and what follows from them is formed after interpolating", async () => {
  const result = await resultOf(GLOBE);
  const fields = ["v", "v_north", "psi_abs", "psi_arg"];
  const points = [
    [0, 2, 0],
    [0, 0, 2],
    [-2, 1e-2, 0],
  ];
  const [{ fields: found }] = result.probe(points, { fields, time: "last" });
  expect(Object.keys(found)).toEqual(["v_x", "v_y", "v_z", "v_north", "psi_abs", "psi_arg"]);
  // The modulus has a kink at the pole, and the phase a jump beside the third point.
  expect([found.v_north[0], found.psi_abs[1], found.psi_arg[2]]).toEqual(near([2, 0, Math.PI - 5e-3], 3));
  expect(result.field("v_abs")[9]).toBeCloseTo(Math.hypot(...result.nodes.subarray(28, 30)), 10);
  expect(result.info().wholeFields.psi).toMatchObject({ components: ["psi_re", "psi_im"], max: expect.closeTo(2, 3) });
  const page = payloadOf(await result.view({ fields: ["psi"], arrows: "v" }));
  expect(page.fields.map(({ name }) => name).join(" ")).toBe("psi psi_arg psi_re psi_im v v_x v_y v_z");

  const refusals = [
    [() => result.field("v"), /v is a vector field/],
    [() => result.render({ arrows: "h" }), /unknown vector "h"/],
    [() => result.render({ projection: "molweide" }), /unknown projection/],
    [() => result.export({ format: "netcdf", resolution: 7 }), /cells of 7 degrees/],
    [() => result.export({ format: "netcdf", timeUnits: "days" }), /not a unit of time with an origin/],
    [() => result.export({ format: "csv", resolution: 1 }), /only a NetCDF file/],
  ];
  for (const [work, reason] of refusals) expect((await failureOf(work)).message).toMatch(reason);
});

test("a vector in the plane is a true vector in XDMF, and has no map", async () => {
  const result = await resultOf(SHEAR);
  const [, vector] = /Name="v" [^>]*"Vector">(.*?)<\/Attribute>/s.exec(
    readFileSync(join(result.folder, "a.xdmf"), "utf8"),
  );
  expect(vector).toMatch(/JOIN\(\$0, \$1, 0 \* \$1\).*fields\/v_x.*fields\/v_y/s);
  for (const work of [() => result.export({ format: "netcdf" }), () => result.render({ projection: "mollweide" })])
    expect((await failureOf(work)).message).toMatch(
      /needs a whole sphere about the origin, but this result is on a domain/,
    );
});

test("arrows are drawn on the near side only, and a phase has no seam", async () => {
  const cap = { kind: "vector", equation: "0", initial: "max(0, z - 1)*[0, -z, y]" };
  const result = await resultOf({ ...GLOBE, fields: { ...GLOBE.fields, v: cap } });
  const drawn = async (options) => picture(await result.render({ size, ...options }));
  const changedByArrows = async (camera) => {
    const [plain, marked] = [await drawn({ camera, arrows: "none" }), await drawn({ camera })];
    const aboveKey = plain.data.subarray(0, 4 * size[0] * (size[1] - 16));
    return aboveKey.filter((value, k) => value !== marked.data[k]).length;
  };
  expect(await changedByArrows("top")).toBeGreaterThan(1000);
  expect(await changedByArrows("bottom")).toBe(0);

  // Seen from the north pole, the meridian of 180 degrees points up.
  const { at } = await drawn({ field: "psi_arg", projection: "north-pole" });
  const colours = colourTable("cyclic");
  for (const lon of [-165, -105, -15, 45, 135, 165]) {
    const [angle, level] = [(lon * Math.PI) / 180, Math.floor((256 * (lon + 180)) / 360)];
    const misses = at(0.6 * Math.sin(angle), -0.6 * Math.cos(angle)).map((value, k) => value - colours[3 * level + k]);
    expect(Math.hypot(...misses)).toBeLessThan(12);
  }
  // Across the cut, the colours are those of the bar's two ends, and never those of its middle.
  const across = await drawn({ field: "psi_arg", camera: "-x" });
  for (let x = -0.2; x < 0.2; x += 0.01) expect(across.at(x, 0)[0]).toBeGreaterThan(across.at(x, 0)[1] + 40);
});

test("the cyclic colours change in small steps, from the last to the first too", () => {
  const colours = colourTable("cyclic");
  expect(Math.max(...Array.from(colours, (value, k) => Math.abs(value - colours.at(k - 3))))).toBeLessThan(8);
});

test("arrows are evenly spread, however coarse the triangles", () => {
  const positions = Float32Array.of(-0.7, -0.7, 0, 0.7, -0.7, 0, 0.7, 0.7, 0, -0.7, 0.7, 0);
  const sites = sitesOn({ positions, triangles: Int32Array.of(0, 1, 2, 0, 2, 3) }, 0.11).map(
    ({ position }) => position,
  );
  const nearest = (a) => Math.min(...sites.map((b) => (a === b ? 1 : Math.hypot(a[0] - b[0], a[1] - b[1]))));
  expect(sites.map(nearest)).toEqual(sites.map(() => expect.closeTo(0.11, 6)));
  expect(sites.length / (1.4 ** 2 / (0.11 ** 2 * Math.sqrt(0.75)))).toBeCloseTo(1, 1);
});

test("Mollweide's map keeps areas, and a flow over a pole crosses its view in a straight line", () => {
  const { place } = projectionNamed("mollweide");
  for (const lat of [-1.5, -0.4, 0, 1]) {
    const rise = (place(0, lat + 1e-4)[1] - place(0, lat - 1e-4)[1]) / 2e-4;
    // The ellipse has an area of pi/2, and the sphere one of 4 pi.
    expect((place(1, lat)[0] * rise) / Math.cos(lat)).toBeCloseTo(1 / 8, 5);
  }
  for (const lon of [-3, 0, 1]) {
    expect(vectorOnMap(projectionNamed("north-pole"), lon, Math.PI / 2, [3, 0, 0])).toEqual(near([0, -3, 0], 4));
    expect(vectorOnMap(projectionNamed("south-pole"), lon, -Math.PI / 2, [0, 3, 0])).toEqual(near([3, 0, 0], 4));
  }
});

test("the commands take whole fields, maps and grids, on a sphere that grows too", STUDY, async () => {
  const { folder } = await resultOf(GLOBE);
  expect(stipple(folder, "probe", "a.h5", "--at", "0,2,0", "--field", "psi,v_abs").stdout).toMatch(
    /^time,psi_re,psi_im,v_abs\n/,
  );
  expect(stipple(folder, "info", "a.h5").stdout).toMatch(/vector +v \(v_x, v_y, v_z\)/);
  expect(stipple(folder, "render", "a.h5", "--field", "h", "--arrows", "v", "--projection", "mollweide").status).toBe(
    0,
  );
  expect(stipple(folder, "export", "a.h5", "--output", "a.nc", "--resolution", "10").status).toBe(0);

  const growing = await resultOf(SWELLING);
  const [grid] = await growing.export({ format: "netcdf", fields: ["u"], resolution: 2 });
  const bytes = readFileSync(grid);
  const [{ fields }] = growing.probe([[0, 0, 2]], { time: "last" });
  expect(bytes.readDoubleBE(bytes.length - 8)).toBeCloseTo(fields.u[0], 2);
  const page = await growing.view({ projection: "mollweide", maxSize: 2 });
  expect([payloadOf(page).meshes.length, readFileSync(page).length < 2e6]).toEqual([5, true]);
});
