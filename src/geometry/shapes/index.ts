// The list of built-in geometry plugins.
import type { GeometryPlugin } from "../contract.js";
import { DOMAINS } from "../domain/shapes.js";
import { curve } from "./curve.js";
import { implicitSurface } from "./implicit.js";
import { LEVEL_SET_SHAPES } from "./level-sets.js";
import { hemisphere, sphere, sphericalShell } from "./sphere.js";
import { halfTorus, torus } from "./torus.js";

export const SHAPES: readonly GeometryPlugin[] = [
  sphere,
  torus,
  ...LEVEL_SET_SHAPES,
  implicitSurface,
  hemisphere,
  halfTorus,
  curve,
  ...DOMAINS,
  sphericalShell,
];
