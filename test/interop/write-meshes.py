"""Writes meshes with meshio, VTK, nibabel and Gmsh into a folder, and prints what each should be read as.

Every mesh has the point data heat = x + 2y + 3z, unless its entry says otherwise.
"""
import itertools, json, os, sys
import gmsh, h5py, meshio, nibabel, numpy, vtk
from vtk.util.numpy_support import numpy_to_vtk, vtk_to_numpy

os.chdir(sys.argv[1])
files = {}
heat_at = lambda points: numpy.asarray(points, float) @ [1, 2, 3]


def with_data(mesh):
    """Beside the heat: a vector with a named component, which makes METADATA; and text, bits and cell data."""
    points = numpy.array([mesh.GetPoint(k) for k in range(mesh.GetNumberOfPoints())])
    heat, flow = numpy_to_vtk(heat_at(points), deep=True), numpy_to_vtk(points, deep=True)
    stress, words, bits = numpy_to_vtk(numpy.ones(mesh.GetNumberOfCells()), deep=True), vtk.vtkStringArray(), vtk.vtkBitArray()
    for k in range(len(points)):
        words.InsertNextValue("word " * (k % 30))
        bits.InsertNextValue(k % 2)
    for array, name in ((heat, "heat"), (flow, "flow é (m/s)"), (stress, "stress"), (words, "words"), (bits, "odd")):
        array.SetName(name)
    flow.SetComponentName(1, "north")
    flow.GetRange(-1)
    mesh.GetPointData().SetScalars(heat)
    for array in (words, bits, flow):
        mesh.GetPointData().AddArray(array)
    mesh.GetCellData().AddArray(stress)
    return mesh


def output(algorithm, given=None):
    if given:
        algorithm.SetInputData(given)
    algorithm.Update()
    return algorithm.GetOutput()


def save(writer, mesh, name, **expected):
    writer.SetInputData(mesh)
    writer.SetFileName(name)
    assert writer.Write()
    files[name] = expected


def save_legacy(mesh, stem, **expected):
    for version, is_binary in itertools.product((42, 51), (0, 1)):
        writer = vtk.vtkDataSetWriter() if version == 51 else getattr(vtk, mesh.GetClassName().replace("ImageData", "StructuredPoints") + "Writer")()
        writer.SetFileVersion(version)
        writer.SetFileType(1 + is_binary)
        save(writer, mesh, f"{stem}-{version}-{is_binary}.vtk", hasMore=True, **expected)


def save_xml(mesh, stem, every_way=False, **expected):
    is_poly = mesh.IsA("vtkPolyData")
    ways = itertools.product(("ascii", "inline", "raw", "base64"), (0, 1), (32, 64), (0, 1))
    for mode, is_packed, header, order in ways if every_way else [("raw", 1, 64, 1)]:
        writer = vtk.vtkXMLPolyDataWriter() if is_poly else vtk.vtkXMLUnstructuredGridWriter()
        writer.SetDataMode({"ascii": 0, "inline": 1}.get(mode, 2))
        writer.SetEncodeAppendedData(mode == "base64")
        writer.SetCompressorType(is_packed)
        writer.SetBlockSize(256)
        writer.SetHeaderType(header)
        writer.SetByteOrder(order)
        name = f"{stem}-{mode}-{is_packed}-{header}-{order}.{'vtp' if is_poly else 'vtu'}"
        save(writer, mesh, name, hasMore=True, **expected)


def area_of(surface):
    mass = vtk.vtkMassProperties()
    mass.SetInputData(output(vtk.vtkTriangleFilter(), surface))
    return mass.GetSurfaceArea()


def write_vtk(sphere):
    area = area_of(sphere)
    for stem, mesh in (("sphere", sphere), ("strips", output(vtk.vtkStripper(), sphere))):
        save_legacy(with_data(mesh), stem, area=area)
        save_xml(mesh, stem, stem == "sphere", area=area)
    cloud = with_data(output(vtk.vtkVertexGlyphFilter(), sphere))
    save_legacy(cloud, "cloud", points=cloud.GetNumberOfPoints())
    save_xml(cloud, "cloud", points=cloud.GetNumberOfPoints())

    flat, solid = (5, 9, 22, 23, 69, 70), (10, 12, 13, 14, 15, 16, 24, 25, 26, 27, 71, 72, 73)
    for cell_type in flat + solid:
        source = vtk.vtkCellTypeSource()
        source.SetCellType(cell_type)
        # Rows of pentagonal prisms meet at hanging nodes.
        source.SetBlocksDimensions(3, 1 if cell_type == 15 else 2, 2)
        mesh = output(source)
        mesh.GetPointData().Initialize()
        sizes = vtk.vtkCellSizeFilter()
        # Prisms on pentagons and hexagons do not fill their blocks.
        volume = sum(vtk_to_numpy(output(sizes, mesh).GetCellData().GetArray("Volume"))) if cell_type in (15, 16) else 12
        expected = dict(area=6) if cell_type in flat else dict(volume=volume)
        save_xml(with_data(mesh), f"type{cell_type}", cell_type == 10, **expected)
        save_legacy(mesh, f"type{cell_type}", **expected)

    for sizes, expected in (((4, 3, 3), dict(volume=3)), ((4, 1, 3), dict(area=1.5))):
        image = vtk.vtkImageData()
        image.SetDimensions(sizes)
        image.SetSpacing(0.5, 1, 0.5)
        image.SetOrigin(1, 2, 3)
        rectilinear = vtk.vtkRectilinearGrid()
        rectilinear.SetDimensions(sizes)
        for axis, size, step in zip("XYZ", sizes, (0.5, 1, 0.5)):
            getattr(rectilinear, f"Set{axis}Coordinates")(numpy_to_vtk(step * numpy.arange(size, dtype=float), deep=True))
        curvilinear = output(vtk.vtkImageDataToPointSet(), image)
        for stem, mesh in (("image", image), ("rectilinear", rectilinear), ("curvilinear", curvilinear)):
            save_legacy(with_data(mesh), f"{stem}{sizes[1]}", **expected)
        save_xml(with_data(output(vtk.vtkAppendFilter(), image)), f"voxels{sizes[1]}", **expected)


