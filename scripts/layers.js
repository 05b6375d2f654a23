// The architecture, as data for the checks. docs/architecture.md explains it.
import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";

/** These run in a browser: they reach the machine only through "#platform". */
export const PORTABLE = [
  ...["core", "linalg", "expressions", "geometry", "operators", "quadrature", "signals", "stabilizers", "integrators"],
  ...["model", "system", "stepping", "analysis", "simulation", "config"],
];

/** A folder imports only from those before it. The door, plugin.ts, and the built-in problems come after all that they name. */
export const LAYERS = [
  "platform",
  ...PORTABLE,
  "plugin.ts",
  "problems",
  "io",
  "runs",
  "post",
  "sweep",
  "cli",
  "index.ts",
];

export const DOOR = "src/plugin.ts";

/** The built-in plugins; less their contracts, and what the framework keeps in the same folders. */
const PLUGINS =
  /^(problems|src\/(operators|quadrature|stabilizers|integrators|geometry\/shapes))\/|^src\/geometry\/domain\/shapes/;
const FRAMEWORK =
  /\/contract\.ts$|^src\/quadrature\/boundary|^src\/operators\/(operators\.ts|spectrum\.ts|elements\/(space|quadrature)|weights\/(stencils|row-memory)|interpolate\/)/;

/** Plain algorithms that plugins share with the framework. They are held to the door too, so a user could copy them. */
const HELPERS = new RegExp(
  `^src/(${[
    "core/(arrays|format|gauss|lagrange|special|suggest|queue|random|ranks)",
    "linalg/(small|quadratic-program|quadprog.d|decompositions|arnoldi|solvers/(anderson|krylov))",
    "geometry/(vec3|periodic|edges|kd-tree|graph|rim|spacing|nearest|orient|remesh/(?!resample).*)",
    "geometry/triangulation/(faces|simplex)",
    "geometry/domain/(boxes|cells|fill|relax|level-set|links|outline|polygon|region|round|skin|tetrahedra|voronoi)",
  ].join("|")})\\.ts$`,
);

export const isHeldToDoor = (file) =>
  HELPERS.test(file) || (PLUGINS.test(file) && (!FRAMEWORK.test(file) || /moment-free/.test(file)));

/** Every source file, with forward slashes. */
export const SOURCES = ["src", "problems"].flatMap((root) =>
  readdirSync(root, { recursive: true })
    .filter((name) => name.endsWith(".ts"))
    .map((name) => `${root}/${name.replaceAll("\\", "/")}`),
);

const ENTRIES = { "stipple-pde": "src/index.ts", "stipple-pde/plugin": DOOR };

/** What a file imports or exports from others: each `specifier` as written, its `target` among the sources, and the `names`. */
export function importsOf(file) {
  const statements = readFileSync(file, "utf8").matchAll(
    /(?:^(?:import|export) [^;"]*?(?:\{([^{}]*)\} )?from |\bimport\(|^import )"([^"]+)"/gm,
  );
  return Array.from(statements, ([, list = "", specifier]) => {
    const path = specifier.startsWith(".") ? posix.join(posix.dirname(file), specifier) : ENTRIES[specifier];
    const target = path && [path.replace(/\.js$/, ".ts"), `${path}.ts`].find((name) => SOURCES.includes(name));
    const names = list.split(",").flatMap((item) => /^\s*(?:type )?(\w+)/.exec(item)?.[1] ?? []);
    return { specifier, target, names };
  });
}
