//! A solid has no colours. This finds where a drawing counts on them.

use kurbo::{Rect, Shape};
use usvg::Color;

use crate::outline::Fill;

pub(super) struct Painted {
    pub fill: Fill,
    /// `None` for a gradient or a pattern.
    pub color: Option<Color>,
}

/// Whether `path` fills its own box.
pub(super) fn is_rectangle(path: &kurbo::BezPath) -> bool {
    let area = path.bounding_box().area();
    (path.area().abs() - area).abs() <= 1e-6 * area
}

/// Whether `inner` is in `outer`, but for rounding.
pub(super) fn is_within(inner: Rect, outer: Rect) -> bool {
    let slack = 1e-6 * outer.size().max_side();
    outer.inflate(slack, slack).contains_rect(inner)
}

/// Whether the first shape is only the paper: a rectangle under all the others, none of which has its colour,
/// that is white or covers the `page`.
pub(super) fn starts_with_background(shapes: &[Painted], page: Rect) -> bool {
    let [first, others @ ..] = shapes else {
        return false;
    };
    let bounds = first.fill.path.bounding_box();
    let lies_on_it = |shape: &Painted| is_within(shape.fill.path.bounding_box(), bounds);
    let is_white_sheet = first.color == Some(Color::white()) && others.iter().all(lies_on_it);
    is_rectangle(&first.fill.path)
        && (is_white_sheet || is_within(page, bounds))
        && others.iter().any(|shape| shape.color != first.color)
}

/// Whether a shape lies inside an earlier one of another colour, so that it leaves no outline.
pub(super) fn hides_a_shape(shapes: &[Painted]) -> bool {
    /// Only the largest are tried as covers, and with only so many shapes each.
    const MAX_TRIES: usize = 64;
    let boxes: Vec<Rect> = shapes
        .iter()
        .map(|own| own.fill.path.bounding_box())
        .collect();
    let mut covers: Vec<usize> = (0..shapes.len()).collect();
    covers.sort_by(|&a, &b| boxes[b].area().total_cmp(&boxes[a].area()));
    covers.into_iter().take(MAX_TRIES).any(|cover| {
        let Painted { fill, color } = &shapes[cover];
        let is_covered = |element: &kurbo::PathEl| {
            let winding = element.end_point().map(|end| fill.path.winding(end));
            winding.is_none_or(|winding| fill.rule.is_inside(winding))
        };
        (cover + 1..shapes.len())
            .filter(|&later| {
                shapes[later].color != *color && boxes[cover].contains_rect(boxes[later])
            })
            .take(MAX_TRIES)
            .any(|later| {
                shapes[later]
                    .fill
                    .path
                    .elements()
                    .iter()
                    .take(8)
                    .all(is_covered)
            })
    })
}
