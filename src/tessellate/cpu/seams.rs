//! Computes every corner and every point inside a seam, once. The twin of `seams.wgsl`.

use glam::{Vec3, Vec3A, Vec4};
use rayon::prelude::*;

use super::face::{Face, side_point};
use super::fill_each;
use super::net::{MAX_ORDER, Net, Weights, euclidean};
use crate::patch::layout::{ONE, multiply_fixed};
use crate::tessellate::packed::Packed;
use crate::tessellate::pattern::{Pattern, VERTICES};
use crate::tessellate::ruler::to_unit;
use crate::tessellate::tables::Kernel;

pub(super) fn evaluate(packed: &Packed, pattern: &Pattern, points: &mut [Vec3]) {
    let tables = &packed.tables;
    let (corners, inside) = points.split_at_mut(tables.corners.len());
    corners
        .par_iter_mut()
        .zip(&tables.corners)
        .with_min_len(1024)
        .for_each(|(point, &part)| {
            evaluate_part(packed, part, std::slice::from_mut(point), |_| 0);
        });
    let faces = tables.faces.len();
    fill_each(
        pattern,
        VERTICES,
        faces..faces + tables.seams.len(),
        inside,
        &|entry, points| {
            let marks = pattern.seam(entry - faces);
            // Mark 0 is a corner, and has no place here.
            evaluate_part(packed, tables.seams[entry - faces][0], points, |index| {
                marks.get(index + 1)
            });
        },
    );
}

/// Fills `points` from one part, where `mark` says.
#[inline]
fn evaluate_part(packed: &Packed, part: u32, points: &mut [Vec3], mark: impl Fn(u32) -> u32) {
    let part = &packed.tables.parts[part as usize];
    let face = Face::new(packed, &packed.tables.faces[part.face as usize]);
    if face.is_lone() {
        let curve = SideCurve::new(face.net(0), part.side);
        let start = to_unit(part.start);
        let length = to_unit(part.end - part.start);
        for (index, point) in (0..).zip(points) {
            *point = curve.at(start + length * to_unit(mark(index)));
        }
        return;
    }
    for (index, point) in (0..).zip(points) {
        let at = side_point(
            part.side,
            ONE.min(part.start + multiply_fixed(mark(index), part.end - part.start)),
        );
        let (net, area) = face.piece_at(at);
        let t = area.local(at)[part.side as usize % 2];
        *point = SideCurve::new(net, part.side).at(if part.side < 2 { t } else { 1.0 - t });
    }
}

/// The curve under one side of a piece.
struct SideCurve<'a> {
    net: Net<'a>,
    degree: usize,
    points: [Vec4; MAX_ORDER],
}

impl<'a> SideCurve<'a> {
    fn new(net: Net<'a>, side: u32) -> Self {
        let [m, n] = net.info.degree();
        let degree = [m, n][side as usize % 2];
        let mut points = [Vec4::ZERO; MAX_ORDER];
        for (k, point) in points[..=degree].iter_mut().enumerate() {
            *point = match side {
                0 => net.point(k, 0),
                1 => net.point(m, k),
                2 => net.point(m - k, n),
                _ => net.point(0, n - k),
            };
        }
        Self {
            net,
            degree,
            points,
        }
    }

    #[inline]
    fn at(&self, t: f32) -> Vec3 {
        let s = 1.0 - t;
        let p = &self.points;
        let point = match self.degree {
            3 => s * s * (s * p[0] + 3.0 * t * p[1]) + t * t * (3.0 * s * p[2] + t * p[3]),
            degree => Weights::new(degree, t).apply(&p[..=degree])[0],
        };
        let is_polynomial = self.net.info.kernel() == Kernel::Cubic;
        self.net.place(if is_polynomial {
            Vec3A::from_vec4(point)
        } else {
            euclidean(point)
        })
    }
}
