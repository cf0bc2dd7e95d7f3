//! The filled shapes of an SVG drawing, with y up.

mod arcs;
mod limits;
mod page;
mod paint;
mod prune;
mod style;
mod transform;

use kurbo::{Affine, BezPath, Point, Rect, Shape};
use linesweeper::FillRule;
use usvg::roxmltree::Document;
use usvg::tiny_skia_path::{self, PathSegment};
use usvg::{ClipPath, Group, ImageHrefResolver, Node, Paint};

use self::page::Viewport;
use self::paint::Painted;
use super::Fill;
use super::unite::{self, MAX_SEGMENTS};
use crate::encoding;

/// How a drawing is to be read.
#[derive(Clone, Copy, Default)]
pub(crate) struct SvgOptions {
    /// So many millimetres become 1. Without it, user units stay.
    pub unit: Option<f64>,
    /// That of the mesh which will be made. Without it, that is a thousandth of the drawing's size.
    pub tolerance: Option<f64>,
}

pub(super) struct Drawing {
    pub fills: Vec<Fill>,
    /// Each says what is left out.
    pub warnings: Vec<&'static str>,
}

pub(super) fn read(bytes: &[u8], options: SvgOptions) -> Result<Drawing, String> {
    /// The share of the tolerance that cubics may be from the arcs that they stand for.
    const ARC_SHARE: f64 = 0.01;
    let unreadable = |cause: String| format!("the drawing cannot be read: {cause}");
    let text = encoding::decode(bytes);
    let document = prune::parse(&text).map_err(unreadable)?;
    let with_step = |step: f64| Reader::read(&document, options.unit, step).map_err(unreadable);

    // Only the shapes in their places tell how large the arcs are.
    let mut reader = with_step(arcs::STEPS[0])?;
    let tolerance = options
        .tolerance
        .unwrap_or_else(|| 1e-3 * reader.diagonal());
    let size = reader.largest_cubic();
    let is_close = |&step: &f64| arcs::error(step, size) <= ARC_SHARE * tolerance;
    let step = arcs::STEPS
        .into_iter()
        .find(is_close)
        .unwrap_or(arcs::STEPS[3]);
    if reader.has_arcs && step < arcs::STEPS[0] {
        match with_step(step) {
            Ok(finer) if finer.segments() <= MAX_SEGMENTS => reader = finer,
            _ if arcs::error(arcs::STEPS[0], size) > tolerance => reader.warn(
                "there are too many arcs to follow within the tolerance; each may be 0.03% of its radius off",
            ),
            _ => {}
        }
    }
    Ok(Drawing {
        fills: reader.shapes.into_iter().map(|shape| shape.fill).collect(),
        warnings: reader.warnings,
    })
}

#[derive(Default)]
struct Reader {
    /// In the order in which they are painted.
    shapes: Vec<Painted>,
    has_arcs: bool,
    /// The segments that have been swept for clipping.
    clipped_segments: usize,
    warnings: Vec<&'static str>,
}

impl Reader {
    fn read(document: &Document, unit: Option<f64>, arc_step: f64) -> Result<Self, String> {
        let pruned = prune::prune(document, arc_step)?;
        let mut reader = Self {
            has_arcs: pruned.has_arcs,
            ..Self::default()
        };
        for warning in pruned.warnings {
            reader.warn(warning);
        }
        // It opens no other file and no address.
        let resolvers = usvg::Resolvers {
            image_href: ImageHrefResolver {
                resolve_data: Box::new(|_, _, _, _| None),
                resolve_string: Box::new(|_, _, _| None),
            },
        };
        let tree = usvg::Tree::from_str(&pruned.text, &usvg::Options::default(), &resolvers)
            .map_err(|error| error.to_string())?;

        let root = document.root_element();
        let mut placement = Affine::FLIP_Y;
        if let Some(unit) = unit {
            let scale = page::millimetres_per_unit(root) / unit;
            placement *= Affine::scale_non_uniform(scale.x, scale.y);
        }
        if let Some(view) = page::view_box(root) {
            placement *= Affine::translate(view.origin().to_vec2());
        }
        reader.shapes = reader.group(tree.root(), placement)?;

        let Viewport { width, height } = Viewport::DEFAULT.inside(root);
        let page = placement.transform_rect_bbox(Rect::new(0.0, 0.0, width, height));
        if paint::starts_with_background(&reader.shapes, page) {
            reader.shapes.remove(0);
            reader.warn("a background under all the other shapes is left out");
        }
        if paint::hides_a_shape(&reader.shapes) {
            reader.warn("a shape that is painted on one of another colour is united with it; for a hole, subtract its path");
        }
        Ok(reader)
    }

