// The data that a viewer page carries, as its writer and its script both see it.

import type { Vec3 } from "../../geometry/vec3.js";
import type { Camera } from "../picture/camera.js";
import type { ProjectionName } from "../picture/projections.js";

/** The bytes of a Float32Array or an Int32Array, in base64. */
export type Packed = string;

/** A map also has `points`: those of the sphere that its vertices stand for. */
export type PackedMesh = Record<"positions" | "normals" | "triangles" | "nodes", Packed> & { points?: Packed };

export interface PackedField {
  name: string;
  label: string;
  isAngle?: boolean;
  /** Of a vector, whose values are its magnitude: the fields that are its components. */
  components?: string[];
  /** Per frame shown: the range over all nodes, and the values at the vertices less `offset`. */
  frames: { min: number; max: number; offset: number; values: Packed }[];
  /** Against `Payload.diagnosticTimes`. */
  diagnostics: Record<string, number[]>;
}

/** All that the page knows of a result. */
export interface Payload {
  title: string;
  notes: string[];
  /** One for all frames, or one for each. */
  meshes: PackedMesh[];
  centre: Vec3;
  radius: number;
  isFlat: boolean;
  isLine?: boolean;
  isSteady?: boolean;
  cut?: string;
  camera: Camera;
  projection?: ProjectionName;
  /** If the user chose them. */
  colormap?: string;
  arrows?: string;
  times: number[];
  diagnosticTimes: number[];
  fields: PackedField[];
}
