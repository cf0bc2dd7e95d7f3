//! The benchmark of evaluating patches.

use glam::{DVec2, DVec3};

use super::race::{MAX_RUNS, race};
use super::report::Report;
use super::{cpu, gpu};
use crate::cli::arguments::Device;
use crate::cli::{Failure, Outcome, console};
use crate::patch::{Patch, PatchSet};
use crate::render::Gpu;
use crate::scene::SceneGraph;
use crate::tessellate::Options;
use crate::tessellate::cpu::CpuMesher;
use crate::tessellate::packed::Packed;

pub(super) const LEVELS: [u32; 4] = [7, 15, 31, 63];
/// The copies of the built-in model that are evaluated.
pub(super) const TEAPOTS: u32 = 16;

/// Times the evaluation of patches, at levels or beside the adaptive chain.
pub(super) struct Evaluation {
    pub level: Option<u32>,
    pub tolerance: Option<f64>,
    pub device: Device,
}

impl Evaluation {
    pub(super) fn run<'a>(&self, gpu: Option<&'a Gpu>, patches: &PatchSet) -> Outcome<Report<'a>> {
        let rational = with_weights(patches)?;
        let plan = |tolerance: f64| {
            let packed = Packed::of_patches(patches, None);
            CpuMesher::default().plan(&packed, &Options::tolerance(tolerance))
        };
        let adaptive = self.tolerance.map(plan).transpose()?;
        let adaptive = adaptive.map(|(_, statistics)| statistics);
        let like_adaptive = adaptive.map(|size| {
            let per_patch = size.vertices as f64 / patches.patches().len() as f64;
            (per_patch.sqrt().round() as u32).clamp(2, 513) - 1
        });
        let levels = self
            .level
            .or(like_adaptive)
            .map_or(LEVELS.to_vec(), |level| vec![level]);

        let progress = console::progress("{bar:30} {msg}");
        progress.set_length((levels.len() * MAX_RUNS) as u64);
        let mut results = Vec::new();
        for (index, &level) in levels.iter().enumerate() {
            progress.set_position((index * MAX_RUNS) as u64);
            progress.set_message(format!("level {level}"));
            // The GPU may round a rate the other way, so its budget has some slack.
            let adaptive = self.tolerance.zip(adaptive).map(|(tolerance, size)| {
                Options::tolerance(tolerance)
                    .with_max_triangles((size.triangles + size.triangles / 8) as u32)
            });
            let mut entries = Vec::new();
            if let Some(gpu) = gpu {
                match gpu::entries(gpu, [patches, &rational], level, adaptive) {
                    Ok(on_gpu) => entries.extend(on_gpu),
                    Err(failure) if self.device == Device::Auto => console::report(&format!(
                        "note: measuring only the CPU: {}",
                        failure.message
                    )),
                    Err(failure) => return Err(failure),
                }
            }
            if self.device != Device::Gpu {
                entries.extend(cpu::entries(patches, level, adaptive)?);
            }
            results.extend(race(entries, &progress)?);
        }
        progress.finish_and_clear();
        Ok(Report {
            gpu,
            patches: patches.patches().len(),
            tolerance: self.tolerance,
            frame: None,
            results,
        })
    }
}

/// So many `copies` of the patches of `model`, with their own (u, v) as texture coordinates so that
/// the output can be checked.
pub(super) fn patches_of(mut model: SceneGraph, copies: u32) -> Outcome<PatchSet> {
    // Once for each solid, and not for each copy of it.
    for failure in model.fit(None, None) {
        console::warn(failure);
    }
    let whole = model.flattened().map_err(Failure::new)?;
    let patches = whole.shape.patch_list();
    if patches.is_empty() {
        return Err(Failure::new(
            "the model has no patches; `export --smooth --patches` makes some of a mesh",
        ));
    }
    let copy = |k: u32| {
        let offset = DVec3::new(f64::from(k % 4) * 7.0, f64::from(k / 4) * 5.0, 0.0);
        patches.iter().map(move |patch| {
            let moved = Patch::new(
                patch.degree(),
                patch.points().iter().map(|&point| point + offset),
            )?;
            let plain = moved.with_uvs([DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y]);
            patch.weights().map_or(Ok(plain.clone()), |weights| {
                plain.with_weights(weights.iter().copied())
            })
        })
    };
    (0..copies)
        .flat_map(copy)
        .collect::<Result<Vec<Patch>, _>>()
        .and_then(PatchSet::new)
        .map_err(Failure::new)
}

/// The same patches made rational. A weight follows from its point's position, so seams stay closed.
pub(super) fn with_weights(set: &PatchSet) -> Outcome<PatchSet> {
    let weight =
        |point: &DVec3| 1.5 + 0.5 * (40.0 * point.element_sum() / set.bounds().diagonal()).sin();
    let patches = set.patches().iter().map(|patch| {
        patch
            .clone()
            .with_weights(patch.points().iter().map(weight))
    });
    patches
        .collect::<Result<Vec<Patch>, _>>()
        .and_then(PatchSet::new)
        .map_err(Failure::new)
}
