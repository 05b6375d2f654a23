// The viewpoint and the lighting of a picture.
import { StippleError } from "../../core/errors.js";
import { unknownName } from "../../core/suggest.js";
import { cross, norm, unit, type Vec3 } from "../../geometry/vec3.js";

export interface CameraOptions {
  /** Azimuth and elevation in degrees; or the direction x, y, z to look from; or a side, such as "x", "-y" or "top". */
  camera?: string | readonly number[];
  /** The axis that points up; by default z. Many meshes are modelled with y up. */
  up?: "x" | "y" | "z";
}

/** Unit vectors: to the right of the picture, up it, and towards the viewer. */
export interface Camera {
  right: Vec3;
  up: Vec3;
  back: Vec3;
  /** The axis that a turning viewer keeps upright. */
  pole: Vec3;
}

/** The light, in the camera's axes, and how much of the colour shows: without light, from it, and from the camera. */
export const LIGHTING = {
  direction: unit([-0.4, 0.55, 0.73]),
  ambient: 0.5,
  key: 0.36,
  head: 0.2,
  gloss: 0.13,
  sharpness: 36,
};
/** A face that leans more than this from a vertex's normal is across a crease, and is shaded flat. */
export const CREASE_COSINE = 0.8;

const SIDES = new Map(
  Object.entries({ front: [-90, 0], back: [90, 0], right: [0, 0], left: [180, 0], top: [-90, 90], bottom: [-90, -90] }),
);
const AXES = new Map(
  ["x", "y", "z", "-x", "-y", "-z"].map((name, k) => [
    name,
    [0, 1, 2].map((axis) => (axis === k % 3 ? (k < 3 ? 1 : -1) : 0)),
  ]),
);

/** `usual` is the direction to look from if none is given. */
export function cameraOf({ camera, up: upName = "z" }: CameraOptions, usual?: Vec3): Camera {
  const axis = ["x", "y", "z"].indexOf(upName);
  if (axis < 0) throw unknownName("axis", upName, ["x", "y", "z"]);
  /** Turns the axes round, so that z becomes the one that points up. */
  const raised = (vector: Vec3) => [0, 1, 2].map((k) => vector[(k + 5 - axis) % 3]) as Vec3;
  const numbers = typeof camera === "string" ? (SIDES.get(camera) ?? AXES.get(camera)) : (camera ?? usual ?? [-55, 28]);
  if (!numbers) throw unknownName("camera", String(camera), [...SIDES.keys(), ...AXES.keys()]);
  const [azimuth, elevation] = numbers.map((degrees) => (degrees * Math.PI) / 180);
  const fromAngles = raised([
    Math.cos(azimuth) * Math.cos(elevation),
    Math.sin(azimuth) * Math.cos(elevation),
    Math.sin(elevation),
  ]);
  const back = unit(numbers.length === 3 ? (numbers as Vec3) : fromAngles);
  if (numbers.length > 3 || !(norm(back) > 0.5)) {
    const remedy = "Give azimuth,elevation in degrees, or a direction x,y,z that is not zero.";
    throw new StippleError("USAGE", `${numbers.join(",")} is not a camera`, { remedy });
  }
  const pole = raised(Math.abs(back[axis]) > 0.9999 ? [0, 1, 0] : [0, 0, 1]);
  const right = unit(cross(pole, back));
  return { right, up: cross(back, right), back, pole };
}
