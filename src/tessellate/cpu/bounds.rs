//! Bounds the curvature of a patch. The twin of `bounds.wgsl`; docs/architecture.md derives every term.

use bytemuck::{Pod, Zeroable};
use glam::{BVec4A, Vec2, Vec2Swizzles, Vec3, Vec3A, Vec4};

use super::error::UNBOUNDED;
use super::net::{Jet, MAX_ORDER, Net, Weights, euclidean};

const LATTICE: usize = 16;
const MAX_DRIFT: f32 = 4.0;

/// Sums second derivatives along the diagonal of a patch.
const DIAGONAL: Vec3 = Vec3::new(1.0, 2.0, 1.0);

/// A number for each derivative up to the fourth, by its order in u and in v.
type ByOrder<T> = [[T; 5]; 5];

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
        let (plain, derivatives) = derivative_bounds(net);
        let worth_sampling = plain.dot(DIAGONAL) * net.scale > 8.0 * slight;
        let (sliding, drift) =
            if worth_sampling { sliding(net, &derivatives) } else { (Vec4::splat(UNBOUNDED), Vec4::ZERO) };
        let has_pole = net.info.is_pole(0) || net.info.is_pole(2);
        Self {
            sliding,
            drift,
            plain,
            flatness: flatness(net),
            low: net.place(hull().fold(Vec3A::MAX, Vec3A::min)),
            scale: net.scale,
            high: net.place(hull().fold(Vec3A::MIN, Vec3A::max)),
            pole_slope: if has_pole { (derivatives[2][1] + drift.x * derivatives[1][1]).max(1e-9) } else { 0.0 },
        }
    }
}

/// [`Bound::plain`], and bounds on the derivatives of the surface.
fn derivative_bounds(net: &Net) -> (Vec3, ByOrder<f32>) {
    let least_weight = net.points.iter().map(|point| point.w).fold(UNBOUNDED, f32::min);
    let bound = |points: Vec<Vec4>| {
        let radius = points.iter().map(|&point| euclidean(point).length()).fold(0.0, f32::max);
        let homogeneous = differences(points, net.info.degree());
        // A flat triangle is the projection of a flat homogeneous one, so x and w bound its error directly.
        let plain = [homogeneous[2][0], homogeneous[1][1], homogeneous[0][2]];
        let plain = Vec3::from(plain.map(|sizes| (sizes.x + radius * sizes.y) / least_weight));
        (plain, derivatives(&homogeneous, radius, least_weight))
    };
    let (plain, mut best) = bound(net.points.to_vec());
    // Those bounds grow with the size of the patch, which is far too much for a long thin one. With separable weights,
    // taking the side at v = 0 away from the surface changes no derivative in v, and the side at u = 0 none in u.
    let row = net.info.degree()[0] + 1;
    for along_v in [true, false].into_iter().filter(|_| net.info.separable != 0) {
        let side = |k: usize| euclidean(net.points[if along_v { k % row } else { k - k % row }]);
        let rest = net.points.iter().enumerate().map(|(k, &point)| point - (point.w * side(k)).extend(0.0));
        let found = bound(rest.collect()).1;
        for (a, b) in
            (0..5).flat_map(|a| (0..5).map(move |b| (a, b))).filter(|&(a, b)| if along_v { b > 0 } else { a > 0 })
        {
            best[a][b] = best[a][b].min(found[a][b]);
        }
    }
    let own = Vec3::new(best[2][0], best[1][1], best[0][2]);
    (if own.dot(DIAGONAL) < plain.dot(DIAGONAL) { own } else { plain }, best)
}

/// Bounds on the derivatives of the homogeneous x and w: each lies in the hull of the differences of the net.
fn differences(mut rows: Vec<Vec4>, [m, n]: [usize; 2]) -> ByOrder<Vec2> {
    /// Replaces the points of a curve by those of its derivative.
    fn differentiate(curve: &mut [Vec4]) {
        let degree = curve.len() - 1;
        (0..degree).for_each(|k| curve[k] = (curve[k + 1] - curve[k]) * degree as f32);
    }

    let mut squares = [[Vec2::ZERO; 5]; 5];
    for a in 0..=m.min(4) {
        for i in 0..=m - a {
            let mut column = [Vec4::ZERO; MAX_ORDER];
            (0..=n).for_each(|j| column[j] = rows[j * (m + 1) + i]);
            for b in 0..=n.min(4 - a) {
                let curve = &mut column[..=n - b];
                let sizes = curve.iter().map(|&p| Vec2::new(Vec3A::from_vec4(p).length_squared(), p.w * p.w));
                squares[a][b] = sizes.fold(squares[a][b], Vec2::max);
                differentiate(curve);
            }
        }
        rows.chunks_exact_mut(m + 1).for_each(|row| differentiate(&mut row[..=m - a]));
    }
    squares.map(|row| row.map(|squares| squares.map(f32::sqrt)))
}

