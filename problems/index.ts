import advection from "./advection.js";
import advectionDiffusion from "./advection-diffusion.js";
import burgers from "./burgers.js";
import deformationalFlow from "./deformational-flow.js";
import euler from "./euler.js";
import hadley from "./hadley.js";
import heat from "./heat.js";
import kpp from "./kpp.js";
import navierStokes from "./navier-stokes.js";
import allenCahn from "./patterns/allen-cahn.js";
import cahnHilliard from "./patterns/cahn-hilliard.js";
import fisher from "./patterns/fisher.js";
import fitzhughNagumo from "./patterns/fitzhugh-nagumo.js";
import ginzburgLandau from "./patterns/ginzburg-landau.js";
import grayScott from "./patterns/gray-scott.js";
import kellerSegel from "./patterns/keller-segel.js";
import mitchellSchaeffer from "./patterns/mitchell-schaeffer.js";
import oregonator from "./patterns/oregonator.js";
import schnakenberg from "./patterns/schnakenberg.js";
import swiftHohenberg from "./patterns/swift-hohenberg.js";
import turing, { advectedTuring } from "./patterns/turing.js";
import shallowWater from "./shallow-water.js";
import torusKnot from "./torus-knot.js";
import translation from "./translation.js";
import wave from "./wave.js";

export const PROBLEMS = [
  advectedTuring,
  advection,
  advectionDiffusion,
  allenCahn,
  burgers,
  cahnHilliard,
  deformationalFlow,
  euler,
  fisher,
  fitzhughNagumo,
  ginzburgLandau,
  grayScott,
  hadley,
  heat,
  kellerSegel,
  kpp,
  mitchellSchaeffer,
  navierStokes,
  oregonator,
  schnakenberg,
  shallowWater,
  swiftHohenberg,
  torusKnot,
  translation,
  turing,
  wave,
];
