//! The Catmull-Clark limit surface of a cage, as bicubic patches.
//!
//! A regular face is one patch, exactly. Around anything else the cage is refined, level by level, and only there.
//! What is left at an extraordinary vertex becomes a cap, once it is flat enough.

mod bezier;
mod evaluate;
mod level;
mod lines;
mod stencils;

use glam::DVec3;

use self::bezier::Conversion;
use self::level::Level;
use self::lines::Track;
use self::stencils::Stencils;
use super::{Patch, PatchError, PatchSet};
use crate::mesh::{FaceId, MeshError, PolygonMesh};

/// By then all sharpness has worn off, and a cap is about as small as `f32` can tell.
const MAX_LEVELS: usize = 16;
/// About 2 GB of patches and stencils.
const MAX_PATCHES: usize = 1 << 20;

/// A cage's limit surface: its patches, and the stencils that make their control points from the cage's vertices.
///
/// [`GpuTessellator::upload_limit`](crate::GpuTessellator::upload_limit) takes the stencils along, so that moving the
/// cage costs one small upload.
#[derive(Clone, Debug)]
pub struct LimitSurface {
    set: PatchSet,
    cage: Vec<DVec3>,
    pub(crate) stencils: Stencils,
    /// By patch: its control points among the stencils' points, row after row.
    pub(crate) nets: Vec<[u32; 16]>,
    faces: Vec<FaceId>,
}

impl LimitSurface {
    /// Analyses `cage`. The patches are exact but for the caps at extraordinary vertices, which are refined until they
    /// are flat to within `accuracy` in this pose. A tolerance for the patches has that taken off it.
    ///
    /// # Errors
    /// If every face is a hole, a coordinate is out of range, or it would take more than a million patches.
    pub fn new(cage: &PolygonMesh, accuracy: f64) -> Result<Self, PatchError> {
        let mut level = Level::of_cage(cage);
        let mut stencils = Stencils::new(cage.positions().len());
        let mut patches = Vec::new();
        let mut nets = Vec::new();
        let mut faces = Vec::new();
        let mut tracks = Vec::<[Track; 4]>::new();
        let mut rows = Stencils::new(0);
        let mut cap_error = 0f64;
        for depth in 0.. {
            let mut conversion = Conversion::new(&level);
            let (done, error) = conversion.finished_faces(
                if depth == MAX_LEVELS {
                    f64::INFINITY
                } else {
                    accuracy
                },
                depth,
            );
            cap_error = cap_error.max(error);
            for &face in &done {
                let points = conversion.control_points(face);
                let uvs = conversion.corner_uvs(face);
                let patch = Patch::new([3, 3], points.map(|point| conversion.position(point)))?;
                patches.push(if let Some(uvs) = uvs {
                    patch.with_uvs(uvs)
                } else {
                    patch
                });
                nets.push(points.map(|point| conversion.row(point, &mut rows)));
                faces.push(level.origins[face.index()]);
                tracks.push(level.tracks_of(face));
            }
            for face in &done {
                level.active[face.index()] = false;
            }
            let waiting = level.active.iter().filter(|&&active| active).count();
            if patches.len() + 4 * waiting > MAX_PATCHES {
                return Err(MeshError::TooLarge(
                    "the limit surface would take more than a million patches; subdivide instead",
                )
                .into());
            }
            if waiting == 0 {
                break;
            }
            level = level.refined(&mut stencils, |_| true);
        }
        // Control points come last, in one stage for all levels.
        let first = stencils.append(rows);
        for point in nets.as_flattened_mut().iter_mut() {
            *point += first;
        }
        let (parts, gluing) = lines::glue(&tracks);
        let set = PatchSet::with_seams(patches, parts, &gluing, cap_error)?;
        Ok(Self {
            set,
            cage: cage.positions().to_vec(),
            stencils,
            nets,
            faces,
        })
    }

    /// An accuracy for [`LimitSurface::new`] that leaves most of `tolerance` to the triangles.
    /// Without one it is a third of a pixel, for a cage that fills a screen.
    pub fn accuracy_for(cage: &PolygonMesh, tolerance: Option<f64>) -> f64 {
        let diagonal = cage.bounds().diagonal();
        tolerance
            .filter(|&tolerance| tolerance > 0.0)
            .map_or(2e-4 * diagonal, |tolerance| {
                (tolerance / 6.0).max(5e-7 * diagonal)
            })
    }

    /// The patches.
    pub fn patches(&self) -> &PatchSet {
        &self.set
    }

    /// The face of the cage that each patch is part of.
    pub fn faces(&self) -> &[FaceId] {
        &self.faces
    }

    /// The positions of the cage's vertices.
    pub fn cage(&self) -> &[DVec3] {
        &self.cage
    }

    /// Moves the cage's vertices, and the patches with them, on the CPU.
    ///
    /// # Errors
    /// If there is not one position for each vertex, or a coordinate is out of range. Nothing is moved then.
    pub fn move_cage(&mut self, positions: &[DVec3]) -> Result<(), PatchError> {
        if positions.len() != self.cage.len() {
            return Err(MeshError::Count("a position for every vertex of the cage").into());
        }
        let points = self.stencils.apply(positions);
        let mut indices = self.nets.as_flattened().iter();
        self.set
            .map_points(|old| indices.next().map_or(old, |&index| points[index as usize]))?;
        self.cage.copy_from_slice(positions);
        Ok(())
    }
}
