// What a picture shows of a result: a quantity in colours, and perhaps a vector as arrows.
import { StippleError } from "../../core/errors.js";
import { unknownName } from "../../core/suggest.js";
import type { ResultReader } from "../../io/result/reader.js";
import type { WholeField } from "../../io/result/whole-fields.js";
import { type Quantity, wholeFieldsOf } from "../quantities.js";
import type { Scene } from "./scene-contract.js";

export interface ArrowOptions {
  /** The vector to draw as arrows, or "none". By default it is the field that is shown, if that is a vector. */
  arrows?: string;
}

/** The vectors that can be drawn as arrows. An interval is drawn as a graph, and so has none. */
export function arrowFieldsOf(result: ResultReader): WholeField[] {
  const isLine = result.mesh.form().domain?.dimension === 1;
  return isLine ? [] : wholeFieldsOf(result).filter(({ kind }) => kind === "vector");
}

export function arrowsFor(result: ResultReader, field: string, { arrows }: ArrowOptions): WholeField | undefined {
  const vectors = arrowFieldsOf(result);
  const found = vectors.find(({ name }) => name === (arrows ?? field));
  if (found || arrows === undefined || arrows === "none") return found;
  if (vectors.length > 0) throw unknownName("vector", arrows, [...vectors.map(({ name }) => name), "none"]);
  throw new StippleError("USAGE", `${result.path} has no vector in two or three dimensions to draw as arrows`, {
    remedy: 'Leave the arrows out; or give a field "kind: vector", or save a definition that is a vector.',
  });
}

/** The true coordinates of a scene's vertices. */
const pointsOf = ({ map, positions, centre, radius }: Scene) =>
  map?.points ?? Float64Array.from(positions, (value, k) => centre[k % 3] + radius * value);

export const componentsOn = (scene: Scene, result: ResultReader, components: readonly string[], frame: number) =>
  components.map((name) => scene.sample(result.frame(name, frame)));

/** A quantity at a scene's vertices. */
export const valuesOn = (scene: Scene, result: ResultReader, { components, form }: Quantity, frame: number) =>
  form(componentsOn(scene, result, components, frame), () => pointsOf(scene));
