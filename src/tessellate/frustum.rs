//! What a camera sees, in `f64`.

use glam::{DAffine3, DMat4, DVec2, DVec3, DVec4, Vec4Swizzles};

use super::View;
use crate::spline::Bounds;

const CORNERS: [DVec2; 4] = [
    DVec2::NEG_ONE,
    DVec2::new(1.0, -1.0),
    DVec2::ONE,
    DVec2::new(-1.0, 1.0),
];

/// The fields that `Member` also has are described in `shared/member.wgsl`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Frustum {
    pub planes: [DVec4; 6],
    pub depth: DVec4,
    pub eye: DVec4,
    pub nearest_depth: f64,
    /// A step of length 1 at depth 1 moves a point's image by at most this many pixels.
    pub gain: f64,
    pub sees_all_around: bool,
}

impl Frustum {
    /// For points that are measured from `origin`. `None` if the view shows nothing.
    pub fn new(view: &View, origin: DVec3) -> Option<Self> {
        let matrix = view.clip_from_model * DMat4::from_translation(origin);
        let inverse = matrix.inverse();
        if !(matrix.is_finite() && inverse.is_finite()) || view.size.contains(&0) {
            return None;
        }
        let [x, y, z, w] = [0, 1, 2, 3].map(|row| matrix.row(row));
        let unit = |plane: DVec4| {
            // The far plane of an infinite projection has no normal, and clips nothing.
            let plane = plane / plane.xyz().length();
            if plane.as_vec4().is_finite() {
                plane
            } else {
                DVec4::W
            }
        };
        let clipped = CORNERS
            .iter()
            .flat_map(|corner| [0.0, 1.0].map(|z| (inverse * corner.extend(z).extend(1.0)).w));
        let nearest_depth = 1.0 / clipped.fold(0.0, f64::max);

        // A step e at depth w moves a point's image by [a · e, b · e] / w pixels. That is largest
        // in a corner.
        let half = DVec2::from(view.size.map(f64::from)) / 2.0;
        let gain_at = |corner: DVec2| {
            let a = (x - corner.x * w).xyz() * half.x;
            let b = (y - corner.y * w).xyz() * half.y;
            let aa = a.dot(a);
            let ab = a.dot(b);
            let bb = b.dot(b);
            ((aa + bb) / 2.0 + ((aa - bb) / 2.0).hypot(ab)).sqrt()
        };

        // The eye is where clip x, y and w all vanish, and the view's edges run from there through
        // its corners.
        let eye = inverse * DVec4::Z;
        let edge = |corner: DVec2| {
            let [across, up] = [x - corner.x * w, y - corner.y * w];
            across.xyz().cross(up.xyz()).normalize()
        };
        let slowest = CORNERS
            .into_iter()
            .map(|corner| w.xyz().dot(edge(corner)).abs())
            .fold(f64::MAX, f64::min);
        let eye = (eye.xyz() / eye.w).extend(slowest);
        let has_eye = eye.as_vec4().is_finite() && slowest > 0.0;

        let fits_f32 = (nearest_depth as f32).is_normal() && w.as_vec4().is_finite();
        fits_f32.then(|| Self {
            planes: if view.sees_all_around {
                [DVec4::W; 6]
            } else {
                [w + x, w - x, w + y, w - y, z, w - z].map(unit)
            },
            sees_all_around: view.sees_all_around,
            depth: w,
            eye: if has_eye { eye } else { DVec4::ZERO },
            nearest_depth,
            gain: CORNERS.into_iter().map(gain_at).fold(0.0, f64::max),
        })
    }

    /// Whether some of a box may be in view.
    pub fn sees(&self, bounds: Bounds) -> bool {
        let center = bounds.center().extend(1.0);
        let half = (bounds.max - bounds.min) / 2.0;
        self.planes
            .iter()
            .all(|plane| plane.dot(center) + plane.xyz().abs().dot(half) >= 0.0)
    }

    /// Whether all of a box is in view.
    pub fn holds(&self, bounds: Bounds) -> bool {
        self.sees(Bounds {
            min: bounds.max,
            max: bounds.min,
        })
    }

    /// The least depth of a box that `transform` places, or `None` if it is out of view.
    pub fn least_depth(&self, bounds: Bounds, transform: &DAffine3) -> Option<f64> {
        let center = transform.transform_point3(bounds.center()).extend(1.0);
        let half = (bounds.max - bounds.min) / 2.0;
        let axes = transform.matrix3.transpose();
        let greatest = |row: DVec4| row.dot(center) + (axes * row.xyz()).abs().dot(half);
        let is_seen = self.planes.iter().all(|&plane| greatest(plane) >= 0.0);
        let mut least = self.nearest_depth;
        if self.sees_all_around {
            let (eye, placed) = (self.eye.xyz(), bounds.placed(transform));
            least = least.max(eye.distance(eye.clamp(placed.min, placed.max)) * self.eye.w);
        }
        is_seen.then(|| (-greatest(-self.depth)).max(least))
    }
}

impl View {
    /// The same view of a model that `transform` places.
    pub(crate) fn of_placed(&self, transform: &DAffine3) -> Self {
        Self {
            clip_from_model: self.clip_from_model * DMat4::from(*transform),
            ..*self
        }
    }

    /// The same view, but it culls nothing.
    pub(crate) fn all_around(&self) -> Self {
        Self {
            sees_all_around: true,
            ..*self
        }
    }

    /// A view that is `factor` times as wide and as high.
    pub(crate) fn widened(&self, factor: f64) -> Self {
        let shrink = DMat4::from_scale(DVec3::new(1.0 / factor, 1.0 / factor, 1.0));
        Self {
            clip_from_model: shrink * self.clip_from_model,
            ..*self
        }
    }

    /// In pixels.
    pub(crate) fn diagonal(&self) -> f64 {
        f64::from(self.size[0]).hypot(self.size[1].into())
    }
}
