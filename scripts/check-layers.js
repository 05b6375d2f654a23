// Holds the source to the architecture in layers.js: the order of its folders, no cycle, no Node in portable code, small folders,
// and built-in plugins that import only what a user's plugin can.
import { readFileSync } from "node:fs";
import { posix } from "node:path";
import { DOOR, importsOf, isHeldToDoor, LAYERS, PORTABLE, SOURCES } from "./layers.js";

/** More than this, and a folder has more than one job. */
const MOST_FILES = 22;
// These iterations of libraries may never end. Two files put a bound on them, for all others.
const UNBOUNDED = /new (Eigenvalue|SingularValue)Decomposition|pseudoInverse|quadprog\.solveQP/;
const BOUNDS_LIBRARIES = ["src/linalg/decompositions.ts", "src/linalg/quadratic-program.ts"];

const imports = new Map(SOURCES.map((file) => [file, importsOf(file)]));
const throughDoor = new Set(imports.get(DOOR).flatMap(({ target, names }) => names.map((name) => `${name} ${target}`)));
const layerOf = (file) => file.replace(/^src\//, "").split("/")[0];

function* faultsIn(file) {
  const [text, layer] = [readFileSync(file, "utf8"), layerOf(file)];
  const isPortable = PORTABLE.includes(layer) || layer === "problems";
  if (!LAYERS.includes(layer)) yield "is in no known layer";
  if (UNBOUNDED.test(text) && !BOUNDS_LIBRARIES.includes(file)) yield "calls a library's loop that has no bound";
  if (isPortable && /\bconsole\.|\bprocess\.[a-z]|\bBuffer\b/.test(text)) yield "prints, or uses a global of Node";
  for (const { specifier, target, names } of imports.get(file)) {
    if (isPortable && (specifier.startsWith("node:") || (target && layerOf(target) === "platform")))
      yield `imports ${specifier}, and not "#platform"`;
    if (!target) continue;
    if (LAYERS.indexOf(layerOf(target)) > LAYERS.indexOf(layer))
      yield `imports ${specifier}, which lies in a later layer`;
    if (!isHeldToDoor(file) || isHeldToDoor(target) || target === DOOR) continue;
    for (const name of names.length > 0 ? names : ["all"])
      if (!throughDoor.has(`${name} ${target}`)) yield `imports ${name} from ${target}, which a user's plugin cannot`;
  }
}

/** A depth-first search, in which a file that is met again on its own path closes a cycle. Imports of types count. */
function* cyclesFrom(file, path, done) {
  if (path.includes(file)) yield `a cycle: ${[...path.slice(path.indexOf(file)), file].join(" -> ")}`;
  if (done.has(file)) return;
  done.add(file);
  for (const { target } of imports.get(file)) if (target) yield* cyclesFrom(target, [...path, file], done);
}

function* crowdedFolders() {
  const folders = SOURCES.map((file) => posix.dirname(file));
  for (const folder of new Set(folders)) {
    const count = folders.filter((other) => other === folder).length;
    if (count > MOST_FILES) yield `${folder} has ${count} files`;
  }
}

const done = new Set();
const faults = [
  ...SOURCES.flatMap((file) => [...faultsIn(file)].map((fault) => `${file} ${fault}`)),
  ...SOURCES.flatMap((file) => [...cyclesFrom(file, [], done)]),
  ...crowdedFolders(),
];
for (const fault of faults) console.error(fault);
process.exitCode = faults.length > 0 ? 1 : 0;