def write_pieces():
    source = vtk.vtkCellTypeSource()
    source.SetCellType(12)
    source.SetBlocksDimensions(4, 3, 2)
    heat = vtk.vtkArrayCalculator()
    heat.SetInputConnection(source.GetOutputPort())
    heat.AddCoordinateVectorVariable("p")
    heat.SetFunction("dot(p, iHat + 2*jHat + 3*kHat)")
    heat.SetResultArrayName("heat")
    for writer, name in ((vtk.vtkXMLUnstructuredGridWriter(), "pieces.vtu"), (vtk.vtkXMLPUnstructuredGridWriter(), "pieces.pvtu")):
        writer.SetInputConnection(heat.GetOutputPort())
        writer.SetNumberOfPieces(3)
        if name.endswith("pvtu"):
            writer.SetEndPiece(2)
        writer.SetFileName(name)
        assert writer.Write()
        files[name] = dict(volume=24, cellNodes=60)


def write_refused(sphere):
    for name, compressor in (("lz4.vtp", 2), ("lzma.vtp", 3)):
        writer = vtk.vtkXMLPolyDataWriter()
        writer.SetCompressorType(compressor)
        save(writer, sphere, name, refusal="only zlib is read")
    image = vtk.vtkImageData()
    image.SetDimensions(2, 2, 2)
    save(vtk.vtkXMLImageDataWriter(), image, "image.vti", refusal="save the result as .vtu")


def write_hdf(points, triangles, area):
    """A PolyData in two parts, as the specification lays it out. Debian's VTK cannot write one."""
    parts = numpy.array_split(triangles, 2)
    with h5py.File("parts.vtkhdf", "w") as file:
        root = file.create_group("VTKHDF")
        root.attrs["Version"], root.attrs["Type"] = [2, 0], numpy.bytes_("PolyData")
        root["NumberOfPoints"], root["Points"] = [len(points)] * 2, numpy.vstack([points] * 2)
        root.create_dataset("PointData/heat", data=numpy.tile(heat_at(points), 2), compression="gzip")
        for name in ("Vertices", "Lines", "Polygons", "Strips"):
            own = parts if name == "Polygons" else [triangles[:0]] * 2
            root[f"{name}/NumberOfCells"] = [len(part) for part in own]
            root[f"{name}/NumberOfConnectivityIds"] = [part.size for part in own]
            root[f"{name}/Offsets"] = numpy.concatenate([3 * numpy.arange(len(part) + 1) for part in own])
            root[f"{name}/Connectivity"] = numpy.vstack(own).ravel()
    files["parts.vtkhdf"] = dict(area=area)


def write_nibabel(points, triangles, area):
    Array = nibabel.gifti.GiftiDataArray
    table = nibabel.gifti.GiftiLabelTable()
    for key, name in enumerate(("south", "north pole")):
        table.labels.append(nibabel.gifti.GiftiLabel(key))
        table.labels[-1].label = name
    for encoding, order in itertools.product(("ASCII", "B64BIN", "B64GZ"), "CF"):
        array = lambda values, intent, **more: Array(values, intent, encoding=encoding, ordering=order, **more)
        arrays = [
            array(points.astype("f4"), "pointset"),
            array(triangles.astype("i4"), "triangle"),
            array(heat_at(points).astype("f4"), "shape", meta={"Name": "heat"}),
            array((points[:, 2] > 0.2).astype("i4"), "label"),
        ]
        nibabel.save(nibabel.gifti.GiftiImage(darrays=arrays, labeltable=table), f"{encoding}-{order}.surf.gii")
        files[f"{encoding}-{order}.surf.gii"] = dict(area=area, hasLabels=True)
    nibabel.save(nibabel.gifti.GiftiImage(darrays=arrays[2:3]), "lh.shape.gii")
    files["lh.shape.gii"] = dict(refusal=".surf.gii")
    for name in ("lh.pial", "rh.midthickness"):
        nibabel.freesurfer.write_geometry(name, points, triangles)
        files[name] = dict(area=area, hasHeat=False)
    nibabel.freesurfer.write_morph_data("lh.curv", heat_at(points))
    files["lh.curv"] = dict(refusal="no surface")


