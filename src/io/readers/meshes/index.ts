// The formats of meshing and visualisation programs.
import type { Format } from "../contract.js";
import { readGmsh } from "./gmsh.js";

export const MESH_FORMATS: readonly Format[] = [{ name: "Gmsh", suffixes: [".msh"], read: readGmsh }];
