// The XDMF index beside a result, for ParaView and VisIt. It names the result relatively, so the pair can be moved.
//
// A frame costs the same however many there are: its grid is written over the closing tags, which follow it anew. The one
// thing that changes in earlier grids, the shape of the fields' datasets, is an entity that the head declares.

import { closeSync, openSync, renameSync, rmSync } from "node:fs";
import { basename, extname } from "node:path";
import { escapeMarkup } from "../markup.js";
import { tidy, writeWhole } from "./bytes.js";
import { wholeFieldsAmong } from "./whole-fields.js";

export interface IndexedFrame {
  time: number;
  /** The path of the group with its mesh, which is empty at the root. */
  group: string;
  nodes: number;
  triangles: number;
}

/** The head keeps its length, as the entity is padded to this many characters. */
const ENTITY_WIDTH = 48;
/** When an index is made anew, so many grids go into one write. */
const GRIDS_PER_WRITE = 1000;

const head = (frames: number, width: number) => `<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE Xdmf [
  ${`<!ENTITY shape "${frames} ${width}">`.padEnd(ENTITY_WIDTH)}
]>
<Xdmf Version="3.0">
  <Domain>
    <Grid Name="frames" GridType="Collection" CollectionType="Temporal">`;

const TAIL = `
    </Grid>
  </Domain>
</Xdmf>
`;

/** Data is named as [domain:]file:dataset. With a colon in the file's name, the domain must be spelled out. */
const sourceOf = (file: string) => (file.includes(":") ? `FILE:${file}` : file);

function grid(file: string, fields: readonly string[], number: number, frame: IndexedFrame): string {
  const { time, group, nodes, triangles } = frame;
  const item = (path: string, dimensions: string, type = 'NumberType="Float" Precision="8"') =>
    `<DataItem Format="HDF" ${type} Dimensions="${dimensions}">${escapeMarkup(`${sourceOf(file)}:${path}`)}</DataItem>`;
  const row = (name: string) => `
          <DataItem ItemType="HyperSlab" Dimensions="1 ${nodes}">
            <DataItem Format="XML" Dimensions="3 2">${number} 0 1 1 1 ${nodes}</DataItem>
            ${item(`/fields/${name}`, "&shape;")}
          </DataItem>`;
  const attribute = (name: string, type: string, data: string) => `
        <Attribute Name="${escapeMarkup(name)}" Center="Node" AttributeType="${type}">${data}
        </Attribute>`;
  // The reader interleaves a vector's components itself. It wants three, so a vector in the plane gets zeros.
  const join = (count: number) => `JOIN($0, $1, ${count > 2 ? "$2" : "0 * $1"})`;
  const joined = (components: readonly string[]) => `
          <DataItem ItemType="Function" Function="${join(components.length)}" Dimensions="${nodes} 3">${components.map(row).join("")}
          </DataItem>`;
  const vectors = wholeFieldsAmong(fields, 2).filter(({ kind }) => kind === "vector");
  const attributes = [
    ...fields.map((name) => attribute(name, "Scalar", row(name))),
    ...vectors.map(({ name, components }) => attribute(name, "Vector", joined(components))),
  ];
  const cells = item(`${group}/triangles`, `${triangles} 3`, 'NumberType="Int" Precision="4"');
  const topology =
    triangles > 0
      ? `<Topology TopologyType="Triangle" NumberOfElements="${triangles}">${cells}</Topology>`
      : `<Topology TopologyType="Polyvertex" NumberOfElements="${nodes}" NodesPerElement="1"/>`;
  return `
      <Grid Name="frame${number}" GridType="Uniform">
        <Time Value="${time}"/>
        ${topology}
        <Geometry GeometryType="XYZ">${item(`${group}/nodes`, `${nodes} 3`)}</Geometry>${attributes.join("")}
      </Grid>`;
}

/** The index is a convenience, and a run does not stop for it. After a failure, `failure` says why, and it is left alone. */
export class XdmfIndex {
  readonly path: string;
  failure?: unknown;
  private handle?: number;
  private frames = 0;
  /** Of the fields' datasets: the most nodes of any frame. */
  private width = 0;
  /** Where the closing tags start. */
  private end = head(0, 0).length;

  /** Starts it anew with the frames that the result has, since a killed run's index may be a frame short. */
  constructor(
    private readonly result: string,
    private readonly fields: readonly string[],
    frames: readonly IndexedFrame[],
  ) {
    this.path = `${result.slice(0, result.length - extname(result).length)}.xdmf`;
    const partial = `${this.path}.partial`;
    this.attempt(() => {
      this.handle = openSync(partial, "w");
      for (let first = 0; first === 0 || first < frames.length; first += GRIDS_PER_WRITE)
        this.write(frames.slice(first, first + GRIDS_PER_WRITE));
      renameSync(partial, this.path);
    });
    if (this.failure) tidy(() => rmSync(partial, { force: true }));
  }

  append(frame: IndexedFrame): void {
    this.attempt(() => this.write([frame]));
  }

  close(): void {
    tidy(() => this.handle === undefined || closeSync(this.handle));
    this.handle = undefined;
  }

  private write(frames: readonly IndexedFrame[]): void {
    const grids = frames.map((frame, k) => grid(basename(this.result), this.fields, this.frames + k, frame));
    const bytes = Buffer.from(grids.join("") + TAIL);
    writeWhole(this.handle as number, bytes, this.end);
    this.end += bytes.length - TAIL.length;
    this.frames += frames.length;
    this.width = Math.max(this.width, ...frames.map(({ nodes }) => nodes));
    writeWhole(this.handle as number, Buffer.from(head(this.frames, this.width)), 0);
  }

  private attempt(work: () => void): void {
    try {
      if (!this.failure) work();
    } catch (error) {
      this.failure = error;
    }
  }
}
