import { autoOperator } from "./auto.js";
import { constantAlongNormal } from "./constant-along-normal.js";
import type { OperatorPlugin } from "./contract.js";
import { cotangent } from "./cotangent.js";
import { directPum } from "./direct-pum.js";
import { finiteVolume } from "./finite-volume.js";
import { kansa } from "./kansa.js";
import { leastSquares } from "./least-squares.js";
import { loi } from "./loi.js";
import { projected } from "./projected.js";
import { pum } from "./pum.js";
import { rbfFd } from "./rbf-fd.js";
import { tangentQp } from "./tangent-qp.js";
import { unfitted } from "./unfitted.js";
import { weakForm } from "./weak-form.js";

export const OPERATORS: readonly OperatorPlugin[] = [
  autoOperator,
  rbfFd,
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
