import advection from "./advection.js";
import advectionDiffusion from "./advection-diffusion.js";
import burgers from "./burgers.js";
import cahnHilliard from "./cahn-hilliard.js";
import deformationalFlow from "./deformational-flow.js";
import euler from "./euler.js";
import fisher from "./fisher.js";
import fitzhughNagumo from "./fitzhugh-nagumo.js";
import grayScott from "./gray-scott.js";
import hadley from "./hadley.js";
import heat from "./heat.js";
import kpp from "./kpp.js";
import mitchellSchaeffer from "./mitchell-schaeffer.js";
import oregonator from "./oregonator.js";
import schnakenberg from "./schnakenberg.js";
import torusKnot from "./torus-knot.js";
import translation from "./translation.js";
import turing, { advectedTuring } from "./turing.js";

export const PROBLEMS = [
  advectedTuring,
  advection,
  advectionDiffusion,
  burgers,
  cahnHilliard,
  deformationalFlow,
  euler,
  fisher,
  fitzhughNagumo,
  grayScott,
  hadley,
  heat,
  kpp,
  mitchellSchaeffer,
  oregonator,
  schnakenberg,
  torusKnot,
  translation,
  turing,
];
