import { escapeMarkup } from "../markup.js";

/** The XDMF index of a result file, for ParaView and VisIt. It names the file relatively, so the pair can be moved. */
export function xdmfIndex(
  file: string,
  nodes: number,
  triangles: number,
  fields: readonly string[],
  times: readonly number[],
) {
  const item = (path: string, dimensions: string, type = 'NumberType="Float" Precision="8"') =>
    `<DataItem Format="HDF" ${type} Dimensions="${dimensions}">${escapeMarkup(`${file}:${path}`)}</DataItem>`;
  const attribute = (name: string, frame: number) => `
        <Attribute Name="${escapeMarkup(name)}" Center="Node" AttributeType="Scalar">
          <DataItem ItemType="HyperSlab" Dimensions="1 ${nodes}">
            <DataItem Format="XML" Dimensions="3 2">${frame} 0 1 1 1 ${nodes}</DataItem>
            ${item(`/fields/${name}`, `${times.length} ${nodes}`)}
          </DataItem>
        </Attribute>`;
  const cells = item("/triangles", `${triangles} 3`, 'NumberType="Int" Precision="4"');
  const topology =
    triangles > 0
      ? `<Topology TopologyType="Triangle" NumberOfElements="${triangles}">${cells}</Topology>`
      : `<Topology TopologyType="Polyvertex" NumberOfElements="${nodes}" NodesPerElement="1"/>`;
  const grid = (time: number, frame: number) => `
      <Grid Name="frame${frame}" GridType="Uniform">
        <Time Value="${time}"/>
        ${topology}
        <Geometry GeometryType="XYZ">${item("/nodes", `${nodes} 3`)}</Geometry>${fields.map((name) => attribute(name, frame)).join("")}
      </Grid>`;
  return `<?xml version="1.0" encoding="UTF-8"?>
<Xdmf Version="3.0">
  <Domain>
    <Grid Name="frames" GridType="Collection" CollectionType="Temporal">${times.map(grid).join("")}
    </Grid>
  </Domain>
</Xdmf>
`;
}
