// What the headings of columns mean, in their many spellings.
import { listUnder } from "../../../core/arrays.js";

const AXES = ["x", "y", "z"];
const MAP_NAMES = ["easting", "northing", "elevation"];
/** Spellings of the three positions, in the order in which they are preferred. All come before any other. */
const POSITION_NAMES = [
  AXES,
  ["px", "py", "pz"],
  ["posx", "posy", "posz"],
  ["positionx", "positiony", "positionz"],
  ["points0", "points1", "points2"],
  MAP_NAMES,
];
const NORMAL_NAMES = [
  ["nx", "ny", "nz"],
  ["normalx", "normaly", "normalz"],
  ["normals0", "normals1", "normals2"],
  ["normalsx", "normalsy", "normalsz"],
  ["normal0", "normal1", "normal2"],
];
const LENGTH_UNIT = "(?:[kcmunµμ]?m|(?:milli|centi|kilo|micro)?met(?:er|re)s?|microns?|in|inch(?:es)?|ft|feet|px)";
/** Words that may stand beside an axis and still leave it a position, unlike "velocity" or "error". */
const PLACE_WORD =
  "(?:[ck]oord(?:inat[ea]?)?[ns]?|pos(?:ition)?s?|points?|pts?|loc(?:ation)?|" +
  "vertex|vertices|node|cent(?:er|re|roid)|axis|world|global|value)";
const AXIS_HEADING = new RegExp(`^(${PLACE_WORD}{0,2})([xyz])(${PLACE_WORD}{0,2})(?:in)?${LENGTH_UNIT}?$`);
const NUMBERED_AXIS_HEADING = new RegExp(`^(${PLACE_WORD}|x|xyz)([0-3])${LENGTH_UNIT}?$`);
const MAP_AXES = [/^(?:utm)?(?:east(?:ing)?|rechtswert)m?$/, /^(?:utm)?(?:north(?:ing)?|hochwert)m?$/];
const HEIGHT_WORD = "(?:h|ht|alt|altitude|elev|elevation|height|höhe|hoehe|cota|up)";
/** A z with a word that says the same, as in "Height z". */
const HEIGHT_AND_Z = new RegExp(`^(?:(?:${HEIGHT_WORD}|depth)z|z(?:${HEIGHT_WORD}|depth))${LENGTH_UNIT}?$`);
/** One word of a heading that suggests a third coordinate, without proving it. */
const VERTICAL_WORD = new RegExp(
  "^(?:z|z[sb0]|z(?:bed|top|bot|surf|val).*|el|ht|rl|alt|altitude|elev.*|.*height|.*höhe|hoehe|hauteur|altura|cota|up|" +
    ".*depth|tiefe|level|bathy.*|topo.*|slice)$",
);
const ANGLE_UNIT = "(?:in)?(?:deg(?:rees?)?|dd|rad(?:ians?)?)?";

/** Patterns for the key of a heading. */
export const MEANINGS = {
  latitude: new RegExp(`^(?:decimal|geo|gps)?(?:lat|lats|latitudes?|latitud|breite)${ANGLE_UNIT}(?:n|north)?$`),
  longitude: new RegExp(
    `^(?:decimal|geo|gps)?(?:lon|lons|long|lng|longitudes?|longitud|länge)${ANGLE_UNIT}(?:e|east)?$`,
  ),
  radius: new RegExp(`^(?:r|radius)${LENGTH_UNIT}?$`),
  height: new RegExp(`^(?:z|${HEIGHT_WORD})${LENGTH_UNIT}?$`),
  /** Surveyors' short headings. Alone they prove nothing, as E and N also stand for much else. */
  east: new RegExp(`^(?:e|ost|est|este)${LENGTH_UNIT}?$`),
  north: new RegExp(`^(?:n|nord|norte)${LENGTH_UNIT}?$`),
  depth: new RegExp(`^depth${LENGTH_UNIT}?$`),
  /** Of polar and spherical coordinates, whose conventions differ from field to field. */
  angle: new RegExp(
    `^(?:(?:theta|phi|θ|φ|ϕ|az|azimuth|polar|angle|ra|dec)${ANGLE_UNIT}$|(?:co)?lat(?!eral)|lon(?!gitudinal))`,
  ),
  axis: AXIS_HEADING,
  rowNumber:
    /^(?:(?:node|point|vertex|row|pt)?(?:id|idx|index|no|nr|num|number|label|name)|node|point|vertex|row|unnamed\d+)$/,
  time: /^(?:t|time|timestamp|frame|step)$/,
};

/** A heading without its unit, as in "x (mm)". */
export const withoutUnit = (heading: string) => heading.replace(/[([].{0,200}[)\]]\s*$/, "").trim();

/** A heading without its unit, its case and its punctuation. */
export function keyOf(heading: string): string {
  return withoutUnit(heading)
    .toLowerCase()
    .replace(/[^\p{L}\d]/gu, "");
}

/** The unit of length that a heading ends with, as in "x [mm]" or "x_mm"; empty if it has none. */
export function lengthUnitOf(heading: string): string {
  return new RegExp(`[^\\p{L}](${LENGTH_UNIT})[)\\]]?$`, "u").exec(heading.toLowerCase())?.[1] ?? "";
}

/** The places of the headings whose key fits a pattern. */
export function placesOf(headings: readonly string[], pattern: RegExp): number[] {
  return [...headings.keys()].filter((k) => pattern.test(keyOf(headings[k])));
}

