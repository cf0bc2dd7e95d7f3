//! Computes every corner and every point inside a seam, once. The twin of `seams.wgsl`.

use glam::{Vec3, Vec3A, Vec4};
use rayon::prelude::*;

use super::fill_each;
use super::net::{MAX_ORDER, Net, Weights, euclidean};
use crate::tessellate::pattern::{Pattern, VERTICES};
use crate::tessellate::ruler::to_unit;
use crate::tessellate::tables::{Kernel, Part, Tables};

pub(super) fn evaluate(tables: &Tables, nets: &[Vec4], pattern: &Pattern, points: &mut [Vec3]) {
    let curve_of = |part: u32| SideCurve::new(tables, nets, &tables.parts[part as usize]);
    let (corners, inside) = points.split_at_mut(tables.corners.len());
    corners
        .par_iter_mut()
        .zip(&tables.corners)
        .with_min_len(1024)
        .for_each(|(point, &part)| *point = curve_of(part).at(0.0));

    let patches = tables.patches.len();
    fill_each(
        pattern,
        VERTICES,
        patches..patches + tables.seams.len(),
        inside,
        &|entry, points| {
            let curve = curve_of(tables.seams[entry - patches][0]);
            for stretch in pattern.rulers[patches + entry].stretches(pattern.scale, false) {
                // Point 0 is a corner, and has no place here.
                for point in stretch.first.max(1)..stretch.segments().end {
                    points[point as usize - 1] = curve.at(stretch.parameter(point));
                }
            }
        },
    );
}

/// The curve under one part of a side.
struct SideCurve<'a> {
    net: Net<'a>,
    degree: usize,
    points: [Vec4; MAX_ORDER],
    start: f32,
    length: f32,
}

impl<'a> SideCurve<'a> {
    fn new(tables: &'a Tables, nets: &'a [Vec4], part: &Part) -> Self {
        let net = Net::new(nets, &tables.patches[part.patch_id as usize]);
        let [m, n] = net.info.degree();
        let mut points = [Vec4::ZERO; MAX_ORDER];
        let degree = [m, n][part.side as usize % 2];
        for (k, point) in points[..=degree].iter_mut().enumerate() {
            *point = match part.side {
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
            start: to_unit(part.start),
            length: to_unit(part.end - part.start),
        }
    }

    #[inline]
    fn at(&self, t: f32) -> Vec3 {
        let t = self.start + self.length * t;
        let s = 1.0 - t;
        let p = &self.points;
        let point = match self.degree {
            3 => s * s * (s * p[0] + 3.0 * t * p[1]) + t * t * (3.0 * s * p[2] + t * p[3]),
            degree => Weights::new(degree, t).apply(&p[..=degree])[0],
        };
        self.net.place(if self.net.info.kernel() == Kernel::Cubic {
            Vec3A::from_vec4(point)
        } else {
            euclidean(point)
        })
    }
}
