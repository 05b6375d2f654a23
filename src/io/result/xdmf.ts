import { escapeMarkup } from "../markup.js";

export interface IndexedMesh {
  /** The path of its group, which is empty at the root. */
  group: string;
  nodes: number;
  triangles: number;
}

/**
 * The XDMF index of a result file, for ParaView and VisIt, with one mesh for all frames or one for each. It names the file
 * relatively, so the pair can be moved.
 */
export function xdmfIndex(
  file: string,
  meshes: readonly IndexedMesh[],
  fields: readonly string[],
  times: readonly number[],
) {
  const widest = meshes.reduce((most, { nodes }) => Math.max(most, nodes), 0);
  const item = (path: string, dimensions: string, type = 'NumberType="Float" Precision="8"') =>
    `<DataItem Format="HDF" ${type} Dimensions="${dimensions}">${escapeMarkup(`${file}:${path}`)}</DataItem>`;
  const attribute = (name: string, frame: number, nodes: number) => `
        <Attribute Name="${escapeMarkup(name)}" Center="Node" AttributeType="Scalar">
          <DataItem ItemType="HyperSlab" Dimensions="1 ${nodes}">
            <DataItem Format="XML" Dimensions="3 2">${frame} 0 1 1 1 ${nodes}</DataItem>
            ${item(`/fields/${name}`, `${times.length} ${widest}`)}
          </DataItem>
        </Attribute>`;
  const topology = ({ group, nodes, triangles }: IndexedMesh) => {
    const cells = item(`${group}/triangles`, `${triangles} 3`, 'NumberType="Int" Precision="4"');
    return triangles > 0
      ? `<Topology TopologyType="Triangle" NumberOfElements="${triangles}">${cells}</Topology>`
      : `<Topology TopologyType="Polyvertex" NumberOfElements="${nodes}" NodesPerElement="1"/>`;
  };
  const grid = (time: number, frame: number) => {
    const mesh = meshes[frame] ?? meshes[0];
    const attributes = fields.map((name) => attribute(name, frame, mesh.nodes)).join("");
    return `
      <Grid Name="frame${frame}" GridType="Uniform">
        <Time Value="${time}"/>
        ${topology(mesh)}
        <Geometry GeometryType="XYZ">${item(`${mesh.group}/nodes`, `${mesh.nodes} 3`)}</Geometry>${attributes}
      </Grid>`;
  };
  return `<?xml version="1.0" encoding="UTF-8"?>
<Xdmf Version="3.0">
  <Domain>
    <Grid Name="frames" GridType="Collection" CollectionType="Temporal">${times.map(grid).join("")}
    </Grid>
  </Domain>
</Xdmf>
`;
}
