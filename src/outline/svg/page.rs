//! Lengths in a drawing, and its size on paper.

use kurbo::{Rect, Vec2};
use svgtypes::{Length, LengthUnit, ViewBox};
use usvg::roxmltree::Node;

/// CSS has 96 pixels to the inch.
const PIXELS_PER_MILLIMETRE: f64 = 96.0 / 25.4;

/// What percentages refer to.
#[derive(Clone, Copy)]
pub(super) struct Viewport {
    pub width: f64,
    pub height: f64,
}

impl Viewport {
    /// That of a drawing that states no size, as usvg has it.
    pub const DEFAULT: Self = Self {
        width: 100.0,
        height: 100.0,
    };

    /// That of the children of `node`.
    pub fn inside(self, node: Node) -> Self {
        if let Some(view) = view_box(node) {
            return Self {
                width: view.width(),
                height: view.height(),
            };
        }
        let side = |name: &str, outer: f64| {
            let stated = node.attribute(name).filter(|_| node.has_tag_name("svg"));
            stated.and_then(|own| length(own, outer)).unwrap_or(outer)
        };
        Self {
            width: side("width", self.width),
            height: side("height", self.height),
        }
    }

    /// What a percentage refers to that is neither across nor down.
    pub fn mean(self) -> f64 {
        self.width.hypot(self.height) / 2f64.sqrt()
    }
}

/// In user units, of which `whole` is 100%. One that depends on a font is `None`.
pub(super) fn length(text: &str, whole: f64) -> Option<f64> {
    let Length { number, unit } = text.trim().parse().ok()?;
    let scale = match unit {
        LengthUnit::None | LengthUnit::Px => 1.0,
        LengthUnit::In => 96.0,
        LengthUnit::Cm => 10.0 * PIXELS_PER_MILLIMETRE,
        LengthUnit::Mm => PIXELS_PER_MILLIMETRE,
        LengthUnit::Pt => 96.0 / 72.0,
        LengthUnit::Pc => 96.0 / 6.0,
        LengthUnit::Percent => whole / 100.0,
        _ => return None,
    };
    Some(number * scale).filter(|length| length.is_finite())
}

pub(super) fn view_box(node: Node) -> Option<Rect> {
    let view: ViewBox = node.attribute("viewBox")?.parse().ok()?;
    Some(Rect::new(view.x, view.y, view.x + view.w, view.y + view.h))
}

/// How many millimetres a user unit of the drawing at `root` is, across and down.
pub(super) fn millimetres_per_unit(root: Node) -> Vec2 {
    let Some(view) = view_box(root) else {
        return Vec2::splat(1.0 / PIXELS_PER_MILLIMETRE);
    };
    // A percentage leaves the size to whatever shows the drawing.
    let pixels = |name: &str| length(root.attribute(name)?, 0.0).filter(|&length| length > 0.0);
    let across = pixels("width").map(|width| width / view.width());
    let down = pixels("height").map(|height| height / view.height());
    let fit = root.attribute("preserveAspectRatio").unwrap_or_default();
    let scale = match (across, down) {
        (Some(across), Some(down)) if fit.contains("none") => Vec2::new(across, down),
        (Some(across), Some(down)) if fit.contains("slice") => Vec2::splat(across.max(down)),
        (Some(across), Some(down)) => Vec2::splat(across.min(down)),
        _ => Vec2::splat(across.or(down).unwrap_or(1.0)),
    };
    scale / PIXELS_PER_MILLIMETRE
}
