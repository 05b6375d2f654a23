// A z-buffer on the processor. What each sample sees is found once; each frame then only looks its colours up.
import { boundsOf, dot, faceNormal, plus, pointAt, pointsFrom, times, unit, type Vec3 } from "../../geometry/vec3.js";
import { type Camera, CREASE_COSINE, LIGHTING } from "./camera.js";
import type { Canvas } from "./canvas.js";
import type { Box } from "./pen.js";
import { levelOf, type Range } from "./scale.js";
import type { Scene } from "./scene.js";

/** Barycentric weights are kept as 16-bit integers, in which this stands for 1. */
const WHOLE = 65535;
/** A brightness of this many units leaves a colour as it is. */
const PLAIN = 200;

export class Raster {
  /** Per sample: the face or -1, the shares of its second and third corner, and its brightness and gloss. */
  private readonly faces: Int32Array;
  private readonly shares: Uint16Array;
  private readonly light: Uint8Array;

  constructor(
    private readonly scene: Scene,
    camera: Camera,
    private readonly canvas: Canvas,
    stage: Box,
    zoom: number,
    outline: Float32Array,
  ) {
    const size = canvas.columns * canvas.rows;
    this.faces = new Int32Array(size).fill(-1);
    this.shares = new Uint16Array(2 * size);
    this.light = new Uint8Array(2 * size);
    const seen = (vectors: Float32Array) =>
      pointsFrom(
        vectors.length / 3,
        (k) => [camera.right, camera.up, camera.back].map((axis) => dot(axis, pointAt(vectors, k))) as Vec3,
      );
    const points = seen(scene.positions);
    this.cover(this.fitted(points, outline === scene.positions ? points : seen(outline), stage, zoom), stage);
    this.shade(points, seen(scene.normals));
  }

  /** Paints values given at the vertices. The value is interpolated, not the colour, so levels keep their shape. */
  paint(values: Float64Array, range: Range, colours: Uint8Array): void {
    const { faces, shares, light } = this;
    const { samples } = this.canvas;
    const { triangles } = this.scene;
    for (let at = 0; at < faces.length; at++) {
      const corner = 3 * faces[at];
      if (corner < 0) continue;
      const first = values[triangles[corner]];
      const rise =
        shares[2 * at] * (values[triangles[corner + 1]] - first) +
        shares[2 * at + 1] * (values[triangles[corner + 2]] - first);
      const colour = 3 * levelOf(first + rise / WHOLE, range);
      for (let channel = 0; channel < 3; channel++) {
        samples[3 * at + channel] = Math.min(
          255,
          (colours[colour + channel] * light[2 * at]) / PLAIN + light[2 * at + 1],
        );
      }
    }
  }

  /** The points in samples, centred on the stage and filling it. */
  private fitted(
    points: Float64Array,
    outline: Float64Array,
    { x, y, width, height }: Box,
    zoom: number,
  ): Float64Array {
    const { low, high } = boundsOf(outline);
    const scale = zoom * Math.min(width / (high[0] - low[0]), height / (high[1] - low[1]));
    const { fineness } = this.canvas;
    const middle = times(plus(low, high), 0.5);
    return pointsFrom(points.length / 3, (k) => [
      fineness * (x + width / 2 + scale * (points[3 * k] - middle[0])),
      fineness * (y + height / 2 - scale * (points[3 * k + 1] - middle[1])),
      points[3 * k + 2],
    ]);
  }

  private cover(points: Float64Array, stage: Box): void {
    const { faces, shares } = this;
    const { columns, fineness } = this.canvas;
    const { triangles } = this.scene;
    const depths = new Float32Array(faces.length).fill(-Infinity);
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
