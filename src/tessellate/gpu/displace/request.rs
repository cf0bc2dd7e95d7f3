//! One displaced mesh to make, and how it differs from the last.

use std::sync::Arc;

use glam::DVec3;

use super::shape::Displaced;
use crate::spline::Bounds;
use crate::tessellate::cage::CagePose;
use crate::tessellate::frustum::Frustum;
use crate::tessellate::gpu::extras::Extras;
use crate::tessellate::nets::Precision;
use crate::tessellate::{Detail, Options};

#[derive(Clone, Debug)]
pub(in crate::tessellate::gpu) struct DisplacedRequest {
    /// It has been uploaded.
    pub displaced: Displaced,
    /// For motion vectors: as it was in the last frame, if that was otherwise.
    pub previous: Option<Displaced>,
    /// For a cage.
    pub pose: Option<Arc<CagePose>>,
    /// A box around it, in its own coordinates.
    pub bounds: Bounds,
    /// In its own coordinates, and with the budget for one instance.
    pub options: Options,
    pub extras: Extras,
    pub is_mirrored: bool,
    /// How many times it is drawn.
    pub instances: u32,
}

impl DisplacedRequest {
    /// Before it is displaced.
    pub(super) fn base_precision(&self) -> Precision {
        let of_pieces = self.displaced.source.packed().precision;
        self.pose.as_ref().map_or(of_pieces, |pose| pose.precision)
    }

    pub(super) fn has_pose_of(&self, other: &Self) -> bool {
        self.pose.as_ref().map(Arc::as_ptr) == other.pose.as_ref().map(Arc::as_ptr)
    }

    /// Whether any vertex was elsewhere in the last frame, and that is wanted.
    pub(super) fn has_motion(&self) -> bool {
        self.previous.is_some() || self.extras.motion.pose().is_some()
    }

    /// Whether it asks for the same mesh as `other`.
    pub(super) fn repeats(&self, other: &Self) -> bool {
        let terms = |own: &Self| (own.options, own.is_mirrored, own.instances);
        (&self.displaced, &self.previous) == (&other.displaced, &other.previous)
            && self.has_pose_of(other)
            && terms(self) == terms(other)
            && self.extras == other.extras
    }

    /// Whether what has been measured of the cells of `other` holds for it too, but for its pose.
    pub(super) fn can_keep_cells_of(&self, other: &Self) -> bool {
        let rule = |Options {
                        detail,
                        true_normals,
                        ..
                    }: Options| match detail {
            Detail::Level(level) => (level, false),
            _ => (0, true_normals),
        };
        self.displaced.source == other.displaced.source
            && self.displaced.table.is_like(&other.displaced.table)
            && rule(self.options) == rule(other.options)
    }

    /// Whether a vertex that has not moved since `other` has the same streams.
    pub(super) fn can_keep_streams_of(&self, other: &Self) -> bool {
        let attributes = |own: &Self| own.extras.attributes.as_ref().map(Arc::as_ptr);
        !self.has_motion() && !other.has_motion() && attributes(self) == attributes(other)
    }

    /// Whether it may take a very different number of triangles from `other`, so that the reports of that tell little.
    pub(super) fn is_cut_from(&self, other: &Self) -> bool {
        let differ = |a: f64, b: f64| a.max(b) > 1.5 * a.min(b);
        let (own, others) = (&self.displaced, &other.displaced);
        let budget = |own: &Self| f64::from(own.options.max_triangles.unwrap_or(u32::MAX));
        let is_other_surface = own.maps.as_ref().map(Arc::as_ptr)
            != others.maps.as_ref().map(Arc::as_ptr)
            || differ(own.table.reach(), others.table.reach());
        if is_other_surface
            || differ(budget(self), budget(other))
            || self.extras.views.len() != other.extras.views.len()
        {
            return true;
        }
        match (self.options.detail, other.options.detail) {
            (Detail::Tolerance(new), Detail::Tolerance(old)) => differ(new, old),
            (Detail::PixelError(new, new_view), Detail::PixelError(old, old_view)) => {
                let frustums = [new_view, old_view].map(|view| Frustum::new(&view, DVec3::ZERO));
                let [Some(now), Some(before)] = frustums else {
                    return true;
                };
                differ(new / now.gain, old / before.gain) || has_jumped(&now, &before, self.bounds)
            }
            (new, old) => new != old,
        }
    }
}

/// Whether a camera has turned by over 20 degrees, or come a long way for its distance from `bounds`.
fn has_jumped(now: &Frustum, before: &Frustum, bounds: Bounds) -> bool {
    let has_turned = (now.planes.iter().zip(&before.planes))
        .any(|(new, old)| new.truncate().distance(old.truncate()) > 0.35);
    let [eye, old_eye] = [now, before].map(|frustum| frustum.eye.truncate());
    let distance = eye.distance(eye.clamp(bounds.min, bounds.max));
    has_turned || eye.distance(old_eye) > (0.35 * distance).max(0.05 * bounds.diagonal())
}
