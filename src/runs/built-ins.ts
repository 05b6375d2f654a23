import { PROBLEMS } from "../../problems/index.js";
import { type DefinedPlugin, emptyRegistries, type Registries, register } from "../config/plugins.js";
import { SHAPES } from "../geometry/shapes/index.js";
import { INTEGRATORS } from "../integrators/index.js";
import { fileGeometry } from "../io/file-geometry.js";
import { OPERATORS } from "../operators/index.js";
import { QUADRATURES } from "../quadrature/index.js";
import { STABILIZERS } from "../stabilizers/index.js";

/** New registries with every built-in plugin. Each run has its own, so one config's plugins never reach another. */
export function builtInRegistries(): Registries {
  const registries = emptyRegistries();
  const plugins = [PROBLEMS, SHAPES, [fileGeometry], OPERATORS, QUADRATURES, STABILIZERS, INTEGRATORS].flat();
  for (const plugin of plugins) register(registries, plugin as DefinedPlugin);
  return registries;
}
