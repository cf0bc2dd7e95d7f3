//! Tells about how often outlines cross, before the time and the memory to unite them are spent.

use kurbo::{BezPath, Line, PathSeg, Rect};

/// How often the legs of the control polygons of `paths` cross. The counting stops once it is past `most`.
pub(super) fn count(paths: &[&BezPath], most: usize) -> usize {
    let mut legs: Vec<(Rect, Line)> = Vec::new();
    for segment in paths.iter().flat_map(|path| path.segments()) {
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
            break;
        }
    }
    count
}

/// Whether the ends of `other` are on different sides of `line`.
fn parts(line: Line, other: Line) -> bool {
    let direction = line.p1 - line.p0;
    direction.cross(other.p0 - line.p0) * direction.cross(other.p1 - line.p0) < 0.0
}
