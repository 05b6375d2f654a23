// The WebAssembly module. It is AssemblyScript, and keeps no state: no globals, no static data, no allocation.
// Every export has the form kernel(from, to, part, ...): it works on items [from, to), as share `part` of a job.
export { denseSolve } from "./dense";
export { elementCondense, elementLoads, elementMatrices, elementValues } from "./elements";
export { frontalSolve, frontPanel, frontUpdate } from "./frontal";
export { iluBackward, iluFactor, iluForward } from "./ilu";
export { sparseMultiply } from "./sparse";
export { stencilWeights } from "./stencil";
export { combine, dot } from "./vector";
