import type { GeometryPlugin } from "../contract.js";
import { DOMAINS } from "../domain/shapes.js";
import { implicitSurface } from "./implicit.js";
import { LEVEL_SET_SHAPES } from "./level-sets.js";
import { sphere } from "./sphere.js";
import { torus } from "./torus.js";

export const SHAPES: readonly GeometryPlugin[] = [sphere, torus, ...LEVEL_SET_SHAPES, implicitSurface, ...DOMAINS];
