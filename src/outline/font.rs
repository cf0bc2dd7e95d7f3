//! The outlines of lines of text, with the first baseline on y = 0.

use std::borrow::Cow;

use harfrust::Direction;
use kurbo::Affine;
use linesweeper::FillRule;
use skrifa::instance::{LocationRef, Size};
use skrifa::{FontRef, MetadataProvider};

use super::runs::runs;
use super::unite::MAX_SEGMENTS;
use super::{Fill, glyph};
use crate::words::printable;

/// `size` is that of the em. Also returns a warning for each character that is left out.
pub(super) fn set(text: &str, bytes: &[u8], size: f64) -> Result<(Vec<Fill>, Vec<String>), String> {
    const NO_FONT: &str = "this is not a TrueType, OpenType or WOFF font";
    let bytes = unpacked(bytes)?;
    let font = FontRef::from_index(&bytes, 0).or(Err(NO_FONT))?;
    let for_shaping = harfrust::Font::new(bytes.to_vec(), 0).ok_or(NO_FONT)?;
    let shaper = harfrust::ShaperFont::new(&for_shaping);
    let metrics = font.metrics(Size::unscaled(), LocationRef::default());
    if metrics.units_per_em == 0 || font.outline_glyphs().format().is_none() {
        return Err("the font has no outlines".into());
    }
    let scale = Affine::scale(size / f64::from(metrics.units_per_em));
    let line_height = f64::from(metrics.ascent - metrics.descent + metrics.leading);

    let mut setting = Setting::default();
    for (line, number) in text.lines().zip(0..) {
        let mut x = 0.0;
        for run in runs(line) {
            let words = &line[run.range];
            let mut buffer = harfrust::Buffer::new();
            buffer.push_str(words);
            buffer.set_direction(if run.is_right_to_left {
                Direction::RightToLeft
            } else {
                Direction::LeftToRight
            });
            buffer.guess_segment_properties();
            harfrust::shape(&shaper, &mut buffer, Default::default())
                .map_err(|error| format!("the text cannot be set: {error:?}"))?;
            for (glyph, position) in buffer.glyph_infos().iter().zip(buffer.glyph_positions()) {
                let place = (
                    x + f64::from(position.x_offset),
                    f64::from(position.y_offset) - f64::from(number) * line_height,
                );
                x += f64::from(position.x_advance);
                let rest = words.get(glyph.cluster as usize..).unwrap_or_default();
                let glyph = Glyph {
                    id: glyph.glyph_id,
                    character: rest.chars().next().unwrap_or_default(),
                    has_width: position.x_advance != 0,
                };
                setting.add(&font, glyph, scale * Affine::translate(place))?;
            }
        }
    }
    Ok((setting.fills, setting.warnings))
}

/// The font in a web font.
fn unpacked(bytes: &[u8]) -> Result<Cow<'_, [u8]>, &'static str> {
    let font = match bytes.first_chunk() {
        Some(b"wOFF") => wuff::decompress_woff1(bytes),
        Some(b"wOF2") => wuff::decompress_woff2(bytes),
        _ => return Ok(bytes.into()),
    };
    font.map(Cow::Owned).or(Err("the WOFF font is damaged"))
}

struct Glyph {
    /// 0 if the font has none for the character.
    id: u32,
    character: char,
    has_width: bool,
}

#[derive(Default)]
struct Setting {
    fills: Vec<Fill>,
    segments: usize,
    warnings: Vec<String>,
}

impl Setting {
    fn add(&mut self, font: &FontRef, glyph: Glyph, placement: Affine) -> Result<(), String> {
        // So much will be refused, and need not be held.
        if self.segments > MAX_SEGMENTS {
            return Ok(());
        }
        let shown = printable(&glyph.character.to_string());
        let name = format!("`{shown}` (U+{:04X})", u32::from(glyph.character));
        if glyph.id == 0 {
            self.warn(format!(
                "the font has no glyph for {name}, which is left out"
            ));
            return Ok(());
        }
        let paths = glyph::outlines(font, glyph.id.into())
            .map_err(|error| format!("the glyph of {name} is damaged: {error}"))?;
        if paths.is_empty() && glyph.has_width && !glyph.character.is_whitespace() {
            self.warn(format!(
                "the glyph of {name} is blank or a colour picture, with no outline, and is left out"
            ));
        }
        for path in paths {
            self.segments += path.elements().len();
            self.fills.push(Fill {
                path: placement * path,
                rule: FillRule::NonZero,
            });
        }
        Ok(())
    }

    fn warn(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }
}
