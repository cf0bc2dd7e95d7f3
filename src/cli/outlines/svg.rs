//! The filled shapes of an SVG drawing, in its user units and with y up.

use kurbo::{Affine, BezPath, Point};
use linesweeper::FillRule;
use usvg::tiny_skia_path::{self, PathSegment};
use usvg::{Group, ImageHrefResolver, Node, roxmltree};

use super::Fill;

pub(in crate::cli) fn recognizes(bytes: &[u8]) -> bool {
    bytes
        .strip_prefix(b"\xef\xbb\xbf")
        .unwrap_or(bytes)
        .trim_ascii_start()
        .starts_with(b"<")
}

#[derive(Default)]
pub(in crate::cli) struct Drawing {
    pub fills: Vec<Fill>,
    /// Each says what is left out.
    pub warnings: Vec<&'static str>,
}

pub(in crate::cli) fn read(bytes: &[u8]) -> Result<Drawing, String> {
    let unreadable = |cause: &dyn std::fmt::Display| format!("the drawing cannot be read: {cause}");
    let mut text = String::from_utf8_lossy(bytes).into_owned();
    let options = roxmltree::ParsingOptions {
        allow_dtd: true,
        ..Default::default()
    };
    let document = roxmltree::Document::parse_with_options(&text, options)
        .map_err(|error| unreadable(&error))?;
    let mut drawing = Drawing::default();
    for node in document.descendants() {
        match node.tag_name().name() {
            "text" => drawing.warn("text is left out; convert it to paths, or use `teaset text`"),
            "image" => drawing.warn("images are left out"),
            _ => {}
        }
    }

    // Without its size on the page, a drawing is as large as its view box.
    let root = document.root_element();
    let numbers = root
        .attribute("viewBox")
        .unwrap_or_default()
        .split([' ', ',', '\t', '\n']);
    let view: Vec<f64> = numbers.filter_map(|number| number.parse().ok()).collect();
    let mut upright = Affine::FLIP_Y;
    if let [x, y, width, height] = view[..]
        && width.min(height) > 0.0
    {
        upright *= Affine::translate((x, y));
        let sizes = root
            .attributes()
            .filter(|attribute| matches!(attribute.name(), "width" | "height"));
        let ranges: Vec<std::ops::Range<usize>> =
            sizes.map(|attribute| attribute.range()).collect();
        for range in ranges.into_iter().rev() {
            text.replace_range(range, "");
        }
    }
    // It opens no other file and no address.
    let resolvers = usvg::Resolvers {
        image_href: ImageHrefResolver {
            resolve_data: Box::new(|_, _, _, _| None),
            resolve_string: Box::new(|_, _, _| None),
        },
    };
    let tree = usvg::Tree::from_str(&text, &usvg::Options::default(), &resolvers)
        .map_err(|error| unreadable(&error))?;
    drawing.add(tree.root(), upright);
    Ok(drawing)
}

impl Drawing {
    fn warn(&mut self, warning: &'static str) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    fn add(&mut self, group: &Group, outer: Affine) {
        let own = group.transform();
        let transform =
            outer * Affine::new([own.sx, own.ky, own.kx, own.sy, own.tx, own.ty].map(f64::from));
        if group.clip_path().is_some() || group.mask().is_some() {
            self.warn("clipping and masks are not applied");
        }
        for node in group.children() {
            match node {
                Node::Group(inner) if inner.opacity().get() > 0.0 => self.add(inner, transform),
                Node::Path(path) if path.is_visible() => {
                    if path.stroke().is_some() {
                        self.warn("strokes are left out; convert them to paths");
                    }
                    if let Some(fill) = path.fill().filter(|fill| fill.opacity().get() > 0.0) {
                        let is_even_odd = fill.rule() == usvg::FillRule::EvenOdd;
                        self.fills.push(Fill {
                            path: transform * closed(path.data()),
                            rule: if is_even_odd {
                                FillRule::EvenOdd
                            } else {
                                FillRule::NonZero
                            },
                        });
                    }
                }
                _ => {}
            }
        }
    }
}

/// Filling closes each contour.
fn closed(data: &tiny_skia_path::Path) -> BezPath {
    let at = |point: tiny_skia_path::Point| Point::new(point.x.into(), point.y.into());
    let mut path = BezPath::new();
    for segment in data.segments() {
        match segment {
            PathSegment::MoveTo(point) => {
                if !path.elements().is_empty() {
                    path.close_path();
                }
                path.move_to(at(point));
            }
            PathSegment::LineTo(end) => path.line_to(at(end)),
            PathSegment::QuadTo(control, end) => path.quad_to(at(control), at(end)),
            PathSegment::CubicTo(first, second, end) => {
                path.curve_to(at(first), at(second), at(end))
            }
            PathSegment::Close => {}
        }
    }
    path.close_path();
    path
}
