//! A surface as it is stored: once, however many meshes are made of it.

use glam::DVec3;

use super::buffers::Buffers;
use super::output::Recorder;
use super::pipelines::Pipelines;
use super::slot::Slot;
use super::stencils::GpuStencils;
use super::store::{Store, binding_limit};
use super::upload::{largest_buffer, upload};
use crate::patch::{LimitSurface, PatchSet, check_point};
use crate::spline::Bounds;
use crate::tessellate::TessellateError;
use crate::tessellate::clusters::Clusters;
use crate::tessellate::packed::Packed;
use crate::tessellate::pattern::Size;

#[derive(Debug)]
pub(super) struct Geometry {
    pub packed: Packed,
    pub coarsest: Size,
    pub clusters: Clusters,
    /// The buffers of all faces, once they are needed.
    whole: Option<Buffers>,
    /// Of a limit surface whose cage can move.
    stencils: Option<GpuStencils>,
    /// A box around a cage that has moved. The clusters and the nets in `packed` stay behind then.
    pub moved_cage: Option<Bounds>,
    /// These count up whenever points move, and whenever the faces change.
    pub pose: u64,
    pub form: u64,
}

impl Geometry {
    /// Uploads nothing yet.
    pub fn new(packed: Packed) -> Self {
        Self {
            coarsest: Size::coarsest(&packed.tables),
            clusters: Clusters::new(&packed),
            packed,
            whole: None,
            stencils: None,
            moved_cage: None,
            pose: 0,
            form: 0,
        }
    }

    /// Uploads it all, if it fits.
    pub fn uploaded(packed: Packed, pipelines: &Pipelines) -> Result<Self, TessellateError> {
        let mut geometry = Self::new(packed);
        if geometry.fits(pipelines) {
            geometry.whole(pipelines)?;
        }
        Ok(geometry)
    }

    /// Uploads a limit surface with its stencils.
    pub fn movable(surface: &LimitSurface, pipelines: &Pipelines) -> Result<Self, TessellateError> {
        let unfolded = surface.unfolded_for_frames();
        let mut geometry = Self::new(Packed::of_limit(surface, &unfolded));
        let whole = geometry.whole(pipelines)?;
        let tables = &geometry.packed.tables;
        geometry.stencils = Some(GpuStencils::new(&whole, tables, surface, &unfolded)?);
        Ok(geometry)
    }

    /// Whether one set of buffers can hold all faces.
    pub fn fits(&self, pipelines: &Pipelines) -> bool {
        let limit = binding_limit(&pipelines.device);
        self.whole.is_some() || largest_buffer(&self.packed.tables) <= limit
    }

    pub fn whole(&mut self, pipelines: &Pipelines) -> Result<Buffers, TessellateError> {
        let whole = match self.whole.take() {
            Some(whole) => whole,
            None => upload(pipelines, &self.packed)?,
        };
        Ok(self.whole.insert(whole).clone())
    }

    /// A box around the surface, in its own coordinates.
    pub fn bounds(&self) -> Bounds {
        let hull = self.clusters.hull();
        let precision = &self.packed.precision;
        self.moved_cage.unwrap_or(Bounds {
            min: precision.origin + hull.min - precision.noise,
            max: precision.origin + hull.max + precision.noise,
        })
    }

    /// See [`GpuSurface::update`](super::GpuSurface::update).
    pub fn update(&mut self, patches: &PatchSet, changed: &[usize]) -> Result<(), TessellateError> {
        let count = patches.patches().len();
        let has_faces = self.packed.frames.is_empty() && count == self.packed.tables.patch_count;
        if has_faces && changed.iter().all(|&patch| patch < count) {
            // The pieces of a face may no longer fit together smoothly.
            if !changed.is_empty() {
                *self = Self {
                    pose: self.pose + 1,
                    form: self.form + 1,
                    ..Self::new(Packed::of_patches(patches, patches.grids()))
                };
            }
            return Ok(());
        }
        if !changed
            .iter()
            .all(|&patch| self.packed.can_repack(patches, patch))
        {
            return Err(TessellateError::DifferentPatches);
        }
        for run in changed.chunk_by(|a, b| a + 1 == *b) {
            self.packed.repack(patches, run);
            for &face in run {
                self.clusters.update(&self.packed, face);
            }
            if let Some(whole) = &self.whole {
                let faces = &self.packed.tables.faces;
                let start = faces[run[0]].net as usize;
                let end = faces[run[run.len() - 1]].net_range(0).end;
                whole.write(Slot::Nets, start, &self.packed.nets[start..end]);
            }
            self.pose += 1;
        }
        Ok(())
    }

    /// See [`GpuSurface::move_cage`](super::GpuSurface::move_cage).
    pub fn move_cage(&mut self, positions: &[DVec3]) -> Result<(), TessellateError> {
        let in_range = positions
            .iter()
            .all(|&position| check_point(position).is_ok());
        let stencils = self
            .stencils
            .as_mut()
            .filter(|_| in_range)
            .ok_or(TessellateError::Cage)?;
        let bounds = Bounds::around(positions.iter().copied()).ok_or(TessellateError::Cage)?;
        let precision = &mut self.packed.precision;
        if !stencils.upload(positions, precision.origin) {
            return Err(TessellateError::Cage);
        }
        *precision = precision.for_cage(bounds, stencils.stage_count());
        self.moved_cage = Some(bounds);
        self.pose += 1;
        Ok(())
    }

    /// Rebuilds the nets, if the cage has moved.
    pub fn record(&mut self, pass: &mut wgpu::ComputePass, pipelines: &Pipelines) {
        if let Some(stencils) = &mut self.stencils {
            stencils.record(&mut Recorder {
                pass,
                pipelines,
                summary: &self.packed.tables.summary(),
                is_even: true,
            });
        }
    }

    pub fn stores(&self) -> impl Iterator<Item = Store> {
        let stencils = self.stencils.as_ref().map(GpuStencils::buffers);
        stencils
            .or(self.whole.as_ref())
            .into_iter()
            .flat_map(Buffers::all)
    }
}
