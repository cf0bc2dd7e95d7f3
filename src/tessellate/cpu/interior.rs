//! Evaluates the inner grid of a patch, row by row. The twin of `interior.wgsl`.

use super::line::{self, Line};
use super::net::Net;
use crate::tessellate::Vertex;
use crate::tessellate::pattern::Pattern;
use crate::tessellate::ruler::to_unit;

pub(super) fn evaluate(
    simd: fearless_simd::Level,
    net: &Net,
    pattern: &Pattern,
    patch: usize,
    vertices: &mut [Vertex],
) {
    if vertices.is_empty() {
        return;
    }
    let width = pattern.shapes[patch].inner()[0] as usize;
    // Line 0 of each ruler lies on the border.
    for columns in pattern.grid(patch, 0) {
        let (first, end) = (columns.first.max(1), columns.segments().end);
        let (start, step, skip) = (to_unit(columns.start), columns.step(), (first - columns.first) as f32);
        for rows in pattern.grid(patch, 1) {
            for row in rows.first.max(1)..rows.segments().end {
                let output = &mut vertices[(row as usize - 1) * width..][first as usize - 1..end as usize - 1];
                line::evaluate(simd, net, Line { axis: 0, across: rows.parameter(row), start, step, skip }, output);
            }
        }
    }
}
