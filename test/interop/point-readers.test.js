// Files of points and meshes, written by NumPy, meshio and VTK themselves.
import { join } from "node:path";
import { expect, test } from "vitest";
import { readShape } from "../../dist/src/io/readers/index.js";
import { potato } from "../io/formats.js";
import { cornersOf } from "../io/point-files.js";
import { folderWith, largestDifference } from "../support.js";
import { python } from "./support.js";

const mesh = potato();
const corners = mesh.faces.flat().flatMap((k) => mesh.points[k]);
/** Of numbers below 4 that were stored in single precision. */
const SINGLE = 3e-7;

/** Runs a script in a new folder, with the mesh as `points`, `faces` and `heat`. Returns each file's shape, and `told`. */
function writtenBy(script) {
  const folder = folderWith();
  const { names, told } = python(
    `
import json, os, sys
import numpy as np
os.chdir(sys.argv[1])
points, faces, heat = (np.array(json.loads(sys.argv[2])[key]) for key in ["points", "faces", "heat"])
told = None
${script}
print(json.dumps({"names": [name for name in os.listdir() if not name.endswith(".bin")], "told": told}))`,
    folder,
    JSON.stringify(mesh),
  );
  return { shapes: Object.fromEntries(names.map((name) => [name, readShape(join(folder, name))])), told };
}

test("NumPy's arrays, in every version, type and order", () => {
  const { shapes, told } = writtenBy(`
told = {}
for version in [1, 2, 3]:
    for code in ["<f8", ">f8", "<f4", ">f4", "<f2", ">f2", "i1", "u1", "<i2", ">u2", ">i4", "<u4", ">i8", "<u8"]:
        values = (points if "f" in code else 50 * points + (60 if "u" in code else 0)).astype(code)
        layouts = {"rows": values, "fortran": np.asfortranarray(values), "view": values.T, "columns": values.T.copy()}
        for layout, array in layouts.items():
            name = f"{len(told)}-{layout}.npy"
            with open(name, "wb") as file:
                np.lib.format.write_array(file, array, (version, 0))
            told[name] = values.astype(float).ravel().tolist()`);
  expect(Object.keys(shapes)).toHaveLength(168);
  for (const [name, { nodes }] of Object.entries(shapes)) expect([name, Array.from(nodes)]).toEqual([name, told[name]]);
});

test("NumPy's records and tables, with their data", () => {
  const { shapes } = writtenBy(`
fields = [("name", "U5"), ("flag", "?"), ("z", ">f8"), ("when", "M8[s]"), ("x", "f8"), ("y", "f8"), ("θ", "f8")]
records = np.zeros(len(points), np.dtype(fields, align=True))
records["x"], records["y"], records["z"], records["θ"] = *points.T, heat
with open("records.npy", "wb") as file:
    np.lib.format.write_array(file, records, (3, 0))
vectors = np.zeros(len(points), [("heat", "f8"), ("position", "f8", 3)])
vectors["heat"], vectors["position"] = heat, points
np.save("vectors.npy", vectors)
table = np.column_stack([np.arange(len(points)), points, heat])
np.save("wide.npy", table)
np.savetxt("bare.dat", table)
np.savetxt("headed.csv", table[:, ::-1], delimiter=",", header="heat z y x n")`);
  const names = {
    "records.npy": "θ",
    "vectors.npy": "heat",
    "wide.npy": "column5",
    "bare.dat": "column5",
    "headed.csv": "heat",
  };
  for (const [file, name] of Object.entries(names)) {
    const { nodes, data } = shapes[file];
    expect([file, largestDifference(nodes, mesh.points.flat()), Array.from(data[name])]).toEqual([file, 0, mesh.heat]);
  }
});

test("meshio's OBJ, PLY, OFF and STL", () => {
  const { shapes } = writtenBy(`
import meshio
mesh = meshio.Mesh(points, [("triangle", faces.astype("i4"))], point_data={"heat": heat, "id": np.arange(len(points), dtype="u8")})
mesh.write("a.obj")
mesh.write("a.off")
for suffix in ["ply", "stl"]:
    mesh.write(f"text.{suffix}", binary=False)
    mesh.write(f"binary.{suffix}", binary=True)
for name in os.listdir():
    os.link(name, name.replace(".", "-"))`);
  expect(Object.keys(shapes)).toHaveLength(12);
  for (const [name, shape] of Object.entries(shapes)) {
    expect(largestDifference(cornersOf(shape), corners), name).toBeLessThan(SINGLE);
    if (name.endsWith("ply")) expect(Array.from(shape.data.heat)).toEqual(mesh.heat);
  }
});

test("VTK's glTF, with its data inline or beside it, a transform and colours", () => {
  const { shapes, told } = writtenBy(`
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPolyData
from vtkmodules.vtkIOExport import vtkGLTFExporter
from vtkmodules.vtkRenderingCore import vtkActor, vtkPolyDataMapper, vtkRenderer, vtkRenderWindow
surface, vertices, cells = vtkPolyData(), vtkPoints(), vtkCellArray()
vertices.SetData(numpy_to_vtk(points, deep=True))
for face in faces.tolist():
    cells.InsertNextCell(3, face)
surface.SetPoints(vertices)
surface.SetPolys(cells)
reds = np.arange(len(points))
surface.GetPointData().SetScalars(numpy_to_vtk(np.column_stack([reds, 0 * reds, 0 * reds]).astype("u1"), deep=True))
mapper, actor, renderer, window = vtkPolyDataMapper(), vtkActor(), vtkRenderer(), vtkRenderWindow()
mapper.SetInputData(surface)
actor.SetMapper(mapper)
actor.SetScale(1, 0.5, 0.25)
actor.RotateWXYZ(40, 1, 2, 3)
actor.SetPosition(0.5, -1, 2)
renderer.AddActor(actor)
window.AddRenderer(renderer)
for name in ["inline", "beside"]:
    exporter = vtkGLTFExporter()
    exporter.SetRenderWindow(window)
    exporter.SetFileName(os.path.abspath(f"{name}.gltf"))
    exporter.SetInlineData(name == "inline")
    exporter.Write()
told = [value for k in faces.ravel() for value in actor.GetMatrix().MultiplyDoublePoint([*points[k], 1])[:3]]`);
  expect(Object.keys(shapes).sort()).toEqual(["beside.gltf", "inline.gltf"]);
  for (const shape of Object.values(shapes)) {
    expect(largestDifference(cornersOf(shape), told)).toBeLessThan(SINGLE);
    expect(shape.triangles.map((k) => Math.round(255 * shape.data.red[k]))).toEqual(mesh.faces.flat());
  }
});
