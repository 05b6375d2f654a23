import { autoOperator } from "./auto.js";
import type { OperatorPlugin } from "./contract.js";
import { cotangent } from "./cotangent.js";
import { directPum } from "./direct-pum.js";
import { finiteVolume } from "./finite-volume.js";
import { leastSquares } from "./least-squares.js";
import { pum } from "./pum.js";
import { rbfFd } from "./rbf-fd.js";
import { weakForm } from "./weak-form.js";

export const OPERATORS: readonly OperatorPlugin[] = [
  autoOperator,
  rbfFd,
  cotangent,
  leastSquares,
  pum,
  directPum,
  weakForm,
  finiteVolume,
];
