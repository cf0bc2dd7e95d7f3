//! Cuts a face that is seen from close by into *zones*, each with its own allowed error. The twin
//! of `zones.wgsl`.

use glam::{UVec2, Vec3};

use super::face::Face;
use super::walker::Walker;
use crate::patch::layout::ONE;
use crate::tessellate::records::{Bound, MAX_ZONES, Span, UNBOUNDED, Zone};
use crate::tessellate::ruler::to_unit;
use crate::tessellate::settings::Metric;

/// A zone with no more segments than this is not worth halving.
const FEW_SEGMENTS: f32 = 10.0;
/// The most segments in one zone.
const MAX_SEGMENTS: f32 = 120.0;
const ROUNDS: usize = 10;

/// Whether a face needs many triangles, and is partly off screen or much nearer at one end.
pub(super) fn is_close_up(metric: &Metric, bound: &Bound) -> bool {
    let Some(depth) = metric.box_depth(bound, 1.0) else {
        return false;
    };
    let allowed = metric.allowed(bound, depth);
    let is_evenly_seen = metric
        .box_depth(bound, -1.0)
        .is_some_and(|farthest| farthest <= 2.0 * depth);
    let segments = bound.weight.max_element() / (4.0 * allowed).sqrt();
    !is_evenly_seen && segments > FEW_SEGMENTS
}

/// The zones of one axis while they are being found.
struct Axis {
    cuts: Vec<u32>,
    /// Of each zone as one segment.
    gaps: Vec<f32>,
    /// The least of its visible cells. In u, a cell near a pole counts as farther than it is.
    depths: Vec<f32>,
}

/// The zones in u and in v. The densest are halved, round after round, so that lines gather where
/// the camera is. `spans` are the face's own.
pub(super) fn find(face: &Face, bound: &Bound, spans: &[Span], metric: &Metric) -> [Vec<Zone>; 2] {
    let mut axes = [0, 1].map(|_| Axis {
        cuts: vec![0, ONE],
        gaps: Vec::new(),
        depths: Vec::new(),
    });
    for round in 1..=ROUNDS {
        for (index, axis) in axes.iter_mut().enumerate() {
            let lines = face.lines(index);
            let mut walker = Walker::over(&spans[lines.start..lines.end - 1]);
            axis.gaps = axis
                .cuts
                .array_windows()
                .map(|&[from, to]| walker.gap(from, to))
                .collect();
            axis.depths = vec![UNBOUNDED; axis.gaps.len()];
        }
        lower_depths(face, bound, metric, &mut axes);
        if round == ROUNDS {
            break;
        }
        let halved_u = axes[0].halve_densest(bound, metric);
        let halved_v = axes[1].halve_densest(bound, metric);
        if !halved_u && !halved_v {
            break;
        }
    }
    let [along_u, mut along_v]: [Vec<Zone>; 2] = axes.map(|axis| {
        (0..axis.gaps.len())
            .map(|index| axis.zone(index, bound, metric))
            .collect()
    });
    // A far zone in v also gets what the zones in u leave of their half.
    let is_seen = |zone: &Zone| zone.allowed < UNBOUNDED;
    let most_in_u = along_u
        .iter()
        .filter(|zone| is_seen(zone))
        .map(|zone| zone.allowed)
        .fold(0.0, f32::max);
    for zone in along_v.iter_mut().filter(|zone| is_seen(zone)) {
        zone.allowed = zone
            .allowed
            .max(2.0 * zone.allowed - most_in_u)
            .min(UNBOUNDED / 2.0);
    }
    [along_u, along_v]
}

/// Lowers the depths of the zones to those of their visible cells.
fn lower_depths(face: &Face, bound: &Bound, metric: &Metric, [along_u, along_v]: &mut [Axis; 2]) {
    let points_at = |u: u32| -> Vec<Vec3> {
        let point = |&v: &u32| face.position(UVec2::new(u, v));
        along_v.cuts.iter().map(point).collect()
    };
    let points: Vec<Vec<Vec3>> = along_u.cuts.iter().map(|&u| points_at(u)).collect();
    for (i, [left, right]) in points.array_windows().enumerate() {
        for j in 0..along_v.gaps.len() {
            let share = (bound.narrowest + bound.widening * to_unit(along_v.cuts[j + 1])).min(1.0);
            let margin =
                (share * along_u.gaps[i] + along_v.gaps[j] + bound.error_bound) * metric.unit;
            if let Some(depth) =
                metric.cell_depth([left[j], right[j], right[j + 1], left[j + 1]], margin)
            {
                along_u.depths[i] = along_u.depths[i].min(depth / share);
                along_v.depths[j] = along_v.depths[j].min(depth);
            }
        }
    }
}

impl Axis {
    fn zone(&self, index: usize, bound: &Bound, metric: &Metric) -> Zone {
        let mut zone = Zone {
            start: self.cuts[index],
            end: self.cuts[index + 1],
            allowed: UNBOUNDED,
            error: 0.0,
        };
        let depth = self.depths[index];
        if depth < UNBOUNDED {
            zone.allowed = (metric.allowed(bound, depth) / 2.0)
                .max(self.gaps[index] / (MAX_SEGMENTS * MAX_SEGMENTS));
            zone.error = metric.seen_error(bound, 2.0 * zone.allowed, depth);
        }
        zone
    }

    /// Halves the two zones that have the most segments, and says whether there was any to halve.
    fn halve_densest(&mut self, bound: &Bound, metric: &Metric) -> bool {
        let squared_segments = |index: usize| {
            2.0 * self.gaps[index] / metric.allowed(bound, self.depths[index])
                * f32::from(self.depths[index] < UNBOUNDED)
        };
        let mut demands: Vec<f32> = (0..self.gaps.len()).map(squared_segments).collect();
        let before = demands.len();
        for _ in before..MAX_ZONES.min(before + 2) {
            let densest = (0..demands.len())
                .rev()
                .max_by(|&a, &b| demands[a].total_cmp(&demands[b]));
            let Some(index) = densest.filter(|&index| demands[index] > FEW_SEGMENTS * FEW_SEGMENTS)
            else {
                break;
            };
            self.cuts
                .insert(index + 1, self.cuts[index].midpoint(self.cuts[index + 1]));
            demands.splice(index..=index, [0.0; 2]);
        }
        demands.len() > before
    }
}
