//! Bounds the curvature of a patch. The twin of `bounds.wgsl`; docs/architecture.md derives every term.

use bytemuck::{Pod, Zeroable};
use glam::{BVec4A, Vec2, Vec2Swizzles, Vec3, Vec3A, Vec4};

use super::derivatives::{DIAGONAL, Derivatives};
use super::error::UNBOUNDED;
use super::net::{Jet, Net, Weights, euclidean};
use crate::tessellate::tables::Kernel;

/// Very unequal weights make the bounds between samples loose, and get the fine lattice.
const COARSE_LATTICE: usize = 16;
const FINE_LATTICE: usize = 64;
const MAX_DRIFT: f32 = 4.0;

/// What a patch's curvature is at most, in units of its scale.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Bound {
    /// What is left of ∂uu, ∂vv, ∂uv and ∂uv again, without their parts along ∂u, ∂v, ∂u and ∂v.
    pub sliding: Vec4,
    /// How large those parts are, relative to the tangent.
    pub drift: Vec4,
    /// ∂uu, ∂uv and ∂vv as they are.
    pub plain: Vec3,
    /// How far the patch is from the flat quadrilateral on its corners.
    pub flatness: f32,
    /// A corner of the box around the patch, in the mesh's units.
    pub low: Vec3,
    pub scale: f32,
    pub high: Vec3,
    /// How fast ∂uu grows with the distance from a collapsed side, or zero if there is none.
    pub pole_slope: f32,
}

impl Bound {
    pub(super) fn of(net: &Net, slight: f32) -> Self {
        let hull = || net.points.iter().map(|&point| euclidean(point));
        let mut derivatives = Derivatives::of(net);
        let worth_sampling = derivatives.plain().dot(DIAGONAL) * net.scale > 8.0 * slight;
        let (sliding, drift) = if worth_sampling {
            sliding(net, &mut derivatives)
        } else {
            (Vec4::splat(UNBOUNDED), Vec4::ZERO)
        };
        let has_pole = net.info.is_pole(0) || net.info.is_pole(2);
        Self {
            sliding,
            drift,
            plain: derivatives.plain(),
            flatness: flatness(net),
            low: net.place(hull().fold(Vec3A::MAX, Vec3A::min)),
            scale: net.scale,
            high: net.place(hull().fold(Vec3A::MIN, Vec3A::max)),
            pole_slope: if has_pole {
                (derivatives.surface[2][1] + drift.x * derivatives.surface[1][1]).max(1e-9)
            } else {
                0.0
            },
        }
    }
}

/// ∂u vanishes on a collapsed side, where ∂uv / ∂u is unbounded. That part is known exactly, and is taken out here.
fn twist(net: &Net, jet: &Jet, v: f32) -> Vec3A {
    let cone = |side: usize, pole: f32| match (net.info.is_pole(side), v == pole) {
        (false, _) => Vec3A::ZERO,
        (true, true) => jet.uv,
        (true, false) => jet.u / (v - pole),
    };
    jet.uv - cone(0, 0.0) - cone(2, 1.0)
}

