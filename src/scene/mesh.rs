//! The shape of an object that consists of polygons, which may be the cage of a subdivision surface.

use std::f64::consts::PI;
use std::sync::Arc;

use crate::limit::LimitSurface;
use crate::limit::size::is_too_dense;
use crate::mesh::{PolygonMesh, Scheme};
use crate::patch::PatchError;

/// When a mesh is taken as its limit surface.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Smoothing {
    /// If the user asks for that.
    OnRequest,
    /// Its file says that it is a cage.
    Always,
    /// Its vertices have been moved onto that surface already.
    Never,
}

#[derive(Clone, Debug)]
pub(crate) struct Mesh {
    /// The limit surface shares them, if it can take them as they are.
    pub polygons: Arc<PolygonMesh>,
    /// Polygons that meet at more than this many radians are shaded apart.
    pub shading_angle: f64,
    /// Whether triangles that seem to have been quads are joined again for the cage.
    pub pairs_triangles: bool,
    pub scheme: Scheme,
    pub smoothing: Smoothing,
    /// Set once it has been analysed. It follows the polygons only at [`Mesh::update_limit`].
    pub limit: Option<Box<LimitSurface>>,
}

impl Mesh {
    pub const SHADING_ANGLE: f64 = 40f64.to_radians();

    pub fn polygons_mut(&mut self) -> &mut PolygonMesh {
        Arc::make_mut(&mut self.polygons)
    }

    /// Whether it is to be taken as its limit surface, if the user wants meshes `smooth` or not.
    pub fn is_smooth(&self, smooth: bool) -> bool {
        self.smoothing == Smoothing::Always || self.smoothing == Smoothing::OnRequest && smooth
    }

    /// The polygons with their triangles paired.
    pub fn cage(&self) -> Arc<PolygonMesh> {
        let paired = self
            .pairs_triangles
            .then(|| self.polygons.with_triangles_paired());
        paired.flatten().map_or(self.polygons.clone(), Arc::new)
    }

    /// Analyses the cage, which can take seconds. Unless it `needs_uvs`, a cage with colours loses its
    /// texture coordinates, because colours are placed best by the faces' own parameters.
    pub fn analyze(
        &self,
        tolerance: Option<f64>,
        needs_uvs: bool,
    ) -> Result<LimitSurface, PatchError> {
        let mut cage = self.cage();
        if !(needs_uvs || cage.colors.is_empty()) {
            Arc::make_mut(&mut cage).uvs = Vec::new();
        }
        if self.scheme == Scheme::Loop {
            cage = cage.triangulated().into();
        }
        let accuracy = LimitSurface::accuracy_for(&cage, tolerance);
        LimitSurface::of_shared(cage, self.scheme, accuracy)
    }

    /// Moves the limit surface to where the polygons are. That is slow if it has made its patches.
    pub fn update_limit(&mut self) {
        let positions = self.polygons.positions();
        if let Some(limit) = self
            .limit
            .as_mut()
            .filter(|limit| limit.cage() != positions)
        {
            // Poses and edits have checked their range, which is all that can fail.
            drop(limit.move_cage(positions));
        }
    }

    /// If it has too many faces for a limit surface, moves its vertices onto that surface, and returns true.
    /// Such faces are about a pixel wide, so a picture of them looks like one of the surface.
    pub fn snap_if_too_dense(&mut self) -> bool {
        // Pairing triangles takes time, and only thins a mesh out, so it waits for a first test.
        let is_dense = |mesh: &PolygonMesh| is_too_dense(mesh, self.scheme);
        let cage = is_dense(&self.polygons).then(|| self.cage());
        let Some(cage) = cage.filter(|cage| is_dense(cage)) else {
            return false;
        };
        self.polygons = cage.snapped_to_limit(self.scheme).into();
        self.shading_angle = PI;
        self.smoothing = Smoothing::Never;
        true
    }
}
