//! How large the buffers of an adaptive mesh are. Only the GPU knows what it will need, so the CPU
//! estimates that, and learns from the frames that turn out too large.

use super::buffers::Buffers;
use super::readback::Reports;
use crate::tessellate::Statistics;
use crate::tessellate::pattern::Size;

/// In triangles.
const SMALL_BUDGET: u64 = 1 << 17;
const MOST_SPARE: u64 = 1 << 17;

/// The largest mesh of so many `faces` that has so many `triangles`. A ribbon has two more vertices
/// than triangles. Any larger face has fewer, but for those on its poles.
pub(super) fn size_for(triangles: u64, faces: usize, coarsest: Size) -> Size {
    let vertices = triangles.saturating_add(3 * faces as u64);
    Size {
        triangles,
        vertices: vertices.max(coarsest.vertices),
    }
}

/// The room for a mesh that is likely to fit `expected`, and cannot pass `allowed`. That is the room
/// already `held`, while it will do.
pub(super) fn choose(expected: Size, coarsest: Size, allowed: Size, held: Size) -> Size {
    // A small budget gets all its room at once, and so keeps its buffers.
    let needed = if allowed.triangles <= SMALL_BUDGET {
        allowed
    } else {
        expected.max(coarsest).min(allowed)
    };
    if needed.fits(held) && held.triangles / 2 <= allowed.triangles {
        return held;
    }
    // With some to spare, so that a camera that comes closer seldom needs more.
    let spare = (needed.triangles / 2).min(MOST_SPARE);
    let ample = Size {
        vertices: needed.vertices + spare,
        triangles: needed.triangles + spare,
    };
    ample.min(allowed)
}

/// What has come back from the frames of an adaptive mesh.
#[derive(Debug, Default)]
pub(super) struct Feedback {
    /// The frames that have been recorded.
    frame: u64,
    reports: Option<Reports>,
    /// Set while the buffers are smaller than the budget allows: the first frame that used them.
    /// If that frame or a later one reports that it was coarsened, the buffers must grow.
    undersized_since: Option<u64>,
    /// How often they have turned out too small.
    misses: i32,
}

impl Feedback {
    /// The factor for an estimate. Each miss quadruples it.
    pub fn caution(&self) -> f64 {
        4f64.powi(self.misses)
    }

    /// Takes note of the room that the next frame has.
    pub fn note_room(&mut self, device: &wgpu::Device, is_undersized: bool, has_changed: bool) {
        if has_changed || !is_undersized || self.undersized_since.is_none() {
            self.undersized_since = is_undersized.then_some(self.frame + 1);
        }
        self.reports.get_or_insert_with(|| Reports::new(device));
    }

    /// Whether a frame has been made coarser for want of room that the budget would have allowed.
    pub fn was_cramped(&mut self) -> bool {
        let is_coarsened = self
            .statistics()
            .is_some_and(|statistics| statistics.coarsened);
        let latest = self.reports.as_ref().and_then(Reports::latest_frame);
        let was_cramped =
            is_coarsened && self.undersized_since.is_some() && latest >= self.undersized_since;
        if was_cramped {
            self.misses += 1;
            self.undersized_since = None;
        }
        was_cramped
    }

    pub fn count_frame(&mut self) {
        self.frame += 1;
    }

    /// Asks for the statistics of the last frame, which these `chunks` made.
    pub fn request(&mut self, encoder: &mut wgpu::CommandEncoder, chunks: &[&Buffers]) {
        if let Some(reports) = self.reports.as_mut().filter(|_| !chunks.is_empty()) {
            reports.request(encoder, chunks, self.frame);
        }
    }

    /// The newest that have arrived. The device must have been polled.
    pub fn statistics(&mut self) -> Option<Statistics> {
        self.reports.as_mut()?.collect()
    }

    /// Drops the reports, once the mesh is no longer adaptive.
    pub fn forget(&mut self) {
        self.reports = None;
    }
}
