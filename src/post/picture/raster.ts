// A z-buffer on the processor. What each sample sees is found once; each frame then only looks its colours up.

import { boundsOf, dot, faceNormal, plus, pointAt, pointsFrom, times, unit, type Vec3 } from "../../geometry/vec3.js";
import { type Camera, CREASE_COSINE, LIGHTING } from "./camera.js";
import type { Canvas } from "./canvas.js";
import type { Legend } from "./legend.js";
import type { Box } from "./pen.js";
import { levelOf } from "./scale.js";
import type { Scene } from "./scene-contract.js";

/** Barycentric weights are kept as 16-bit integers, in which this stands for 1. */
const WHOLE = 65535;
/** A brightness of this many units leaves a colour as it is. */
const PLAIN = 200;

/** A point counts as seen if it is no more than this many samples behind what its sample sees. A slanted face needs the slack. */
const DEPTH_SLACK = 4;

export class Raster {
  /** Pixels to a unit of the scene. */
  readonly scale: number;
  /** The point, in the camera's axes, that is drawn in the middle of the stage. */
  private readonly middle: Vec3;
  private readonly depths: Float32Array;
  /** Per sample: the face or -1, the shares of its second and third corner, and its brightness and gloss. */
  private readonly faces: Int32Array;
  private readonly shares: Uint16Array;
  private readonly light: Uint8Array;

  constructor(
    private readonly scene: Scene,
    private readonly camera: Camera,
    private readonly canvas: Canvas,
    private readonly stage: Box,
    zoom: number,
    outline: Float32Array,
  ) {
    const size = canvas.columns * canvas.rows;
    this.faces = new Int32Array(size).fill(-1);
    this.shares = new Uint16Array(2 * size);
    this.light = new Uint8Array(2 * size);
    this.depths = new Float32Array(size).fill(-Infinity);
    const seen = (vectors: Float32Array) => pointsFrom(vectors.length / 3, (k) => this.turned(pointAt(vectors, k)));
    const points = seen(scene.positions);
    const { low, high } = boundsOf(outline === scene.positions ? points : seen(outline));
    this.scale = zoom * Math.min(stage.width / (high[0] - low[0]), stage.height / (high[1] - low[1]));
    this.middle = times(plus(low, high), 0.5);
    this.cover(pointsFrom(points.length / 3, (k) => this.fitted(pointAt(points, k), canvas.fineness)));
    this.shade(points, seen(scene.normals));
  }

  /** Where a point of the scene is drawn: x and y in pixels, and its depth. */
  pixelOf(point: Vec3): Vec3 {
    return this.fitted(this.turned(point), 1);
  }

  isOnStage(point: Vec3): boolean {
    const [[column, row], { x, y, width, height }] = [this.pixelOf(point), this.stage];
    return Math.abs(column - x - width / 2) <= width / 2 + 0.5 && Math.abs(row - y - height / 2) <= height / 2 + 0.5;
  }

  /** Whether a point of the scene's surface is in the picture, with nothing in front of it. */
  shows(point: Vec3): boolean {
    const { fineness, columns } = this.canvas;
    const [x, y, depth] = this.fitted(this.turned(point), fineness);
    const front = this.depths[Math.floor(y) * columns + Math.floor(x)];
    return this.isOnStage(point) && Math.abs(front - depth) * this.scale * fineness < DEPTH_SLACK;
  }

  /** Paints values given at the vertices. The value is interpolated, not the colour, so levels keep their shape. */
  paint(values: Float64Array, { range, colours, isAngle }: Legend): void {
    const { faces, light } = this;
    const { samples } = this.canvas;
    // An angle jumps by 2 pi at its cut, but its sine and cosine do not.
    const [sines, cosines] = isAngle ? [values.map(Math.sin), values.map(Math.cos)] : [values, values];
    for (let at = 0; at < faces.length; at++) {
      if (faces[at] < 0) continue;
      const value = isAngle ? Math.atan2(this.valueAt(at, sines), this.valueAt(at, cosines)) : this.valueAt(at, values);
      const colour = 3 * levelOf(value, range);
      for (let channel = 0; channel < 3; channel++) {
        samples[3 * at + channel] = Math.min(
          255,
          (colours[colour + channel] * light[2 * at]) / PLAIN + light[2 * at + 1],
        );
      }
    }
  }

