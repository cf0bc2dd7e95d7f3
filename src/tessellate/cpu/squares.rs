//! Writes the vertices of eight small faces at once, one in each lane.
//!
//! At a low level a face has too few vertices to fill the lanes, or to pay for setting it up. But most faces are
//! then *squares*: one polynomial bicubic piece, with one seam on each side and the same even grid. So all lanes can
//! walk that grid together, border and all.

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, u32x8};
use glam::Vec4;

use super::face::Face;
use super::lanes::{
    Floats, LANES, Points, VANISHING_THIRDS, blend, cubic_weights, normalize, record, store_vertex,
    transpose,
};
use crate::simd::{Vectors, cross, vectors};
use crate::tessellate::Vertex;
use crate::tessellate::packed::Packed;
use crate::tessellate::pattern::Pattern;
use crate::tessellate::tables::{Kernel, NET_HEADER, NONE};

/// A larger face is quicker by itself, because it then writes its memory in order.
const MAX_SEGMENTS: u32 = 15;

/// The segments along each side of a face, if it is a square.
#[inline]
pub(super) fn segments(face: &Face, pattern: &Pattern, id: usize) -> Option<usize> {
    let face_pattern = &pattern.faces[id];
    let count = face_pattern.cells[0];
    let is_square = pattern.marks.is_none()
        && count <= MAX_SEGMENTS
        && face_pattern.cells[1] == count
        && face_pattern.sides == [count; 4]
        && face.info.part_count == 4
        && face.info.kernel() == Kernel::Cubic
        && face.is_lone();
    is_square.then_some(count as usize)
}

/// A line of the grid: its parameter, and what [`cubic_weights`] gives for that.
#[derive(Clone, Copy)]
pub(super) struct GridLine<S: Simd> {
    at: Floats<S>,
    cubic: [Floats<S>; 4],
    quadratic: [Floats<S>; 3],
}

#[inline(always)]
pub(super) fn grid<S: Simd>(simd: S, segments: usize) -> Vec<GridLine<S>> {
    let mut lines = Vec::with_capacity(segments + 1);
    for index in 0..segments + 1 {
        let at = Floats::splat(simd, index as f32 / segments as f32);
        let (cubic, quadratic) = cubic_weights(at);
        lines.push(GridLine {
            at,
            cubic,
            quadratic,
        });
    }
    lines
}

/// Fills the `outputs` of some `faces`, which are squares on this `grid`. Returns a bit for each whose normals
/// cannot be trusted.
#[inline(always)]
pub(super) fn evaluate<S: Simd>(
    packed: &Packed,
    pattern: &Pattern,
    seam_points: &[Vec4],
    grid: &[GridLine<S>],
    faces: [usize; LANES],
    outputs: &mut [&mut [Vertex]; LANES],
) -> u64 {
    let simd = grid[0].at.simd;
    let last = grid.len() - 1;
    // Of one length, and on the stack, they take one check of an index and no loads.
    let mut outputs = outputs
        .each_mut()
        .map(|output| &mut output[..grid.len() * grid.len()]);
    let nets = Nets::load(simd, packed, faces);
    let sides = Sides::find(packed, pattern, faces, last);
    let mut least = Floats::splat(simd, f32::MAX);
    let mut normals = [nets.anchors.xyz; MAX_SEGMENTS as usize + 1];
    let mut inner = 4 * last;
    for (j, v) in grid.iter().enumerate() {
        let row = nets.row(v, j == 0);
        for (area, u) in normals.iter_mut().zip(grid) {
            *area = cross(
                blend(&row.steps, &u.quadratic),
                blend(&row.slopes, &u.cubic),
            );
        }
        normalize(&mut normals[..grid.len()], &mut least);
        for (i, (normal, u)) in normals.iter().zip(grid).enumerate() {
            let texture = [
                row.texture_step[0].mul_add(u.at, row.texture[0]),
                row.texture_step[1].mul_add(u.at, row.texture[1]),
            ];
            let backs = transpose([normal.y, normal.z, texture[0], texture[1]]);
            if let Some((side, step)) = on_border(i, j, last) {
                let points = sides[side].points(simd, step);
                for (lane, output) in outputs.iter_mut().enumerate() {
                    let front = seam_points[points[lane] as usize].with_w(normal.x[lane]);
                    store_vertex(
                        f32x4::load_array(simd, front.to_array()),
                        record(&backs, lane),
                        &mut output[side * last + step],
                    );
                }
            } else {
                let position =
                    blend(&row.points, &u.cubic).mul_add(nets.anchors.w, nets.anchors.xyz);
                let fronts = transpose([position.x, position.y, position.z, normal.x]);
                for (lane, output) in outputs.iter_mut().enumerate() {
                    store_vertex(
                        record(&fronts, lane),
                        record(&backs, lane),
                        &mut output[inner],
                    );
                }
                inner += 1;
            }
        }
    }
    !least.simd_ge(VANISHING_THIRDS).to_bitmask()
}

/// The side that a point of the grid is on, and how far along.
#[inline(always)]
fn on_border(i: usize, j: usize, last: usize) -> Option<(usize, usize)> {
    if j == 0 && i < last {
        Some((0, i))
    } else if i == last && j < last {
        Some((1, j))
    } else if j == last && i > 0 {
        Some((2, last - i))
    } else if i == 0 {
        Some((3, last - j))
    } else {
        None
    }
}

/// Where one side of each face is among the seam points.
#[derive(Clone, Copy, Default)]
struct Sides {
    corners: [u32; LANES],
    /// Past the corner, point k is at `start + k · stride`. The stride wraps around to go back.
    starts: [u32; LANES],
    strides: [u32; LANES],
}

