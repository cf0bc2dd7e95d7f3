//! The outlines of lines of text, with the first baseline on y = 0.

use kurbo::{Affine, BezPath};
use linesweeper::FillRule;
use skrifa::MetadataProvider;
use skrifa::instance::{LocationRef, Size};
use skrifa::outline::OutlinePen;

use super::Fill;
use crate::words::printable;

#[derive(Default)]
struct Pen(BezPath);

impl OutlinePen for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to((x, y));
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to((x, y));
    }

    fn quad_to(&mut self, control_x: f32, control_y: f32, x: f32, y: f32) {
        self.0.quad_to((control_x, control_y), (x, y));
    }

    fn curve_to(
        &mut self,
        first_x: f32,
        first_y: f32,
        second_x: f32,
        second_y: f32,
        x: f32,
        y: f32,
    ) {
        self.0
            .curve_to((first_x, first_y), (second_x, second_y), (x, y));
    }

    fn close(&mut self) {
        self.0.close_path();
    }
}

/// `size` is that of the em. Also returns a warning for each character that the font lacks.
pub(super) fn set(text: &str, bytes: &[u8], size: f64) -> Result<(Vec<Fill>, Vec<String>), String> {
    const NO_FONT: &str = "this is not a TrueType or OpenType font";
    let font = skrifa::FontRef::from_index(bytes, 0).or(Err(NO_FONT))?;
    let for_shaping = harfrust::Font::new(bytes.to_vec(), 0).ok_or(NO_FONT)?;
    let shaper = harfrust::ShaperFont::new(&for_shaping);
    let metrics = font.metrics(Size::unscaled(), LocationRef::default());
    let outlines = font.outline_glyphs();
    if metrics.units_per_em == 0 || outlines.format().is_none() {
        return Err("the font has no outlines".into());
    }
    let scale = Affine::scale(size / f64::from(metrics.units_per_em));
    let line_height = f64::from(metrics.ascent - metrics.descent + metrics.leading);

    let mut fills = Vec::new();
    let mut warnings = Vec::new();
    for (line, number) in text.lines().zip(0..) {
        let mut buffer = harfrust::Buffer::new();
        buffer.push_str(line);
        buffer.guess_segment_properties();
        harfrust::shape(&shaper, &mut buffer, Default::default())
            .map_err(|error| format!("the text cannot be set: {error:?}"))?;
        let mut x = 0.0;
        for (glyph, position) in buffer.glyph_infos().iter().zip(buffer.glyph_positions()) {
            let place = (
                x + f64::from(position.x_offset),
                f64::from(position.y_offset) - f64::from(number) * line_height,
            );
            x += f64::from(position.x_advance);
            let character = line
                .get(glyph.cluster as usize..)
                .and_then(|rest| rest.chars().next())
                .unwrap_or_default();
            let name = || {
                let shown = printable(&character.to_string());
                format!("`{shown}` (U+{:04X})", u32::from(character))
            };
            let Some(outline) = outlines
                .get(glyph.glyph_id.into())
                .filter(|_| glyph.glyph_id != 0)
            else {
                let warning = format!("the font has no glyph for {}, which is left out", name());
                warnings.extend((!warnings.contains(&warning)).then_some(warning));
                continue;
            };
            let mut pen = Pen::default();
            outline
                .draw(Size::unscaled(), &mut pen)
                .map_err(|error| format!("the glyph of {} is damaged: {error}", name()))?;
            if !pen.0.is_empty() {
                fills.push(Fill {
                    path: scale * Affine::translate(place) * pen.0,
                    rule: FillRule::NonZero,
                });
            }
        }
    }
    Ok((fills, warnings))
}
