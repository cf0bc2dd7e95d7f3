//! Turns a grid of control points into Bézier patches, given a rule for each direction.

use super::knots::Span;
use super::{Bezier, BezierPatch, CubicBasis, Knots, Point};
use crate::order::sort_by_number;

/// How a row of control points describes a curve.
#[derive(Clone, Debug)]
pub(crate) enum Rule {
    /// A B-spline, over part or all of its domain.
    Spline(Knots, [f64; 2]),
    /// Windows of four points that advance by `step`, and wrap around if `closed`. Each covers a unit of parameter.
    Cubic {
        basis: CubicBasis,
        step: usize,
        closed: bool,
    },
    /// Straight from point to point.
    Linear { closed: bool },
    /// The pieces of another rule, with these parameters at their ends, and cut down to a range.
    Pieces(Box<Self>, Vec<f64>, [f64; 2]),
}

impl Rule {
    pub fn spans<P: Point>(&self, points: &[P]) -> Vec<Span<P>> {
        let windows =
            |width: usize, step: usize, closed: bool, piece: &dyn Fn([P; 4]) -> Bezier<P>| {
                let count = if closed {
                    points.len() / step
                } else {
                    points
                        .len()
                        .checked_sub(width)
                        .map_or(0, |rest| rest / step + 1)
                };
                let span = |k: usize| {
                    let window = std::array::from_fn(|i| points[(k * step + i) % points.len()]);
                    Span {
                        range: [k as f64, (k + 1) as f64],
                        curve: piece(window),
                    }
                };
                (0..count).map(span).collect()
            };
        match self {
            Self::Spline(knots, range) => knots.spans(points, *range),
            Self::Cubic {
                basis,
                step,
                closed,
            } => windows(4, (*step).max(1), *closed, &|window| {
                basis.to_bezier(window)
            }),
            Self::Pieces(rule, breaks, [low, high]) => {
                let cut = |(span, &[start, end]): (Span<P>, &[f64; 2])| {
                    let range = [start.max(*low), end.min(*high)];
                    let [from, to] = range.map(|t| (t - start) / (end - start));
                    (range[0] < range[1]).then(|| Span {
                        range,
                        curve: span.curve.segment(from, to),
                    })
                };
                rule.spans(points)
                    .into_iter()
                    .zip(breaks.array_windows())
                    .filter_map(cut)
                    .collect()
            }
            Self::Linear { closed } => {
                windows(2, 1, *closed, &|[a, b, ..]| Bezier::from_points([a, b]))
            }
        }
    }

    /// At least the number of Bézier control points that `count` points become, found without making them.
    pub fn size(&self, count: usize) -> usize {
        match self {
            Self::Spline(knots, _) => {
                let spans = knots.values().windows(2).filter(|pair| pair[0] < pair[1]);
                (knots.degree() + 1) * spans.count()
            }
            Self::Cubic { step, .. } => 4 * count.div_ceil((*step).max(1)),
            Self::Linear { .. } => 2 * count,
            Self::Pieces(rule, ..) => rule.size(count),
        }
    }
}

/// One Bézier piece of a larger surface, and the ranges of that surface's u and v which it covers.
pub(crate) struct Tile<P> {
    pub ranges: [[f64; 2]; 2],
    pub net: BezierPatch<P>,
}

/// The patches of a grid of `counts` points, by u and then by v. Where the rules meet exactly, so do they.
pub(crate) fn tiles<P: Point>(
    counts: [usize; 2],
    rules: &[Rule; 2],
    point: impl Fn(usize, usize) -> P,
) -> Vec<Tile<P>> {
    let row = |i: usize| rules[1].spans(&(0..counts[1]).map(|j| point(i, j)).collect::<Vec<P>>());
    let rows: Vec<Vec<Span<P>>> = (0..counts[0]).map(row).collect();
    let mut tiles = Vec::new();
    for (band, along) in rows.first().into_iter().flatten().enumerate() {
        let column = |j: usize| {
            let points: Vec<P> = rows.iter().map(|row| row[band].curve.points()[j]).collect();
            rules[0].spans(&points)
        };
        let columns: Vec<Vec<Span<P>>> = (0..=along.curve.degree()).map(column).collect();
        for (k, across) in columns[0].iter().enumerate() {
            let net =
                BezierPatch::from_fn([across.curve.degree(), along.curve.degree()], |i, j| {
                    columns[j][k].curve.points()[i]
                });
            tiles.push(Tile {
                ranges: [across.range, along.range],
                net,
            });
        }
    }
    sort_by_number(&mut tiles, |tile| tile.ranges[0][0]);
    tiles
}
