import { renameSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { GLOBE, SHEAR } from "../post/support.js";
import { folderWith, resultOf, twoFields } from "../support.js";
import { python } from "./support.js";

/** A result with its exports, in a folder that has been moved since. */
async function moved(format) {
  const result = await resultOf(twoFields(), { name: "r&d 12:30.h5" });
  if (format) await result.export({ format });
  const wanted = {
    times: [...result.times],
    v: [...result.field("v")],
    points: [...result.nodes],
    cells: [...result.triangles],
  };
  const folder = join(folderWith(), "elsewhere");
  renameSync(result.folder, folder);
  return { stem: join(folder, "r&d 12:30"), wanted };
}

const DESCRIBE_GRID = `
import json, sys
from vtkmodules.util.numpy_support import vtk_to_numpy
def describe(grid, times):
    flat = lambda array: vtk_to_numpy(array).ravel().tolist()
    print(json.dumps(dict(times=list(times), v=flat(grid.GetPointData().GetArray("v")), points=flat(grid.GetPoints().GetData()),
                          cells=flat(grid.GetCells().GetConnectivityArray()))))`;

const hasParaView = python(
  "import importlib.util, json; print(json.dumps(bool(importlib.util.find_spec('paraview'))))",
);

test("VTK reads the last file of the VTU series", async () => {
  const { stem, wanted } = await moved("vtu");
  const script = `${DESCRIBE_GRID}
import os, xml.etree.ElementTree as tree
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader
entries = tree.parse(sys.argv[1]).findall("Collection/DataSet")
reader = vtkXMLUnstructuredGridReader()
reader.SetFileName(os.path.join(os.path.dirname(sys.argv[1]), entries[-1].get("file")))
reader.Update()
describe(reader.GetOutput(), [float(entry.get("timestep")) for entry in entries])`;
  expect(python(script, `${stem}.pvd`)).toEqual(wanted);
});

// Debian's python3-paraview replaces python3-vtk9, and is too large for every CI run.
test.runIf(hasParaView).each([
  ["pvd", "PVDReader(FileName=path)"],
  ["xdmf", "XDMFReader(FileNames=[path])"],
])("ParaView reads the %s with %s", async (suffix, reader) => {
  const { stem, wanted } = await moved("vtu");
  const script = `${DESCRIBE_GRID}
from paraview.simple import *
path = sys.argv[1]
source = ${reader}
source.UpdatePipelineInformation()
times = list(source.TimestepValues)
source.UpdatePipeline(times[-1])
describe(source.GetClientSideObject().GetOutputDataObject(0), times)`;
  expect(python(script, `${stem}.${suffix}`)).toEqual(wanted);
});

test("the XDMF index leads to each frame, in a result with a colon in its name", async () => {
  const { stem, wanted } = await moved();
  const script = `
import h5py, json, os, sys, xml.etree.ElementTree as tree
def read(item):
    domain, place = item.text.split(":", 1)
    file, path = place.rsplit(":", 1)
    data = h5py.File(os.path.join(os.path.dirname(sys.argv[1]), file))[path]
    assert domain == "FILE" and item.get("Dimensions").split() == [str(size) for size in data.shape]
    return data
grids = tree.parse(sys.argv[1]).findall("Domain/Grid/Grid")
slab, field = grids[-1].find("Attribute[@Name='v']/DataItem")
whole = lambda tag: read(grids[-1].find(tag + "/DataItem"))[:].ravel().tolist()
print(json.dumps(dict(times=[float(grid.find("Time").get("Value")) for grid in grids], v=read(field)[int(slab.text.split()[0])].tolist(),
                      points=whole("Geometry"), cells=whole("Topology"))))`;
  expect(python(script, `${stem}.xdmf`)).toEqual(wanted);
});

test("the VTKHDF file has the specified layout", async () => {
  const { stem, wanted } = await moved("vtkhdf");
  const script = `
import h5py, json, sys
root = h5py.File(sys.argv[1])["VTKHDF"]
steps, count = root["Steps"], root["NumberOfPoints"][0]
assert root.attrs["Type"] == b"UnstructuredGrid" and list(root.attrs["Version"]) == [2, 0] and steps.attrs["NSteps"] == 5
assert root["Offsets"][-1] == root["NumberOfConnectivityIds"][0] == 3 * root["NumberOfCells"][0] and set(root["Types"][:]) == {5}
assert list(steps["NumberOfParts"]) == [1] * 5 and steps["CellOffsets"].shape == (5, 1)
first = steps["PointDataOffsets/v"][-1]
print(json.dumps(dict(times=steps["Values"][:].tolist(), v=root["PointData/v"][first:first + count].tolist(),
                      points=root["Points"][:].ravel().tolist(), cells=root["Connectivity"][:].tolist())))`;
  expect(python(script, `${stem}.vtkhdf`)).toEqual(wanted);
});

test("NumPy reads the arrays", async () => {
  const { stem, wanted } = await moved("npy");
  const script = `
import json, sys, numpy
load = lambda name: numpy.load(f"{sys.argv[1]}/{name}.npy")
print(json.dumps(dict(times=load("time").tolist(), v=load("v")[-1].tolist(), points=load("nodes").ravel().tolist(),
                      cells=load("triangles").ravel().tolist())))`;
  expect(python(script, `${stem}-npy`)).toEqual(wanted);
});

test("VTK and h5py find true vectors beside the components", async () => {
  const result = await resultOf(SHEAR);
  const [[, grid], [hdf], [array]] = [
    await result.export({ format: "vtu", time: "last" }),
    await result.export({ format: "vtkhdf" }),
    await result.export({ fields: ["v"], output: join(result.folder, "v.npy") }),
  ];
  const script = `
import h5py, json, numpy, sys
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader
reader = vtkXMLUnstructuredGridReader()
reader.SetFileName(sys.argv[1])
reader.Update()
data, root = reader.GetOutput().GetPointData(), h5py.File(sys.argv[2])["VTKHDF"]
arrays = [vtk_to_numpy(data.GetVectors()), root["PointData/v"][root["Steps/PointDataOffsets/v"][-1]:],
          numpy.load(sys.argv[3])[-1], vtk_to_numpy(data.GetArray("v_y"))]
print(json.dumps([array.tolist() for array in arrays]))`;
  const [x, y] = [result.field("v_x"), result.field("v_y")];
  const triples = Array.from(x, (value, k) => [value, y[k], 0]);
  expect(python(script, grid, hdf, array)).toEqual([triples, triples, triples.map((v) => v.slice(0, 2)), [...y]]);
});

test("xarray opens the NetCDF grid, and NumPy a complex field", async () => {
  const result = await resultOf(GLOBE);
  const [grid] = await result.export({ format: "netcdf", resolution: 4, timeUnits: "days since 2000-01-01" });
  const [array] = await result.export({ fields: ["psi"], output: join(result.folder, "psi.npy") });
  const script = `
import json, sys, xarray
from numpy import cos, load, radians, sin
data = xarray.open_dataset(sys.argv[1])
lat, lon, last, psi = radians(data.lat), radians(data.lon), data.sel(time="2000-01-02"), load(sys.argv[2])[-1, 7]
misses = [last.v_east + 2*sin(lat)*cos(lon), last.v_north - 2*sin(lon), last.h - 2*sin(lat) - 1, data.h[0] - 2*sin(lat),
          last.psi_im - 2*cos(lat)*sin(lon), last.out_up - 2]
print(json.dumps(dict(miss=max(float(abs(miss).max(skipna=False)) for miss in misses), names=list(data), shape=data.h.shape,
                      lat=[data.lat.units, *data.lat_bnds.values[0]], lon=[data.lon.units, float(data.lon[-1])],
                      psi=[psi.real, psi.imag])))`;
  const { miss, ...found } = python(script, grid, array);
  expect(miss).toBeLessThan(1e-3);
  expect(found).toEqual({
    names: "lat_bnds lon_bnds v_east v_north h psi_re psi_im out_east out_north out_up".split(" "),
    shape: [3, 45, 90],
    lat: ["degrees_north", -90, -86],
    lon: ["degrees_east", 178],
    psi: [result.field("psi_re")[7], result.field("psi_im")[7]],
  });
});

test("Pillow plays the GIF", async () => {
  const gif = await (await resultOf(twoFields())).render({ time: "all", size: [200, 150] });
  const script = `
import json, sys
from PIL import Image, ImageSequence
frames = [frame.convert("RGB").tobytes() for frame in ImageSequence.Iterator(Image.open(sys.argv[1]))]
print(json.dumps([len(set(frames)), len(frames[0]), list(frames[-1][:3])]))`;
  expect(python(script, gif)).toEqual([5, 200 * 150 * 3, [255, 255, 255]]);
});
