import advection from "./advection.js";
import advectionDiffusion from "./advection-diffusion.js";
import fitzhughNagumo from "./fitzhugh-nagumo.js";
import grayScott from "./gray-scott.js";
import heat from "./heat.js";
import schnakenberg from "./schnakenberg.js";
import turing from "./turing.js";

export const PROBLEMS = [heat, advection, advectionDiffusion, turing, grayScott, schnakenberg, fitzhughNagumo];
