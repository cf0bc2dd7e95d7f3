//! Control nets in `f32`, in the form that the kernels read.
//!
//! Each net is measured from an anchor on or near it, in units of a power of two near its radius.
//! Derivatives of a small piece then keep their digits, and thresholds are relative to the piece
//! whatever the model's units.

use glam::{DVec2, DVec3, DVec4, Vec3, Vec4};

use super::tables::{FaceInfo, NET_HEADER, Tables};
use crate::patch::frame::UvFrame;
use crate::patch::layout::{Rectangle, to_parameters};
use crate::patch::{Patch, PatchSet};
use crate::spline::{BezierPatch, Bounds};

/// What `f32` and the closing of seams cost in accuracy, and the measures that it is relative to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Precision {
    /// Vertices are measured from here.
    pub origin: DVec3,
    /// Bounds are measured in this: a power of two near the model's first size.
    pub unit: f64,
    /// The rounding of one position.
    pub resolution: f64,
    /// A bound on how far any vertex is from the pieces.
    pub noise: f64,
}

impl Precision {
    const ROUNDING: f64 = f32::EPSILON as f64 / 2.0;

    fn new(bounds: Bounds) -> Self {
        Self {
            origin: origin_for(bounds),
            unit: power_of_two(bounds.diagonal()),
            resolution: 0.0,
            noise: 0.0,
        }
    }

    pub fn of_patches(set: &PatchSet) -> Self {
        let mut precision = Self::new(set.bounds());
        precision.include(set, 0..set.patches().len());
        precision
    }

    /// For nets that are made in `f64` from a cage within `bounds`. They are measured from `origin`,
    /// or else from one that suits them.
    pub fn of_cage(bounds: Bounds, origin: Option<DVec3>) -> Self {
        let mut precision = Self::new(bounds);
        precision.origin = origin.unwrap_or(precision.origin);
        precision.cover(bounds);
        precision.noise = 12.0 * precision.resolution;
        precision
    }

    /// For nets that are made in `f32` instead, by patch trees of this `accuracy`.
    pub fn of_pose(bounds: Bounds, origin: Option<DVec3>, accuracy: f64) -> Self {
        let mut precision = Self::of_cage(bounds, origin);
        precision.noise = 32.0 * precision.resolution + accuracy * bounds.diagonal();
        precision
    }

    /// Takes account of `patches` as they are now.
    pub fn include(&mut self, set: &PatchSet, patches: impl Iterator<Item = usize>) {
        self.cover(set.bounds());
        for id in patches {
            let patch = &set.patches()[id];
            let degrees: usize = patch.degree().iter().map(|&degree| degree.max(3)).sum();
            let operations = 2 * degrees + if patch.weights().is_some() { 24 } else { 4 };
            let evaluation =
                Self::ROUNDING * operations as f64 * hull(patch.points()).diagonal() / 2.0;
            self.noise = self
                .noise
                .max(2.0 * self.resolution + evaluation + set.gap(id));
        }
    }

    fn cover(&mut self, bounds: Bounds) {
        let reach = (bounds.min - self.origin)
            .abs()
            .max((bounds.max - self.origin).abs());
        self.resolution = Self::ROUNDING * reach.length();
    }
}

/// Most models keep their own coordinates, and cost their users no thought about an origin.
pub(crate) fn origin_for(bounds: Bounds) -> DVec3 {
    if bounds.center().length() > 8.0 * bounds.diagonal() {
        snap(bounds.center(), bounds.diagonal())
    } else {
        DVec3::ZERO
    }
}

/// A table of nets, and the share of it that each of `faces` has. They follow each other.
pub(crate) fn shares<'a>(
    tables: &Tables,
    faces: &[FaceInfo],
    mut nets: &'a mut [Vec4],
) -> Vec<&'a mut [Vec4]> {
    let length = |info: &FaceInfo| tables.layout(info).pieces.len() * info.net_size as usize;
    faces
        .iter()
        .filter_map(|info| nets.split_off_mut(..length(info)))
        .collect()
}

