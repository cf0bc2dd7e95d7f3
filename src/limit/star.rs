//! What surrounds each corner of a face.

use super::neighborhood::is_semi_sharp;
use crate::mesh::{DirectedEdge, INFINITELY_SHARP, PolygonMesh, Scheme, VertexId};

/// What surrounds a vertex.
#[derive(Clone, Copy, Default)]
pub(super) struct Star {
    pub valence: usize,
    /// The number of infinitely sharp edges.
    pub creases: usize,
    /// Whether it stays where it is.
    pub pinned: bool,
    /// Whether its faces all have the scheme's number of sides.
    pub is_uniform: bool,
    /// Whether also no sharpness around it is still wearing off.
    pub settled: bool,
}

pub(super) struct Stars<'a> {
    pub mesh: &'a PolygonMesh,
    scheme: Scheme,
    stars: Vec<Star>,
    /// By directed edge: the number of faces between the creases on either side of its corner, or
    /// all around.
    sectors: Vec<u32>,
}

impl<'a> Stars<'a> {
    /// Only those of `vertices` are looked at.
    pub fn new(
        mesh: &'a PolygonMesh,
        scheme: Scheme,
        vertices: impl Iterator<Item = VertexId>,
    ) -> Self {
        let topology = &mesh.topology;
        let is_crease = |edge: &DirectedEdge| mesh.edge_sharpness(edge.edge()) >= INFINITELY_SHARP;
        let sides = if scheme == Scheme::Loop { 3 } else { 4 };
        let mut stars = vec![Star::default(); topology.vertices().len()];
        let mut sectors = vec![0; 2 * topology.edges().len()];
        let mut fan = Vec::new();
        for vertex in vertices {
            for sector in topology.sectors(vertex, &mut fan, is_crease) {
                for edge in sector {
                    sectors[edge.index()] = sector.len() as u32;
                }
            }
            let creases = fan.iter().copied().filter(is_crease).count();
            let own = mesh.vertex_sharpness(vertex);
            let is_wearing = is_semi_sharp(own)
                || fan
                    .iter()
                    .any(|edge| is_semi_sharp(mesh.edge_sharpness(edge.edge())));
            let is_uniform = topology
                .vertex_faces(vertex)
                .all(|face| topology.face_edges(face).take(5).count() == sides);
            stars[vertex.index()] = Star {
                valence: fan.len(),
                creases,
                pinned: own > 0.0 || creases > 2,
                is_uniform,
                settled: is_uniform && !is_wearing,
            };
        }
        Self {
            mesh,
            scheme,
            stars,
            sectors,
        }
    }

    /// Those of the corners of the face with these `edges`.
    pub fn of_face(mesh: &'a PolygonMesh, scheme: Scheme, edges: &[DirectedEdge]) -> Self {
        let corners = edges.iter().map(|&edge| mesh.topology.start(edge));
        Self::new(mesh, scheme, corners)
    }

    pub fn at(&self, edge: DirectedEdge) -> Star {
        self.stars[self.mesh.topology.start(edge).index()]
    }

    pub fn sector(&self, edge: DirectedEdge) -> u32 {
        self.sectors[edge.index()]
    }

    /// Whether the surface is a plain spline around the start of `edge`, as far as its face can tell.
    pub fn is_regular(&self, edge: DirectedEdge) -> bool {
        let star = self.at(edge);
        let half_turn = if self.scheme == Scheme::Loop { 3 } else { 2 };
        let is_whole = match star.creases {
            0 => !star.pinned && star.valence == 2 * half_turn as usize,
            1 => false,
            _ => self.sector(edge) == if star.pinned { 1 } else { half_turn },
        };
        star.settled && is_whole
    }
}
