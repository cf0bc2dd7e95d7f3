//! Control nets in `f32`, in the form that the kernels read.
//!
//! Each net is measured from an anchor near its middle, in units of a power of two near its radius. Derivatives of
//! a small patch then keep their digits, and thresholds are relative to the patch whatever the model's units.

use glam::{DVec2, DVec3, DVec4, Vec4};
use rayon::prelude::*;

use super::tables::{PatchInfo, Tables};
use crate::patch::{Patch, PatchSet, Side};
use crate::spline::{BezierPatch, Bounds};

/// The anchor with the scale, and the texture coordinates at u = 0 and at u = 1, come before the points.
pub(crate) const NET_HEADER: usize = 3;

/// How the tessellator's (u, v) lie on a patch: wound like its neighbours, and with a collapsed side at v = 0.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame {
    pub flipped: bool,
    quarter_turns: u8,
}

impl Frame {
    pub fn of(set: &PatchSet, patch: usize) -> Self {
        let collapsed = set.collapsed(patch);
        let turned = |quarter_turns: u8| Self {
            flipped: set.is_flipped(patch),
            quarter_turns,
        };
        (0..4)
            .map(turned)
            .find(|frame| collapsed[frame.side(0).index()])
            .unwrap_or(turned(0))
    }

    /// The patch's own side under side `k` of the frame.
    pub fn side(self, k: u32) -> Side {
        let turned = (k as u8 + self.quarter_turns) % 4;
        Side(if self.flipped { 3 - turned } else { turned })
    }

    /// The patch's own corner under corner `k` of the frame.
    fn corner(self, k: u32) -> usize {
        (self.side(k).index() + usize::from(self.flipped)) % 4
    }

    pub fn degree(self, patch: &Patch) -> [usize; 2] {
        [0, 1].map(|side| patch.degree()[self.side(side).index() % 2])
    }

    /// The index in `patch` of the frame's control point (i, j).
    fn point_index(self, patch: &Patch, i: usize, j: usize) -> usize {
        let [du, dv] = patch.degree();
        let corners = [0, du * (dv + 1), du * (dv + 1) + dv, dv];
        let [origin, end_u, end_v] = [0, 1, 3].map(|k| corners[self.corner(k)]);
        let [m, n] = self.degree(patch);
        (origin * (m - i) + end_u * i) / m + (origin * (n - j) + end_v * j) / n - origin
    }
}

/// What `f32` and the closing of seams cost in accuracy, and the measures that it is relative to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Precision {
    /// Vertices are measured from here.
    pub origin: DVec3,
    pub diagonal: f64,
    /// The rounding of one position.
    pub resolution: f64,
    /// A bound on how far any vertex is from the true surface.
    pub noise: f64,
}

impl Precision {
    const ROUNDING: f64 = f32::EPSILON as f64 / 2.0;

    pub fn of(set: &PatchSet) -> Self {
        let mut precision = Self {
            origin: origin_for(set.bounds()),
            diagonal: 0.0,
            resolution: 0.0,
            noise: 0.0,
        };
        precision.include(set, 0..set.patches().len());
        precision
    }

    /// Takes account of `patches` as they are now.
    pub fn include(&mut self, set: &PatchSet, patches: impl Iterator<Item = usize>) {
        self.cover(set.bounds());
        for id in patches {
            let patch = &set.patches()[id];
            let operations = if patch.weights().is_some() { 24 } else { 4 }
                + 2 * patch
                    .degree()
                    .iter()
                    .map(|&degree| degree.max(3))
                    .sum::<usize>();
            let evaluation = Self::ROUNDING * operations as f64 * hull(patch).diagonal() / 2.0;
            self.noise = self
                .noise
                .max(2.0 * self.resolution + evaluation + set.gap(id));
        }
    }

    fn cover(&mut self, bounds: Bounds) {
        let reach = (bounds.min - self.origin)
            .abs()
            .max((bounds.max - self.origin).abs())
            .length();
        self.diagonal = bounds.diagonal();
        self.resolution = Self::ROUNDING * reach;
    }

    /// The precision once the GPU has made the nets from a cage within `bounds`, in so many `stages` that each round.
    #[must_use]
    pub fn for_cage(mut self, bounds: Bounds, stages: usize) -> Self {
        self.cover(bounds);
        Self {
            noise: self.noise + (2 * stages + 20) as f64 * self.resolution,
            ..self
        }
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

/// The nets of all patches.
pub(crate) fn pack_all(set: &PatchSet, tables: &Tables, origin: DVec3) -> Vec<Vec4> {
    let mut nets =
        bytemuck::zeroed_vec(tables.patches.last().map_or(0, |last| last.net_range().end));
    let mut rest = nets.as_mut_slice();
    let slots: Vec<&mut [Vec4]> = tables
        .patches
        .iter()
        .flat_map(|info| rest.split_off_mut(..info.net_range().len()))
        .collect();
    slots
        .into_par_iter()
        .enumerate()
        .with_min_len(256)
        .for_each(|(id, slot)| pack(set, tables, origin, id, slot));
    nets
}

/// Writes the net of patch `id` into `slot`.
pub(crate) fn pack(set: &PatchSet, tables: &Tables, origin: DVec3, id: usize, slot: &mut [Vec4]) {
    let patch = &set.patches()[id];
    let frame = tables.frames[id];
    let info = &tables.patches[id];
    let hull = hull(patch);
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
    let uv = |corner: u32| -> DVec2 { patch.uvs()[frame.corner(corner)] };
    let (header, points) = slot.split_at_mut(NET_HEADER);
    header[0] = (center - origin).as_vec3().extend(scale as f32);
    header[1] = DVec4::from((uv(0), uv(3))).as_vec4();
    header[2] = DVec4::from((uv(1), uv(2))).as_vec4();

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

/// Sends every control point of a collapsed side to one of them, because the bounds rely on an exact pole.
fn close_poles(info: &PatchInfo, [m, n]: [usize; 2], [i, j]: [usize; 2]) -> [usize; 2] {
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

fn hull(patch: &Patch) -> Bounds {
    Bounds::around(patch.points().iter().copied()).expect("a patch has at least four points")
}

/// The power of two nearest to `size`, within what `f32` can square.
fn power_of_two(size: f64) -> f64 {
    size.log2().round().clamp(-60.0, 60.0).exp2()
}

/// Rounds to a multiple of a power of two near `step`, which keeps round coordinates exact in the net.
fn snap(point: DVec3, step: f64) -> DVec3 {
    let step = power_of_two(step);
    (point / step).round() * step
}
