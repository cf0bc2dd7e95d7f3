//! Samples the tiles of a face in Catmull and Clark's scheme.

use glam::{Vec2, Vec4};

use super::bicubic::{blossom, column};
use super::fours::Fours;
use super::survey::{Jets, Survey};
use super::trees::{Cursor, Net};
use crate::limit::TreeNode;
use crate::patch::layout::Rectangle;

/// Cuts a net down to its parameters from `low` to `high`.
pub(super) fn restrict(net: &mut Net, low: Vec2, high: Vec2) {
    let mut points = net.points();
    for (a, b) in [(low.x, high.x), (low.y, high.y)] {
        // Each pass also transposes.
        let old = points;
        let places = [[a, a, a], [a, a, b], [a, b, b], [b, b, b]];
        for (row, [x, y, z]) in points.chunks_exact_mut(4).zip(places) {
            row.copy_from_slice(&column(&old, blossom(x, y, z)));
        }
    }
    for (index, &point) in points.iter().enumerate() {
        let own = if index == 0 { point } else { point - points[0] };
        for (axis, coordinates) in net.coordinates.iter_mut().enumerate() {
            coordinates[index] = own[axis];
        }
    }
    net.anchor_on_first();
}

/// Samples the part `area` of a node, whose net it makes in `net`.
#[inline(always)]
pub(super) fn survey(node: Cursor, area: Rectangle, net: &mut Net) -> Survey {
    node.load(net);
    let whole = node.node().area;
    if area != whole {
        restrict(net, whole.local(area.low), whole.local(area.high));
    }
    // Turned by right angles, the net has each side in turn as its first row.
    let gather = |places: [usize; 4]| {
        Fours::from_fn(|axis| Vec4::from(places.map(|place| net.coordinates[axis][place])))
    };
    let first = gather([0, 3, 15, 12]);
    let second = gather([1, 7, 14, 8]);
    let third = gather([2, 11, 13, 4]);
    let inner = gather([5, 6, 10, 9]);
    let (middles, along) = halfway([first, second, third, first.next()]);
    let (beside_middles, _) = halfway([third.previous(), inner, inner.next(), second.next()]);
    let (centre, across) = halfway([
        middles,
        beside_middles,
        beside_middles.opposite(),
        middles.opposite(),
    ]);

    let sizes = first.x.abs().max(first.y.abs()).max(first.z.abs());
    let size = sizes.max_element();
    let scale = (3.0 * size).max(1e-30).recip();
    let area = |along: Fours, inward: Fours| (along * scale).cross(inward * scale);
    let jets = |points: Fours, along: Fours, inward: Fours| Jets {
        points,
        along,
        inward,
        areas: area(along, inward),
    };
    let mut survey = Survey::new(
        net.anchor,
        jets(
            first,
            (second - first) * 3.0,
            (third.previous() - first) * 3.0,
        ),
        jets(middles, along, (beside_middles - middles) * 3.0),
        centre,
        area(across.previous(), across),
    );
    if node.node().kind == TreeNode::PROXY {
        survey.residual = net.residual();
        survey.normal_residual = net.residual_along(survey.corners.normals);
    }
    survey
}

/// The values and the derivatives of four cubics, in their middles.
#[inline(always)]
pub(super) fn halfway([a, b, c, d]: [Fours; 4]) -> (Fours, Fours) {
    ((a + d) * 0.125 + (b + c) * 0.375, (d + c - b - a) * 0.75)
}
