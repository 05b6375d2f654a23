// What is said of the walls round an incompressible flow.
import { StippleError } from "../../core/errors.js";
import { short } from "../../core/format.js";
import type { Geometry } from "../../geometry/contract.js";
import { girthAt } from "../../geometry/placement.js";
import { pointAt, setPoint } from "../../geometry/vec3.js";
import type { Condition, Model } from "../../model/contract.js";
import type { Setup } from "../setup.js";
import { probed } from "./probe.js";

/** The wall is summed by its nodes' spacings, which is rough. So only this share of what crosses it counts as left over. */
const UNBALANCED = 0.1;
/** Of the flow along the wall: so little across it is only the error of the normals. */
const GRAZING = 1e-3;

/** At each node, the normal of one side; and zero off it. */
export function normalsOfSide({ wall, count }: Geometry, side: number): Float64Array {
  const normals = new Float64Array(3 * count);
  for (const [entry, node] of wall?.members.entries() ?? [])
    if (wall?.sides[entry] === side) setPoint(normals, node, pointAt(wall.normals, entry));
  return normals;
}

/** Refuses velocities at a closed wall that would fill or drain the domain. */
function checkBalance(name: string, conditions: readonly Condition[], geometry: Geometry, time: Setup["time"]): void {
  const { wall, spacings, dimension, nodes, symmetry } = geometry;
  let [entering, leaving, alongside] = [0, 0, 0];
  for (const { side, outflow } of conditions) {
    if (!outflow || !wall) return;
    const normals = normalsOfSide(geometry, side);
    const [across, sideways] = [normals, normals.map((_, k) => normals[k - (k % 3) + ((k + 1) % dimension)])].map(
      (along) => probed(outflow, geometry, { time, normals: along }),
    );
    for (const node of wall.members.filter((_, entry) => wall.sides[entry] === side)) {
      const share = spacings[node] ** (dimension - 1) * girthAt(nodes[3 * node], symmetry);
      entering += share * Math.max(0, -across[node]);
      leaving += share * Math.max(0, across[node]);
      alongside += share * Math.abs(sideways[node]);
    }
  }
  if (!(Math.abs(entering - leaving) > Math.max(UNBALANCED * (entering + leaving), GRAZING * alongside))) return;
  const reason = `the flow is incompressible, but about ${short(entering, 2)} enters through the wall and ${short(leaving, 2)} leaves`;
  throw new StippleError("INVALID_VALUE", reason, {
    key: ["fields", name],
    remedy: 'Open a side, by giving the velocity "influx: 0" there; or make the two equal.',
  });
}

/** Checks the walls of each pressure, and returns the notices of those that were left open. */
export function reviewEnclosures({ unknowns, conditions }: Model, geometry: Geometry, time: Setup["time"]): string[] {
  return unknowns.flatMap(({ name, isPressure }, index) => {
    if (!isPressure) return [];
    const own = conditions.filter(({ field }) => field === index);
    checkBalance(name, own, geometry, time);
    const open = own.filter(({ isLeftOpen }) => isLeftOpen).map(({ side }) => geometry.wall?.names[side]);
    if (open.length === 0) return [];
    return `the velocity has no condition on a part of the wall (${open.join(", ")}), so that is open. For a solid wall, give it "dirichlet: 0" or "slip".`;
  });
}
