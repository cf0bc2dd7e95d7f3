//! Writes the vertices of faces, each with the quickest kernel that fits it. The twin of `vertices.wgsl`.

use fearless_simd::{Level, dispatch};
use glam::Vec4;

use super::face::Face;
use super::lanes::LANES;
use super::shares::Shares;
use super::{border, interior, squares, texture};
use crate::tessellate::Vertex;
use crate::tessellate::creases::Creases;
use crate::tessellate::packed::Packed;
use crate::tessellate::pattern::Pattern;
use crate::tessellate::tables::Kernel;

pub(super) struct Writer<'a> {
    pub level: Level,
    pub packed: &'a Packed,
    pub pattern: &'a Pattern,
    pub seam_points: &'a [Vec4],
}

impl Writer<'_> {
    pub fn write(&self, faces: Shares<Vertex>) {
        let mut size = None;
        let mut ids = Vec::with_capacity(8 * LANES);
        let mut outputs = Vec::with_capacity(8 * LANES);
        for (id, vertices) in faces {
            let own = squares::segments(&self.face(id), self.pattern, id);
            size = size.or(own);
            if own.is_some() && own == size {
                ids.push(id);
                outputs.push(vertices);
            } else {
                self.write_face(id, vertices);
            }
        }
        if let Some(segments) = size {
            self.write_squares(segments, &ids, &mut outputs);
        }
    }

    fn face(&self, id: usize) -> Face<'_> {
        Face::new(self.packed, &self.packed.tables.faces[id])
    }

    fn write_squares(&self, segments: usize, ids: &[usize], outputs: &mut [&mut [Vertex]]) {
        let (id_groups, other_ids) = ids.as_chunks::<LANES>();
        let (output_groups, other_outputs) = outputs.as_chunks_mut::<LANES>();
        dispatch!(self.level, simd => {
            let grid = squares::grid(simd, segments);
            for (&ids, outputs) in id_groups.iter().zip(output_groups) {
                let failed = squares::evaluate(self.packed, self.pattern, self.seam_points, &grid, ids, outputs);
                for (lane, output) in outputs.iter_mut().enumerate() {
                    if (failed >> lane) & 1 == 1 {
                        self.write_face(ids[lane], output);
                    } else {
                        self.look_up_texture(ids[lane], output);
                    }
                }
            }
        });
        for (&id, output) in other_ids.iter().zip(other_outputs) {
            self.write_face(id, output);
        }
    }

    fn write_face(&self, id: usize, vertices: &mut [Vertex]) {
        let pattern = self.pattern;
        let face = self.face(id);
        let (outer, inner) = vertices.split_at_mut(pattern.faces[id].border as usize);
        let stretches = || pattern.border(&self.packed.tables, id);
        let grid = [pattern.grid(id, 0), pattern.grid(id, 1)];

        // The commonest face has kernels of its own, which give up where a normal vanishes.
        let mut has_border = false;
        let mut has_interior = inner.is_empty();
        if face.is_lone() && face.info.kernel() == Kernel::Cubic {
            let net = face.net(0);
            dispatch!(self.level, simd => {
                has_border = border::of_bicubic(simd, &net, stretches(), self.seam_points, outer);
                has_interior = has_interior || interior::of_bicubic(simd, &net, grid, inner);
            });
        }
        if !has_border {
            border::by_lines(self.level, &face, stretches(), self.seam_points, outer);
        }
        if let Some(widest) = pattern.unresolved_widths(id, Creases(face.info.creases)) {
            border::sharpen_normals(self.level, &face, stretches(), widest, outer);
        }
        if !has_interior {
            interior::by_lines(self.level, &face, grid, inner);
        }
        self.look_up_texture(id, vertices);
    }

    #[inline]
    fn look_up_texture(&self, id: usize, vertices: &mut [Vertex]) {
        if let Some(info) = self.packed.tables.textures.get(id) {
            texture::evaluate(Face::new(self.packed, info), vertices);
        }
    }
}
