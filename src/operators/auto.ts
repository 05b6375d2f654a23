import { defineOperator } from "./contract.js";
import { cotangent } from "./cotangent.js";
import { rbfFd, stencilOptions } from "./rbf-fd.js";

export const autoOperator = defineOperator({
  name: "auto",
  summary: "rbf-fd where the nodes resolve a smooth surface, otherwise cotangent",
  options: stencilOptions,
  create(options, context) {
    if (context.geometry.normalFormula || context.geometry.faces !== context.geometry.triangles) {
      const operator = rbfFd.create(options, context);
      return { ...operator, settings: { type: rbfFd.name, ...operator.settings }, reason: "the surface is smooth" };
    }
    return { ...cotangent.create({}, context), settings: { type: cotangent.name }, reason: "the surface is a mesh" };
  },
});
