// The built-in operators.
import { autoOperator } from "./auto.js";
import type { OperatorPlugin } from "./contract.js";
import { directPum } from "./domain/direct-pum.js";
import { finiteVolume } from "./domain/finite-volume.js";
import { kansa } from "./domain/kansa.js";
import { leastSquares } from "./domain/least-squares.js";
import { pum } from "./domain/pum.js";
import { unfitted } from "./domain/unfitted.js";
import { weakForm } from "./domain/weak-form.js";
import { galerkin } from "./galerkin/index.js";
import { rbfFd } from "./rbf-fd.js";
import { constantAlongNormal } from "./surface/constant-along-normal.js";
import { cotangent } from "./surface/cotangent.js";
import { loi } from "./surface/loi.js";
import { projected } from "./surface/projected.js";
import { tangentQp } from "./surface/tangent-qp.js";

export const OPERATORS: readonly OperatorPlugin[] = [
  autoOperator,
  rbfFd,
  galerkin,
  cotangent,
  loi,
  constantAlongNormal,
  projected,
  tangentQp,
  leastSquares,
  pum,
  directPum,
  weakForm,
  kansa,
  finiteVolume,
  unfitted,
];
