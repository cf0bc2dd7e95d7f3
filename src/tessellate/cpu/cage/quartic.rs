//! The nets of Loop's scheme: triangles of 15 points, in rows of 1 to 5 from the first corner.
//!
//! A face's side v = 0 is its first corner, so a tile is a trapezoid, and may overlap several nets.

use glam::{Mat3A, UVec2, Vec2, Vec3A};

use super::bend::{Bend, axes_of};
use super::plan::Survey;
use super::trees::{Cursor, Evaluator, Forest, Jet, Net};
use crate::patch::layout::{ONE, Rectangle, multiply_fixed};
use crate::patch::limit::TreeNode;

/// The weights of the face's second and third corners at its (u, v).
#[inline]
pub(super) fn place(at: UVec2) -> UVec2 {
    let second = multiply_fixed(at.x, at.y);
    UVec2::new(second, at.y - second)
}

/// Whether the triangle of a node has `place` in it, or on its border.
#[inline]
pub(super) fn holds(area: Rectangle, place: UVec2) -> bool {
    let size = area.high.x.wrapping_sub(area.low.x) as i32;
    let offset = place.wrapping_sub(area.low).as_ivec2() * size.signum();
    offset.min_element() >= 0 && offset.x <= size.abs() - offset.y
}

/// The point that is i steps toward the second corner, and j toward the third.
#[inline]
fn index(i: usize, j: usize) -> usize {
    (i + j) * (i + j + 1) / 2 + j
}

/// The tangents are a quarter of the derivatives.
#[inline]
pub(super) fn jet(points: &[Vec3A; 16], at: Vec2) -> Jet {
    let mut net = *points;
    let mix = |a: Vec3A, b: Vec3A, c: Vec3A| a + at.x * (b - a) + at.y * (c - a);
    for rows in [4, 3, 2] {
        for row in 0..rows {
            for j in 0..=row {
                let k = index(row - j, j);
                net[k] = mix(net[k], net[k + row + 1], net[k + row + 2]);
            }
        }
    }
    Jet {
        position: mix(net[0], net[1], net[2]),
        tangents: [net[1] - net[0], net[2] - net[0]],
    }
}

/// The least and the greatest (u, v) of a node's triangle, as fractions.
fn reach(area: Rectangle) -> [Vec2; 2] {
    let corners = [
        area.low,
        area.low.with_x(area.high.x),
        area.low.with_y(area.high.y),
    ];
    // The tip has every u, and the other corners then have the first and the last.
    let [a, b, c] = corners.map(|place| {
        let v = (place.x + place.y) as f32;
        Vec2::new(place.x as f32 / v.max(1.0), v / ONE as f32)
    });
    [a.min(b).min(c), a.max(b).max(c)]
}

/// Whether a node's triangle may have some of the inside of `tile`. In u, rounding gets a margin.
fn overlaps(area: Rectangle, [low, high]: [Vec2; 2]) -> bool {
    let [own_low, own_high] = reach(area);
    let margin = |u: f32| if u == 0.0 || u == 1.0 { 0.0 } else { 2e-7 };
    let across = own_low.x - margin(own_low.x) < high.x && own_high.x + margin(own_high.x) > low.x;
    across && own_low.y < high.y && own_high.y > low.y
}

/// Takes in the second derivatives of `net`, which covers `size` of the face, along `across` and
/// along each direction between the two `outward` ones.
fn add_net(bend: &mut Bend, net: &Net, axes: Mat3A, size: f32, across: Vec2, outward: [Vec2; 2]) {
    bend.residual = bend.residual.max(net.residual(axes));
    let scale = 12.0 / (size * size);
    for [i, j] in [[0, 0], [1, 0], [0, 1], [2, 0], [1, 1], [0, 2]] {
        let point = |di: usize, dj: usize| net.point(index(i + di, j + dj));
        let steps = [point(1, 0) - point(0, 0), point(0, 1) - point(0, 0)];
        let xx = axes * (point(2, 0) - point(1, 0) - steps[0]) * scale;
        let xy = axes * (point(1, 1) - point(0, 1) - steps[0]) * scale;
        let yy = axes * (point(0, 2) - point(0, 1) - steps[1]) * scale;
        let form =
            |a: Vec2, b: Vec2| xx * (a.x * b.x) + xy * (a.x * b.y + a.y * b.x) + yy * (a.y * b.y);
        bend.add(0, form(across, across));
        bend.add(1, form(outward[0], outward[1]));
        for direction in outward {
            bend.add(1, form(direction, direction));
            bend.add_twist(form(across, direction));
        }
    }
}

/// Surveys the pieces that overlap `tile`, with caps of at most half its height. Together they are C1.
/// It adds them to `net_count`.
pub(super) fn survey(forest: Forest, face: usize, tile: Rectangle, net_count: &mut u32) -> Survey {
    let mut evaluator = Evaluator::new(forest);
    let corners = tile.corners().map(|at| evaluator.position(face, at));
    let axes = axes_of(corners.map(|corner| corner - corners[0]));
    let [low, high] = [tile.low, tile.high].map(|at| at.as_vec2() / ONE as f32);
    let across = Vec2::new(1.0, -1.0) * high.y * (high.x - low.x);
    let outward = [low.x, high.x].map(|u| Vec2::new(u, 1.0 - u) * (high.y - low.y));

    let mut survey = Survey {
        corners,
        axes,
        bend: Bend::default(),
    };
    let mut net = Net::default();
    let mut cursor = Cursor::new(forest, face);
    while !cursor.is_done() {
        let node = cursor.node();
        let size = node.area.high.x.abs_diff(node.area.low.x);
        if !overlaps(node.area, [low, high]) {
            cursor.skip();
        } else if node.kind == TreeNode::FORK
            || cursor.has_children() && 2 * size > tile.high.y - tile.low.y
        {
            cursor.descend();
        } else {
            cursor.load(&mut net);
            *net_count += 1;
            add_net(
                &mut survey.bend,
                &net,
                axes,
                size as f32 / ONE as f32,
                across,
                outward,
            );
            cursor.skip();
        }
    }
    survey
}
