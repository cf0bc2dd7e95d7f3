//! One point at a time, for the stages that analyse a piece. The twin of `shared/surface.wgsl`.

use glam::{Vec2, Vec3, Vec3A, Vec4};

use super::cubic::CubicColumn;
use crate::patch::Patch;
use crate::tessellate::nets::NET_HEADER;
use crate::tessellate::tables::{FaceInfo, Kernel};

pub(super) const MAX_ORDER: usize = Patch::MAX_DEGREE + 1;

/// One piece's entry in the table of nets.
pub(super) struct Net<'a> {
    pub info: &'a FaceInfo,
    pub anchor: Vec3,
    pub scale: f32,
    /// The texture coordinates at u = 0 and at u = 1, each for v = 0 and v = 1.
    pub texture: [Vec4; 2],
    /// Homogeneous, with u fastest.
    pub points: &'a [Vec4],
}

impl<'a> Net<'a> {
    pub fn new(entry: &'a [Vec4], info: &'a FaceInfo) -> Self {
        let (header, rest) = entry.split_at(NET_HEADER);
        Self {
            info,
            anchor: header[0].truncate(),
            scale: header[0].w,
            texture: [header[1], header[2]],
            points: &rest[..rest.len() - info.has_caps as usize],
        }
    }

    pub fn point(&self, i: usize, j: usize) -> Vec4 {
        self.points[j * (self.info.degree_u as usize + 1) + i]
    }

    /// From the net's units to the mesh's.
    pub fn place(&self, position: Vec3A) -> Vec3 {
        self.anchor + self.scale * Vec3::from(position)
    }

    pub fn jet(&self, at: Vec2) -> Jet {
        match self.info.kernel() {
            Kernel::Cubic => CubicColumn::new(self, at.x).plain_jet(at.y),
            Kernel::RationalCubic => CubicColumn::new(self, at.x).rational_jet(at.y),
            Kernel::General => self
                .column(at.x)
                .jet(&Weights::new(self.info.degree()[1], at.y)),
        }
    }

    pub fn column(&self, u: f32) -> Column {
        let [degree_u, degree] = self.info.degree();
        let weights = Weights::new(degree_u, u);
        let mut curves = [[Vec4::ZERO; MAX_ORDER]; 3];
        for (j, row) in self.points.chunks_exact(degree_u + 1).enumerate() {
            [curves[0][j], curves[1][j], curves[2][j]] = weights.apply(row);
        }
        Column {
            order: degree + 1,
            curves,
        }
    }
}

/// The curve in v at one u, and the curves of its first and second derivatives in u.
pub(super) struct Column {
    order: usize,
    curves: [[Vec4; MAX_ORDER]; 3],
}

/// A point of the surface and its derivatives, in the net's units.
#[derive(Clone, Copy, Default)]
pub(super) struct Jet {
    pub position: Vec3,
    pub u: Vec3,
    pub v: Vec3,
    pub uu: Vec3,
    pub uv: Vec3,
    pub vv: Vec3,
    pub weight: f32,
}

impl Column {
    #[inline]
    pub fn jet(&self, weights: &Weights) -> Jet {
        let curve = |k: usize| weights.apply(&self.curves[k][..self.order]);
        let [h, hv, hvv] = curve(0);
        let [hu, huv, _] = curve(1);
        let [huu, ..] = curve(2);
        let homogeneous = Jet {
            position: h.truncate(),
            u: hu.truncate(),
            v: hv.truncate(),
            uu: huu.truncate(),
            uv: huv.truncate(),
            vv: hvv.truncate(),
            weight: 1.0,
        };
        homogeneous.divided_by([h.w, hu.w, hv.w, huu.w, huv.w, hvv.w])
    }
}

impl Jet {
    /// The quotient rule, for a weight with these derivatives.
    #[inline(always)]
    pub fn divided_by(self, [w, wu, wv, wuu, wuv, wvv]: [f32; 6]) -> Self {
        let inverse = 1.0 / w;
        let position = self.position * inverse;
        let u = (self.u - wu * position) * inverse;
        let v = (self.v - wv * position) * inverse;
        Self {
            position,
            u,
            v,
            uu: (self.uu - 2.0 * wu * u - wuu * position) * inverse,
            uv: (self.uv - wu * v - wv * u - wuv * position) * inverse,
            vv: (self.vv - 2.0 * wv * v - wvv * position) * inverse,
            weight: w,
        }
    }
}

/// For each control point of a curve: its weight in the value at one parameter, and the weights in the first and
/// second derivatives of the differences that end at it.
pub(super) struct Weights([Vec3; MAX_ORDER]);

impl Weights {
    pub fn new(degree: usize, t: f32) -> Self {
        let mut weights = [Vec3::X; MAX_ORDER];
        for i in 0..degree {
            let next = weights[i].truncate() * (degree - i) as f32;
            weights[i + 1] = Vec3::new(next.x * t / (i + 1) as f32, next.x, next.y);
        }
        let mut power = 1.0;
        for weight in weights[..=degree].iter_mut().rev() {
            *weight *= power;
            power *= 1.0 - t;
        }
        Self(weights)
    }

    /// The value and two derivatives of the curve on `points`.
    #[inline]
    pub fn apply(&self, points: &[Vec4]) -> [Vec4; 3] {
        let [
            mut value,
            mut first,
            mut second,
            mut last_point,
            mut last_step,
        ] = [Vec4::ZERO; 5];
        for (&point, weight) in points.iter().zip(&self.0) {
            let step = point - last_point;
            value += weight.x * point;
            first += weight.y * step;
            second += weight.z * (step - last_step);
            last_point = point;
            last_step = step;
        }
        [value, first, second]
    }
}

pub(super) fn euclidean(point: Vec4) -> Vec3A {
    Vec3A::from_vec4(point) / point.w
}
