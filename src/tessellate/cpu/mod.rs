//! The tessellator on the CPU, with SIMD and threads.

mod agree;
mod border;
mod bounds;
mod budget;
mod derivatives;
mod error;
mod indices;
mod interior;
mod lanes;
mod line;
mod net;
mod rates;
mod seams;

use std::ops::Range;

use glam::{Vec3, Vec4};
use rayon::prelude::*;

pub(crate) use self::bounds::Bound;
use self::net::Net;
use super::nets::{self, Precision};
use super::pattern::{JobSize, Pattern, Size, TRIANGLES, VERTICES};
use super::settings::{Goal, Settings, check_tolerance};
use super::tables::Tables;
use super::{Detail, Options, Statistics, TessellateError, TriangleMesh, Vertex};
use crate::patch::PatchSet;

/// Makes a mesh on the CPU, with the same guarantees as the GPU. It runs on rayon's current thread pool.
///
/// # Errors
/// If the options are out of range, or the mesh would be too large. The error says what would work.
pub fn tessellate(patches: &PatchSet, options: &Options) -> Result<TriangleMesh, TessellateError> {
    let mut surface = CpuSurface::new(patches);
    let (pattern, statistics) = surface.plan(options)?;
    check_tolerance(options, &statistics)?;
    surface.evaluate(&pattern);
    surface.triangulate(&pattern);
    Ok(pattern.mesh(
        &surface.tables,
        surface.precision.origin,
        surface.vertices,
        surface.triangles,
        statistics,
    ))
}

/// A patch set prepared for the CPU stages, with the memory that they reuse from one frame to the next.
pub(crate) struct CpuSurface {
    tables: Tables,
    pub precision: Precision,
    coarsest: Option<Size>,
    nets: Vec<Vec4>,
    /// Empty until an adaptive mode needs them.
    bounds: Vec<Bound>,
    seam_points: Vec<Vec3>,
    pub vertices: Vec<Vertex>,
    pub triangles: Vec<[u32; 3]>,
}

impl CpuSurface {
    pub fn new(set: &PatchSet) -> Self {
        let tables = Tables::new(set);
        let precision = Precision::of(set);
        let nets = nets::pack_all(set, &tables, precision.origin);
        let (bounds, seam_points, vertices, triangles) = Default::default();
        Self {
            tables,
            precision,
            coarsest: None,
            nets,
            bounds,
            seam_points,
            vertices,
            triangles,
        }
    }

    /// Makes the next plan bound the patches again, as it must after their points have moved.
    pub fn forget_bounds(&mut self) {
        self.bounds.clear();
    }

    /// Decides how to cut the patches.
    pub fn plan(&mut self, options: &Options) -> Result<(Pattern, Statistics), TessellateError> {
        let tables = &self.tables;
        if let Detail::Level(level) = options.detail {
            let pattern = Pattern::uniform(tables, level, JobSize::HARDWARE, u64::MAX)?;
            let statistics = pattern.statistics(None);
            return Ok((pattern, statistics));
        }
        let coarsest = *self.coarsest.get_or_insert_with(|| Size::coarsest(tables));
        let goal = Goal::new(tables, &self.precision, coarsest, options)?;
        let settings: &Settings = &goal.settings;
        let nets = || {
            tables
                .patches
                .par_iter()
                .with_min_len(4)
                .map(|info| Net::new(&self.nets, info))
        };
        if self.bounds.is_empty() {
            nets()
                .map(|net| Bound::of(&net, settings.slight))
                .collect_into_vec(&mut self.bounds);
        }
        let mut rulers = Vec::with_capacity(settings.ruler_count());
        rulers.par_extend(
            nets()
                .zip(&self.bounds)
                .flat_map_iter(|(net, bound)| rates::choose(&net, bound, &goal)),
        );
        let seams: Vec<_> = tables
            .seams
            .par_iter()
            .with_min_len(1024)
            .map(|&seam| agree::ruler(tables, &rulers, seam))
            .collect();
        rulers.extend(seams);

        let scale = budget::fit(tables, &rulers, settings.budget());
        let patches = nets().zip(&self.bounds).zip(rulers.par_chunks_exact(2));
        let errors = patches
            .map(|((net, bound), rulers)| rates::measure(&net, bound, settings, rulers, scale));
        let error = goal.error(errors.reduce(|| 0.0, f32::max));
        let pattern = Pattern::new(tables, rulers, scale, JobSize::HARDWARE);
        let statistics = pattern.statistics(Some(error));
        Ok((pattern, statistics))
    }

    /// Fills [`CpuSurface::vertices`].
    pub fn evaluate(&mut self, pattern: &Pattern) {
        let tables = &self.tables;
        let nets = &self.nets;
        resize(
            &mut self.seam_points,
            tables.corners.len() + pattern.seam_total()[VERTICES] as usize,
        );
        resize(&mut self.vertices, pattern.total()[VERTICES] as usize);
        // One visit to the thread pool for both stages, so that its threads do not fall asleep between them.
        rayon::scope(|_| {
            seams::evaluate(tables, nets, pattern, &mut self.seam_points);
            let simd = fearless_simd::Level::new();
            let seam_points = &self.seam_points;
            fill_each(
                pattern,
                VERTICES,
                0..tables.patches.len(),
                &mut self.vertices,
                &|patch, vertices| {
                    let net = Net::new(nets, &tables.patches[patch]);
                    let (outer, inner) =
                        vertices.split_at_mut(pattern.shapes[patch].border as usize);
                    border::evaluate(
                        simd,
                        &net,
                        pattern.border(tables, patch),
                        seam_points,
                        outer,
                    );
                    interior::evaluate(simd, &net, pattern, patch, inner);
                },
            );
        });
    }

    /// Fills [`CpuSurface::triangles`].
    pub fn triangulate(&mut self, pattern: &Pattern) {
        let tables = &self.tables;
        resize(&mut self.triangles, pattern.total()[TRIANGLES] as usize);
        fill_each(
            pattern,
            TRIANGLES,
            0..tables.patches.len(),
            &mut self.triangles,
            &|patch, triangles| {
                indices::write(tables, pattern, patch, triangles);
            },
        );
    }
}

/// Sets the length of a buffer that is about to be overwritten. New memory comes untouched from the system,
/// so that the threads which fill it also share the page faults.
fn resize<T: bytemuck::Pod>(buffer: &mut Vec<T>, length: usize) {
    if length > buffer.capacity() {
        *buffer = Vec::new();
        *buffer = bytemuck::zeroed_vec(length);
    }
    buffer.resize(length, T::zeroed());
}

/// Calls `fill` for each of the pattern's `entries` with its share of `output`, on all threads.
fn fill_each<T: Send>(
    pattern: &Pattern,
    lane: usize,
    entries: Range<usize>,
    mut output: &mut [T],
    fill: &(impl Fn(usize, &mut [T]) + Sync),
) {
    /// Less than this is quicker to do than to hand to another thread.
    const GRAIN: usize = 4096;
    let size = |entries: Range<usize>| {
        (pattern.offsets[entries.end][lane] - pattern.offsets[entries.start][lane]) as usize
    };
    if entries.len() > 1 && output.len() > GRAIN {
        let middle = entries.start + entries.len() / 2;
        let (low, high) = output.split_at_mut(size(entries.start..middle));
        rayon::join(
            || fill_each(pattern, lane, entries.start..middle, low, fill),
            || fill_each(pattern, lane, middle..entries.end, high, fill),
        );
    } else {
        for entry in entries {
            if let Some(share @ [_, ..]) = output.split_off_mut(..size(entry..entry + 1)) {
                fill(entry, share);
            }
        }
    }
}
