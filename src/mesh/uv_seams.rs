//! How texture coordinates subdivide along their seams: OpenSubdiv's rules for face-varying values.

use super::{DirectedEdge, EdgeId, FaceId, INFINITELY_SHARP, PolygonMesh, UvSeams, VertexId};

/// The corners at a vertex that lie between two seams, and so have one value.
pub(crate) struct Wedge<'a> {
    /// Counter-clockwise. The first is a seam, and so is the edge after the last.
    pub edges: &'a [DirectedEdge],
    /// Whether subdivision never moves the value.
    pub is_pinned: bool,
}

impl PolygonMesh {
    /// Those at `vertex`, or none if no seam or boundary touches it. `fan` is room for their edges.
    pub(crate) fn wedges_at<'a>(
        &self,
        vertex: VertexId,
        is_seam: &dyn Fn(EdgeId) -> bool,
        fan: &'a mut Vec<DirectedEdge>,
    ) -> Vec<Wedge<'a>> {
        let topology = &self.topology;
        let is_cut = |edge: &DirectedEdge| {
            self.rules.linear_uvs || topology.is_boundary(edge.edge()) || is_seam(edge.edge())
        };
        let sectors = topology.sectors(vertex, fan, is_cut);
        let sectors: Vec<&[DirectedEdge]> = sectors
            .filter(|edges| is_cut(&edges[0]) && topology.face(edges[0]) != FaceId::OUTSIDE)
            .collect();

        let rule = self.rules.uv_seams;
        let is_corner = |edges: &[DirectedEdge]| edges.len() == 1;
        let has_crease = |edges: &[DirectedEdge]| {
            (edges[1..].iter()).any(|edge| self.edge_sharpness(edge.edge()) >= INFINITELY_SHARP)
        };
        let are_all_pinned = self.rules.linear_uvs
            || rule == UvSeams::Straight
            || self.vertex_sharpness(vertex) >= INFINITELY_SHARP
            || match sectors[..] {
                [_] => rule >= UvSeams::CornersPlus2 && !topology.is_boundary_vertex(vertex),
                [a, b] => {
                    rule >= UvSeams::CornersPlus1 && (has_crease(a) || has_crease(b))
                        || rule >= UvSeams::CornersPlus2 && (is_corner(a) || is_corner(b))
                }
                _ => rule >= UvSeams::CornersPlus1,
            };
        let wedge = |edges: &'a [DirectedEdge]| Wedge {
            edges,
            is_pinned: are_all_pinned
                || has_crease(edges)
                || rule >= UvSeams::Corners && is_corner(edges),
        };
        sectors.into_iter().map(wedge).collect()
    }
}
