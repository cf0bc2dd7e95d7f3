//! The filled shapes of an SVG drawing, in its user units and with y up.

use kurbo::{Affine, BezPath, Point};
use linesweeper::FillRule;
use usvg::tiny_skia_path::{self, PathSegment};
use usvg::{Group, ImageHrefResolver, Node};

use super::Fill;
use super::prune::prune;

#[derive(Default)]
pub(super) struct Drawing {
    pub fills: Vec<Fill>,
    /// Each says what is left out.
    pub warnings: Vec<&'static str>,
}

pub(super) fn read(bytes: &[u8]) -> Result<Drawing, String> {
    let unreadable = |cause: &dyn std::fmt::Display| format!("the drawing cannot be read: {cause}");
    let pruned = prune(&String::from_utf8_lossy(bytes)).map_err(|cause| unreadable(&cause))?;
    let mut drawing = Drawing::default();
    for warning in pruned.warnings {
        drawing.warn(warning);
    }
    // It opens no other file and no address.
    let resolvers = usvg::Resolvers {
        image_href: ImageHrefResolver {
            resolve_data: Box::new(|_, _, _, _| None),
            resolve_string: Box::new(|_, _, _| None),
        },
    };
    let tree = usvg::Tree::from_str(&pruned.text, &usvg::Options::default(), &resolvers)
        .map_err(|error| unreadable(&error))?;
    drawing.add(
        tree.root(),
        Affine::FLIP_Y * Affine::translate(pruned.origin),
    );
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
