// From groups of facets, which may overlap, to the sides of a wall, which may not.
import { listUnder } from "../../../core/arrays.js";
import type { Reporter } from "../../../core/plugin.js";
import type { Shape } from "../../../geometry/contract.js";
import { quoted } from "../lines.js";
import { type Group, nicknamesOf } from "./groups.js";
import { Names } from "./names.js";

/** A group of cells that have one dimension less than the mesh. */
export interface FacetGroup extends Group {
  /** The numbers of its facets. A facet that the file lists twice has one number. */
  facets: Set<number>;
}

/** The facets that are in just the same groups make one side. Sides in fewer groups come first. */
function sidesOf(groups: readonly FacetGroup[]): { owners: number[]; facets: number[] }[] {
  const ownersOf = new Map<number, number[]>();
  for (const [place, { facets }] of groups.entries()) for (const facet of facets) listUnder(ownersOf, facet, place);
  const facetsOf = new Map<string, number[]>();
  for (const [facet, owners] of ownersOf) listUnder(facetsOf, owners.join(), facet);
  const sides = [...facetsOf.values()].map((facets) => ({ owners: ownersOf.get(facets[0]) as number[], facets }));
  return sides.sort((a, b) => a.owners.length - b.owners.length);
}

/**
 * A side has the name of its smallest group; or if another side has that, the names of its two smallest, as in
 * `top_and_heated`. `cornersOf` gives a facet as a point, a segment or triangles.
 */
export function boundariesOf(
  given: readonly FacetGroup[],
  cornersOf: (facet: number) => readonly number[],
  report: Reporter,
): Pick<Shape, "boundaries" | "boundaryFacets" | "boundaryNames"> {
  const groups = given.toSorted((a, b) => a.facets.size - b.facets.size);
  const namer = new Names();
  const names = namer.claimAll(groups.map(({ title }) => title));
  const sidesOfGroup = groups.map((): string[] => []);
  const corners = new Map<string, number[]>();
  const sides = sidesOf(groups);
  for (const { owners, facets } of sides) {
    const [first, second] = owners.map((owner) => names[owner]);
    const side = corners.has(first) ? namer.claim(`${first}_and_${second}`) : first;
    corners.set(side, facets.flatMap(cornersOf));
    for (const owner of owners) sidesOfGroup[owner].push(side);
  }
  const overlap = sides.find(({ owners }) => owners.length > 1)?.owners.map((owner) => quoted(groups[owner].title));
  if (overlap)
    report.notice(`the boundaries ${overlap.join(" and ")} overlap; there the smaller one's condition holds`);
  const nicknames = nicknamesOf(groups);
  const spellingsOf = (k: number) => {
    const others = [groups[k].title, nicknames[k] ?? names[k]].filter((name) => !namer.has(name));
    return [names[k], ...others];
  };
  return {
    boundaries: Object.fromEntries([...corners].map(([side, members]) => [side, [...new Set(members)]])),
    boundaryFacets: Object.fromEntries(corners),
    boundaryNames: sidesOfGroup.map((members, k) => ({ spellings: spellingsOf(k), sides: members })),
  };
}