    fn warn(&mut self, warning: &'static str) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    fn paths(&self) -> impl Iterator<Item = &BezPath> {
        self.shapes.iter().map(|shape| &shape.fill.path)
    }

    fn segments(&self) -> usize {
        self.paths().map(|path| path.elements().len()).sum()
    }

    fn diagonal(&self) -> f64 {
        unite::bounds(self.paths()).size().to_vec2().hypot()
    }

    /// The diagonal of the box around the largest cubic.
    fn largest_cubic(&self) -> f64 {
        let segments = self.paths().flat_map(BezPath::segments);
        let cubics = segments.filter(|segment| matches!(segment, kurbo::PathSeg::Cubic(_)));
        let sizes = cubics.map(|cubic| Shape::bounding_box(&cubic).size().to_vec2().hypot());
        sizes.fold(0.0, f64::max)
    }

    fn group(&mut self, group: &Group, outer: Affine) -> Result<Vec<Painted>, String> {
        let transform = outer * affine(group.transform());
        let mut shapes = Vec::new();
        for node in group.children() {
            match node {
                Node::Group(inner) if inner.opacity().get() > 0.0 => {
                    shapes.extend(self.group(inner, transform)?);
                }
                Node::Path(path) if path.is_visible() => {
                    if path.stroke().is_some() {
                        self.warn("strokes are left out; convert them to paths");
                    }
                    shapes.extend(painted(path, transform));
                }
                _ => {}
            }
        }
        for clip in std::iter::successors(group.clip_path(), |clip| clip.clip_path()) {
            self.clip(&mut shapes, clip, transform)?;
        }
        shapes.retain(|shape| !shape.fill.path.elements().is_empty());
        Ok(shapes)
    }

    /// Cuts off what `shapes` have outside `clip`.
    fn clip(
        &mut self,
        shapes: &mut [Painted],
        clip: &ClipPath,
        outer: Affine,
    ) -> Result<(), String> {
        let window = self.group(clip.root(), outer * affine(clip.transform()))?;
        let window: Vec<Fill> = window.into_iter().map(|shape| shape.fill).collect();
        // Most clipping paths are the edge of the page, and cut nothing off.
        let rectangle = match &window[..] {
            [only] if paint::is_rectangle(&only.path) => Some(only.path.bounding_box()),
            _ => None,
        };
        let is_cut = |shape: &&mut Painted| {
            rectangle.is_none_or(|own| !paint::is_within(shape.fill.path.bounding_box(), own))
        };
        let cut: Vec<&mut Painted> = shapes.iter_mut().filter(is_cut).collect();
        let of_window: usize = window.iter().map(|fill| fill.path.elements().len()).sum();
        let work = cut
            .iter()
            .map(|shape| shape.fill.path.elements().len() + of_window);
        self.clipped_segments += work.sum::<usize>();
        if self.clipped_segments > 2 * MAX_SEGMENTS {
            self.warn("there is too much clipping, so some is not applied");
            return Ok(());
        }
        unite::clip(
            cut.into_iter().map(|shape| &mut shape.fill).collect(),
            &window,
        )
    }
}

fn affine(own: usvg::Transform) -> Affine {
    Affine::new([own.sx, own.ky, own.kx, own.sy, own.tx, own.ty].map(f64::from))
}

fn painted(path: &usvg::Path, transform: Affine) -> Option<Painted> {
    let fill = path.fill().filter(|fill| fill.opacity().get() > 0.0)?;
    Some(Painted {
        fill: Fill {
            path: transform * closed(path.data()),
            rule: match fill.rule() {
                usvg::FillRule::EvenOdd => FillRule::EvenOdd,
                usvg::FillRule::NonZero => FillRule::NonZero,
            },
        },
        color: match fill.paint() {
            Paint::Color(color) => Some(*color),
            _ => None,
        },
    })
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
            PathSegment::LineTo(end) if path.current_position() == Some(at(end)) => {}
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
