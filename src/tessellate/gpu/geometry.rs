//! A surface as it is stored: once, however many meshes are made of it.

use std::collections::BTreeSet;

use super::buffers::Buffers;
use super::pipelines::Pipelines;
use super::slot::Slot;
use super::store::{Store, binding_limit};
use super::upload::{largest_buffer, upload};
use crate::patch::PatchSet;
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
    /// The faces whose nets have changed since they were uploaded there.
    stale: BTreeSet<usize>,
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
            stale: BTreeSet::new(),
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
        Bounds {
            min: precision.origin + hull.min - precision.noise,
            max: precision.origin + hull.max + precision.noise,
        }
    }

    /// See [`GpuSurface::update`](super::GpuSurface::update). At least one patch has `changed`.
    pub fn update(&mut self, patches: &PatchSet, changed: &[usize]) -> Result<(), TessellateError> {
        let count = patches.patches().len();
        let has_faces = self.packed.frames.is_empty() && count == self.packed.tables.patch_count;
        if has_faces && changed.iter().all(|&patch| patch < count) {
            // The pieces of a face may no longer fit together smoothly.
            self.replace(Packed::of_patches(patches, patches.grids()));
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
            if self.whole.is_some() {
                self.stale.extend(run);
            }
            self.pose += 1;
        }
        Ok(())
    }

    /// Uploads the nets that have changed. That waits for the next recording, because a write through
    /// the queue would also reach one that has yet to be submitted.
    pub fn upload_changes(&mut self) {
        let stale: Vec<usize> = std::mem::take(&mut self.stale).into_iter().collect();
        let (Some(whole), faces) = (&self.whole, &self.packed.tables.faces) else {
            return;
        };
        for run in stale.chunk_by(|a, b| a + 1 == *b) {
            let start = faces[run[0]].net as usize;
            let end = faces[run[run.len() - 1]].net_range(0).end;
            whole.write(Slot::Nets, start, &self.packed.nets[start..end]);
        }
    }

    /// Takes the place of the faces that it has.
    pub fn replace(&mut self, packed: Packed) {
        *self = Self {
            pose: self.pose + 1,
            form: self.form + 1,
            ..Self::new(packed)
        };
    }

    pub fn stores(&self) -> impl Iterator<Item = Store> {
        self.whole.iter().flat_map(Buffers::all)
    }
}