  private valueAt(sample: number, values: Float64Array): number {
    const { triangles } = this.scene;
    const corner = 3 * this.faces[sample];
    const first = values[triangles[corner]];
    const rise =
      this.shares[2 * sample] * (values[triangles[corner + 1]] - first) +
      this.shares[2 * sample + 1] * (values[triangles[corner + 2]] - first);
    return first + rise / WHOLE;
  }

  /** A vector in the camera's axes. */
  private turned(vector: Vec3): Vec3 {
    const { right, up, back } = this.camera;
    return [dot(right, vector), dot(up, vector), dot(back, vector)];
  }

  /** From the camera's axes to the picture's, with `fineness` units to a pixel. The depth stays as it is. */
  private fitted(point: Vec3, fineness: number): Vec3 {
    const { scale, middle, stage } = this;
    return [
      fineness * (stage.x + stage.width / 2 + scale * (point[0] - middle[0])),
      fineness * (stage.y + stage.height / 2 - scale * (point[1] - middle[1])),
      point[2],
    ];
  }

  private cover(points: Float64Array): void {
    const { faces, shares, depths, stage } = this;
    const { columns, fineness } = this.canvas;
    const { triangles } = this.scene;
    const span = (start: number, length: number, ...ends: number[]) => [
      Math.round(Math.max(fineness * start, Math.min(...ends))),
      Math.round(Math.min(fineness * (start + length), Math.max(...ends))),
    ];
    for (let face = 0; face < triangles.length / 3; face++) {
      const [[ax, ay, az], [bx, by, bz], [cx, cy, cz]] = [0, 1, 2].map((k) => pointAt(points, triangles[3 * face + k]));
      const area = (bx - ax) * (cy - ay) - (cx - ax) * (by - ay);
      const [left, right] = span(stage.x, stage.width, ax, bx, cx);
      const [top, bottom] = span(stage.y, stage.height, ay, by, cy);
      for (let row = top; row < bottom; row++) {
        for (let column = left; column < right; column++) {
          const [x, y, at] = [column + 0.5 - ax, row + 0.5 - ay, row * columns + column];
          const forB = (x * (cy - ay) - y * (cx - ax)) / area;
          const forC = (y * (bx - ax) - x * (by - ay)) / area;
          const depth = az + forB * (bz - az) + forC * (cz - az);
          if (!(forB >= -1e-9 && forC >= -1e-9 && forB + forC <= 1 + 1e-9 && depth > depths[at])) continue;
          depths[at] = depth;
          faces[at] = face;
          shares[2 * at] = WHOLE * forB;
          shares[2 * at + 1] = WHOLE * forC;
        }
      }
    }
  }

  private shade(points: Float64Array, normals: Float64Array): void {
    const { faces, shares, light } = this;
    const { triangles, facing } = this.scene;
    const { direction, ambient, key, head, gloss, sharpness } = LIGHTING;
    const halfway = unit(plus(direction, [0, 0, 1]));
    let [current, corners]: [number, Vec3[]] = [-1, []];
    for (let at = 0; at < faces.length; at++) {
      light[2 * at] = PLAIN;
      if (faces[at] < 0 || facing) continue;
      if (faces[at] !== current) [current, corners] = [faces[at], cornerNormals(points, normals, triangles, faces[at])];
      const [forB, forC] = [shares[2 * at] / WHOLE, shares[2 * at + 1] / WHOLE];
      const normal = unit(plus(plus(times(corners[0], 1 - forB - forC), corners[1], forB), corners[2], forC));
      light[2 * at] = PLAIN * (ambient + key * Math.max(0, dot(normal, direction)) + head * Math.max(0, normal[2]));
      light[2 * at + 1] = 255 * gloss * Math.max(0, dot(normal, halfway)) ** sharpness;
    }
  }
}

/** The normals at a face's corners, on the side that the camera sees. */
function cornerNormals(points: Float64Array, normals: Float64Array, triangles: Int32Array, face: number): Vec3[] {
  const plane = unit(faceNormal(points, triangles, face));
  const flat = times(plane, plane[2] < 0 ? -1 : 1);
  return [0, 1, 2].map((k) => {
    const normal = pointAt(normals, triangles[3 * face + k]);
    return Math.abs(dot(normal, flat)) > CREASE_COSINE ? times(normal, Math.sign(dot(normal, flat))) : flat;
  });
}
