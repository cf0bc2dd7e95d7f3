//! Wavefront OBJ.

use std::io::{self, Write};
use std::ops::Range;

use glam::DVec3;
use rayon::prelude::*;

use super::Output;
use crate::tessellate::TriangleMesh;

pub(super) fn write(mesh: &TriangleMesh, output: &mut Output) -> io::Result<()> {
    writeln!(output, "# Written by teaset")?;
    let distinct: Vec<u32> = mesh.distinct_positions().collect();
    write_lines(output, distinct.len(), |k, text| match mesh.origin {
        DVec3::ZERO => push_line(text, "v", mesh.vertices[distinct[k] as usize].position),
        _ => push_line(text, "v", mesh.position(distinct[k]).to_array()),
    })?;
    write_lines(output, mesh.vertices.len(), |k, text| {
        push_line(text, "vt", mesh.vertices[k].uv);
    })?;
    write_lines(output, mesh.vertices.len(), |k, text| {
        push_line(text, "vn", mesh.vertices[k].normal);
    })?;
    write_lines(output, mesh.face_count(), |k, text| {
        text.push('f');
        for &vertex in mesh.face(k) {
            let mut point = itoa::Buffer::new();
            let mut own = itoa::Buffer::new();
            let own = own.format(vertex + 1);
            text.extend([
                " ",
                point.format(mesh.position_ids[vertex as usize] + 1),
                "/",
                own,
                "/",
                own,
            ]);
        }
        text.push('\n');
    })
}

/// Appends a line with the shortest digits that read back as exactly these numbers.
pub(super) fn push_line<F: zmij::Float>(
    text: &mut String,
    keyword: &str,
    numbers: impl IntoIterator<Item = F>,
) {
    let mut buffer = zmij::Buffer::new();
    text.push_str(keyword);
    for number in numbers {
        let digits = buffer.format(number);
        if !text.is_empty() && !text.ends_with('\n') {
            text.push(' ');
        }
        text.push_str(digits.strip_suffix(".0").unwrap_or(digits));
    }
    text.push('\n');
}

/// Formats `count` lines on all threads, a few blocks at a time, and writes them in order.
fn write_lines(
    output: &mut Output,
    count: usize,
    line: impl Fn(usize, &mut String) + Sync,
) -> io::Result<()> {
    const BLOCK: usize = 8192;
    let blocks: Vec<Range<usize>> = (0..count)
        .step_by(BLOCK)
        .map(|first| first..count.min(first + BLOCK))
        .collect();
    let mut texts = vec![String::new(); 2 * rayon::current_num_threads()];
    for round in blocks.chunks(texts.len()) {
        texts.par_iter_mut().zip(round).for_each(|(text, block)| {
            text.clear();
            for k in block.clone() {
                line(k, text);
            }
        });
        for text in &texts[..round.len()] {
            output.write_all(text.as_bytes())?;
        }
    }
    Ok(())
}
