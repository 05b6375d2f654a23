// The viewer's controls. Their values are all of its state.

import { short, shortPoint } from "../../../core/format.js";
import { pointAt } from "../../../geometry/vec3.js";
import { anglesOf, DEGREE } from "../../globe.js";
import type { Arrows } from "../../picture/arrows.js";
import { drawChart } from "../../picture/chart.js";
import { COLORMAPS, colourTable, usualColormap } from "../../picture/colormaps.js";
import { captionOf } from "../../picture/legend.js";
import { usableRange } from "../../picture/scale.js";
import type { PackedField, PackedMesh, Payload } from "../payload.js";
import { element, fillSelect, frameOf, mapOf, penOn, savePng, unpack } from "./dom.js";
import { profileOn } from "./profile.js";
import { Stage } from "./stage.js";
import type { View } from "./view.js";

/** How long each frame is shown while playing. */
const FRAME_MS = 80;
const PLOTS: Record<string, string[]> = {
  "least and greatest value": ["min", "max"],
  integral: ["integral"],
  "relative error": ["error"],
};

const payload: Payload = JSON.parse(element("data").textContent ?? "");
const verticesOf = (packed: PackedMesh) => ({
  mesh: packed,
  nodes: new Int32Array(unpack(packed.nodes)),
  positions: new Float32Array(unpack(packed.positions)),
  map: mapOf(payload, packed),
});
let { mesh, nodes, positions, map } = verticesOf(payload.meshes[0]);
const field = element<HTMLSelectElement>("field");
const colormap = element<HTMLSelectElement>("colormap");
const arrows = element<HTMLSelectElement>("arrows");
const range = element<HTMLSelectElement>("range");
const style = element<HTMLSelectElement>("style");
const diagnostic = element<HTMLSelectElement>("diagnostic");
const scene = element<HTMLCanvasElement>("scene");
const legend = element<HTMLCanvasElement>("legend");
const chart = element<HTMLCanvasElement>("chart");
const slider = element<HTMLInputElement>("time");
const picked = element("picked");
const last = payload.times.length - 1;

const vectors = payload.fields.filter(({ components }) => components);

/** The colormap for angles and that for other fields, each as it was last chosen. */
const colormaps = new Map([[payload.fields[0].isAngle, payload.colormap]]);
/** Arrows go with the field that is shown, until the user has chosen them. */
let areArrowsChosen = payload.arrows !== undefined;
let pointer: { x: number; y: number } | undefined;
let player: number | undefined;
let placeOfTime = (_: number) => 0;
let values = new Float64Array(0);

const placeOf = (vertex: number) =>
  payload.centre.map((centre, axis) => centre + payload.radius * positions[3 * vertex + axis]);
const chosenField = () => payload.fields[field.selectedIndex];

const valuesIn = ({ frames }: PackedField, frame: number) =>
  Float64Array.from(new Float32Array(unpack(frames[frame].values)), (value) => value + frames[frame].offset);

function limitsOf({ frames }: PackedField, frame: number): [number, number] {
  const spanned = range.value === "fixed" ? frames : [frames[frame]];
  return [Math.min(...spanned.map(({ min }) => min)), Math.max(...spanned.map(({ max }) => max))];
}

function arrowsIn(frame: number): Arrows | undefined {
  const vector = vectors[arrows.selectedIndex - 1];
  if (!vector?.components) return undefined;
  const parts = vector.components.flatMap((component) => payload.fields.filter(({ name }) => name === component));
  const [, largest] = limitsOf(vector, frame);
  return largest > 0 ? { name: vector.name, columns: parts.map((part) => valuesIn(part, frame)), largest } : undefined;
}

function placeInWords(vertex: number): string {
  if (!map) return shortPoint(placeOf(vertex));
  const [lon, lat] = anglesOf(pointAt(map.points, vertex)).map((angle) => (angle / DEGREE).toFixed(1));
  return `latitude ${lat}°, longitude ${lon}°`;
}

function followField(): void {
  const chosen = chosenField();
  colormap.value = colormaps.get(chosen.isAngle) ?? usualColormap(chosen);
  if (!areArrowsChosen) arrows.selectedIndex = vectors.indexOf(chosen) + 1;
}

function showPicked(stage: View): void {
  const vertex = pointer && stage.pick(pointer.x, pointer.y);
  picked.hidden = vertex === undefined;
  if (vertex === undefined || !pointer) return;
  const node = nodes[vertex] < 0 ? "" : `node ${nodes[vertex]} `;
  picked.textContent = `${chosenField().label} = ${short(values[vertex], 6)}\n${node}at ${placeInWords(vertex)}`;
  picked.style.left = `${Math.max(0, Math.min(pointer.x + 14, scene.clientWidth - picked.offsetWidth))}px`;
  picked.style.top = `${Math.max(0, pointer.y - picked.offsetHeight - 12)}px`;
}

