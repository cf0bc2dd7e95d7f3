//! Has the browser draw the characters that the viewer's own font lacks, with the system's fonts.

use teaset::web::page::egui::{
    Color32, ColorImage, GlyphBitmap, GlyphRasterizer, RasterizedGlyph, vec2,
};
use wasm_bindgen::JsCast;
use web_sys::{OffscreenCanvas, OffscreenCanvasRenderingContext2d};

pub(crate) fn rasterizer() -> GlyphRasterizer {
    GlyphRasterizer::new("browser", |request| {
        /// A code that Unicode will never give a character. The browser draws it as it draws all that it has no font for.
        const NO_CHARACTER: &str = "\u{10ffff}";
        let glyph = draw(request.cluster, request.font_size_px)?;
        let missing = draw(NO_CHARACTER, request.font_size_px)?;
        (glyph.bitmap.image != missing.bitmap.image).then_some(glyph)
    })
}

/// In white, with an em of `size` pixels.
fn draw(text: &str, size: f32) -> Option<RasterizedGlyph> {
    let side = (1.5 * size).ceil();
    let baseline = (1.1 * size).round();
    let canvas = OffscreenCanvas::new(side as u32, side as u32).ok()?;
    let context: OffscreenCanvasRenderingContext2d =
        canvas.get_context("2d").ok()??.dyn_into().ok()?;
    context.set_font(&format!("{size}px sans-serif"));
    context.fill_text(text, 0.0, baseline.into()).ok()?;
    let bytes = context
        .get_image_data(0.0, 0.0, side.into(), side.into())
        .ok()?
        .data();
    let pixels = bytes
        .chunks_exact(4)
        .map(|pixel| Color32::from_white_alpha(pixel[3]));
    Some(RasterizedGlyph {
        bitmap: GlyphBitmap {
            image: ColorImage::new([side as usize; 2], pixels.collect()),
            offset_px: vec2(0.0, -baseline),
            is_color: false,
        },
        advance_px: context.measure_text(text).ok()?.width() as f32,
    })
}
