import { StippleError } from "../core/errors.js";
import type { Reporter } from "../core/plugin.js";
import { loadHdf5 } from "../io/result/hdf5.js";
import { ResultReader } from "../io/result/reader.js";
import { type LoadOptions, reporterFor } from "../runs/load.js";
import type { ExportOptions } from "./export/index.js";
import { type Info, infoOf } from "./info.js";
import { type Integrals, integrate, integrateInTime, type TimeIntegrals } from "./integrate.js";
import { type Modes, type ModesOptions, modesOf } from "./modes.js";
import type { RenderOptions } from "./picture/render.js";
import { type ProbeFrame, probe } from "./probe.js";
import { nodalValues, quantitiesNamed, quantityNamed } from "./quantities.js";
import { type Selection, type Span, selected } from "./selection.js";
import type { ViewOptions } from "./viewer/page.js";

type When = { time?: number | "first" | "last"; frame?: number };

/** A result file, open for reading until it is closed. Fields are read one frame at a time. */
export class Result {
  /** The saved times. */
  readonly times: Float64Array;
  readonly fieldNames: readonly string[];

  /** @internal */
  constructor(
    private readonly reader: ResultReader,
    private readonly report: Reporter,
  ) {
    this.times = reader.times.slice();
    this.fieldNames = [...reader.fieldNames];
  }

  get status(): Info["status"] {
    return this.reader.status;
  }

  /** With every default and automatic choice filled in. */
  get config(): Record<string, unknown> {
    return this.reader.config;
  }

  /** x, y, z of one node after another; where they move, at the start. */
  get nodes(): Float64Array {
    return this.reader.mesh.nodes();
  }

  get normals(): Float64Array {
    return this.reader.mesh.normals();
  }

  get weights(): Float64Array {
    return this.reader.mesh.weights();
  }

  get triangles(): Int32Array {
    return this.reader.mesh.triangles();
  }

  get sourceIndex(): Int32Array {
    return this.reader.sourceIndex();
  }

  get boundaries(): Record<string, Int32Array> {
    return this.reader.mesh.boundaries();
  }

  /** A field at the saved time nearest to `time`, which may also be "first" or "last", or in a frame by its number; by default the last. */
  field(name: string, when: When = {}): Float64Array {
    return nodalValues(this.reader, quantityNamed(this.reader, name), this.frameOf(when));
  }

  /**
   * The real scalars that some fields stand for in a table.
   * @internal
   */
  columnNames(fields?: readonly string[]): string[] {
    return quantitiesNamed(this.reader, fields).map(({ name }) => name);
  }

  /** The nodes that go with `field`. Unless they move, they are those above. */
  mesh(when: When = {}): Pick<Result, "nodes" | "normals" | "weights" | "triangles" | "boundaries"> {
    const mesh = this.reader.meshAt(this.frameOf(when));
    return {
      nodes: mesh.nodes(),
      normals: mesh.normals(),
      weights: mesh.weights(),
      triangles: mesh.triangles(),
      boundaries: mesh.boundaries(),
    };
  }

  /** One value per saved time. `error` is there if the field has an exact solution. */
  diagnostics(name: string): { min: Float64Array; max: Float64Array; integral: Float64Array; error?: Float64Array } {
    return this.reader.diagnostics(name);
  }

  info(): Info {
    return infoOf(this.reader);
  }

  /** Interpolates at points, each [x, y, z]. Yields one saved time after another. */
  probe(points: readonly (readonly number[])[], selection: Selection = {}): Iterable<ProbeFrame> {
    return probe(this.reader, points, selection, this.report);
  }

  /** Integrates expressions over the geometry, or a boundary. They may use the fields, derivatives, and the run's own names. */
  async integrate(
    expressions: string | readonly string[],
    { time, boundary }: Pick<Selection, "time"> & { boundary?: string } = {},
  ): Promise<Integrals> {
    const { frames } = selected(this.reader, { time }, this.report);
    return integrate(this.reader, [expressions].flat(), { frames, boundary }, this.report);
  }

  /** The same, and over time as well. The limits may lie between saved times. */
  integrateInTime(
    expressions: string | readonly string[],
    options: Span & { boundary?: string } = {},
  ): Promise<TimeIntegrals> {
    return integrateInTime(this.reader, [expressions].flat(), options, this.report);
  }

  /** Fits a sum of exponentials to the values at a point, or to an integral. */
  modes(options: ModesOptions = {}): Promise<Modes> {
    return modesOf(this.reader, options, this.report);
  }

  /** Returns the files written. */
  async export(options: ExportOptions): Promise<string[]> {
    return (await import("./export/index.js")).exportResult(this.reader, options, this.report);
  }

  /** Writes a PNG, or an animated GIF, and returns its path. */
  async render(options: RenderOptions = {}): Promise<string> {
    return (await import("./picture/render.js")).render(this.reader, options, this.report);
  }

  /** Writes the viewer's page, and returns its path. */
  async view(options: ViewOptions = {}): Promise<string> {
    return (await import("./viewer/page.js")).writePage(this.reader, options, this.report);
  }

  close(): void {
    this.reader.close();
  }

  private frameOf({ time, frame }: When): number {
    if (frame === undefined || this.times[frame] !== undefined) return frame ?? this.reader.frameAt(time, this.report);
    throw new StippleError("INVALID_VALUE", `there is no frame ${frame}`, {
      remedy: `Give 0 to ${this.times.length - 1}.`,
    });
  }
}

export async function openResult(file: string, options: Pick<LoadOptions, "onMessage"> = {}): Promise<Result> {
  const report = reporterFor(options);
  return new Result(new ResultReader(await loadHdf5(), file, report), report);
}
