// Gmsh's views: values at the nodes or in the elements, in one section for each time step and partition.
import { StippleError } from "../../../../core/errors.js";
import type { Reporter } from "../../../../core/plugin.js";
import { parseNumber, quoted } from "../../lines.js";
import type { PointArray } from "../cells.js";
import { neededLine } from "../cursor.js";
import type { GmshCursor } from "./cursor.js";

/** A view may give values for few nodes, but takes memory for all. It may take this many times what the file gives. */
const MOST_SPARSENESS = 100;
/** This many values, 128 MB, are allowed in any case. */
const FREE_VALUES = 2 ** 24;

interface View {
  step: number;
  width: number;
  nodes: number[];
  values: number[];
}

/** Three lists, each after its length: texts, of which the first is the title; the time; and whole numbers. */
export function readViewHeader(cursor: GmshCursor) {
  const tags = () => Array.from({ length: cursor.textCount("tags") }, () => neededLine(cursor, "a tag"));
  const [[title = "data"], , [step, width, count]] = [tags(), tags(), tags().map(parseNumber)];
  return { title: title.replaceAll('"', ""), step, width, count };
}

export class NodeViews {
  private readonly views = new Map<string, View>();
  private readonly withSteps = new Set<string>();

  /** A section $NodeData. One of the same title and step adds to the view; one of another step replaces it. */
  read(cursor: GmshCursor, placeOf: (tag: number) => number): void {
    const { numbers } = cursor;
    const { title, step, width, count } = readViewHeader(cursor);
    if (![1, 3, 9].includes(width)) throw numbers.fault(`node data cannot have ${width} components`);
    const earlier = this.views.get(title);
    const view = earlier?.step === step && earlier.width === width ? earlier : { step, width, nodes: [], values: [] };
    if (earlier && earlier !== view) this.withSteps.add(title);
    this.views.set(title, view);
    for (let left = numbers.promised(count, "values"); left > 0; left--) {
      view.nodes.push(placeOf(numbers.read("int32")));
      for (let k = 0; k < width; k++) view.values.push(numbers.read("float64"));
    }
  }

  /** A node for which a view has no value gets NaN. */
  arrays(nodeCount: number, report: Reporter): PointArray[] {
    const views = [...this.views.values()];
    const given = views.reduce((sum, { values }) => sum + values.length, 0);
    const needed = views.reduce((sum, { width }) => sum + width * nodeCount, 0);
    if (needed > FREE_VALUES + MOST_SPARSENESS * given) {
      const remedy = "Save the mesh with only the views that you need.";
      throw new StippleError("TOO_LARGE", `its ${views.length} views have values for few of the nodes`, { remedy });
    }
    for (const title of this.withSteps) report.notice(`of the time steps of ${quoted(title)}, the last is read`);
    return [...this.views].map(([title, { width, nodes, values }]) => {
      const all = new Float64Array(width * nodeCount).fill(Number.NaN);
      for (const [k, node] of nodes.entries()) all.set(values.slice(width * k, width * (k + 1)), width * node);
      return { title, width, values: all };
    });
  }
}
