// The weights of the weak form: the row sums of its mass matrix.
import { StippleError } from "../core/errors.js";
import { defineQuadrature } from "./contract.js";

export const mass = defineQuadrature({
  name: "mass",
  summary: "With the operator galerkin: the integral of each node's function, which is what that conserves",
  create(_, { operators: { weakForm } }) {
    if (weakForm) return { weights: weakForm.weights, isOfSolid: true };
    throw new StippleError("UNSUPPORTED", "the rule mass needs an operator in weak form", {
      remedy: "Name the operator galerkin, or leave the quadrature out.",
    });
  },
});
