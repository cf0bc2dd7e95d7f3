//! Writes the border of a face: positions from the seams, and the rest its own. The twin of
//! `border.wgsl`.

use fearless_simd::{Level, prelude::*};
use glam::{UVec4, Vec2, Vec4, Vec4Swizzles};

use super::face::{Face, side_point};
use super::lanes::{
    Floats, LANES, Points, VANISHING_THIRDS, combine, cubic_weights, marks_from, normalize, store,
};
use super::line;
use super::net::Net;
use crate::patch::layout::ONE;
use crate::simd::cross;
use crate::tessellate::Vertex;
use crate::tessellate::creases::Creases;
use crate::tessellate::pattern::{Border, Stretch};
use crate::tessellate::ruler::to_unit;

/// For any face.
pub(super) fn by_lines(
    simd: Level,
    face: &Face,
    border: Border,
    seam_points: &[Vec4],
    vertices: &mut [Vertex],
) {
    for stretch in border {
        let side = stretch.part.side as usize;
        let output = &mut vertices[stretch.vertices()];
        let position = |index: u32| {
            if side < 2 {
                stretch.along(index)
            } else {
                ONE - stretch.along(index)
            }
        };
        let level = [0, ONE, ONE, 0][side];
        line::across_face(simd, face, side % 2, level, position, output);
        copy_positions(&stretch, seam_points, output);
    }
}

/// Shades the roundings of creases as sharp, up to the `widest` on each side.
pub(super) fn sharpen_normals(
    simd: Level,
    face: &Face,
    border: Border,
    widest: UVec4,
    vertices: &mut [Vertex],
) {
    for stretch in border {
        for (index, vertex) in (0..).zip(&mut vertices[stretch.vertices()]) {
            let at = side_point(stretch.part.side, stretch.along(index));
            let place =
                Creases(face.info.creases).beyond_roundings(at, widest, face.info.is_pole(0));
            if place != at {
                let mut sample = [Vertex::default()];
                line::across_face(simd, face, 0, place.y, |_| place.x, &mut sample);
                vertex.normal = sample[0].normal;
            }
        }
    }
}

/// For a face that is one polynomial bicubic piece. Returns whether every normal can be trusted.
#[inline(always)]
pub(super) fn of_bicubic<S: Simd>(
    simd: S,
    net: &Net,
    border: Border,
    seam_points: &[Vec4],
    vertices: &mut [Vertex],
) -> bool {
    let [left, right] = net.texture;
    let textures: [Vec2; 4] = [left.xy(), right.xy(), right.zw(), left.zw()];
    let mut least = Floats::splat(simd, f32::MAX);
    for stretch in border {
        let part = stretch.part;
        let side = part.side as usize % 4;
        let outer = net.bicubic_side(side, 0);
        let inner = net.bicubic_side(side, 1);
        // A derivative that vanishes on a collapsed side grows from there as ∂uv does.
        let [a, b, c, d] = if net.info.is_pole(side) { inner } else { outer };
        let starts_at_pole = net.info.is_pole((side + 3) % 4);
        let steps = [b - a, c - b, d - c];
        let slopes = [
            inner[0] - outer[0],
            inner[1] - outer[1],
            inner[2] - outer[2],
            inner[3] - outer[3],
        ];
        let texture = textures[side];
        let texture_step = textures[(side + 1) % 4] - texture;

        let output = &mut vertices[stretch.vertices()];
        for (index, chunk) in output.chunks_mut(LANES).enumerate() {
            let first = (index * LANES) as u32;
            let marks = marks_from(simd, stretch.marks, part.reversed != 0, first);
            let t = marks.mul_add(to_unit(part.end - part.start), to_unit(part.start));
            let (mut cubic, quadratic) = cubic_weights(t);
            if starts_at_pole {
                cubic[1] = t.simd_eq(0.0).select(cubic[0], cubic[1]);
            }
            let mut normal = cross(
                combine(&steps, &quadratic).xyz,
                combine(&slopes, &cubic).xyz,
            );
            normalize(std::slice::from_mut(&mut normal), &mut least);
            let uv = [
                t.mul_add(texture_step.x, texture.x),
                t.mul_add(texture_step.y, texture.y),
            ];
            let nowhere = Points::splat(simd, Vec4::ZERO).xyz;
            store(nowhere, normal, uv, chunk);
        }
        copy_positions(&stretch, seam_points, output);
    }
    least.reduce_min() >= VANISHING_THIRDS
}

#[inline(always)]
fn copy_positions(stretch: &Stretch, seam_points: &[Vec4], vertices: &mut [Vertex]) {
    let Some((first, rest)) = vertices.split_first_mut() else {
        return;
    };
    first.position = seam_points[stretch.part.corner as usize].truncate().into();
    let Some(inside) = stretch.seam_points() else {
        for vertex in rest {
            vertex.position = first.position;
        }
        return;
    };
    let points = seam_points[inside].iter();
    if stretch.part.reversed == 0 {
        for (vertex, point) in rest.iter_mut().zip(points) {
            vertex.position = point.truncate().into();
        }
    } else {
        for (vertex, point) in rest.iter_mut().zip(points.rev()) {
            vertex.position = point.truncate().into();
        }
    }
}