/** The places of two or three names. Of "x" and "X", that is taken which has the case of a name that occurs once. */
function placesOfNames(headings: readonly string[], names: readonly string[]): number[] | undefined {
  const keys = headings.map(keyOf);
  const matches = names.map((name) => [...keys.keys()].filter((k) => keys[k] === name));
  if (matches[0].length === 0 || matches[1].length === 0) return undefined;
  const isLowerCase = (k: number) => withoutUnit(headings[k]) === withoutUnit(headings[k]).toLowerCase();
  const [model] = matches.find(({ length }) => length === 1) ?? matches[0];
  return matches.flatMap((places) => places.find((k) => isLowerCase(k) === isLowerCase(model)) ?? places.slice(0, 1));
}

/** Sets of headings that differ only in their axis, such as coord_x and coord_y, or x1, x2 and x3. */
function familiesIn(headings: readonly string[]): number[][] {
  const families = new Map<string, { axis: string; place: number }[]>();
  const keys = headings.map(keyOf);
  // Beside y1, the 1 of x1 numbers a point and not an axis.
  const numbersAxes = !keys.some((key) => /^y\d/.test(key));
  keys.forEach((key, place) => {
    const lettered = AXIS_HEADING.exec(key);
    const numbered = numbersAxes && NUMBERED_AXIS_HEADING.exec(key);
    const onMap = MAP_AXES.findIndex((pattern) => pattern.test(key));
    if (lettered) listUnder(families, `${lettered[1]}_${lettered[3]}`, { axis: lettered[2], place });
    else if (numbered) listUnder(families, numbered[1], { axis: numbered[2], place });
    else if (onMap >= 0) listUnder(families, "map", { axis: AXES[onMap], place });
  });
  return [...families.values()].flatMap((members) => {
    const places = members.toSorted((a, b) => a.axis.localeCompare(b.axis));
    const isWhole = /^(xyz?|012?|123?)$/.test(places.map(({ axis }) => axis).join(""));
    return isWhole ? [places.map(({ place }) => place)] : [];
  });
}

/** The places of headings with a z whose like with an x is missing: Z_mm beside x and y, but not flow_z beside flow_x. */
function withoutComponents(headings: readonly string[], places: readonly number[]): number[] {
  const keys = new Set(headings.map(keyOf));
  const isComponent = (key: string) => key !== "z" && key.includes("z") && keys.has(key.replace("z", "x"));
  return places.filter((place) => !isComponent(keyOf(headings[place])));
}

/** Two axes with the one heading that is a z in another spelling; or else with the first of `heights`. */
function withThirdAxis(headings: readonly string[], axes: number[], heights: readonly number[]): number[] {
  if (axes.length === 3) return axes;
  const isZ = (key: string) => AXIS_HEADING.exec(key)?.[2] === "z" || HEIGHT_AND_Z.test(key);
  const named = withoutComponents(
    headings,
    [...headings.keys()].filter((k) => isZ(keyOf(headings[k]))),
  );
  return [...axes, ...(named.length === 1 ? named : heights.slice(0, 1))];
}

/** E and N side by side, in either order, with a height after them. */
function surveyAxesIn(headings: readonly string[]): number[][] {
  const [[east], [north]] = [MEANINGS.east, MEANINGS.north].map((pattern) => placesOf(headings, pattern));
  if (Math.abs(east - north) !== 1 || namesAngles(headings)) return [];
  const height = Math.max(east, north) + 1;
  const key = keyOf(headings[height] ?? "");
  return MEANINGS.height.test(key) || /^(u|rl|el|level)$/.test(key) ? [[east, north, height]] : [];
}

/** Every set of places that the headings offer as x, y and perhaps z. With more than one, the choice is open. */
export function positionsIn(headings: readonly string[]): number[][] {
  const heights = [MEANINGS.height, MEANINGS.depth].flatMap((pattern) => placesOf(headings, pattern));
  for (const names of POSITION_NAMES) {
    const places = placesOfNames(headings, names);
    // Beside a plain x and y, a height or a depth is as often a field on a flat domain.
    if (places) return [withThirdAxis(headings, places, names === MAP_NAMES ? heights : [])];
  }
  const families = familiesIn(headings).map((places) => withThirdAxis(headings, places, heights));
  return families.length > 0 ? families : surveyAxesIn(headings);
}

/** The places of the headings that may stand over a third coordinate. */
export function verticalsIn(headings: readonly string[]): number[] {
  const wordsOf = (heading: string) =>
    heading
      .replace(/(?<=\p{Ll})(?=\p{Lu})/gu, " ")
      .toLowerCase()
      .split(/\P{L}+/u);
  const isVertical = (heading: string) =>
    MEANINGS.height.test(keyOf(heading)) || wordsOf(heading).some((word) => VERTICAL_WORD.test(word));
  return withoutComponents(
    headings,
    [...headings.keys()].filter((k) => isVertical(headings[k])),
  );
}

export function normalsIn(headings: readonly string[]): number[] | undefined {
  return NORMAL_NAMES.map((names) => placesOfNames(headings, names)).find((places) => places !== undefined);
}

function namesAngles(cells: readonly string[]): boolean {
  return [MEANINGS.latitude, MEANINGS.longitude].every((pattern) => placesOf(cells, pattern).length > 0);
}

/** Whether these cells name positions, and so are a header. */
export function namesPositions(cells: readonly string[]): boolean {
  return positionsIn(cells).length > 0 || namesAngles(cells);
}