/// Leibniz's rule for x = w · s, solved for the highest derivative of s.
fn derivatives(homogeneous: &ByOrder<Vec2>, radius: f32, least_weight: f32) -> ByOrder<f32> {
    const BINOMIAL: ByOrder<f32> = [
        [1.0, 0.0, 0.0, 0.0, 0.0],
        [1.0, 1.0, 0.0, 0.0, 0.0],
        [1.0, 2.0, 1.0, 0.0, 0.0],
        [1.0, 3.0, 3.0, 1.0, 0.0],
        [1.0, 4.0, 6.0, 4.0, 1.0],
    ];
    let mut bounds = [[0.0; 5]; 5];
    bounds[0][0] = radius;
    for (a, b) in (0..=4).flat_map(|a| (0..=4 - a).map(move |b| (a, b))).skip(1) {
        let lower = (0..=a).flat_map(|i| (0..=b).map(move |j| (i, j))).skip(1);
        let terms = lower.map(|(i, j)| BINOMIAL[a][i] * BINOMIAL[b][j] * homogeneous[i][j].y * bounds[a - i][b - j]);
        bounds[a][b] = ((homogeneous[a][b].x + terms.sum::<f32>()) / least_weight).min(UNBOUNDED);
    }
    bounds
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
fn sliding(net: &Net, derivatives: &ByOrder<f32>) -> (Vec4, Vec4) {
    let at = |k: usize| k as f32 / LATTICE as f32;
    let rows: [Weights; LATTICE + 1] = std::array::from_fn(|j| Weights::new(net.info.degree()[1], at(j)));
    let [mut residual, mut drift, mut change_u, mut change_v] = [Vec4::ZERO; 4];
    let mut known = [Vec4::ZERO; LATTICE + 1];
    for i in 0..=LATTICE {
        let column = net.column(at(i));
        for (j, row) in rows.iter().enumerate() {
            let jet = column.jet(row);
            let pairs = [(jet.uu, jet.u), (jet.vv, jet.v), (twist(net, &jet, at(j)), jet.u), (jet.uv, jet.v)];
            let speeds = Vec2::new(jet.u.length_squared(), jet.v.length_squared()) + 1e-8;
            let along = Vec4::from(pairs.map(|(second, tangent)| second.dot(tangent))) / speeds.xyxy();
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
    let between = |a: usize, b: usize| (derivatives[a + 2][b] + derivatives[a][b + 2]) / (8 * LATTICE * LATTICE) as f32;
    let poles = (net.info.poles & 0b101).count_ones() as f32;
    let second = Vec4::new(between(2, 0), between(0, 2), between(1, 1) * (1.0 + poles), between(1, 1));
    let first = drift * Vec2::new(between(1, 0), between(0, 1)).xyxy();
    let [uu, uv, vv] = [derivatives[2][0], derivatives[1][1], derivatives[0][2]];
    let product = (change_u * Vec2::new(uu, uv).xyxy() + change_v * Vec2::new(uv, vv).xyxy()) / (4 * LATTICE) as f32;
    ((residual.map(f32::sqrt) + second + first + product).min(Vec4::splat(UNBOUNDED)), drift)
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
    let (mut lowest, mut highest, mut outside, mut sag) = (f32::MAX, f32::MIN, 0f32, 0f32);
    for (i, j) in (0..=n).flat_map(|j| (0..=m).map(move |i| (i, j))) {
        let point = euclidean(net.point(i, j));
        (lowest, highest) = (lowest.min(normal.dot(point)), highest.max(normal.dot(point)));
        let to_sides = Vec4::from([0, 1, 2, 3].map(|k| {
            let t = (point - corners[k]).dot(edges[k]) / edges[k].length_squared().max(1e-30);
            point.distance(corners[k] + edges[k] * t.clamp(0.0, 1.0))
        }));
        if (0..4).any(|k| inward[k].dot(point - corners[k]) < 0.0) {
            outside = outside.max(to_sides.min_element());
        }
        sag = sag.max(Vec4::select(BVec4A::new(j == 0, i == m, j == n, i == 0), to_sides, Vec4::ZERO).max_element());
    }
    highest - lowest + outside + sag
}
