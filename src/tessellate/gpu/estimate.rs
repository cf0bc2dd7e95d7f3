//! How large the meshes of a chain are likely to be.
//!
//! For cages the CPU plans a sample of the faces in their present poses, so this follows any jump. Of a
//! pose that only the GPU has, it knows only the box.

use super::request::Request;
use super::room;
use crate::tessellate::Detail;
use crate::tessellate::cage::{CagePose, CageTables};
use crate::tessellate::pattern::Size;
use crate::tessellate::records::Bound;
use crate::tessellate::settings::Metric;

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
    /// Each request has the `metrics` of all its views.
    pub fn new(requests: &[Request], metrics: &[Vec<Metric>]) -> Self {
        let faces: usize = requests
            .iter()
            .map(|request| request.source.face_count())
            .sum();
        if faces <= 4 * FEWEST_SAMPLES {
            let glance = Self::of_sample(requests, metrics, faces, GLANCE);
            if 8.0 * glance.each.iter().sum::<f64>() <= MARGIN {
                return glance;
            }
        }
        let samples = (faces / SAMPLED_SHARE).max(FEWEST_SAMPLES);
        Self::of_sample(requests, metrics, faces, samples)
    }

    /// From about so many `samples` of all `faces`.
    fn of_sample(
        requests: &[Request],
        metrics: &[Vec<Metric>],
        faces: usize,
        samples: usize,
    ) -> Self {
        let mut estimate = Self::default();
        let mut variance = 0.0;
        let mut margin: f64 = 0.0;
        let mut seed = 0;
        for (request, metrics) in requests.iter().zip(metrics) {
            let source = &request.source;
            let size = if let Some((cage, pose)) = source.cage().zip(request.pose.as_ref()) {
                let own = (samples * cage.face_count()).div_ceil(faces);
                let faces_in_sample = sample(cage.face_count(), own, seed);
                let mut sizes = vec![Size::default(); faces_in_sample.len()];
                for metric in metrics {
                    if pose.in_buffer.is_some() {
                        let face = mean_face(cage, pose, metric, request.options.detail);
                        sizes = vec![sizes[0].max(face); sizes.len()];
                        continue;
                    }
                    let demands = cage.demands(pose, metric, &faces_in_sample);
                    for (size, demand) in sizes.iter_mut().zip(demands) {
                        *size = size.max(demand.size);
                    }
                }
                seed += own;
                let weight = cage.face_count() as f64 / sizes.len() as f64;
                let square = |size: &Size| (weight * size.triangles as f64).powi(2);
                variance += sizes.iter().map(square).sum::<f64>();
                let for_view = if metrics[0].has_view() {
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

/// About the size of a face's mesh, if the cage bends as it does at rest and all of it is as near as its box.
fn mean_face(cage: &CageTables, pose: &CagePose, metric: &Metric, detail: Detail) -> Size {
    let origin = pose.precision.origin;
    let bound = Bound {
        low: (pose.bounds.min - origin).as_vec3(),
        high: (pose.bounds.max - origin).as_vec3(),
        ..Bound::default()
    };
    let Some(depth) = metric.box_depth(&bound, 1.0) else {
        return Size::default();
    };
    let mut tolerance = f64::from(metric.tolerance_at(depth) * metric.unit);
    if let Detail::PixelError(pixels, view) = detail {
        // Of a cage that is larger than the screen, only a part is meshed.
        tolerance = tolerance.max(pixels * pose.bounds.diagonal() / (2.0 * view.diagonal()));
    }
    let triangles = cage.coarsest.triangles as f64 + cage.triangle_estimate / tolerance;
    let triangles = (triangles / cage.face_count() as f64).ceil() as u64 + 2;
    room::size_for(triangles, 1, Size::default())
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
