// The viewer's 3D view, drawn with three.js.

import * as three from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import { totalArea } from "../../../geometry/vec3.js";
import { type Arrows, type Ground, usualSpacing } from "../../picture/arrows.js";
import { LEVELS } from "../../picture/colormaps.js";
import { drawArrowKey, drawLegend, type Legend, stageOf } from "../../picture/legend.js";
import { GRATICULE } from "../../picture/pen.js";
import { graticuleOf, projectionNamed } from "../../picture/projections.js";
import type { PackedMesh, Payload } from "../payload.js";
import { ArrowLayer } from "./arrow-layer.js";
import { frameOf, mapOf, penOn, unpack } from "./dom.js";
import { fieldMaterial } from "./material.js";
import type { View } from "./view.js";

/** From the camera to the scene's centre, in its radii. A nearer camera has a stronger perspective. */
const DISTANCE = 7;

/** A map's parallels and meridians, which lie over it. Any other scene has none. */
function graticuleFor({ projection }: Payload): three.LineSegments {
  const lines = projection ? graticuleOf(projectionNamed(projection)) : [];
  const ends = lines.flatMap(({ points }) => points.slice(1).flatMap((point, k) => [...points[k], ...point]));
  const geometry = new three.BufferGeometry().setAttribute("position", new three.Float32BufferAttribute(ends, 3));
  const options = { color: GRATICULE, depthTest: false, transparent: true, opacity: 0.6 };
  return new three.LineSegments(geometry, new three.LineBasicMaterial(options));
}

