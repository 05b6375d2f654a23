import type { GeometryPlugin } from "../contract.js";
import { sphere } from "./sphere.js";
import { torus } from "./torus.js";

export const SHAPES: readonly GeometryPlugin[] = [sphere, torus];
