//! The filled shapes of SVG drawings and of text. Start with [`Outline`].

mod contours;
mod crossings;
mod fill;
mod font;
mod glyph;
mod prism;
mod runs;
mod svg;
mod unite;

use glam::DVec3;

use self::fill::Fill;
use self::prism::Region;
pub(crate) use self::svg::SvgOptions;
use crate::brep::Solid;
use crate::patch::check_point;
use crate::patch::construct::Ends;
use crate::spline::Curve;

/// Shapes in the plane z = 0, with y up. Those that overlap have been united.
///
/// ```
/// use teaset::construct::Ends;
/// use teaset::glam::DVec3;
/// use teaset::outline::Outline;
///
/// let drawing = br#"<svg xmlns="http://www.w3.org/2000/svg"><rect width="4" height="3"/></svg>"#;
/// let block = Outline::from_svg(drawing)?.extrude(DVec3::Z, Ends::Capped)?;
/// assert_eq!((block.face_count(), block.open_edges()), (6, 0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Outline {
    regions: Vec<Region>,
    warnings: Vec<String>,
}

/// Why there is no outline, or nothing can be made of it. It prints as the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct OutlineError(String);

impl OutlineError {
    fn new(cause: impl ToString) -> Self {
        Self(cause.to_string())
    }
}

impl Outline {
    /// What an SVG drawing fills, in its user units. No other file is opened, and no address.
    ///
    /// # Errors
    /// If the drawing is damaged, or past a limit.
    pub fn from_svg(drawing: &[u8]) -> Result<Self, OutlineError> {
        Self::from_svg_with(drawing, SvgOptions::default())
    }

    pub(crate) fn from_svg_with(drawing: &[u8], options: SvgOptions) -> Result<Self, OutlineError> {
        let drawing = svg::read(drawing, options).map_err(OutlineError)?;
        let warnings = drawing.warnings.into_iter().map(String::from).collect();
        Self::united(&drawing.fills, warnings)
    }

    /// Lines of `text` in a TrueType, OpenType or WOFF `font`, whose em has this `size`. The first baseline is y = 0.
    ///
    /// # Errors
    /// If the font is damaged, the size is not positive, or the text is past a limit.
    pub fn from_text(text: &str, font: &[u8], size: f64) -> Result<Self, OutlineError> {
        if !(size.is_finite() && size > 0.0) {
            return Err(OutlineError::new("the size must be a positive number"));
        }
        let (fills, warnings) = font::set(text, font, size).map_err(OutlineError)?;
        Self::united(&fills, warnings)
    }

    fn united(fills: &[Fill], warnings: Vec<String>) -> Result<Self, OutlineError> {
        let regions = unite::unite(fills).map_err(OutlineError)?;
        Ok(Self { regions, warnings })
    }

    /// What was left out, such as strokes, or characters that the font lacks.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Whether nothing is filled.
    pub fn is_empty(&self) -> bool {
        self.regions.is_empty()
    }

    /// The closed contours: that of each shape, and after it those of its holes.
    ///
    /// # Errors
    /// If a contour is no valid curve.
    pub fn curves(&self) -> Result<Vec<Curve<DVec3>>, OutlineError> {
        let contours = self.regions.iter().flatten();
        contours
            .map(|contour| Curve::new(contour.iter().cloned()).map_err(OutlineError::new))
            .collect()
    }

    /// For each of the [`curves`](Self::curves), whether it is that of a hole.
    pub(crate) fn holes(&self) -> Vec<bool> {
        let of_region = |region: &Region| (0..region.len()).map(|contour| contour > 0);
        self.regions.iter().flat_map(of_region).collect()
    }

    /// The solid that the shapes sweep out along `offset`.
    ///
    /// # Errors
    /// If `offset` lies in their plane, or a coordinate is out of range.
    pub fn extrude(&self, offset: DVec3, ends: Ends) -> Result<Solid, OutlineError> {
        check_point(offset).map_err(OutlineError::new)?;
        if offset.z == 0.0 {
            return Err(OutlineError::new(
                "outlines lie in the plane z = 0, so the offset needs a z",
            ));
        }
        prism::prism(&self.regions, offset, ends).map_err(OutlineError::new)
    }
}
