// The viewer's arrows. Each is flat and faces the camera, and the depth buffer hides those on the far side.
import * as three from "three";
import { times } from "../../../geometry/vec3.js";
import { type Arrows, type Ground, LONGEST, type Site, sitesOn, vectorAt } from "../../picture/arrows.js";
import { channelsOf } from "../../picture/colormaps.js";
import { INK } from "../../picture/pen.js";

/** An arrow is moved towards the camera by this many spacings, which clears the surface that it lies on. */
const LIFT = 0.2;

/** The triangles of an arrow of length 1 about its middle, grown by `margin`. A corner is: along it, across it, and its shade. */
function outline(margin: number, shade: number): number[] {
  const [tail, neck, tip] = [-0.5 - margin, 0.14 - margin, 0.5 + 2.4 * margin];
  const [shaft, head] = [0.035 + margin, 0.15 + 1.5 * margin];
  const along = [tail, neck, neck, tail, neck, tail, neck, tip, neck];
  const across = [-shaft, -shaft, shaft, -shaft, shaft, shaft, -head, 0, head];
  return along.flatMap((place, k) => [place, across[k], shade]);
}

const vertexShader = `
attribute vec3 site, vector;
uniform float lift;
varying float vShade;
void main() {
  vec3 middle = (modelViewMatrix * vec4(site, 1.0)).xyz;
  vec3 along = mat3(modelViewMatrix) * vector;
  vec3 toCamera = -normalize(middle);
  vec3 place = middle + position.x * along + position.y * cross(toCamera, along);
  vShade = position.z;
  gl_Position = projectionMatrix * vec4(place - lift * normalize(place), 1.0);
}`;

const fragmentShader = `
varying float vShade;
void main() {
  gl_FragColor = vec4(mix(vec3(${channelsOf(INK)}) / 255.0, vec3(1.0), vShade), 1.0);
}`;

export class ArrowLayer {
  readonly mesh: three.Mesh;
  private placed?: { ground: Ground; sites: Site[] };

  constructor(private readonly spacing: number) {
    const uniforms = { lift: new three.Uniform(LIFT * spacing) };
    const options = { vertexShader, fragmentShader, uniforms, side: three.DoubleSide, depthWrite: false };
    this.mesh = Object.assign(new three.Mesh(undefined, new three.ShaderMaterial(options)), { frustumCulled: false });
  }

  /** The length of the longest arrow, in radii of the scene. */
  get longest(): number {
    return LONGEST * this.spacing;
  }

  show(ground: Ground, arrows?: Arrows): void {
    this.mesh.visible = arrows !== undefined;
    if (!arrows) return;
    if (this.placed?.ground !== ground) this.placed = { ground, sites: sitesOn(ground, this.spacing) };
    const { sites } = this.placed;
    const perSite = (valueAt: (site: Site) => number[]) =>
      new three.InstancedBufferAttribute(Float32Array.from(sites.flatMap(valueAt)), 3);
    const attributes = {
      // A white arrow lies under each dark one, so that it shows on any colour.
      position: new three.Float32BufferAttribute([...outline(0.035, 1), ...outline(0, 0)], 3),
      site: perSite(({ position }) => position),
      vector: perSite((site) => times(vectorAt(ground, site, arrows.columns), this.longest / arrows.largest)),
    };
    this.mesh.geometry.dispose();
    this.mesh.geometry = Object.assign(new three.InstancedBufferGeometry(), {
      attributes,
      instanceCount: sites.length,
    });
  }
}
