//! One point of the limit surface, with no analysis of the whole cage.

use glam::{DVec2, DVec3};

use super::bezier;
use super::neighborhood::Neighborhood;
use super::star::Stars;
use crate::mesh::{FaceId, PolygonMesh, Scheme};
use crate::patch::Patch;

/// A point that is still on a cap after this many levels is a billionth of the face from its vertex.
const MAX_LEVELS: usize = 30;

impl PolygonMesh {
    /// The position and the unit normal of the Catmull-Clark limit surface at `(u, v)` in `face`.
    ///
    /// On a quad, u runs from 0 to 1 along its first edge, and v back along its last. Any other
    /// face is a quad for each of its corners, reaching to the middles of its edges: u from k to
    /// k + 1 is the one at corner k. Returns `None` if the parameters are outside the face, or a
    /// position is out of range.
    pub fn limit_at(&self, face: FaceId, u: f64, v: f64) -> Option<(DVec3, DVec3)> {
        let sides = self.topology.face_edges(face).count();
        let last_u = if sides == 4 { 1.0 } else { sides as f64 };
        if !((0.0..=last_u).contains(&u) && (0.0..=1.0).contains(&v)) {
            return None;
        }
        let mut around = Neighborhood::cut_from(self, self.topology.face_edges(face).next()?);
        super::pin_boundary_and_spikes(&mut around.mesh);
        let mut at = DVec2::new(u, v);
        let mut origin = DVec3::ZERO;
        for level in 0.. {
            // Measured from nearby, so that the tiny faces of deep levels keep their digits.
            let edges = around.edges();
            let near = around.mesh.start_position(edges[0]);
            for position in &mut around.mesh.positions {
                *position -= near;
            }
            origin += near;

            let stars = Stars::of_face(&around.mesh, Scheme::CatmullClark, &edges);
            if level == MAX_LEVELS || edges.iter().all(|&edge| stars.is_regular(edge)) {
                let net = bezier::net(&stars, &edges).apply(&around.mesh.positions);
                let patch = Patch::new([3, 3], (0..16).map(|k| net[k % 4 * 4 + k / 4])).ok()?;
                return Some((
                    origin + patch.position(at.x, at.y),
                    patch.normal(at.x, at.y),
                ));
            }
            let corner = if edges.len() == 4 {
                let upper = at.map(|t| f64::from(t >= 0.5));
                at = 2.0 * at - upper;
                [[0, 3], [1, 2]][upper.x as usize][upper.y as usize]
            } else {
                let corner = (at.x as usize).min(sides - 1);
                at.x -= corner as f64;
                corner
            };
            let refined = around.refined(Scheme::CatmullClark);
            around = Neighborhood::cut_from(&refined.mesh, refined.children[corner]);
        }
        None
    }
}
