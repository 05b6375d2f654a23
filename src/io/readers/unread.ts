// Formats that are not read, each with a way to convert it.
import type { StippleError } from "../../core/errors.js";
import { invalidFile } from "./lines.js";

/** The marks of all these lie within so many bytes of the start. */
const MARKED_BYTES = 400;

export interface UnreadFormat {
  /** What such a file is, as it goes into "this is ...". */
  what: string;
  /** Without their dots, between spaces. */
  suffixes: string;
  /** Matches the file's first bytes, read as Latin-1. */
  mark?: RegExp;
  remedy: string;
}

const GMSH = 'Mesh it with Gmsh, as in "gmsh part.step -2 -o part.msh", or with -3 for its volume.';
const CAD = "Export it from its program as STL; or as STEP, which Gmsh can mesh.";
const BLENDER = "Open or import it in Blender, and export it as PLY, OBJ or GLB.";
const MESHIO = 'Convert it with "meshio convert FILE mesh.vtu".';
const PARAVIEW = "Open it in ParaView, apply Merge Blocks or Extract Surface, and save that as VTU or VTP.";
const CLOUD = "Open it in CloudCompare, and save it as PLY.";
const IMAGE = "Extract a surface from it, with 3D Slicer or ParaView's Contour, and save that as STL or VTP.";
const CSV = "Save the table of points as CSV.";

