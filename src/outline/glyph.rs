//! The outline of one glyph, plain or in layers of colour.

use kurbo::{Affine, BezPath};
use skrifa::color::{Brush, ColorPainter, CompositeMode, Transform};
use skrifa::instance::{LocationRef, Size};
use skrifa::outline::OutlinePen;
use skrifa::raw::types::BoundingBox;
use skrifa::{FontRef, GlyphId, MetadataProvider};

use super::unite::MAX_SEGMENTS;

/// In the font's units. A glyph that has no outline of its own gives those of its layers of colour.
pub(super) fn outlines(font: &FontRef, glyph: GlyphId) -> Result<Vec<BezPath>, String> {
    let own = plain(font, glyph)?;
    let mut layers = Layers::default();
    match font.color_glyphs().get(glyph) {
        Some(colored) if own.is_empty() => colored
            .paint(LocationRef::default(), &mut layers)
            .map_err(|error| error.to_string())?,
        _ => return Ok(Vec::from_iter((!own.is_empty()).then_some(own))),
    }
    let mut paths = Vec::new();
    let mut segments = 0;
    for (layer, transform) in layers.found {
        let path = transform * plain(font, layer)?;
        segments += path.elements().len();
        if segments > MAX_SEGMENTS {
            return Err(format!(
                "it has more than the limit of {MAX_SEGMENTS} segments"
            ));
        }
        paths.extend((!path.is_empty()).then_some(path));
    }
    Ok(paths)
}

fn plain(font: &FontRef, glyph: GlyphId) -> Result<BezPath, String> {
    let mut pen = Pen::default();
    if let Some(outline) = font.outline_glyphs().get(glyph) {
        outline
            .draw(Size::unscaled(), &mut pen)
            .map_err(|error| error.to_string())?;
    }
    Ok(pen.0)
}

/// Collects the glyphs that a colour glyph paints, each with its place.
#[derive(Default)]
struct Layers {
    found: Vec<(GlyphId, Affine)>,
    transforms: Vec<Affine>,
    /// For each clip in force, whether it is a glyph. What is painted inside a glyph adds nothing to that.
    clips: Vec<bool>,
}

impl Layers {
    fn transform(&self) -> Affine {
        self.transforms.last().copied().unwrap_or_default()
    }
}

impl ColorPainter for Layers {
    fn push_transform(&mut self, own: Transform) {
        let own = Affine::new([own.xx, own.yx, own.xy, own.yy, own.dx, own.dy].map(f64::from));
        self.transforms.push(self.transform() * own);
    }

    fn pop_transform(&mut self) {
        self.transforms.pop();
    }

    fn push_clip_glyph(&mut self, glyph: GlyphId) {
        if !self.clips.contains(&true) && self.found.len() <= MAX_SEGMENTS {
            self.found.push((glyph, self.transform()));
        }
        self.clips.push(true);
    }

    fn push_clip_box(&mut self, _: BoundingBox<f32>) {
        self.clips.push(false);
    }

    fn pop_clip(&mut self) {
        self.clips.pop();
    }

    fn fill(&mut self, _: Brush) {}

    fn push_layer(&mut self, _: CompositeMode) {}
}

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
