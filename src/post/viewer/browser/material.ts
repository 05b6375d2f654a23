// The material that colours a surface by a field in the viewer.
import { DoubleSide, ShaderMaterial, type Uniform } from "three";
import { CREASE_COSINE, LIGHTING } from "../../picture/camera.js";

const vertexShader = `
attribute float share;
uniform float pointSize;
varying float vShare;
varying vec2 vTurn;
varying vec3 vNormal, vPlace;
void main() {
  vShare = share;
  vTurn = vec2(cos(radians(360.0 * share)), sin(radians(360.0 * share)));
  vNormal = normalMatrix * normal;
  vPlace = (modelViewMatrix * vec4(position, 1.0)).xyz;
  gl_Position = projectionMatrix * vec4(vPlace, 1.0);
  gl_PointSize = max(2.0, pointSize / -vPlace.z);
}`;

const real = (value: number) => value.toFixed(4);

// The lighting of picture/raster.ts.
const fragmentShader = `
uniform sampler2D colours;
uniform bool isAngle;
varying float vShare;
varying vec2 vTurn;
varying vec3 vNormal, vPlace;
void main() {
  vec3 n = normalize(vNormal);
  #ifdef POINTS
    if (length(gl_PointCoord - 0.5) > 0.5) discard;
    n *= n.z < 0.0 ? -1.0 : 1.0;
  #else
    vec3 plane = normalize(cross(dFdx(vPlace), dFdy(vPlace)));
    n = abs(dot(n, plane)) > ${real(CREASE_COSINE)} ? n * sign(dot(n, plane)) : plane;
  #endif
  float share = isAngle ? fract(degrees(atan(vTurn.y, vTurn.x)) / 360.0) : vShare;
  vec3 colour = texture2D(colours, vec2(share, 0.5)).rgb;
  #ifdef SHADED
    vec3 light = vec3(${LIGHTING.direction.map(real)});
    colour *= ${real(LIGHTING.ambient)} + ${real(LIGHTING.key)} * max(0.0, dot(n, light)) + ${real(LIGHTING.head)} * max(0.0, n.z);
    colour += ${real(LIGHTING.gloss)} * pow(max(0.0, dot(n, normalize(light + vec3(0.0, 0.0, 1.0)))), ${real(LIGHTING.sharpness)});
  #endif
  gl_FragColor = vec4(colour, 1.0);
}`;

/** Colours by the attribute `share`, which runs from 0 to 1 along the colour bar. For an angle, that is one turn. */
export function fieldMaterial(
  uniforms: Record<"colours" | "pointSize" | "isAngle", Uniform>,
  flags: Record<"POINTS" | "SHADED", boolean>,
) {
  return new ShaderMaterial({ vertexShader, fragmentShader, uniforms, defines: flags, side: DoubleSide });
}
