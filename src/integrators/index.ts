import { ark4 } from "./ark4.js";
import { autoIntegrator } from "./auto.js";
import { bdf } from "./bdf.js";
import { cnab2 } from "./cnab2.js";
import type { IntegratorPlugin } from "./contract.js";
import { dopri5 } from "./dopri5.js";
import { euler } from "./euler.js";
import { fbqf } from "./fbqf.js";
import { rk3 } from "./rk3.js";
import { rk4 } from "./rk4.js";
import { sbdf } from "./sbdf.js";
import { semiLagrangian } from "./semi-lagrangian.js";
import { ssprk3 } from "./ssprk3.js";
import { trapezoid } from "./trapezoid.js";

export const INTEGRATORS: readonly IntegratorPlugin[] = [
  autoIntegrator,
  euler,
  rk3,
  ssprk3,
  rk4,
  dopri5,
  ...([1, 2, 3, 4] as const).map(sbdf),
  cnab2,
  ark4,
  trapezoid,
  bdf,
  semiLagrangian,
  fbqf,
];
