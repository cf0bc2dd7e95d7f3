//! Meshes with too many faces for a limit surface, such as large scans.

use super::Scene;
use crate::limit::is_too_dense;

impl Scene {
    /// If the mesh is too dense for a limit surface, moves its vertices onto that surface, and returns true.
    /// Such faces are about a pixel wide, so a picture of them looks like one of the surface.
    pub(crate) fn snap_if_too_dense(&mut self) -> bool {
        // Pairing triangles takes time, and only thins a mesh out, so it waits for a first test.
        let is_dense = |mesh: &_| is_too_dense(mesh, self.scheme);
        if self.displacement().is_some() || !self.mesh.as_ref().is_some_and(is_dense) {
            return false;
        }
        let Some(cage) = self.cage().filter(|cage| is_dense(cage)) else {
            return false;
        };
        self.mesh = Some(cage.snapped_to_limit(self.scheme));
        self.shading_angle = std::f64::consts::PI;
        self.figure = None;
        self.is_snapped = true;
        true
    }
}
