//! Writes the border of a patch: positions from the seams, and the rest its own. The twin of `border.wgsl`.

use glam::Vec3;

use super::line::{self, Line};
use super::net::Net;
use crate::tessellate::Vertex;
use crate::tessellate::pattern::BorderStretch;
use crate::tessellate::ruler::{ONE, to_unit};

pub(super) fn evaluate<'a>(
    simd: fearless_simd::Level,
    net: &Net,
    border: impl Iterator<Item = BorderStretch<'a>>,
    seam_points: &[Vec3],
    vertices: &mut [Vertex],
) {
    for piece in border {
        let side = piece.part.side as usize;
        let stretch = piece.stretch;
        let (start, step) = if side < 2 {
            (stretch.start, stretch.step())
        } else {
            (ONE - stretch.start, -stretch.step())
        };
        let line = Line {
            axis: side % 2,
            across: [0.0, 1.0, 1.0, 0.0][side],
            start: to_unit(start),
            step,
            skip: 0.0,
        };
        let output = &mut vertices[stretch.first as usize..][..stretch.count as usize];
        line::evaluate(simd, net, line, output);
        piece.copy_from_seam(seam_points, output, |vertex, &point| {
            vertex.position = point.into();
        });
    }
}
