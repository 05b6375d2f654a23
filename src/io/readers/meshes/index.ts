// The formats of meshing and visualisation programs.
import type { Format } from "../contract.js";
import { freeSurfer } from "./freesurfer.js";
import { gifti } from "./gifti.js";
import { gmsh } from "./gmsh/reader.js";
import { medit } from "./medit.js";
import { vtkHdf } from "./vtk/hdf.js";
import { legacyVtk } from "./vtk/legacy.js";
import { vtkXml } from "./vtk/xml.js";

export const MESH_FORMATS: readonly Format[] = [gmsh, legacyVtk, vtkXml, vtkHdf, medit, gifti, freeSurfer];
