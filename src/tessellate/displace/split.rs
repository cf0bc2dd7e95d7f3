//! Splits triangles along the sides that have been marked. Both triangles of a side find it under
//! the same key, so the mesh is without cracks after every round.

use super::base::{INSIDE, NONE, ON_POLE, ON_SEAM, Point, Triangle};
use crate::hashed::HashSet;

pub(super) type Key = [u32; 3];
pub(super) type Marks = HashSet<Key>;

fn middle(triangle: &Triangle, side: usize) -> Point {
    let from = triangle.points[side];
    let to = triangle.points[(side + 1) % 3];
    let end = if to.along == 0.0 { 1.0 } else { to.along };
    let (border, along) = match triangle.kind(side) {
        ON_SEAM => (from.border, 0.5 * (from.along + end)),
        ON_POLE => (from.border, 0.0),
        _ => (NONE, 0.0),
    };
    Point {
        place: 0.5 * (from.place + to.place),
        border,
        along,
    }
}

/// A point inside a seam has one key, from whichever of its two patches it is seen.
pub(super) fn key_of_point(tile: u32, point: Point) -> Key {
    if point.along == 0.0 {
        return [tile, point.place.x.to_bits(), point.place.y.to_bits()];
    }
    let along = if point.border.is_multiple_of(2) {
        point.along
    } else {
        1.0 - point.along
    };
    [NONE, point.border / 2, along.to_bits()]
}

pub(super) fn key(triangle: &Triangle, side: usize) -> Key {
    key_of_point(triangle.tile, middle(triangle, side))
}

fn marked(triangle: &Triangle, marks: &Marks) -> [bool; 3] {
    [0, 1, 2].map(|side| marks.contains(&key(triangle, side)))
}

/// How many more triangles it becomes.
pub(super) fn count(triangle: &Triangle, marks: &Marks) -> usize {
    marked(triangle, marks)
        .into_iter()
        .filter(|&is_marked| is_marked)
        .count()
}

/// Halves it across its longest marked side, and each half again if its outer side is marked.
pub(super) fn split(triangle: &Triangle, marks: &Marks) -> impl Iterator<Item = Triangle> + use<> {
    let is_marked = marked(triangle, marks);
    let span = |side: &usize| {
        triangle.points[*side]
            .place
            .distance_squared(triangle.points[(side + 1) % 3].place)
    };
    let mut parts = [Some(*triangle), None, None, None];
    if let Some(side) = (0..3)
        .filter(|&side| is_marked[side])
        .max_by(|a, b| span(a).total_cmp(&span(b)))
    {
        let [before, after] = halves(triangle, side);
        let again = |half: Triangle, outer: usize, own: usize| match is_marked[(side + outer) % 3] {
            true => halves(&half, own).map(Some),
            false => [Some(half), None],
        };
        let [a, b] = again(before, 2, 2);
        let [c, d] = again(after, 1, 1);
        parts = [a, b, c, d];
    }
    parts.into_iter().flatten()
}

/// The first keeps the side before `side` as its last, and the second the one after as its middle one.
fn halves(triangle: &Triangle, side: usize) -> [Triangle; 2] {
    let [a, b, c] = [0, 1, 2].map(|k| triangle.points[(side + k) % 3]);
    let [split, next, last] = [0, 1, 2].map(|k| triangle.kind((side + k) % 3));
    let middle = middle(triangle, side);
    [
        Triangle::new(triangle.tile, [a, middle, c], [split, INSIDE, last]),
        Triangle::new(triangle.tile, [middle, b, c], [split, next, INSIDE]),
    ]
}
