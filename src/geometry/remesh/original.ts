// The input of the remesher, with its edges and creases. New vertices are projected onto it.
import { indices } from "../../core/arrays.js";
import { Edges, faceOfSide } from "../edges.js";
import { graphOf, piecesOf } from "../graph.js";
import { Walker } from "../nearest.js";
import { distance, dot, faceNormal, minus, norm, totalArea, unit, type Vec3 } from "../vec3.js";
import { EditableMesh, type Site, type Vertex } from "./editable-mesh.js";

/** Faces that meet at more than 45 degrees make a crease, and a feature that bends by more has a corner. */
const SHARP = Math.cos(Math.PI / 4 + 0.01);
/** A crease shorter than this many new edges is noise, or too fine to keep. */
const SHORTEST_CREASE = 6;

interface OriginalOptions {
  /** Moves a point onto the exact surface, which is smooth. */
  snap?: (point: Vec3) => Vec3;
  /** Whether long creases are features, as open edges always are. By default they are, unless there is a `snap`. */
  keepsCreases?: boolean;
}

/** The surface that is being sampled anew: a mesh, and perhaps the exact surface that it stands for. */
export class Original {
  private readonly edges: Edges;
  private readonly features: number[];
  private readonly faceWalker: Walker;
  private readonly featureWalker: Walker;
  private readonly snap: OriginalOptions["snap"];
  /** The length of an edge, once the new nodes are evenly spread. */
  readonly edgeLength: number;

  constructor(
    private readonly nodes: Float64Array,
    triangles: Int32Array,
    count: number,
    { snap, keepsCreases = !snap }: OriginalOptions = {},
  ) {
    this.snap = snap;
    this.edges = new Edges(triangles, nodes.length / 3);
    this.edgeLength = Math.sqrt((2 * totalArea(nodes, triangles)) / (Math.sqrt(3) * count));
    const all = Array.from(indices(this.edges.count));
    this.features = [
      ...all.filter((edge) => this.edges.degree(edge) !== 2),
      ...(keepsCreases ? this.creases(all) : []),
    ];
    this.faceWalker = new Walker(nodes, triangles);
    this.featureWalker = new Walker(nodes, this.segmentsOf(this.features));
  }

  editableCopy(): EditableMesh {
    const { faceWalker, featureWalker } = this;
    const originalCellOf = (vertex: number) => featureWalker.cellsAt(vertex)[0] ?? faceWalker.cellsAt(vertex)[0];
    const mesh = new EditableMesh(this.nodes, this.edges, this.features, originalCellOf);
    for (const vertex of mesh.vertices()) vertex.isCorner = isCorner(vertex);
    return mesh;
  }

  /** The site nearest to `point`, on a feature or anywhere, sought from the original cells of the vertices `near`. */
  siteAt(point: Vec3, near: readonly Vertex[], onFeature: boolean): Site {
    if (this.snap && !onFeature) return { point: this.snap(point), originalCell: 0 };
    const walker = onFeature ? this.featureWalker : this.faceWalker;
    const starts = new Set(near.flatMap((vertex) => (onFeature ? vertex.originalCell : this.facesNear(vertex))));
    const found = [...starts].map((cell) => walker.walk(point, cell));
    const best = found.reduce((a, b) => (b.squaredDistance < a.squaredDistance ? b : a));
    return { point: this.snap?.(best.point) ?? best.point, originalCell: best.cell };
  }

  /** The normal of the face under a site that is on no feature. */
  normalAt({ originalCell }: Site): Vec3 {
    return unit(faceNormal(this.nodes, this.edges.triangles, originalCell));
  }

  /** The original vertices around a new one, with the weights that interpolate between them. */
  blendAt(vertex: Vertex): { corners: Int32Array; weights: Vec3 } {
    const walker = vertex.along.length > 0 ? this.featureWalker : this.faceWalker;
    const { cell, weights } = walker.walk(vertex.point, vertex.originalCell);
    return { corners: walker.cells.subarray(3 * cell, 3 * cell + 3), weights };
  }

  /** A walk does not turn back round a sharp wedge, so from a feature it must start on every side. */
  private facesNear({ originalCell, along, isCorner }: Vertex): number[] {
    if (along.length === 0) return [originalCell];
    const { edges } = this;
    const edge = this.features[originalCell];
    if (isCorner) return [0, 1].flatMap((which) => this.faceWalker.cellsAt(edges.end(edge, which)));
    return Array.from(edges.members.subarray(edges.start[edge], edges.start[edge + 1]), faceOfSide);
  }

  private segmentsOf(edges: readonly number[]): Int32Array {
    return Int32Array.from(edges.flatMap((edge) => [0, 1, 1].map((which) => this.edges.end(edge, which))));
  }

  /** The sharp edges that join up into curves which are long, and not a tangle of noise or of a coarse mesh's facets. */
  private creases(all: readonly number[]): number[] {
    const { edges, nodes } = this;
    const { triangles } = edges;
    const sharp = all.filter((edge) => {
      const side = edges.members[edges.start[edge]];
      const other = edges.across(side);
      if (other < 0) return false;
      const [a, b] = [side, other].map((ofFace) => unit(faceNormal(nodes, triangles, faceOfSide(ofFace))));
      return norm(a) * norm(b) > 0 && dot(a, b) * (triangles[side] === triangles[other] ? -1 : 1) < SHARP;
    });
    const graph = graphOf(new Edges(this.segmentsOf(sharp), edges.vertexCount));
    const { pieceOf, sizes } = piecesOf(graph);
    const lengths = new Float64Array(sizes.length);
    const branchings = new Float64Array(sizes.length);
    const degrees = new Int32Array(edges.vertexCount);
    for (const edge of sharp) {
      const ends = [edges.end(edge, 0), edges.end(edge, 1)];
      lengths[pieceOf[ends[0]]] += distance(nodes, ends[0], ends[1]) / this.edgeLength;
      for (const end of ends) if (++degrees[end] === 3) branchings[pieceOf[end]]++;
    }
    const isKept = (piece: number) => lengths[piece] > SHORTEST_CREASE * Math.max(1, branchings[piece] / 2);
    return sharp.filter((edge) => isKept(pieceOf[edges.end(edge, 0)]));
  }
}

function isCorner({ point, along }: Vertex): boolean {
  if (along.length !== 2) return along.length > 0;
  return dot(unit(minus(point, along[0].point)), unit(minus(along[1].point, point))) < SHARP;
}