function showChart(): void {
  const { diagnostics } = chosenField();
  const offered = Object.keys(PLOTS).filter((name) => PLOTS[name][0] in diagnostics);
  if (offered.length !== diagnostic.length) fillSelect(diagnostic, offered, diagnostic.value);
  const curves = PLOTS[diagnostic.value].map((label) => ({ label, x: payload.diagnosticTimes, y: diagnostics[label] }));
  const axes = { x: { label: "t" }, y: { label: chosenField().label, isLog: curves[0].label === "error" } };
  const cursor = payload.times[slider.valueAsNumber];
  placeOfTime = drawChart(penOn(chart), { x: 0, y: 0, ...frameOf(chart) }, { curves, ...axes, cursor }, 12.5);
}

function show(stage: View): void {
  const chosen = chosenField();
  const now = slider.valueAsNumber;
  if (mesh !== (payload.meshes[now] ?? mesh)) {
    ({ mesh, nodes, positions, map } = verticesOf(payload.meshes[now]));
    stage.place?.(mesh);
  }
  values = valuesIn(chosen, now);
  const caption = captionOf(payload.times[now], payload);
  const colours = colourTable(colormap.value);
  const key = {
    field: chosen.label,
    isAngle: chosen.isAngle,
    caption,
    colours,
    range: usableRange(limitsOf(chosen, now)),
  };
  stage.show(values, key, style.value === "points", arrowsIn(now));
  element("now").textContent = `${now + 1} / ${last + 1}`;
  showChart();
  showPicked(stage);
}

function goTo(frame: number): void {
  slider.valueAsNumber = frame;
  slider.dispatchEvent(new Event("input"));
}

function togglePlaying(): void {
  clearInterval(player);
  player =
    player === undefined ? setInterval(() => goTo((slider.valueAsNumber + 1) % (last + 1)), FRAME_MS) : undefined;
  element("play").textContent = player === undefined ? "Play" : "Pause";
}

function connect(stage: View): void {
  field.addEventListener("input", followField);
  colormap.addEventListener("input", () => colormaps.set(chosenField().isAngle, colormap.value));
  arrows.addEventListener("input", () => {
    areArrowsChosen = true;
  });
  for (const control of [field, arrows, colormap, range, style, diagnostic, slider])
    control.addEventListener("input", () => show(stage));
  for (const type of ["pointermove", "pointerdown", "pointerleave"] as const) {
    scene.addEventListener(type, ({ offsetX: x, offsetY: y, buttons, pointerType }) => {
      // A finger always leaves when it is lifted, so what it picked stays.
      if (type === "pointerleave" && pointerType === "touch") return;
      pointer = type === "pointerdown" || (type === "pointermove" && buttons === 0) ? { x, y } : undefined;
      showPicked(stage);
    });
  }
  chart.onclick = ({ offsetX }) => {
    const misses = payload.times.map((time) => Math.abs(placeOfTime(time) - offsetX));
    goTo(misses.indexOf(Math.min(...misses)));
  };
  element("play").onclick = togglePlaying;
  element("reset").onclick = () => stage.reset?.();
  element("save").onclick = () => savePng([scene, legend], `${payload.title}-${field.value}-${slider.value}.png`);
  new ResizeObserver(() => {
    stage.resize?.();
    show(stage);
  }).observe(scene);
}

element("title").textContent = payload.title;
element("notes").textContent = payload.notes.join("\n");
fillSelect(
  field,
  payload.fields.map(({ name }) => name),
);
fillSelect(colormap, [...new Set([...COLORMAPS, payload.colormap ?? COLORMAPS[0]])]);
fillSelect(arrows, ["none", ...vectors.map(({ name }) => name)], payload.arrows);
followField();
document.body.classList.toggle("scalar", vectors.length === 0);
Object.assign(slider, { max: last, value: last });
document.body.classList.toggle("line", payload.isLine === true);
document.body.classList.toggle("steady", payload.isSteady === true);
try {
  connect(
    payload.isLine
      ? profileOn(
          scene,
          Array.from(nodes, (_, vertex) => placeOf(vertex)[0]),
        )
      : new Stage(scene, legend, payload),
  );
} catch (error) {
  element("stage").textContent =
    `This page needs WebGL 2, which the browser did not give (${error}). "stipple render" draws without it.`;
}