def write_meshio(stem, points, cells, **expected):
    mesh = meshio.Mesh(points.astype(float), cells, point_data={"heat": heat_at(points)})
    ways = {
        "text.vtk": dict(binary=False),
        "binary.vtk": dict(binary=True),
        "42.vtk": dict(file_format="vtk42"),
        "text.vtu": dict(binary=False),
        "plain.vtu": dict(compression=None),
        "zlib.vtu": dict(header_type="UInt64"),
        "22.msh": dict(file_format="gmsh22"),
        "41.msh": dict(file_format="gmsh"),
        "medit.mesh": {},
    }
    for suffix, options in ways.items():
        meshio.write(f"{stem}-{suffix}", mesh, **options)
        files[f"{stem}-{suffix}"] = dict(hasHeat=suffix != "medit.mesh", **expected)


def write_gmsh(dimension):
    """The unit interval, square or cube. Its groups overlap, and have awkward names."""
    gmsh.clear()
    model, option = gmsh.model, gmsh.option.setNumber
    if dimension == 1:
        model.occ.addLine(model.occ.addPoint(1, 0, 0), model.occ.addPoint(0, 0, 0))
    elif dimension == 2:
        model.occ.addRectangle(0, 0, 0, 1, 1)
    else:
        model.occ.addBox(0, 0, 0, 1, 1, 1)
    model.occ.synchronize()
    sides = [tag for _, tag in model.getEntities(dimension - 1)]
    at = lambda x: [tag for tag in sides if numpy.allclose(model.getBoundingBox(dimension - 1, tag)[::3], x, atol=1e-6)]
    # The tags 1 and 2 are used in both dimensions, so that a seam between partitions could be taken for a boundary.
    groups = [(1, 1, at(0), "côté #1 (cold)"), (1, 2, at(1), 'côté #1 ("hot")'), (1, 3, sides, "walls"), (0, 1, [1], "steel"), (0, 2, [1], "whole")]
    for below, tag, members, name in groups:
        model.addPhysicalGroup(dimension - below, members, tag)
        model.setPhysicalName(dimension - below, tag, name)
    for key in ("Min", "Max"):
        option(f"Mesh.MeshSize{key}", (0.03, 0.12, 0.25)[dimension - 1])
    model.mesh.generate(dimension)

    def write(stem):
        for version, is_binary in itertools.product((2.2, 4.1), (0, 1)):
            # Each solid takes a second to solve on, so these come only as text 2.2 and binary 4.1.
            if dimension == 3 and stem in ("parametric", "quadratic") and is_binary != (version == 4.1):
                continue
            option("Mesh.MshFileVersion", version)
            option("Mesh.Binary", is_binary)
            gmsh.write(name := f"{stem}{dimension}-{version}-{is_binary}.msh")
            files[name] = dict(dimension=dimension, cold=groups[0][3], hot=groups[1][3], walls="walls")

    write("plain")
    gmsh.write(f"gmsh{dimension}.vtk")
    files[f"gmsh{dimension}.vtk"] = dict(dimension=dimension, cold="group1", hot="group2")
    gmsh.write(f"gmsh{dimension}.mesh")
    if dimension > 1:
        files[f"gmsh{dimension}.mesh"] = dict(dimension=dimension, cold=f"ref{at(0)[0]}", hot=f"ref{at(1)[0]}")
    option("Mesh.SaveParametric", 1)
    write("parametric")
    option("Mesh.SaveParametric", 0)
    model.mesh.setOrder(2)
    write("quadratic")
    model.mesh.setOrder(1)
    option("Mesh.PartitionCreateGhostCells", 1)
    model.mesh.partition(3)
    write("partitioned")


sphere = output(vtk.vtkSphereSource())
sphere.GetPointData().Initialize()
points = vtk_to_numpy(sphere.GetPoints().GetData())
triangles = vtk_to_numpy(sphere.GetPolys().GetConnectivityArray()).reshape(-1, 3)
write_vtk(sphere)
write_pieces()
write_refused(sphere)
write_hdf(points, triangles, area_of(sphere))
write_nibabel(points, triangles, area_of(sphere))
write_meshio("meshio-sphere", points, [("triangle", triangles)], area=area_of(sphere))
corners = numpy.array([[0, 0, 0], [2, 0, 0], [0, 2, 0], [0, 0, 3], [0, 0, -3]])
write_meshio("meshio-solid", corners, [("tetra", numpy.array([[0, 1, 2, 3], [0, 2, 1, 4]]))], volume=4)
gmsh.initialize()
gmsh.option.setNumber("General.Terminal", 0)
for dimension in (1, 2, 3):
    write_gmsh(dimension)
print(json.dumps(files))
