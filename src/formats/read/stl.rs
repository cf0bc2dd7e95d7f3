//! STL, binary or text: bare triangles.

use glam::{DVec3, Vec3};

use super::colors::color_faces;
use super::{Result, SceneBuilder, text};
use crate::scene::Diagnostic;

const HEADER: usize = 84;
const RECORD: usize = 50;

fn count(bytes: &[u8]) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(HEADER - 4..)?.first_chunk()?) as usize)
}

/// The header can hold anything, even "solid", so only the length tells. Text has no zero in its
/// count, nor in what would be its first triangles.
pub(super) fn is_binary(bytes: &[u8], named_stl: bool) -> bool {
    let is_utf16 = || {
        let zeros = bytes[..HEADER].iter().filter(|&&byte| byte == 0).count();
        zeros.abs_diff(HEADER / 2) <= 2
    };
    let has_zero = || {
        let mut first_records = bytes[HEADER - 4..].iter().take(4 + 2 * RECORD);
        first_records.any(|&byte| byte == 0)
    };
    count(bytes).is_some_and(|count| {
        bytes.len() as u64 == HEADER as u64 + RECORD as u64 * count as u64
            || named_stl && has_zero() && !is_utf16()
    })
}

pub(super) fn read_binary(bytes: &[u8]) -> Result<SceneBuilder> {
    let mut scene = SceneBuilder::new("stl");
    scene.shape.closes_gaps = true;
    let palette = Palette::of(&bytes[..HEADER - 4]);
    let mut colors = Vec::new();
    for (index, record) in records(bytes, &mut scene)?.iter().enumerate() {
        let coordinate = |k: usize| f32::from_le_bytes(record.as_chunks().0[3 + k]);
        for first in [0, 3, 6] {
            let corner = Vec3::from([0, 1, 2].map(|axis| coordinate(first + axis)));
            scene
                .add_vertex(corner.as_dvec3())
                .map_err(|error| Diagnostic::new(format!("triangle {}: {error}", index + 1)))?;
        }
        let corners = (0..3).map(|k| 3 * index as u32 + k);
        scene.shape.polygons.faces.push(corners);
        colors.push(u16::from_le_bytes([record[48], record[49]]));
    }
    color_faces(&mut scene.shape.polygons, &palette.colors(&colors));
    Ok(scene)
}

/// The length of the file is trusted over its count, if it comes to whole triangles.
fn records<'a>(bytes: &'a [u8], scene: &mut SceneBuilder) -> Result<&'a [[u8; RECORD]]> {
    let count = count(bytes).unwrap_or(0);
    let (mut records, rest) = bytes[HEADER..].as_chunks::<RECORD>();
    // Some writers pad the file to a whole block.
    while let [before @ .., last] = records
        && before.len() >= count
        && last.iter().all(|&byte| byte == last[0])
    {
        records = before;
    }
    let found = records.len();
    let is_whole = rest.trim_ascii().iter().all(|&byte| byte == 0) && found > 0;
    let cause = match count {
        _ if count == found => return Ok(records),
        _ if count > found && !(rest.is_empty() && found > 0) => {
            return Err(Diagnostic::new(format!(
                "the file ends after {found} of its {count} triangles"
            )));
        }
        1.. if !is_whole => {
            records = &records[..count];
            format!("there is more after the last of the {count} triangles; it is left out")
        }
        _ if count > found => format!(
            "the count is {count}, but the file ends after {found} triangles, so it may be cut short"
        ),
        _ => format!("the count is {count}, but the file holds {found} triangles; all are read"),
    };
    scene.warn(Diagnostic::new(cause));
    Ok(records)
}

/// What the last 16 bits of a triangle mean: three channels of 5 bits, and a flag.
enum Palette {
    /// Materialise's: red is lowest, and the flag asks for this colour of the whole model.
    Magics(Vec3),
    /// VisCAM's: blue is lowest, and the flag says that there is a colour.
    VisCam,
}

impl Palette {
    fn of(header: &[u8]) -> Self {
        let found = memchr::memmem::find(header, b"COLOR=")
            .and_then(|at| header[at + 6..].first_chunk::<3>());
        found.map_or(Self::VisCam, |color| {
            Self::Magics(Vec3::from(color.map(f32::from)) / 255.0)
        })
    }

