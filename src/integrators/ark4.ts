// ARK4(3)6L[2]SA of Kennedy and Carpenter (2003), for du/dt = A u + N(u). It pairs an L-stable, singly diagonally
// implicit method for the stiff linear part A with an explicit one for the rest, N. Row i of each table gives stage i +
// 1.
import { defineIntegrator } from "./contract.js";
import { rowSum } from "./runge-kutta.js";

/**
 * With adaptive steps, stages are solved to this share of the tolerance, so that the error estimate does not see it.
 */
const SOLVE_SHARE = 1e-3;

/** The diagonal entry of the implicit table, which IMPLICIT leaves out. */
const DIAGONAL = 1 / 4;
const EXPLICIT = [
  [1 / 2],
  [13861 / 62500, 6889 / 62500],
  [-116923316275 / 2393684061468, -2731218467317 / 15368042101831, 9408046702089 / 11113171139209],
  [
    -451086348788 / 2902428689909,
    -2682348792572 / 7519795681897,
    12662868775082 / 11960479115383,
    3355817975965 / 11060851509271,
  ],
  [
    647845179188 / 3216320057751,
    73281519250 / 8382639484533,
    552539513391 / 3454668386233,
    3354512671639 / 8306763924573,
    4040 / 17871,
  ],
];
const IMPLICIT = [
  [1 / 4],
  [8611 / 62500, -1743 / 31250],
  [5012029 / 34652500, -654441 / 2922500, 174375 / 388108],
  [15267082809 / 155376265600, -71443401 / 120774400, 730878875 / 902184768, 2285395 / 8070912],
  [82889 / 524892, 0, 15625 / 83664, 69875 / 102672, -2260 / 8211],
];
/** Both methods have these weights, which are the last row of the implicit table. */
const WEIGHTS = [...IMPLICIT[4], DIAGONAL];
/** The weights of the solution of order 3, for the error estimate. */
const EMBEDDED = [
  4586570599 / 29645900160,
  0,
  178811875 / 945068544,
  814220225 / 1159782912,
  -3700637 / 11593932,
  61727 / 225920,
];
const ERROR_WEIGHTS = WEIGHTS.map((weight, k) => weight - EMBEDDED[k]);

export const ark4 = defineIntegrator({
  name: "ark4",
  summary: "Kennedy and Carpenter's adaptive additive pair, for stiff diffusion; implicit-explicit, order 4",
  distributes: true,
  implicit: true,
  create(_, { system, workspace, tolerance }) {
    const known = workspace.vector(system.size);
    const implicitSlopes = workspace.vectors(WEIGHTS.length, system.size);
    const explicitSlopes = workspace.vectors(WEIGHTS.length, system.size);
    const slopes = implicitSlopes.flatMap((slope, k) => [slope, explicitSlopes[k]]);
    // Interleaves the coefficients of the implicit and the explicit slopes, as `slopes` does, and multiplies them by
    // dt.
    const paired = (dt: number, first: number[], second = first) => first.flatMap((a, k) => [dt * a, dt * second[k]]);
    return {
      order: 4,
      errorOrder: 3,
      implicit: true,
      stabilityLimit: 4.3,
      step(next, state, time, dt, error) {
        const terms = [state, ...slopes];
        const shift = DIAGONAL * dt;
        const accuracy = error && SOLVE_SHARE * tolerance;
        system.implicitRate(implicitSlopes[0], state, time);
        system.explicitRate(explicitSlopes[0], state, time);
        for (let stage = 1; stage < WEIGHTS.length; stage++) {
          const now = time + dt * rowSum(EXPLICIT[stage - 1]);
          workspace.combine(known, [1, ...paired(dt, IMPLICIT[stage - 1], EXPLICIT[stage - 1])], terms);
          workspace.combine(next, [1, shift], [known, implicitSlopes[stage - 1]]);
          system.solve(next, known, shift, now, accuracy);
          // A x follows from the equation just solved; a product would amplify the solver's error by the stiffness.
          workspace.combine(implicitSlopes[stage], [1 / shift, -1 / shift], [next, known]);
          system.explicitRate(explicitSlopes[stage], next, now);
        }
        workspace.combine(next, [1, ...paired(dt, WEIGHTS)], terms);
        if (error) workspace.combine(error, paired(dt, ERROR_WEIGHTS), slopes);
      },
    };
  },
});
