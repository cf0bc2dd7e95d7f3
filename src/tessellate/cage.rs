//! A cage made ready for the quick way to choose rates: what all poses share, and one pose.

use std::sync::Arc;

use glam::{DVec3, Vec4};

use super::TessellateError;
use super::nets::Precision;
use super::packed::Packed;
use super::pattern::Size;
use super::settings::Metric;
use crate::mesh::Scheme;
use crate::patch::limit::PatchTrees;
use crate::patch::{LimitSurface, check_point};
use crate::spline::Bounds;

/// A cage with larger patch trees is left to the tight way. They would not fit in a buffer at
/// WebGPU's default limits. It takes thousands of creases, each with a sharpness of its own.
const MOST_BYTES_OF_TREES: usize = 112 << 20;

/// What holds in every pose.
#[derive(Debug)]
pub(crate) struct CageTables {
    pub scheme: Scheme,
    /// The seams and the texture coordinates. The faces have no nets here.
    pub packed: Packed,
    pub trees: PatchTrees,
    pub coarsest: Size,
    pub vertex_count: usize,
    /// See [`CageTables::appetite_in`]. It is of the pose that was analysed.
    pub appetite: f64,
}

/// Where the vertices of a cage are.
#[derive(Clone, Debug)]
pub(crate) struct Pose {
    /// Measured from the precision's origin, in its unit.
    pub points: Vec<Vec4>,
    pub precision: Precision,
    /// A box around the surface, in the cage's own coordinates.
    pub bounds: Bounds,
}

impl LimitSurface {
    /// They are made on the first call, and shared by all clones. `None` if they would be too large.
    pub(crate) fn cage_tables(&self) -> Option<&Arc<CageTables>> {
        self.tables(|| CageTables::new(self).map(Arc::new)).as_ref()
    }
}

impl CageTables {
    fn new(surface: &LimitSurface) -> Option<Self> {
        let rest_pose = surface.rest_pose();
        let (trees, packed) = rayon::join(
            || PatchTrees::new(&surface.analysis, rest_pose.len(), MOST_BYTES_OF_TREES),
            || Packed::of_topology(surface),
        );
        let mut tables = Self {
            scheme: surface.analysis.scheme(),
            coarsest: Size::coarsest(&packed.tables),
            packed,
            trees: trees?,
            vertex_count: rest_pose.len(),
            appetite: 0.0,
        };
        tables.appetite = tables.appetite_in(&tables.pose(rest_pose, None).ok()?);
        Some(tables)
    }

    /// About how many triangles `pose` takes beyond the coarsest mesh, times the tolerance.
    fn appetite_in(&self, pose: &Pose) -> f64 {
        let tolerance = 5e-4 * pose.bounds.diagonal();
        let metric = Metric {
            tolerance: tolerance as f32,
            ..Metric::new(&pose.precision)
        };
        let sizes = self.sample(pose, &metric, 256, 0);
        let extra: u64 = sizes
            .iter()
            .map(|size| size.triangles.saturating_sub(2))
            .sum();
        tolerance * extra as f64 * self.face_count() as f64 / sizes.len() as f64
    }

    pub fn face_count(&self) -> usize {
        self.packed.tables.faces.len()
    }

    /// The cage's vertices, and the refined points after them.
    pub fn point_count(&self) -> usize {
        self.vertex_count + self.trees.refinement.ends.len()
    }

    /// Measured from `origin`, or else from one that suits it. Fails unless there is one position
    /// within range for each vertex.
    pub fn pose(
        &self,
        positions: &[DVec3],
        origin: Option<DVec3>,
    ) -> Result<Pose, TessellateError> {
        let bounds = bounds_of_cage(positions, self.vertex_count)?;
        let precision = Precision::of_pose(bounds, origin, self.trees.accuracy);
        let scale = precision.unit.recip();
        let point = |&position: &DVec3| {
            ((position - precision.origin) * scale)
                .as_vec3()
                .extend(0.0)
        };
        Ok(Pose {
            points: positions.iter().map(point).collect(),
            precision,
            bounds,
        })
    }
}

/// Fails unless there are `count` positions, all within range.
pub(crate) fn bounds_of_cage(positions: &[DVec3], count: usize) -> Result<Bounds, TessellateError> {
    let is_valid = |&position: &DVec3| check_point(position).is_ok();
    Bounds::around(positions.iter().copied())
        .filter(|_| positions.len() == count && positions.iter().all(is_valid))
        .ok_or(TessellateError::Cage)
}