    fn colors(&self, words: &[u16]) -> Vec<Option<Vec3>> {
        // A writer that knows no colours leaves zeros, whatever it has copied into the header.
        let is_blank = words.iter().all(|&word| word == 0);
        let color = |&word: &u16| {
            let channel = |shift: u16| f32::from(word >> shift & 31) / 31.0;
            let has_flag = word >> 15 != 0;
            match self {
                Self::Magics(whole) if has_flag || is_blank => Some(*whole),
                Self::Magics(_) => Some(Vec3::new(channel(0), channel(5), channel(10))),
                Self::VisCam => has_flag.then(|| Vec3::new(channel(10), channel(5), channel(0))),
            }
        };
        words.iter().map(color).collect()
    }
}

/// Whether a text that starts with `word` is STL. Its name may follow `solid` without a space.
pub(super) fn recognizes(word: &str, text: &str) -> bool {
    let word = word.to_ascii_lowercase();
    let has_facet = || {
        text::Words(text)
            .take(64)
            .any(|word| word.eq_ignore_ascii_case("facet"))
    };
    word == "solid" || word == "facet" || word.starts_with("solid") && has_facet()
}

/// Any white space parts the words, which may be in any case.
pub(super) fn read_text(text: &str) -> Result<SceneBuilder> {
    let mut scene = SceneBuilder::new("stl");
    scene.shape.closes_gaps = true;
    let mut words = text::words(text::raw_lines(text)).peekable();
    let mut first = 0;
    let mut last_line = 1;
    let mut is_in_solid = false;
    let mut is_in_facet = false;
    while let Some((line, word)) = words.next() {
        let mut keyword = word.to_ascii_lowercase();
        if keyword == "end"
            && let Some((_, rest)) = words.next()
        {
            keyword += &rest.to_ascii_lowercase();
        }
        let end = scene.shape.polygons.positions.len() as u32;
        match keyword.as_str() {
            "vertex" => {
                let mut coordinate = || {
                    let (line, word) = words.next().unwrap_or((line, ""));

                    text::number(word, line)
                };
                let position = DVec3::new(coordinate()?, coordinate()?, coordinate()?);
                scene
                    .add_vertex(position)
                    .map_err(|error| Diagnostic::at(line, error))?;
            }
            "endloop" | "endfacet" => {
                if keyword == "endloop" || first < end {
                    scene.add_face(std::mem::replace(&mut first, end)..end, line)?;
                }
                is_in_facet = false;
            }
            "facet" | "outer" | "loop" | "outerloop" => is_in_facet = true,
            // Normals are not used, and so may be anything.
            "normal" | "color" => {
                let is_value = |&(at, word): &(usize, &str)| {
                    text::any_number(word, at).is_ok() || at == line && !is_keyword(word)
                };
                while words.next_if(is_value).is_some() {}
            }
            _ if keyword.starts_with("solid") || keyword.starts_with("endsolid") => {
                is_in_solid = keyword.starts_with("solid");
                // The name runs to the end of its line, unless a facet starts there.
                let mut last = "";
                while let Some((_, word)) = words.next_if(|&(at, word)| {
                    at == line
                        && !(last.eq_ignore_ascii_case("facet")
                            && word.eq_ignore_ascii_case("normal"))
                }) {
                    last = word;
                }
            }
            _ if words.peek().is_none() && is_in_solid => {
                return Err(Diagnostic::at(
                    line,
                    format!("the file ends inside a solid, with {}", text::quote(word)),
                ));
            }
            _ => return Err(text::unexpected(word, line, "a statement of STL")),
        }
        is_in_solid |= is_in_facet;
        last_line = line;
    }
    if is_in_facet || first as usize != scene.shape.polygons.positions.len() {
        return Err(Diagnostic::at(last_line, "the file ends inside a facet"));
    }
    if is_in_solid {
        scene.warn(Diagnostic::at(
            last_line,
            "the file ends without `endsolid`, so it may be cut short",
        ));
    }
    Ok(scene)
}

fn is_keyword(word: &str) -> bool {
    ["outer", "outerloop", "loop", "vertex", "facet"]
        .iter()
        .any(|keyword| word.eq_ignore_ascii_case(keyword))
}
