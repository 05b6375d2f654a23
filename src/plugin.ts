// stipple-pde/plugin: all of the framework that a plugin can use. The built-in plugins are held to it too.
// What is exported here is promised for every later release.
export { z } from "zod";
export { at, type ErrorDetails, StippleError } from "./core/errors.js";
export {
  type Choices,
  type Factory,
  type OptionSchemas,
  type OptionsOf,
  type Reporter,
  SILENT,
  type Trait,
} from "./core/plugin.js";
// Shapes and domains.
export { compileFormula } from "./expressions/formula.js";
// Operators, and the local weights that they are made of.
export { AXES, AXES_OF, type Derivative, orderOfDerivative } from "./expressions/scalar.js";
export {
  defineGeometry,
  type Geometry,
  type GeometryContext,
  type GeometryPlugin,
  nodeCountOf,
  type Shape,
} from "./geometry/contract.js";
export type { Domain, Extent, Wall } from "./geometry/domain/contract.js";
export { divideCurve, type Region, type Spacing, type WallPoint } from "./geometry/domain/region.js";
export { type FillOptions, fillOptions, sampleRegion } from "./geometry/domain/sample.js";
export type { Triangulation } from "./geometry/triangulation/contract.js";
export { triangulationOf } from "./geometry/triangulation/index.js";
export type { Vec3 } from "./geometry/vec3.js";
export {
  defineIntegrator,
  type ImplicitSystem,
  type IntegratorContext,
  type IntegratorPlugin,
  type Stepper,
  type System,
} from "./integrators/contract.js";
// Vectors and matrices on the memory that the threads share.
export { addRow, assemble, product, type RowSum, type RowWriter, transpose } from "./linalg/assemble.js";
export { DenseSystem } from "./linalg/dense.js";
export type { Halo } from "./linalg/halo.js";
export { leastSquaresSolver } from "./linalg/solvers/least-squares.js";
export { ShiftedSolver } from "./linalg/solvers/shifted-solver.js";
export { applyRows, type CompressedRows, type SparseMatrix } from "./linalg/sparse.js";
export type { Workspace } from "./linalg/workspace.js";
// Problems.
export { defineProblem, type ProblemContext, type ProblemPlugin } from "./model/problem.js";
export {
  type DofLayout,
  defineOperator,
  type FindJumps,
  GIVEN,
  NATURAL,
  type Operator,
  type OperatorContext,
  type OperatorPlugin,
  type WeakFormNeed,
} from "./operators/contract.js";
export type { ElementMesh, Elements } from "./operators/elements/contract.js";
export { Operators } from "./operators/operators.js";
export { growthRate, surfaceDiffusion } from "./operators/spectrum.js";
export { type Basis, type Kernel, monomialCount } from "./operators/weights/basis.js";
export {
  type Functional,
  functionalOf,
  GRADIENT,
  LAPLACIAN,
  type Term,
  VALUE,
} from "./operators/weights/functionals.js";
export type { RowMemory } from "./operators/weights/row-memory.js";
export { type Patches, Stencils, type Targets } from "./operators/weights/stencils.js";
// Quadrature rules, stabilizers and integrators.
export {
  defineQuadrature,
  type Quadrature,
  type QuadratureContext,
  type QuadraturePlugin,
} from "./quadrature/contract.js";
export {
  type AddRates,
  type Discretization,
  defineStabilizer,
  type Fields,
  type Stabilizer,
  type StabilizerContext,
  type StabilizerPlugin,
  type StepStart,
  type Transport,
} from "./stabilizers/contract.js";
