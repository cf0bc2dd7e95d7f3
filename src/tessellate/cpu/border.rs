//! Writes the border of a face: positions from the seams, and the rest its own. The twin of
//! `border.wgsl`.

use glam::Vec3;

use super::face::Face;
use super::line;
use crate::patch::layout::ONE;
use crate::tessellate::Vertex;
use crate::tessellate::pattern::Stretch;

pub(super) fn evaluate<'a>(
    simd: fearless_simd::Level,
    face: &Face,
    border: impl Iterator<Item = Stretch<'a>>,
    seam_points: &[Vec3],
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
        line::across_face(
            simd,
            face,
            side % 2,
            [0, ONE, ONE, 0][side],
            position,
            output,
        );
        for (index, vertex) in (0..).zip(output) {
            vertex.position = seam_points[stretch.seam_point(index)].into();
        }
    }
}