/// [`Bound::sliding`] and [`Bound::drift`], from samples on a lattice and bounds on what lies between them.
fn sliding(net: &Net, derivatives: &mut Derivatives) -> (Vec4, Vec4) {
    let is_uneven =
        net.info.kernel() == Kernel::RationalCubic && net.points.iter().any(|point| point.w < 0.3);
    let lattice = if is_uneven {
        FINE_LATTICE
    } else {
        COARSE_LATTICE
    };
    let at = |k: usize| k as f32 / lattice as f32;
    let rows: Vec<Weights> = (0..=lattice)
        .map(|j| Weights::new(net.info.degree()[1], at(j)))
        .collect();
    let [mut residual, mut drift, mut change_u, mut change_v] = [Vec4::ZERO; 4];
    let is_rational = net.info.kernel() != Kernel::Cubic;
    let mut largest = [[0f32; 3]; 3];
    let mut weight = UNBOUNDED;
    let mut known = [Vec4::ZERO; FINE_LATTICE + 1];
    for i in 0..=lattice {
        let column = net.column(at(i));
        for (j, row) in rows.iter().enumerate() {
            let jet = column.jet(row);
            if is_rational {
                for (a, b, derivative) in [
                    (0, 0, jet.position),
                    (1, 0, jet.u),
                    (0, 1, jet.v),
                    (2, 0, jet.uu),
                    (1, 1, jet.uv),
                    (0, 2, jet.vv),
                ] {
                    largest[a][b] = largest[a][b].max(derivative.length_squared());
                }
                weight = weight.min(jet.weight);
            }
            let pairs = [
                (jet.uu, jet.u),
                (jet.vv, jet.v),
                (twist(net, &jet, at(j)), jet.u),
                (jet.uv, jet.v),
            ];
            let speeds = Vec2::new(jet.u.length_squared(), jet.v.length_squared()) + 1e-8;
            let along =
                Vec4::from(pairs.map(|(second, tangent)| second.dot(tangent))) / speeds.xyxy();
            let g = along.clamp(Vec4::splat(-MAX_DRIFT), Vec4::splat(MAX_DRIFT));
            let rest = [0, 1, 2, 3].map(|k| (pairs[k].0 - g[k] * pairs[k].1).length_squared());
            residual = residual.max(rest.into());
            drift = drift.max(g.abs());
            if i > 0 {
                change_u = change_u.max((g - known[j]).abs());
            }
            if j > 0 {
                change_v = change_v.max((g - known[j - 1]).abs());
            }
            known[j] = g;
        }
    }
    if is_rational {
        derivatives.tighten(&largest.map(|row| row.map(f32::sqrt)), weight, lattice);
    }
    let between = |a: usize, b: usize| derivatives.between_samples(a, b, lattice);
    let poles = (net.info.poles & 0b101).count_ones() as f32;
    let second = Vec4::new(
        between(2, 0),
        between(0, 2),
        between(1, 1) * (1.0 + poles),
        between(1, 1),
    );
    let first = drift * Vec2::new(between(1, 0), between(0, 1)).xyxy();
    let [uu, uv, vv] = [
        derivatives.surface[2][0],
        derivatives.surface[1][1],
        derivatives.surface[0][2],
    ];
    let product = (change_u * Vec2::new(uu, uv).xyxy() + change_v * Vec2::new(uv, vv).xyxy())
        / (4 * lattice) as f32;
    (
        (residual.map(f32::sqrt) + second + first + product).min(Vec4::splat(UNBOUNDED)),
        drift,
    )
}

/// The thickness of the hull, plus how far it reaches past the quadrilateral, plus how far the sides sag from it.
fn flatness(net: &Net) -> f32 {
    let [m, n] = net.info.degree();
    let corners = [(0, 0), (m, 0), (m, n), (0, n)].map(|(i, j)| euclidean(net.point(i, j)));
    let edges = [0, 1, 2, 3].map(|k| corners[(k + 1) % 4] - corners[k]);
    let area = (corners[2] - corners[0]).cross(corners[3] - corners[1]);
    let normal = area.normalize_or_zero();
    let inward = edges.map(|edge| normal.cross(edge));
    if area.length_squared() <= 1e-12 || (0..4).any(|k| inward[k].dot(edges[(k + 1) % 4]) < 0.0) {
        return UNBOUNDED;
    }
    let mut lowest = f32::MAX;
    let mut highest = f32::MIN;
    let mut outside = 0f32;
    let mut sag = 0f32;
    for (i, j) in (0..=n).flat_map(|j| (0..=m).map(move |i| (i, j))) {
        let point = euclidean(net.point(i, j));
        lowest = lowest.min(normal.dot(point));
        highest = highest.max(normal.dot(point));
        let to_sides = Vec4::from([0, 1, 2, 3].map(|k| {
            let t = (point - corners[k]).dot(edges[k]) / edges[k].length_squared().max(1e-30);
            point.distance(corners[k] + edges[k] * t.clamp(0.0, 1.0))
        }));
        if (0..4).any(|k| inward[k].dot(point - corners[k]) < 0.0) {
            outside = outside.max(to_sides.min_element());
        }
        sag = sag.max(
            Vec4::select(
                BVec4A::new(j == 0, i == m, j == n, i == 0),
                to_sides,
                Vec4::ZERO,
            )
            .max_element(),
        );
    }
    highest - lowest + outside + sag
}
