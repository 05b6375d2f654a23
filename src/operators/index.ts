import { autoOperator } from "./auto.js";
import type { OperatorPlugin } from "./contract.js";
import { cotangent } from "./cotangent.js";
import { rbfFd } from "./rbf-fd.js";

export const OPERATORS: readonly OperatorPlugin[] = [autoOperator, rbfFd, cotangent];
