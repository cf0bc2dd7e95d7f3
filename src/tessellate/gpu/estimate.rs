//! How large the meshes of a chain are likely to be.
//!
//! For cages the CPU plans a sample of the faces in their present poses, so this follows any jump.

use super::request::Request;
use super::room;
use crate::tessellate::pattern::Size;
use crate::tessellate::settings::Goal;

/// A glance at so many faces tells a mesh that is far smaller than the margin.
const GLANCE: usize = 8;
/// Otherwise the sample has one face in so many, but no fewer than the next.
const SAMPLED_SHARE: usize = 128;
const FEWEST_SAMPLES: usize = 64;
/// The triangles of the few large faces that a sample misses, and in a view those of the nearest.
const MARGIN: f64 = 32_768.0;
const MOST_FOR_A_VIEW: f64 = 131_072.0;

#[derive(Default)]
pub(super) struct Estimate {
    /// The triangles of each mesh.
    pub each: Vec<f64>,
    /// Of all meshes, with every instance counted.
    pub drawn: Size,
    /// What all meshes together are very likely to fit.
    pub ample: Size,
}

impl Estimate {
    pub fn new(requests: &[Request], goals: &[Goal]) -> Self {
        let faces: usize = requests
            .iter()
            .map(|request| request.source.face_count())
            .sum();
        if faces <= 4 * FEWEST_SAMPLES {
            let glance = Self::of_sample(requests, goals, faces, GLANCE);
            if 8.0 * glance.each.iter().sum::<f64>() <= MARGIN {
                return glance;
            }
        }
        let samples = (faces / SAMPLED_SHARE).max(FEWEST_SAMPLES);
        Self::of_sample(requests, goals, faces, samples)
    }

    /// From about so many `samples` of all `faces`.
    fn of_sample(requests: &[Request], goals: &[Goal], faces: usize, samples: usize) -> Self {
        let mut estimate = Self::default();
        let mut variance = 0.0;
        let mut margin: f64 = 0.0;
        let mut seed = 0;
        for (request, goal) in requests.iter().zip(goals) {
            let source = &request.source;
            let size = if let Some((cage, pose)) = source.cage().zip(request.pose.as_ref()) {
                let own = (samples * cage.face_count()).div_ceil(faces);
                let demands =
                    cage.demands(pose, &goal.metric, &sample(cage.face_count(), own, seed));
                let sizes: Vec<Size> = demands.iter().map(|demand| demand.size).collect();
                seed += own;
                let weight = cage.face_count() as f64 / sizes.len() as f64;
                let square = |size: &Size| (weight * size.triangles as f64).powi(2);
                variance += sizes.iter().map(square).sum::<f64>();
                let for_view = if goal.has_view {
                    8.0 * faces as f64
                } else {
                    0.0
                };
                margin = margin.max(MARGIN + for_view.min(MOST_FOR_A_VIEW));
                let sum = sizes
                    .into_iter()
                    .fold(Size::default(), |sum, size| sum + size);
                sum.times(weight)
            } else {
                let triangles = request.expected_triangles as u64;
                room::size_for(triangles, source.face_count(), source.coarsest())
            };
            estimate.each.push(size.triangles as f64);
            estimate.drawn = estimate.drawn + size.times(request.instances.into());
            estimate.ample = estimate.ample + size;
        }
        let margin = (margin + 3.0 * variance.sqrt()) as u64;
        let margin = Size {
            vertices: margin,
            triangles: margin,
        };
        estimate.ample = estimate.ample + margin;
        estimate
    }
}

/// So many `samples` of `count` faces, or else all. Another `seed` takes others.
fn sample(count: usize, samples: usize, seed: usize) -> Vec<usize> {
    /// Steps of the golden ratio fall in with no pattern in the order of the faces.
    const STEP: f64 = 0.618_033_988_749_895;
    if samples >= count {
        return (0..count).collect();
    }
    let face = |k: usize| ((k as f64 * STEP).fract() * count as f64) as usize;
    (seed..seed + samples).map(face).collect()
}
