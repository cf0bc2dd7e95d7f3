//! STL, binary or text: bare triangles.

use glam::{DVec3, Vec3};

use super::{Contents, Result, text};
use crate::scene::Diagnostic;

const HEADER: usize = 84;
const RECORD: usize = 50;

fn count(bytes: &[u8]) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(HEADER - 4..)?.first_chunk()?) as usize)
}

/// The header can hold anything, even "solid", so only the length tells. Text has no zero in its count.
pub(super) fn is_binary(bytes: &[u8], named_stl: bool) -> bool {
    let is_utf16 = || {
        bytes[..HEADER]
            .iter()
            .filter(|&&byte| byte == 0)
            .count()
            .abs_diff(HEADER / 2)
            <= 2
    };
    count(bytes).is_some_and(|count| {
        bytes.len() as u64 == HEADER as u64 + RECORD as u64 * count as u64
            || named_stl && bytes[HEADER - 4..].contains(&0) && !is_utf16()
    })
}

pub(super) fn read_binary(bytes: &[u8]) -> Result<Contents> {
    let count = count(bytes).unwrap_or(0);
    let records = bytes[HEADER..].as_chunks::<RECORD>().0;
    let records = records.get(..count).ok_or_else(|| {
        Diagnostic::new(format!(
            "the file ends after {} of its {count} triangles",
            records.len()
        ))
    })?;
    let mut contents = Contents::new("stl");
    for (index, record) in records.iter().enumerate() {
        let coordinate = |k: usize| f32::from_le_bytes(record.as_chunks().0[3 + k]);
        for corner in [0, 3, 6]
            .map(|first| Vec3::from([0, 1, 2].map(|axis| coordinate(first + axis))).as_dvec3())
        {
            contents
                .add_vertex(corner)
                .map_err(|error| Diagnostic::new(format!("triangle {}: {error}", index + 1)))?;
        }
        contents
            .polygons
            .faces
            .push((0..3).map(|k| 3 * index as u32 + k));
    }
    Ok(contents)
}

pub(super) fn read_text(text: &str) -> Result<Contents> {
    let mut contents = Contents::new("stl");
    let mut first = 0;
    let mut last_line = 1;
    let mut keyword = String::new();
    for (line, content) in text::lines(text) {
        let mut words = content.split_whitespace();
        keyword = words.next().unwrap_or_default().to_ascii_lowercase();
        match keyword.as_str() {
            "vertex" => {
                let mut coordinate = || text::number(words.next().unwrap_or_default(), line);
                contents
                    .add_vertex(DVec3::new(coordinate()?, coordinate()?, coordinate()?))
                    .map_err(|error| Diagnostic::at(line, error))?;
            }
            "endloop" => {
                let end = contents.polygons.positions.len() as u32;
                contents.add_face(std::mem::replace(&mut first, end)..end, line)?;
            }
            "solid" | "endsolid" | "facet" | "endfacet" | "outer" | "color" => {}
            word => return Err(text::unexpected(word, line, "a statement of STL")),
        }
        last_line = line;
    }
    if first as usize != contents.polygons.positions.len()
        || matches!(keyword.as_str(), "facet" | "outer")
    {
        return Err(Diagnostic::at(last_line, "the file ends inside a facet"));
    }
    if keyword != "endsolid" {
        contents.warn(Diagnostic::at(
            last_line,
            "the file ends without `endsolid`, so it may be cut short",
        ));
    }
    Ok(contents)
}
