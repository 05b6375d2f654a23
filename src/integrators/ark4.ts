// ARK4(3)6L[2]SA of Kennedy and Carpenter (2003): an L-stable, singly diagonally implicit method for A, paired with an
// explicit one for N. Row i of each table gives stage i + 1.
import { defineIntegrator } from "./contract.js";
import { rowSum } from "./runge-kutta.js";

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
const WEIGHTS = [...IMPLICIT[4], DIAGONAL];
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
    const stiff = workspace.vectors(WEIGHTS.length, system.size);
    const mild = workspace.vectors(WEIGHTS.length, system.size);
    const slopes = stiff.flatMap((slope, k) => [slope, mild[k]]);
    const paired = (dt: number, first: number[], second = first) => first.flatMap((a, k) => [dt * a, dt * second[k]]);
    return {
      order: 4,
      errorOrder: 3,
      implicit: true,
      stabilityLimit: 4.3,
      step(next, state, time, dt, error) {
        const terms = [state, ...slopes];
        const shift = DIAGONAL * dt;
        const accuracy = error && 1e-3 * tolerance;
        system.implicitRate(stiff[0], state, time);
        system.explicitRate(mild[0], state, time);
        for (let stage = 1; stage < WEIGHTS.length; stage++) {
          const now = time + dt * rowSum(EXPLICIT[stage - 1]);
          workspace.combine(known, [1, ...paired(dt, IMPLICIT[stage - 1], EXPLICIT[stage - 1])], terms);
          workspace.combine(next, [1, shift], [known, stiff[stage - 1]]);
          system.solve(next, known, shift, now, accuracy);
          // A x follows from the equation just solved; a product would amplify the solver's error by the stiffness.
          workspace.combine(stiff[stage], [1 / shift, -1 / shift], [next, known]);
          system.explicitRate(mild[stage], next, now);
        }
        workspace.combine(next, [1, ...paired(dt, WEIGHTS)], terms);
        if (error) workspace.combine(error, paired(dt, ERROR_WEIGHTS), slopes);
      },
    };
  },
});
