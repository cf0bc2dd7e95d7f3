//! What `teaset info` says of trimmed faces.

use glam::{DMat3, DVec3};
use rayon::prelude::*;

use crate::patch::Patch;
use crate::scene::{Instance, SceneGraph, Trimmed, Unit};
use crate::spline::stretch;
use crate::words::short;

/// With every instance counted.
#[derive(Default)]
pub(super) struct Solids {
    pub closed: usize,
    pub shells: usize,
    pub faces: usize,
    pub edges: usize,
    pub open_edges: usize,
    pub vertices: usize,
    pub area: f64,
    /// Only closed solids count.
    pub volume: f64,
    gap: f64,
}

impl Solids {
    /// They must have their patches.
    pub fn of(model: &SceneGraph) -> Self {
        let mut all = Self::default();
        for (object, instances) in model.objects.iter().zip(model.instances_by_object()) {
            let Some(Trimmed { solid, fitting, .. }) = object.shape.trimmed() else {
                continue;
            };
            let open_edges = solid.open_edges();
            let patches = object.shape.patch_list();
            let center = object.shape.bounds().center();
            let measure = |matrix: DMat3| -> [f64; 2] {
                let parts: Vec<[f64; 2]> = patches
                    .par_iter()
                    .map(|patch| measure(patch, center, matrix))
                    .collect();
                [0, 1].map(|k| parts.iter().map(|part| part[k]).sum())
            };
            let [area, volume] = measure(DMat3::IDENTITY);
            for Instance { transform, .. } in
                instances.iter().map(|&number| &model.instances[number])
            {
                let growth = transform.matrix3.determinant().abs();
                let scale = stretch(&transform.matrix3);
                let keeps_shape = (scale.powi(3) - growth).abs() < 1e-4 * growth;
                all.area += if keeps_shape {
                    growth.cbrt().powi(2) * area
                } else {
                    measure(transform.matrix3)[0]
                };
                if open_edges == 0 {
                    all.closed += 1;
                    all.volume += growth * volume;
                } else {
                    all.shells += 1;
                }
                all.faces += solid.face_count();
                all.edges += solid.edge_count();
                all.vertices += solid.vertex_count();
                all.open_edges += open_edges;
                all.gap = all
                    .gap
                    .max(scale * fitting.as_ref().map_or(0.0, |fitting| fitting.gap));
            }
        }
        all
    }

    pub fn lines(&self, model: &SceneGraph) -> Vec<String> {
        let mut lines = Vec::new();
        if let Some(unit) = model.unit {
            let [of_file, of_model] = [unit.of_file, unit.of_model].map(Unit::name);
            lines.push(format!("unit      {of_file} in the file, {of_model} here"));
        }
        if self.faces + model.failed_faces > 0 {
            lines.extend([
                format!("solids    {} closed, {} open", self.closed, self.shells),
                format!(
                    "faces     {}, of which {} failed",
                    self.faces, model.failed_faces
                ),
                format!(
                    "edges     {}, of which {} are open; they miss their faces by up to {:e}",
                    self.edges,
                    self.open_edges,
                    short(self.gap)
                ),
                format!("area      {}", self.area as f32),
                format!("volume    {}", self.volume as f32),
            ]);
        }
        lines
    }
}

/// The area of a polynomial patch after `matrix`, and the volume of its cone from `apex`, by Gauss's rule.
fn measure(patch: &Patch, apex: DVec3, matrix: DMat3) -> [f64; 2] {
    const RULE: [(f64, f64); 4] = [
        (0.069_431_844_202_974, 0.173_927_422_568_727),
        (0.330_009_478_207_572, 0.326_072_577_431_273),
        (0.669_990_521_792_428, 0.326_072_577_431_273),
        (0.930_568_155_797_026, 0.173_927_422_568_727),
    ];
    let net = patch
        .homogeneous(apex)
        .map(|point| matrix * point.truncate());
    let mut area = 0.0;
    let mut volume = 0.0;
    for (u, weight_u) in RULE {
        for (v, weight_v) in RULE {
            let jet = net.jet(u, v);
            let normal = weight_u * weight_v * jet.u.cross(jet.v);
            area += normal.length();
            volume += jet.point.dot(normal) / 3.0;
        }
    }
    [area, volume]
}
