//! Wavefront OBJ.

use std::io::{self, Write};
use std::ops::Range;

use glam::{DVec3, Vec3, Vec4};

use super::Output;
use super::export::{Copy, Export, Points};
use crate::hashed::HashSet;
use crate::parallel;
use crate::parallel::prelude::*;
use crate::scene::{Material, srgb};

pub(super) fn write(export: &Export, output: &mut Output) -> io::Result<()> {
    writeln!(output, "# Written by teaset")?;
    if let Some(library) = &export.library {
        writeln!(output, "mtllib {library}")?;
    }
    let names = material_names(&export.materials);
    let mut written = Written::default();
    for (number, copy) in export.copies.iter().enumerate() {
        let name = [&copy.name[..], export.objects[copy.object].name]
            .into_iter()
            .find(|name| !name.is_empty());
        if export.copies.len() > 1 {
            // Readers take objects of one name for one.
            let name = as_word(name.unwrap_or("object"));
            writeln!(output, "o {name}_{}", number + 1)?;
        }
        write_copy(export, copy, &names, &mut written, output)?;
    }
    Ok(())
}

/// The name that each of `materials` is written with. One that has none of its own is numbered.
pub(super) fn material_names(materials: &[Material]) -> Vec<String> {
    let mut taken = HashSet::default();
    let name = |(number, material): (usize, &Material)| {
        let mut name = as_word(&material.name);
        if name.is_empty() {
            name = format!("material{number}");
        }
        while !taken.insert(name.clone()) {
            name += &format!("_{number}");
        }
        name
    };
    materials.iter().enumerate().map(name).collect()
}

/// `name` as one word that starts no comment and continues no line.
fn as_word(name: &str) -> String {
    let is_unsafe = |character: char| {
        character.is_whitespace() || character.is_control() || "#\\".contains(character)
    };
    name.replace(is_unsafe, "_")
}

/// How many lines of each kind came before.
#[derive(Default)]
struct Written {
    points: u64,
    vertices: u64,
}

/// `names` are those of the materials.
fn write_copy(
    export: &Export,
    copy: &Copy,
    names: &[String],
    written: &mut Written,
    output: &mut Output,
) -> io::Result<()> {
    let mesh = &*export.placed(copy);
    let colors: Vec<[u8; 4]> = export.objects[copy.object]
        .colors
        .iter()
        .map(|&color| srgb::to_bytes(color))
        .collect();
    let points = Points::of(mesh, &colors);
    write_lines(output, points.firsts.len(), |k, text| {
        let vertex = points.firsts[k];
        let color = colors
            .get(vertex as usize)
            .map(|&bytes| Vec4::from(bytes.map(f32::from)).truncate() / 255.0);
        match mesh.origin {
            DVec3::ZERO => push_vertex(text, mesh.vertices[vertex as usize].position, color),
            _ => push_vertex(text, mesh.position(vertex).to_array(), color),
        }
    })?;
    write_lines(output, mesh.vertices.len(), |k, text| {
        push_line(text, "vt", mesh.vertices[k].uv)
    })?;
    write_lines(output, mesh.vertices.len(), |k, text| {
        push_line(text, "vn", mesh.vertices[k].normal)
    })?;
    let material = |face: usize| export.material_at(copy, mesh.face(face)[0]);
    write_lines(output, mesh.face_count(), |k, text| {
        if export.library.is_some() && (k == 0 || material(k) != material(k - 1)) {
            *text += &format!("usemtl {}\n", names[material(k) as usize]);
        }
        text.push('f');
        for &vertex in mesh.face(k) {
            let mut point = itoa::Buffer::new();
            let mut own = itoa::Buffer::new();
            let point = point.format(written.points + u64::from(points.ids[vertex as usize]) + 1);
            let own = own.format(written.vertices + u64::from(vertex) + 1);
            text.extend([" ", point, "/", own, "/", own]);
        }
        text.push('\n');
    })?;
    written.points += points.firsts.len() as u64;
    written.vertices += mesh.vertices.len() as u64;
    Ok(())
}

/// Appends a position, perhaps with its colour in sRGB.
pub(super) fn push_vertex<F: zmij::Float>(
    text: &mut String,
    position: [F; 3],
    color: Option<Vec3>,
) {
    push_line(text, "v", position);
    if let Some(color) = color {
        text.pop();
        push_line(text, "", color.to_array());
    }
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
    let mut texts = vec![String::new(); 2 * parallel::current_num_threads()];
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
