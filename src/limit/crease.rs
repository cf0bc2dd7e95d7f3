//! A regular quad beside one straight, semi-sharp crease.
//!
//! Its surface is a B-spline along the crease, times a curve across it. That curve is at most three
//! cubics, whatever the sharpness (Nießner, Loop and Greiner, 2012), so nothing is refined along
//! the crease.
//!
//! ```text
//!   crease  |--|--|-----------------------|
//!           0     2^-⌊sharpness⌋          1
//! ```

use glam::DVec4;

use super::Stencils;
use super::neighborhood::{fan, is_semi_sharp};
use super::star::Stars;
use crate::mesh::DirectedEdge;
use crate::spline::{Bezier, CubicBasis};

/// The weights of a curve's four supports in each of its control points.
type Curve = [DVec4; 4];

/// One piece of the quad.
pub(super) struct Strip {
    /// What it covers of the quad's u or v, whichever crosses the crease.
    pub range: [f64; 2],
    pub net: Stencils,
}

/// If the quad with these `edges` is such a one: the axis that crosses the crease, and the strips
/// in order along it.
pub(super) fn strips(stars: &Stars, edges: &[DirectedEdge]) -> Option<(usize, Vec<Strip>)> {
    let topology = &stars.mesh.topology;
    let sharpness = |edge: DirectedEdge| stars.mesh.edge_sharpness(edge.edge());
    let side = edges
        .iter()
        .position(|&edge| is_semi_sharp(sharpness(edge)))?;
    let crease = sharpness(edges[side]);

    // The supports, by u and then by v.
    let mut grid = [[0; 4]; 4];
    for (corner, &edge) in edges.iter().enumerate() {
        let star = stars.at(edge);
        let spokes: Vec<DirectedEdge> = fan(topology, edge).take(4).collect();
        let expected = match (corner + 4 - side) % 4 {
            0 => [crease, 0.0, crease, 0.0],
            1 => [0.0, crease, 0.0, crease],
            _ => [0.0; 4],
        };
        let is_plain = star.is_uniform && star.valence == 4 && !star.pinned;
        if !(is_plain && spokes.iter().map(|&spoke| sharpness(spoke)).eq(expected)) {
            return None;
        }
        let around = [
            ([1, 1], topology.start(edge)),
            ([0, 1], topology.end(spokes[2])),
            ([1, 0], topology.end(spokes[3])),
            ([0, 0], topology.end(topology.next(spokes[2]))),
        ];
        for ([mut i, mut j], vertex) in around {
            for _ in 0..corner {
                [i, j] = [3 - j, i];
            }
            grid[i][j] = vertex.index() as u32;
        }
    }

    let mut pieces = across(crease.into());
    if side == 1 || side == 2 {
        pieces.reverse();
        for (range, curve) in &mut pieces {
            *range = [1.0 - range[1], 1.0 - range[0]];
            curve.reverse();
            *curve = curve.map(|weights| DVec4::new(weights.w, weights.z, weights.y, weights.x));
        }
    }
    let axis = 1 - side % 2;
    let strip = |(range, curve): ([f64; 2], Curve)| {
        let mut curves = [to_bezier(DVec4::AXES); 2];
        curves[axis] = curve;
        Strip {
            range,
            net: tensor_product(curves, &grid),
        }
    };
    Some((axis, pieces.into_iter().map(strip).collect()))
}

/// The pieces of the curve that leaves a vertex of this `sharpness`, which is its second support.
fn across(sharpness: f64) -> Vec<([f64; 2], Curve)> {
    let mut pieces = Vec::new();
    let mut points = DVec4::AXES;
    let mut length = 1.0;
    if sharpness >= 1.0 {
        for _ in 0..sharpness as u32 {
            points = halved(points, 1.0)[0];
            length /= 2.0;
        }
        // Away from the vertex, the curve is the one that an infinitely sharp vertex would have.
        let [_, b, c, d] = DVec4::AXES;
        let far = Bezier::from_points(to_bezier([2.0 * b - c, b, c, d])).segment(length, 1.0);
        pieces.push(([length, 1.0], std::array::from_fn(|k| far.points()[k])));
    }
    if sharpness.fract() > 0.0 {
        let [near, far] = halved(points, sharpness.fract());
        pieces.push(([length / 2.0, length], to_bezier(far)));
        points = near;
        length /= 2.0;
    }
    pieces.push(([0.0, length], to_bezier(points)));
    pieces.reverse();
    pieces
}

/// The supports of the two halves of a curve, whose second support is this `sharp`, from 0 to 1.
fn halved([a, b, c, d]: Curve, sharp: f64) -> [Curve; 2] {
    let start = ((a + 6.0 * b + c) / 8.0).lerp(b, sharp);
    let middle = b.midpoint(c);
    let end = (b + 6.0 * c + d) / 8.0;
    [
        [a.midpoint(b), start, middle, end],
        [start, middle, end, c.midpoint(d)],
    ]
}

fn to_bezier(supports: Curve) -> Curve {
    let curve = CubicBasis::B_SPLINE.to_bezier(supports);
    std::array::from_fn(|k| curve.points()[k])
}

fn tensor_product([along_u, along_v]: [Curve; 2], grid: &[[u32; 4]; 4]) -> Stencils {
    let mut stencils = Stencils::default();
    let mut terms = Vec::new();
    for v_weights in along_v {
        for u_weights in along_u {
            for (i, column) in grid.iter().enumerate() {
                for (j, &support) in column.iter().enumerate() {
                    terms.push((support, u_weights[i] * v_weights[j]));
                }
            }
            stencils.push(&mut terms);
        }
    }
    stencils
}
