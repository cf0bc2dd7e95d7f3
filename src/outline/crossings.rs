//! Tells about how often outlines cross, before the time and the memory to unite them are spent.

use kurbo::{Line, PathSeg, Rect};

use super::Fill;

/// Whether the legs of their control polygons cross more than `most` times.
pub(super) fn exceed(fills: &[Fill], most: usize) -> bool {
    let mut legs: Vec<(Rect, Line)> = Vec::new();
    for segment in fills.iter().flat_map(|fill| fill.path.segments()) {
        let points: &[kurbo::Point] = match segment {
            PathSeg::Line(line) => &[line.p0, line.p1],
            PathSeg::Quad(quad) => &[quad.p0, quad.p1, quad.p2],
            PathSeg::Cubic(cubic) => &[cubic.p0, cubic.p1, cubic.p2, cubic.p3],
        };
        for &[start, end] in points.array_windows() {
            legs.push((Rect::from_points(start, end), Line::new(start, end)));
        }
    }
    legs.sort_unstable_by(|a, b| a.0.x0.total_cmp(&b.0.x0));
    let mut count = 0;
    for (index, &(bounds, leg)) in legs.iter().enumerate() {
        let beside = legs[index + 1..]
            .iter()
            .take_while(|(other, _)| other.x0 < bounds.x1);
        count += beside
            .filter(|&&(near, other)| {
                near.overlaps(bounds) && parts(leg, other) && parts(other, leg)
            })
            .count();
        if count > most {
            return true;
        }
    }
    false
}

/// Whether the ends of `other` are on different sides of `line`.
fn parts(line: Line, other: Line) -> bool {
    let direction = line.p1 - line.p0;
    direction.cross(other.p0 - line.p0) * direction.cross(other.p1 - line.p0) < 0.0
}
