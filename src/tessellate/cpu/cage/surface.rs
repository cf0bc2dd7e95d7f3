//! Evaluates the seams, and then the vertices of each face, from the leaves that lie under them.

use fearless_simd::dispatch;
use glam::{UVec2, Vec2, Vec3A, Vec4};
use rayon::prelude::*;

use super::trees::{Evaluator, Forest, Jet};
use crate::patch::layout::{ONE, multiply_fixed};
use crate::simd::larger;
use crate::tessellate::Vertex;
use crate::tessellate::cage::Pose;
use crate::tessellate::cpu::face::{Face, side_point};
use crate::tessellate::cpu::shares::Shares;
use crate::tessellate::cpu::{CpuMesher, resize, texture};
use crate::tessellate::pattern::{Pattern, VERTICES};
use crate::tessellate::tables::Part;

/// Below this share of the square of a net's size, the cross product of its tangents is mostly rounding.
const VANISHING: f32 = 2e-6;
/// The normal is then taken so far toward the middle of the net.
const INWARD_STEP: f32 = 1.0 / 512.0;

/// Fills the seam points and the vertices of `mesher`.
pub(super) fn evaluate(forest: Forest, pose: &Pose, pattern: &Pattern, mesher: &mut CpuMesher) {
    let tables = &forest.cage.packed.tables;
    let seam_point_count = tables.corners.len() + pattern.seam_total()[VERTICES] as usize;
    resize(&mut mesher.seam_points, seam_point_count);
    resize(&mut mesher.vertices, pattern.total()[VERTICES] as usize);
    let writer = Writer {
        forest,
        pattern,
        unit: pose.precision.unit as f32,
    };
    writer.write_seams(&mut mesher.seam_points);
    let faces = Shares::new(
        pattern,
        VERTICES,
        0..tables.faces.len(),
        &mut mesher.vertices,
    );
    faces.spread_by(512, &|faces| {
        let mut evaluator = Evaluator::new(forest);
        dispatch!(forest.level, _simd => for (face, vertices) in faces {
            writer.write_face(&mut evaluator, face, &mesher.seam_points, vertices);
        });
    });
}

struct Writer<'a> {
    forest: Forest<'a>,
    pattern: &'a Pattern,
    unit: f32,
}

impl Writer<'_> {
    fn write_seams(&self, points: &mut [Vec4]) {
        let tables = &self.forest.cage.packed.tables;
        let (corners, inside) = points.split_at_mut(tables.corners.len());
        let mut is_needed = vec![false; corners.len()];
        for face in (0..tables.faces.len()).filter(|&face| self.pattern.shapes[face].border > 0) {
            for part in tables.parts_of(face) {
                is_needed[part.corner as usize] = true;
            }
        }
        let runs = (
            corners.par_chunks_mut(256),
            tables.corners.par_chunks(256),
            is_needed.par_chunks(256),
        );
        runs.into_par_iter().for_each(|(points, parts, is_needed)| {
            let mut evaluator = Evaluator::new(self.forest);
            for corner in (0..points.len()).filter(|&corner| is_needed[corner]) {
                let part = &tables.parts[parts[corner] as usize];
                points[corner] = self.point_of_part(&mut evaluator, part, 0);
            }
        });
        let first = tables.faces.len();
        let seams = Shares::new(
            self.pattern,
            VERTICES,
            first..first + tables.seams.len(),
            inside,
        );
        seams.spread_by(512, &|seams| {
            let mut evaluator = Evaluator::new(self.forest);
            for (entry, points) in seams {
                let part = &tables.parts[tables.seams[entry - first][0] as usize];
                let marks = self.pattern.seam(entry - first);
                // Mark 0 is a corner, and has no place here.
                for (index, point) in (1..).zip(points) {
                    *point = self.point_of_part(&mut evaluator, part, marks.get(index));
                }
            }
        });
    }

    #[inline]
    fn point_of_part(&self, evaluator: &mut Evaluator, part: &Part, mark: u32) -> Vec4 {
        let along = ONE.min(part.start + multiply_fixed(mark, part.end - part.start));
        let position = evaluator.position(part.face as usize, side_point(part.side, along));
        (position * self.unit).extend(0.0)
    }

    #[inline(always)]
    fn write_face(
        &self,
        evaluator: &mut Evaluator,
        face: usize,
        seam_points: &[Vec4],
        vertices: &mut [Vertex],
    ) {
        let packed = &self.forest.cage.packed;
        let shape = &self.pattern.shapes[face];
        let (outer, inner) = vertices.split_at_mut(shape.border as usize);
        for stretch in self.pattern.border(&packed.tables, face) {
            for (index, vertex) in (0..).zip(&mut outer[stretch.vertices()]) {
                let at = side_point(stretch.part.side, stretch.along(index));
                *vertex = self.vertex(evaluator, face, at);
                vertex.position = seam_points[stretch.seam_point(index)].truncate().into();
            }
        }
        let [columns, rows] = [0, 1].map(|axis| self.pattern.grid(face, axis));
        for (row, line) in (1..).zip(inner.chunks_mut(columns.segments as usize - 1)) {
            for (column, vertex) in (1..).zip(line) {
                let at = UVec2::new(columns.get(column), rows.get(row));
                *vertex = self.vertex(evaluator, face, at);
            }
        }
        if let Some(info) = packed.tables.textures.get(face) {
            texture::evaluate(&Face::new(packed, info), vertices);
        }
    }

    /// It has its face's parameters as texture coordinates.
    #[inline(always)]
    fn vertex(&self, evaluator: &mut Evaluator, face: usize, at: UVec2) -> Vertex {
        let local = evaluator.focus(face, at);
        let jet = evaluator.jet(local);
        let scale = larger(evaluator.size(), 1e-30).recip();
        let area = |jet: &Jet| (jet.tangents[0] * scale).cross(jet.tangents[1] * scale);
        let mut normal = area(&jet);
        if normal.length_squared() < VANISHING * VANISHING {
            let inward = local.lerp(Vec2::splat(0.4), INWARD_STEP);
            normal = area(&evaluator.jet(inward));
        }
        Vertex {
            position: (jet.position * self.unit).into(),
            normal: normal.normalize_or(Vec3A::Z).into(),
            uv: (at.as_ivec2().as_vec2() / ONE as f32).into(),
        }
    }
}
