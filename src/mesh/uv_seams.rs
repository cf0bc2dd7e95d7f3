//! How texture coordinates subdivide along their seams: OpenSubdiv's rules for face-varying values.

use super::{DirectedEdge, EdgeId, FaceId, INFINITELY_SHARP, PolygonMesh, UvSeams, VertexId};

/// The corners at a vertex that lie between two seams, and so have one value.
pub(crate) struct Wedge<'a> {
    /// Counter-clockwise. The first is a seam, and so is the edge after the last.
    pub edges: &'a [DirectedEdge],
    /// Like a vertex's: for so many steps subdivision does not move the value.
    pub sharpness: f32,
}

/// Tells whether the two faces of an edge have the same value at its start.
pub(crate) type Agreement<'a> = &'a dyn Fn(DirectedEdge) -> bool;

impl PolygonMesh {
    /// The [`Agreement`] of its texture coordinates.
    pub(crate) fn uvs_agree(&self, edge: DirectedEdge) -> bool {
        self.uv(edge) == self.uv(self.topology.next(edge.reversed()))
    }

    /// Whether values are cut apart along `edge`.
    pub(crate) fn is_seam(&self, edge: EdgeId, agrees: Agreement) -> bool {
        self.rules.linear_uvs
            || self.topology.is_boundary(edge)
            || !(agrees(edge.forward()) && agrees(edge.forward().reversed()))
    }

    /// Those at `vertex`, or none if no seam or boundary touches it. `fan` is room for their edges.
    pub(crate) fn wedges_at<'a>(
        &self,
        vertex: VertexId,
        agrees: Agreement,
        fan: &'a mut Vec<DirectedEdge>,
    ) -> Vec<Wedge<'a>> {
        let topology = &self.topology;
        let is_cut = |edge: &DirectedEdge| self.is_seam(edge.edge(), agrees);
        let sectors: Vec<&[DirectedEdge]> = (topology.sectors(vertex, fan, is_cut))
            .filter(|edges| is_cut(&edges[0]) && topology.face(edges[0]) != FaceId::OUTSIDE)
            .collect();

        // A seam may close at this vertex, so that the wedges on its two sides have one value.
        let closes = |edge: DirectedEdge| {
            sectors.len() > 1 && !topology.is_boundary(edge.edge()) && agrees(edge)
        };
        let own_sharpness = |edges: &[DirectedEdge]| {
            let last = topology.previous(edges[edges.len() - 1]).reversed();
            if closes(edges[0]) || closes(last) {
                return INFINITELY_SHARP;
            }
            let inner = edges[1..]
                .iter()
                .map(|edge| self.edge_sharpness(edge.edge()));
            inner.fold(self.vertex_sharpness(vertex), f32::max)
        };
        let rule = self.rules.uv_seams;
        let is_corner = |edges: &[DirectedEdge]| edges.len() == 1;
        let of_all = match (rule, &sectors[..]) {
            _ if self.rules.linear_uvs => INFINITELY_SHARP,
            (UvSeams::Smooth | UvSeams::Corners, _) | (UvSeams::CornersPlus1, [_]) => 0.0,
            (UvSeams::CornersPlus2, [_]) if topology.is_boundary_vertex(vertex) => 0.0,
            (UvSeams::CornersPlus2, [a, b]) if is_corner(a) || is_corner(b) => INFINITELY_SHARP,
            (UvSeams::CornersPlus1 | UvSeams::CornersPlus2, [a, b]) => {
                own_sharpness(a).max(own_sharpness(b))
            }
            _ => INFINITELY_SHARP,
        };
        let wedge = |&edges: &&'a [DirectedEdge]| Wedge {
            edges,
            sharpness: match rule != UvSeams::Smooth && is_corner(edges) {
                true => INFINITELY_SHARP,
                false => own_sharpness(edges).max(of_all),
            },
        };
        sectors.iter().map(wedge).collect()
    }
}
