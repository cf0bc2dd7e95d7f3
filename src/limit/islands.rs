//! A cage cut along the seams of some face-varying values, so that each vertex has one value.

use glam::DVec3;

use crate::mesh::{
    Agreement, Boundary, DirectedEdge, Gluing, INFINITELY_SHARP, PolygonMesh, Rules, WingedEdge,
};

pub(crate) struct Islands {
    /// With the faces of the cage, and all positions zero. Its seams are sharp.
    pub mesh: PolygonMesh,
    /// For each of its vertices, an edge of the cage that starts at one of its corners.
    pub corners: Vec<DirectedEdge>,
}

impl Islands {
    pub fn new(cage: &PolygonMesh, agrees: Agreement) -> Self {
        let whole = &cage.topology;
        let mut sides: Vec<DirectedEdge> = Vec::new();
        let mut gluing = Gluing {
            face_starts: vec![0],
            twins: Vec::new(),
        };
        let mut first_sides = vec![None; whole.edges().len()];
        for face in whole.faces() {
            for edge in whole.face_edges(face) {
                let side = sides.len() as u32;
                sides.push(edge);
                gluing.twins.push(None);
                if let Some(twin) = first_sides[edge.edge().index()].replace(side)
                    && !cage.is_seam(edge.edge(), agrees)
                {
                    gluing.join(twin, side, true);
                }
            }
            gluing.face_starts.push(sides.len() as u32);
        }
        let (topology, edges) = WingedEdge::glue(&gluing, &vec![false; whole.faces().len()]);

        // By directed edge, for the corners on a seam.
        let mut on_seams = vec![None; 2 * whole.edges().len()];
        let mut fan = Vec::new();
        for vertex in whole.vertices() {
            for wedge in cage.wedges_at(vertex, agrees, &mut fan) {
                for edge in wedge.edges {
                    on_seams[edge.index()] = Some(wedge.sharpness);
                }
            }
        }
        let count = topology.vertices().len();
        let mut corners = vec![sides[0]; count];
        let mut vertex_sharpness = vec![INFINITELY_SHARP; count];
        let mut edge_sharpness = vec![INFINITELY_SHARP; topology.edges().len()];
        for (new, old) in edges.into_iter().zip(sides) {
            let vertex = topology.start(new);
            corners[vertex.index()] = old;
            vertex_sharpness[vertex.index()] =
                on_seams[old.index()].unwrap_or(cage.vertex_sharpness(whole.start(old)));
            if !topology.is_boundary(new.edge()) {
                edge_sharpness[new.edge().index()] = cage.edge_sharpness(old.edge());
            }
        }
        let mesh = PolygonMesh {
            holes: cage.holes.clone(),
            edge_sharpness,
            vertex_sharpness,
            // The rule for seams has decided which corners are sharp.
            rules: Rules {
                boundary: Boundary::Edges,
                ..cage.rules
            },
            ..PolygonMesh::bare(topology, vec![DVec3::ZERO; count])
        };
        Self { mesh, corners }
    }
}
