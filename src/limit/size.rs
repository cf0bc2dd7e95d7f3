//! How large a limit surface is at the least, which can be told before the cage is analysed.

use super::MAX_PIECES;
use crate::mesh::{FaceId, PolygonMesh, Scheme, VertexId};

/// Whether the limit surface of `cage` has more than [`MAX_PIECES`] at any accuracy.
pub(crate) fn is_too_dense(cage: &PolygonMesh, scheme: Scheme) -> bool {
    // A face comes to at most four pieces for each of its sides, so most cages need no count.
    if 4 * 2 * cage.topology.edges().len() <= MAX_PIECES {
        return false;
    }
    let pieces = match scheme {
        Scheme::CatmullClark => fewest_pieces(cage, scheme),
        Scheme::Loop => fewest_pieces(&cage.triangulated(), scheme),
    };
    pieces > MAX_PIECES
}

/// Faces are split until each part has at most one extraordinary vertex, and only quads around it,
/// or in Loop's scheme triangles. Creases can only add to that.
fn fewest_pieces(cage: &PolygonMesh, scheme: Scheme) -> usize {
    let topology = &cage.topology;
    let (regular_valence, regular_sides) = match scheme {
        Scheme::CatmullClark => (4, 4),
        Scheme::Loop => (6, 3),
    };
    let is_extraordinary = |vertex: VertexId| {
        let edges = || topology.vertex_edges(vertex);
        edges().count() != regular_valence && edges().all(|edge| !topology.is_boundary(edge.edge()))
    };
    let extraordinary: Vec<bool> = topology.vertices().map(is_extraordinary).collect();
    let corners = |face: FaceId| topology.face_vertices(face).map(VertexId::index);
    let extraordinary_corners =
        |face: FaceId| corners(face).filter(|&corner| extraordinary[corner]);

    // How often the faces around each vertex are split toward it. They must all agree.
    let mut depths = vec![0u8; extraordinary.len()];
    for face in topology.faces() {
        if corners(face).count() != regular_sides {
            // Its middle becomes an extraordinary vertex in the first step.
            for corner in corners(face) {
                depths[corner] = 1 + u8::from(extraordinary[corner]);
            }
        } else if extraordinary_corners(face).count() > 1 {
            for corner in extraordinary_corners(face) {
                depths[corner] = depths[corner].max(1);
            }
        }
    }

    let pieces_of = |face: FaceId| {
        let sides = corners(face).count();
        let deeper_than = |depth: u8| {
            corners(face)
                .filter(|&corner| depths[corner] > depth)
                .count()
        };
        if sides != regular_sides {
            sides * if deeper_than(1) > 0 { 4 } else { 1 }
        } else if deeper_than(0) > 0 {
            4 + 3 * deeper_than(1)
        } else {
            1
        }
    };
    let faces = topology.faces().filter(|&face| !cage.is_hole(face));
    faces.map(pieces_of).sum()
}

#[cfg(test)]
mod tests {
    use glam::DVec3;

    use super::*;
    use crate::limit::LimitSurface;
    use crate::mesh::Polygons;

    #[test]
    fn the_fewest_pieces_are_those_of_the_coarsest_surface() {
        let corners = [DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z];
        let faces = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]];
        let tetrahedron = PolygonMesh::new(&Polygons::new(corners, faces)).unwrap().0;
        let triangles = tetrahedron.subdivided(Scheme::Loop, 2).unwrap();
        let quads = tetrahedron.subdivided(Scheme::CatmullClark, 3).unwrap();
        // Every ninth quad is cut in two.
        let mut faces = Vec::new();
        for (number, quad) in quads.to_polygons().faces.iter().enumerate() {
            if number % 9 == 0 {
                faces.extend([quad[..3].to_vec(), vec![quad[0], quad[2], quad[3]]]);
            } else {
                faces.push(quad.to_vec());
            }
        }
        let mixed = Polygons::new(quads.positions().iter().copied(), faces);
        let mixed = PolygonMesh::new(&mixed).unwrap().0;

        for cage in [tetrahedron, triangles, quads, mixed] {
            for (cage, scheme) in [
                (cage.triangulated(), Scheme::Loop),
                (cage, Scheme::CatmullClark),
            ] {
                let coarsest = LimitSurface::with_scheme(&cage, scheme, f64::INFINITY).unwrap();
                assert_eq!(fewest_pieces(&cage, scheme), coarsest.faces().len());
            }
        }
    }
}
