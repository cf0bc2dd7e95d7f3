//! How large a limit surface is at the least, which can be told before the cage is analysed.

use super::MAX_PIECES;
use crate::mesh::{FaceId, PolygonMesh, Scheme, VertexId};

/// Whether the limit surface of `cage` has more than [`MAX_PIECES`] at any accuracy.
pub(crate) fn is_too_dense(cage: &PolygonMesh, scheme: Scheme) -> bool {
    fewest_pieces(cage, scheme) > MAX_PIECES
}

/// A root is one piece if it has at most one extraordinary vertex, and otherwise at least four.
fn fewest_pieces(cage: &PolygonMesh, scheme: Scheme) -> usize {
    let topology = &cage.topology;
    let regular_valence = if scheme == Scheme::Loop { 6 } else { 4 };
    let is_extraordinary = |vertex: VertexId| {
        let edges = || topology.vertex_edges(vertex);
        edges().count() != regular_valence && edges().all(|edge| !topology.is_boundary(edge.edge()))
    };
    let extraordinary: Vec<bool> = topology.vertices().map(is_extraordinary).collect();
    let pieces_of = |face: FaceId| {
        let corners = || topology.face_vertices(face);
        let sides = corners().count();
        let count = corners()
            .filter(|vertex| extraordinary[vertex.index()])
            .count();
        match (scheme, sides) {
            (Scheme::Loop, 3) | (Scheme::CatmullClark, 4) if count > 1 => 4,
            (Scheme::CatmullClark, 4) => 1,
            (Scheme::Loop, _) => sides.saturating_sub(2),
            // There is a root for each corner, and the middle of the polygon is extraordinary too.
            (Scheme::CatmullClark, _) => sides + 3 * count,
        }
    };
    let faces = topology.faces().filter(|&face| !cage.is_hole(face));
    faces.map(pieces_of).sum()
}

#[cfg(test)]
mod tests {
    use glam::DVec3;

    use super::*;
    use crate::mesh::Polygons;
    use crate::patch::LimitSurface;

    #[test]
    fn the_fewest_pieces_are_those_of_the_coarsest_surface() {
        let corners = [DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z];
        let faces = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]];
        let tetrahedron = PolygonMesh::new(&Polygons::new(corners, faces)).unwrap().0;
        let schemes = [Scheme::CatmullClark, Scheme::Loop];
        for (first, steps) in schemes.into_iter().zip([2, 1]).chain([(Scheme::Loop, 0)]) {
            let cage = tetrahedron.subdivided(first, steps).unwrap();
            for (cage, scheme) in [cage.clone(), cage.triangulated()].iter().zip(schemes) {
                let coarsest = LimitSurface::with_scheme(cage, scheme, f64::INFINITY).unwrap();
                assert_eq!(fewest_pieces(cage, scheme), coarsest.faces().len());
            }
        }
    }
}
