//! One point of the limit surface, with no patch set.

use glam::{DVec2, DVec3};

use super::Stencils;
use super::bezier::Conversion;
use super::level::{Level, quad};
use crate::mesh::{FaceId, PolygonMesh};
use crate::patch::Patch;

/// A point that is still on a cap after this many levels is a billionth of the face from its vertex.
const MAX_LEVELS: usize = 30;

impl PolygonMesh {
    /// The position and the unit normal of the Catmull-Clark limit surface at `(u, v)` in `face`.
    ///
    /// On a quad, u runs from 0 to 1 along its first edge, and v back along its last. Any other face is a quad for each
    /// of its corners, reaching to the middles of its edges: u from k to k + 1 is the one at corner k.
    /// Returns `None` if the parameters are outside the face, or a position is out of range.
    pub fn limit_at(&self, face: FaceId, u: f64, v: f64) -> Option<(DVec3, DVec3)> {
        let sides = self.topology.face_edges(face).count();
        if !((0.0..=if sides == 4 { 1.0 } else { sides as f64 }).contains(&u)
            && (0.0..=1.0).contains(&v))
        {
            return None;
        }
        let mut level = Level::around(self, face);
        let mut at = DVec2::new(u, v);
        let mut origin = DVec3::ZERO;
        for depth in 0.. {
            let face = level.active_faces().next()?;
            // Measured from nearby, so that the tiny faces of deep levels keep their digits.
            let near = level
                .mesh
                .start_position(level.mesh.topology.face_edges(face).next()?);
            for position in &mut level.mesh.positions {
                *position -= near;
            }
            origin += near;

            let mut conversion = Conversion::new(&level);
            let is_quad = depth > 0 || sides == 4;
            if is_quad
                && (depth == MAX_LEVELS
                    || quad(&level.mesh.topology, face)
                        .iter()
                        .all(|&edge| conversion.is_regular(edge)))
            {
                let patch = Patch::new(
                    [3, 3],
                    conversion
                        .control_points(face)
                        .map(|point| conversion.position(point)),
                )
                .ok()?;
                return Some((
                    origin + patch.position(at.x, at.y),
                    patch.normal(at.x, at.y),
                ));
            }
            let corner;
            (corner, at) = match (is_quad, at.x < 0.5, at.y < 0.5) {
                (false, ..) => (
                    (at.x as usize).min(sides - 1),
                    at.with_x(at.x - at.x.floor().min(sides as f64 - 1.0)),
                ),
                (true, true, true) => (0, 2.0 * at),
                (true, false, true) => (1, 2.0 * DVec2::new(at.y, 1.0 - at.x)),
                (true, false, false) => (2, 2.0 * (1.0 - at)),
                (true, true, false) => (3, 2.0 * DVec2::new(1.0 - at.y, at.x)),
            };
            level = level.refined(&mut Stencils::new(0), |k| k == corner);
        }
        None
    }
}