/** The shape, drawn with WebGL. */
export class Stage implements View {
  private readonly renderer: three.WebGLRenderer;
  private readonly camera = new three.PerspectiveCamera(20, 1, 0.02, 100);
  private readonly controls: OrbitControls;
  /** The positions in every frame, and in the present one. */
  private readonly outlines: Float32Array[];
  private positions = new Float32Array(0);
  private shares = new three.BufferAttribute(new Float32Array(0), 1);
  private readonly texture = new three.DataTexture(new Uint8Array(4 * LEVELS), LEVELS, 1);
  private readonly uniforms = {
    colours: new three.Uniform(this.texture),
    pointSize: new three.Uniform(1),
    isAngle: new three.Uniform(false),
  };
  private readonly surface: three.Mesh;
  private readonly points: three.Points;
  private readonly spacing: number;
  private readonly arrows: ArrowLayer;
  private readonly graticule: three.LineSegments;
  private ground: Ground = { positions: this.positions, triangles: new Int32Array(0) };
  private shown?: { legend: Legend; hasPoints: boolean; arrows?: Arrows };

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly overlay: HTMLCanvasElement,
    private readonly payload: Payload,
  ) {
    this.renderer = new three.WebGLRenderer({ canvas, antialias: true, preserveDrawingBuffer: true });
    this.renderer.setClearColor(0xffffff);
    this.renderer.autoClear = false;
    this.arrows = new ArrowLayer(usualSpacing(payload.isFlat));
    this.graticule = graticuleFor(payload);
    const material = (POINTS: boolean) => fieldMaterial(this.uniforms, { POINTS, SHADED: !payload.isFlat });
    this.surface = new three.Mesh(undefined, material(false));
    this.points = new three.Points(new three.BufferGeometry(), material(true));
    this.outlines = payload.meshes.map(({ positions }) => new Float32Array(unpack(positions)));
    this.place(payload.meshes[0]);
    this.spacing =
      Math.sqrt(totalArea(this.positions, this.surface.geometry.index?.array ?? []) / this.shares.count) || 0.02;

    this.camera.up.fromArray(payload.camera.pole);
    this.camera.position.fromArray(payload.camera.back).multiplyScalar(DISTANCE);
    this.controls = new OrbitControls(this.camera, canvas);
    Object.assign(this.controls, { minDistance: 0.1, maxDistance: 40, zoomToCursor: true });
    if (payload.isFlat) {
      this.controls.mouseButtons.LEFT = three.MOUSE.PAN;
      this.controls.touches.ONE = three.TOUCH.PAN;
    }
    this.controls.addEventListener("change", () => this.draw());
  }

  place(mesh: PackedMesh): void {
    this.positions = new Float32Array(unpack(mesh.positions));
    this.shares = new three.BufferAttribute(new Float32Array(this.positions.length / 3), 1);
    const attributes = {
      position: new three.BufferAttribute(this.positions, 3),
      normal: new three.BufferAttribute(new Float32Array(unpack(mesh.normals)), 3),
      share: this.shares,
    };
    for (const drawn of [this.surface, this.points]) {
      drawn.geometry.dispose();
      drawn.geometry = Object.assign(new three.BufferGeometry(), { attributes });
    }
    const triangles = new Int32Array(unpack(mesh.triangles));
    this.surface.geometry.setIndex(new three.BufferAttribute(new Uint32Array(triangles.buffer), 1));
    this.ground = { positions: this.positions, triangles, map: mapOf(this.payload, mesh) };
  }

  show(values: Float64Array, legend: Legend, hasPoints: boolean, arrows?: Arrows): void {
    const { shares, texture } = this;
    const { colours, range } = legend;
    for (let vertex = 0; vertex < shares.count; vertex++)
      shares.array[vertex] = (values[vertex] - range[0]) / (range[1] - range[0]);
    texture.image.data?.set(Array.from({ length: 4 * LEVELS }, (_, k) => colours[3 * (k >> 2) + (k & 3)] ?? 255));
    shares.needsUpdate = texture.needsUpdate = true;
    this.uniforms.isAngle.value = legend.isAngle === true;
    this.arrows.show(this.ground, arrows);
    this.shown = { legend, hasPoints, arrows };
    this.draw();
  }

  /** Fits the shape, as it is first seen, into the part of the canvas that the legend leaves free. */
  resize(): void {
    const { camera } = this;
    const { width, height } = frameOf(this.canvas);
    const free = stageOf({ width, height });
    const [right, up, back] = (["right", "up", "back"] as const).map(
      (axis) => new three.Vector3(...this.payload.camera[axis]),
    );
    let slope = 0;
    for (const positions of this.outlines) {
      for (let point = new three.Vector3(), k = 0; k < positions.length; k += 3) {
        point.fromArray(positions, k);
        const reach = Math.max(Math.abs(point.dot(right)) / free.width, Math.abs(point.dot(up)) / free.height);
        slope = Math.max(slope, (1.04 * height * reach) / (DISTANCE - point.dot(back)));
      }
    }
    camera.fov = three.MathUtils.radToDeg(2 * Math.atan(slope));
    camera.setViewOffset(
      width,
      height,
      (width - free.width) / 2 - free.x,
      (height - free.height) / 2 - free.y,
      width,
      height,
    );
    this.uniforms.pointSize.value = (0.4 * this.spacing * height * devicePixelRatio) / slope;
    this.renderer.setPixelRatio(devicePixelRatio);
    this.renderer.setSize(width, height, false);
  }

  reset(): void {
    this.controls.reset();
  }

  /** The vertex nearest to where a pixel's ray meets the shape. */
  pick(x: number, y: number): number | undefined {
    const { width, height } = frameOf(this.canvas);
    const ray = new three.Raycaster();
    ray.setFromCamera(new three.Vector2((2 * x) / width - 1, 1 - (2 * y) / height), this.camera);
    const [hit] = ray.intersectObject(this.surface);
    if (!hit?.face) return undefined;
    const distanceOf = (vertex: number) =>
      hit.point.distanceTo(new three.Vector3().fromArray(this.positions, 3 * vertex));
    return [hit.face.a, hit.face.b, hit.face.c].sort((a, b) => distanceOf(a) - distanceOf(b))[0];
  }

  private draw(): void {
    if (!this.shown) return;
    const { renderer, camera, surface, overlay } = this;
    const { legend, hasPoints, arrows } = this.shown;
    renderer.clear();
    renderer.render(hasPoints ? this.points : surface, camera);
    if (hasPoints && arrows) this.drawDepthOnly();
    for (const layer of [this.graticule, this.arrows.mesh]) renderer.render(layer, camera);
    const [pen, frame] = [penOn(overlay), frameOf(overlay)];
    drawLegend(pen, frame, legend);
    // The key has the length of an arrow at the point that the camera turns about.
    const heightSeen = 2 * this.controls.getDistance() * Math.tan(three.MathUtils.degToRad(camera.fov / 2));
    if (arrows) drawArrowKey(pen, frame, { ...arrows, pixels: (this.arrows.longest * frame.height) / heightSeen });
  }

  /** Points alone would let the arrows of the far side show between them. */
  private drawDepthOnly(): void {
    const material = this.surface.material as three.Material;
    material.colorWrite = false;
    this.renderer.render(this.surface, this.camera);
    material.colorWrite = true;
  }
}
