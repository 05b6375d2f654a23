// Holds the architecture: a folder of src/ imports only from the folders before it in LAYERS,
// numerical code touches no files and prints nothing, and built-in problems use the public API alone.
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";

const NUMERICAL =
  "core linalg expressions geometry operators quadrature signals stabilizers integrators simulation".split(" ");
const LAYERS = ["platform", ...NUMERICAL, "config", "io", "runs", "post", "sweep", "cli"];
// These iterations of libraries may never end. Two files put a bound on them, for all others.
const UNBOUNDED = /new (Eigenvalue|SingularValue)Decomposition|pseudoInverse|quadprog\.solveQP/;
const BOUNDS_LIBRARIES = ["decompositions.ts", "quadratic-program.ts"].map((name) => join("src", "linalg", name));

const sources = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith(".ts"))
    .map((name) => join(folder, name));
const importsOf = (text) => [...text.matchAll(/(?:from |import\()"([^"]+)"/g)].map((match) => match[1]);
const layerOf = (file) => file.split(sep)[1];

function* faultsInSource(file) {
  const text = readFileSync(file, "utf8");
  const layer = layerOf(file);
  if (layer === "index.ts") return;
  if (!LAYERS.includes(layer)) yield "is in no known layer";
  for (const name of importsOf(text).filter((name) => name.startsWith("."))) {
    const target = join(dirname(file), name);
    const rank = target.startsWith("problems") ? LAYERS.indexOf("runs") : LAYERS.indexOf(layerOf(target));
    if (rank < 0 || rank > LAYERS.indexOf(layer)) yield `imports ${name}, which lies in a later layer`;
  }
  if (UNBOUNDED.test(text) && !BOUNDS_LIBRARIES.includes(file)) yield "calls a library's loop that has no bound";
  if (!NUMERICAL.includes(layer)) return;
  if (/console\.|process\.std/.test(text)) yield "prints";
  if (text.includes('"node:fs')) yield "uses the file system";
}

function* faultsInProblem(file) {
  if (file.endsWith("index.ts")) return;
  for (const name of importsOf(readFileSync(file, "utf8"))) if (name !== "stipple-pde") yield `imports ${name}`;
}

const faults = [
  ...sources("src").flatMap((file) => [...faultsInSource(file)].map((fault) => `${file} ${fault}`)),
  ...sources("problems").flatMap((file) => [...faultsInProblem(file)].map((fault) => `${file} ${fault}`)),
];
for (const fault of faults) console.error(fault);
process.exitCode = faults.length > 0 ? 1 : 0;
