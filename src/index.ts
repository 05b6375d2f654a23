// The whole public API. What is exported here is promised for every later release.
export { z } from "zod";
export type { Config } from "./config/schema.js";
export { StippleError } from "./core/errors.js";
export { defineGeometry, type Geometry, type Shape } from "./geometry/contract.js";
export { defineIntegrator } from "./integrators/contract.js";
export type { CompressedRows } from "./linalg/sparse.js";
export { defineOperator } from "./operators/contract.js";
export { openResult, type Result } from "./post/result.js";
export { defineQuadrature } from "./quadrature/contract.js";
export { eigenmodes } from "./runs/eigenmodes.js";
export { createSimulation } from "./runs/load.js";
export type { Progress } from "./runs/march.js";
export { differentiationMatrices } from "./runs/matrices.js";
export { type RunOptions, type RunSummary, run } from "./runs/run.js";
export { defineProblem } from "./simulation/problem.js";
export type { Simulation } from "./simulation/simulation.js";
export { defineStabilizer } from "./stabilizers/contract.js";
