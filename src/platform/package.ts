import { createRequire } from "node:module";
import { dirname, join } from "node:path";

const require = createRequire(import.meta.url);
const MANIFEST = "stipple-pde/package.json";

export const VERSION = (require(MANIFEST) as { version: string }).version;

/** The path of a file that ships with the package. It is the same whether this code runs from src/ or dist/. */
export function packageFile(...path: string[]): string {
  return join(dirname(require.resolve(MANIFEST)), ...path);
}