const UNREAD_FORMATS: readonly UnreadFormat[] = [
  { what: "a STEP model", suffixes: "step stp", mark: /^\s*ISO-10303-21;/, remedy: GMSH },
  { what: "an IGES model", suffixes: "iges igs", mark: /^.{72}S[ 0]{6}1\r?\n/, remedy: GMSH },
  { what: "a model for Gmsh to mesh", suffixes: "brep geo", remedy: GMSH },
  {
    what: "a design program's model",
    suffixes: "sldprt sldasm ipt f3d fcstd 3dm skp dwg dxf x_t sat scad catpart",
    remedy: CAD,
  },
  {
    what: "a model for 3D printing",
    suffixes: "3mf amf",
    remedy: "Open it in a slicer or in MeshLab, and export it as STL.",
  },
  { what: "an FBX scene", suffixes: "fbx", mark: /^(Kaydara FBX Binary|; FBX \d)/, remedy: BLENDER },
  { what: "a COLLADA scene", suffixes: "dae", mark: /<COLLADA\s/, remedy: "Open it in MeshLab, and export it as PLY." },
  { what: "a Blender scene", suffixes: "blend", mark: /^BLENDER[-_\d]/, remedy: BLENDER },
  {
    what: "a scene for graphics",
    suffixes: "3ds x3d wrl vrml usd usda usdc usdz abc",
    mark: /^#(VRML|usda) /,
    remedy: BLENDER,
  },
  {
    what: "a mesh compressed with Draco",
    suffixes: "drc",
    mark: /^DRACO[^ -~]/,
    remedy: 'Unpack it with "draco_decoder -i FILE -o mesh.ply".',
  },
  {
    what: "a MATLAB file",
    suffixes: "mat",
    mark: /^MATLAB \d\.\d MAT-file/,
    remedy: 'Write the points with writematrix(points, "points.csv"), or a triangulation with stlwrite.',
  },
  {
    what: "an archive of NumPy arrays",
    suffixes: "npz",
    remedy: 'Save the points alone: numpy.save("points.npy", numpy.load(FILE)[KEY]).',
  },
  { what: "a spreadsheet", suffixes: "xlsx xlsm xlsb xls ods numbers", remedy: CSV },
  {
    what: "a table in a binary format",
    suffixes: "parquet feather pkl pickle rds rdata sav dta",
    mark: /^(PAR1[^ -~]|ARROW1\0)/,
    remedy: CSV,
  },
  { what: "a LAS point cloud", suffixes: "las laz", mark: /^LASF/, remedy: CLOUD },
  { what: "a scanner's point cloud", suffixes: "e57 pcd ptx", mark: /^(ASTM-E57|# \.PCD v)/, remedy: CLOUD },
  { what: "a NIfTI image", suffixes: "nii nii.gz", mark: /^(.{344}n[+i]1\0|.{4}n[+i]2\0)/s, remedy: IMAGE },
  {
    what: "an image",
    suffixes: "mgz mgh nrrd mha mhd dcm tif tiff vti png jpg jpeg",
    mark: /^(NRRD000|.{128}DICM|\x89PNG)/s,
    remedy: IMAGE,
  },
  { what: "an Exodus mesh", suffixes: "e exo ex2 exii", remedy: MESHIO },
  { what: "an Abaqus input file", suffixes: "inp", mark: /^(\*\*.*\r?\n)*\*(heading|node|part)\b/i, remedy: MESHIO },
  {
    what: "another solver's mesh",
    suffixes: "bdf nas fem med su2 ugrid xdmf xmf node ele vol f3grid mdpa",
    remedy: MESHIO,
  },
  { what: "another solver's mesh", suffixes: "cgns cas foam case plt", remedy: PARAVIEW },
  { what: "a binary Medit mesh", suffixes: "meshb", remedy: MESHIO },
  { what: "a binary Tecplot file", suffixes: "szplt", mark: /^#!(TDV|SZPLT)/, remedy: PARAVIEW },
  {
    what: "a file of an OpenFOAM case",
    suffixes: "",
    mark: /^FoamFile\s*\{|\| OpenFOAM: The Open Source/m,
    remedy: PARAVIEW,
  },
  {
    what: "a LAMMPS dump",
    suffixes: "lammpstrj",
    mark: /^ITEM: (TIME|UNITS)/,
    remedy: 'Save the rows of one frame as a .txt file, with the names that follow "ITEM: ATOMS" as its header.',
  },
  {
    what: "a LAMMPS data file",
    suffixes: "lmp",
    mark: /^ *\d+ atoms\s[\s\S]*^ *\d+ atom types/m,
    remedy: 'Save the rows under "Atoms" alone, with a header that names x, y and z.',
  },
  {
    what: "a raster of heights",
    suffixes: "grd",
    mark: /^\s*(ncols\s+\d+\s+nrows\s|DSAA\s)/i,
    remedy: 'Convert it with "gdal_translate -of XYZ FILE points.xyz".',
  },
  { what: "a mesh in I-DEAS format", suffixes: "unv", remedy: 'Convert it with "gmsh FILE -save -o mesh.msh".' },
  { what: "a VTK grid or multiblock file", suffixes: "vtr vts vtm", remedy: PARAVIEW },
  {
    what: "a map",
    suffixes: "shp geojson gpkg kml",
    remedy: "Export its points from QGIS as CSV, with latitude and longitude.",
  },
  {
    what: "a NetCDF file",
    suffixes: "nc",
    mark: /^CDF[^ -~]/,
    remedy: `Write its points as CSV. If it is an Exodus mesh: ${MESHIO}`,
  },
  {
    what: "an HDF5 file",
    suffixes: "h5 hdf5",
    mark: /^\x89HDF\r\n/,
    remedy:
      'If it is a Stipple result, use the file from "stipple export FILE --format vtu". Otherwise save its points with numpy.save.',
  },
  {
    what: "a compressed file",
    suffixes: "gz bz2 xz zst",
    mark: /^(\p{Cc}\x8b\p{Cc}|BZh\d1AY|\xfd7zXZ)/u,
    remedy: "Unpack it first, with gunzip or the like.",
  },
  {
    what: "an archive",
    suffixes: "zip tar tgz 7z rar",
    mark: /^PK[^ -~\s]{2}/,
    remedy: "Unpack it, and name the mesh in it.",
  },
  {
    what: "Git LFS's stand-in for a file",
    suffixes: "",
    mark: /^version https:\/\/git-lfs/,
    remedy: 'Fetch it with "git lfs pull".',
  },
  {
    what: "a web page",
    suffixes: "html htm",
    mark: /^\s*<(!doctype html|html)/i,
    remedy: "Download the raw file, and not the page about it.",
  },
];

export function unreadBySuffix(path: string): UnreadFormat | undefined {
  const name = path.toLowerCase();
  return UNREAD_FORMATS.find(({ suffixes }) =>
    suffixes.split(" ").some((suffix) => suffix && name.endsWith(`.${suffix}`)),
  );
}

export function unreadByContent(bytes: Buffer): UnreadFormat | undefined {
  const head = bytes.toString("latin1", 0, MARKED_BYTES);
  return UNREAD_FORMATS.find(({ mark }) => mark?.test(head));
}

export function refusalOf({ what, remedy }: UnreadFormat): StippleError {
  return invalidFile(`this is ${what}, which is not read as a geometry`, remedy);
}