/// Writes the net of `patch`, a piece of the face `info`, into `slot`.
pub(crate) fn pack_patch(
    patch: &Patch,
    frame: UvFrame,
    info: &FaceInfo,
    origin: DVec3,
    slot: &mut [Vec4],
) {
    let hull = hull(patch.points());
    let scale = power_of_two(hull.diagonal() / 2.0);
    // The quotient rule cancels digits next to a pole, unless the pole is exactly zero.
    let center = match patch.weights() {
        Some(_) if info.is_pole(0) => patch.points()[frame.point_index(patch, 0, 0)],
        _ => {
            origin
                + snap(hull.center() - origin, scale / 16.0)
                    .as_vec3()
                    .as_dvec3()
        }
    };
    let (header, points) = slot.split_at_mut(NET_HEADER);
    let uvs = std::array::from_fn(|k| frame.uv(patch, k));
    write_header(header, center - origin, scale, uvs);

    let [m, n] = frame.degree(patch);
    let heaviest = patch
        .weights()
        .map_or(1.0, |weights| weights.iter().copied().fold(0.0, f64::max));
    // Transposed, so that u runs fastest.
    let mut net = BezierPatch::from_fn([n, m], |j, i| {
        let weight = patch.weights().map_or(1.0, |weights| {
            weights[frame.point_index(patch, i, j)] / heaviest
        });
        let [i, j] = close_poles(info, [m, n], [i, j]);
        let point = (patch.points()[frame.point_index(patch, i, j)] - center) / scale;
        point.extend(1.0) * weight
    });
    if [m, n] != info.degree() {
        net = net.elevated_to([3, 3]);
    }
    for (slot, point) in points.iter_mut().zip(net.points()) {
        *slot = point.as_vec4();
    }
}

/// Writes the polynomial `net` of a piece of a limit surface, which is measured from `offset`.
/// Its texture coordinates are its face's parameters.
pub(crate) fn pack_piece(
    net: &[DVec3],
    offset: DVec3,
    area: Rectangle,
    error_bound: f64,
    slot: &mut [Vec4],
) {
    let scale = power_of_two(hull(net).diagonal() / 2.0);
    let (header, points) = slot.split_at_mut(NET_HEADER);
    let uvs = area.corners().map(to_parameters);
    write_header(header, offset + net[0], scale, uvs);
    for (slot, point) in points.iter_mut().zip(net) {
        *slot = ((point - net[0]) / scale).extend(1.0).as_vec4();
    }
    points[net.len()] = Vec4::splat(error_bound as f32);
}

/// A box around a piece of the face `info`, from its net.
pub(crate) fn hull_of_packed(net: &[Vec4], info: &FaceInfo) -> Bounds {
    let (points, rest) =
        net[NET_HEADER..].split_at(net.len() - NET_HEADER - usize::from(info.has_caps()));
    let mut low = Vec3::MAX;
    let mut high = Vec3::MIN;
    for point in points {
        low = low.min(point.truncate() / point.w);
        high = high.max(point.truncate() / point.w);
    }
    let anchor = net[0].truncate().as_dvec3();
    let scale = f64::from(net[0].w);
    let error_bound = rest
        .first()
        .map_or(0.0, |error_bound| f64::from(error_bound.x));
    Bounds {
        min: anchor + scale * low.as_dvec3() - error_bound,
        max: anchor + scale * high.as_dvec3() + error_bound,
    }
}

fn write_header(header: &mut [Vec4], anchor: DVec3, scale: f64, uvs: [DVec2; 4]) {
    header[0] = anchor.extend(scale).as_vec4();
    header[1] = DVec4::from((uvs[0], uvs[3])).as_vec4();
    header[2] = DVec4::from((uvs[1], uvs[2])).as_vec4();
}

/// Sends every control point of a collapsed side to one of them, because the bounds rely on an
/// exact pole.
fn close_poles(info: &FaceInfo, [m, n]: [usize; 2], [i, j]: [usize; 2]) -> [usize; 2] {
    let j = if i == 0 && info.is_pole(3) || i == m && info.is_pole(1) {
        0
    } else {
        j
    };
    let i = if j == 0 && info.is_pole(0) || j == n && info.is_pole(2) {
        0
    } else {
        i
    };
    [i, j]
}

fn hull(points: &[DVec3]) -> Bounds {
    Bounds::around(points.iter().copied()).expect("a net has at least four points")
}

/// The power of two nearest to `size`, within what `f32` can square.
fn power_of_two(size: f64) -> f64 {
    const EXPONENT: u64 = 0x7ff << 52;
    let rounded = f64::from_bits((size * std::f64::consts::SQRT_2).to_bits() & EXPONENT);
    rounded.clamp(2f64.powi(-60), 2f64.powi(60))
}

/// Rounds to a multiple of a power of two near `step`, which keeps round coordinates exact in the net.
fn snap(point: DVec3, step: f64) -> DVec3 {
    let step = power_of_two(step);
    (point / step).round() * step
}
