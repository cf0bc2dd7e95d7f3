//! Names from files, in any script.

use egui::{Color32, Context, FontId};

use crate::words::printable;

/// `name` as it can be shown. What none of the system's fonts has is spelled in Latin letters, such as Chinese in
/// pinyin, because a row of boxes tells no two names apart.
pub(super) fn legible(context: &Context, name: &str) -> String {
    /// A code that Unicode will never give a character.
    const NO_CHARACTER: char = '\u{10ffff}';
    let glyph_of = |character: char| {
        let galley = context.fonts_mut(|fonts| {
            fonts.layout_no_wrap(character.into(), FontId::default(), Color32::WHITE)
        });
        Some(galley.rows.first()?.glyphs.first()?.uv_rect)
    };
    let mut shown = String::new();
    for character in printable(name).chars() {
        if character.is_ascii() || glyph_of(character) != glyph_of(NO_CHARACTER) {
            shown.push(character);
        } else if let Some(letters) = deunicode::deunicode_char(character) {
            shown += letters;
        } else {
            shown.extend(character.escape_unicode());
        }
    }
    shown
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_no_font_has_is_spelled_out_and_the_rest_stays() {
        let context = Context::default();
        let mut shown = String::new();
        let mut output = context.run_ui(Default::default(), |ui| {
            shown = legible(ui.ctx(), "Große 齿轮 Вал")
        });
        output.textures_delta.clear();
        assert_eq!(shown, "Große Chi Lun  Вал");
    }
}