impl Sides {
    #[inline(always)]
    fn find(
        packed: &Packed,
        pattern: &Pattern,
        faces: [usize; LANES],
        segments: usize,
    ) -> [Self; 4] {
        let mut sides = [Self::default(); 4];
        for (lane, face) in faces.into_iter().enumerate() {
            for (side, part) in sides.iter_mut().zip(packed.tables.parts_of(face)) {
                side.corners[lane] = part.corner;
                side.starts[lane] = part.corner;
                if part.seam != NONE {
                    side.starts[lane] = pattern.seam_start(&packed.tables, part.seam)
                        + part.reversed * segments as u32;
                    side.strides[lane] = 1u32.wrapping_sub(2 * part.reversed);
                }
            }
        }
        sides
    }

    #[inline(always)]
    fn points<S: Simd>(&self, simd: S, step: usize) -> [u32; LANES] {
        if step == 0 {
            return self.corners;
        }
        (u32x8::load_array(simd, self.starts) + u32x8::load_array(simd, self.strides) * step as u32)
            .to_array()
    }
}

/// The nets of the faces, column by column.
struct Nets<S: Simd> {
    /// Each with its scale.
    anchors: Points<S>,
    textures: [Points<S>; 2],
    points: [[Vectors<Floats<S>>; 4]; 4],
    /// From each control point to the next in u, and to the next in v.
    steps_u: [[Vectors<Floats<S>>; 4]; 3],
    steps_v: [[Vectors<Floats<S>>; 3]; 4],
    /// 1 where the side v = 0 is collapsed.
    poles: Floats<S>,
}

/// The faces at one v, as curves in u.
struct Row<S: Simd> {
    points: [Vectors<Floats<S>>; 4],
    /// The control points of a third of ∂u, and of a third of ∂v.
    steps: [Vectors<Floats<S>>; 3],
    slopes: [Vectors<Floats<S>>; 4],
    /// The texture coordinates at u = 0, and their change up to u = 1.
    texture: [Floats<S>; 2],
    texture_step: [Floats<S>; 2],
}

impl<S: Simd> Nets<S> {
    #[inline(always)]
    fn load(simd: S, packed: &Packed, faces: [usize; LANES]) -> Self {
        let mut entries = [&[Vec4::ZERO; NET_HEADER + 16]; LANES];
        let mut poles = [0.0; LANES];
        for (lane, face) in faces.into_iter().enumerate() {
            let info = &packed.tables.faces[face];
            entries[lane] = packed.nets[info.net as usize..]
                .first_chunk()
                .expect("the net is bicubic");
            poles[lane] = f32::from(info.is_pole(0));
        }
        let anchors = across(simd, &entries, 0);
        let mut nets = Self {
            anchors,
            textures: [across(simd, &entries, 1), across(simd, &entries, 2)],
            points: [[anchors.xyz; 4]; 4],
            steps_u: [[anchors.xyz; 4]; 3],
            steps_v: [[anchors.xyz; 3]; 4],
            poles: Floats::load_array(simd, poles),
        };
        for j in 0..4 {
            for i in 0..4 {
                let point = across(simd, &entries, NET_HEADER + 4 * j + i).xyz;
                nets.points[i][j] = point;
                if i > 0 {
                    nets.steps_u[i - 1][j] = point - nets.points[i - 1][j];
                }
                if j > 0 {
                    nets.steps_v[i][j - 1] = point - nets.points[i][j - 1];
                }
            }
        }
        nets
    }

    #[inline(always)]
    fn row(&self, v: &GridLine<S>, is_first: bool) -> Row<S> {
        // ∂u vanishes on a collapsed side, and grows from there as it is in the next row.
        let mut step_weights = v.cubic;
        if is_first {
            step_weights[1] = self.poles;
        }
        let [left, right] = &self.textures;
        let [left, right] = [texture_at(left, v.at), texture_at(right, v.at)];
        let mut row = Row {
            points: self.points[0],
            steps: self.steps_v[0],
            slopes: self.points[0],
            texture: left,
            texture_step: [right[0] - left[0], right[1] - left[1]],
        };
        for i in 0..4 {
            row.points[i] = blend(&self.points[i], &v.cubic);
            row.slopes[i] = blend(&self.steps_v[i], &v.quadratic);
            if i < 3 {
                row.steps[i] = blend(&self.steps_u[i], &step_weights);
            }
        }
        row
    }
}

/// `ends` holds the texture coordinates at v = 0, and then those at v = 1.
#[inline(always)]
fn texture_at<S: Simd>(ends: &Points<S>, v: Floats<S>) -> [Floats<S>; 2] {
    let Vectors { x, y, z } = ends.xyz;
    [(z - x).mul_add(v, x), (ends.w - y).mul_add(v, y)]
}

/// One place of all `entries`, each in its lane.
#[inline(always)]
fn across<S: Simd>(
    simd: S,
    entries: &[&[Vec4; NET_HEADER + 16]; LANES],
    place: usize,
) -> Points<S> {
    let mut pairs = [Floats::splat(simd, 0.0); 4];
    for (lane, pair) in pairs.iter_mut().enumerate() {
        let low = f32x4::load_array(simd, entries[lane][place].to_array());
        *pair = low.combine(f32x4::load_array(simd, entries[lane + 4][place].to_array()));
    }
    let [x, y, z, w] = transpose(pairs);
    Points {
        xyz: vectors(x, y, z),
        w,
    }
}
