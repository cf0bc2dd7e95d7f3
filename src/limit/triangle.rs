//! Quartic Bézier triangles, which is what the regular faces of Loop's scheme are.

use std::sync::LazyLock;

use glam::{DVec2, DVec3};

use super::Stencils;
use super::neighborhood::{Neighborhood, children};
use super::star::Stars;
use crate::mesh::subdivision::Split;
use crate::mesh::{DirectedEdge, Scheme};

/// A place in a triangle is the weights of its second and third corners.
pub(super) const CORNERS: [DVec2; 3] = [DVec2::ZERO, DVec2::X, DVec2::Y];
const POINT_COUNT: usize = 15;

/// A net is rows of 1 to 5 points, from the first corner to the opposite side. Point (i, j) is i
/// steps toward the second corner, and j toward the third.
fn index(i: usize, j: usize) -> usize {
    (i + j) * (i + j + 1) / 2 + j
}

fn steps() -> impl Iterator<Item = [usize; 2]> {
    (0..=4).flat_map(|row| (0..=row).map(move |j| [row - j, j]))
}

/// The corners of the four children of a triangle, in the order of [`children`].
pub(super) fn quarters([a, b, c]: [DVec2; 3]) -> [[DVec2; 3]; 4] {
    let [ab, bc, ca] = [a.midpoint(b), b.midpoint(c), c.midpoint(a)];
    [[a, ab, ca], [ab, b, bc], [ca, bc, c], [ca, ab, bc]]
}

/// De Casteljau's algorithm, with another place in each step.
fn blossom(net: &[f64], places: impl Iterator<Item = DVec2>) -> f64 {
    let mut net: [f64; POINT_COUNT] = std::array::from_fn(|k| net[k]);
    for (place, count) in places.zip([10, 6, 3, 1]) {
        for [i, j] in steps().take(count) {
            net[index(i, j)] = (1.0 - place.x - place.y) * net[index(i, j)]
                + place.x * net[index(i + 1, j)]
                + place.y * net[index(i, j + 1)];
        }
    }
    net[0]
}

/// Each of `places` so many times.
fn repeated<const N: usize>(places: [DVec2; N], counts: [usize; N]) -> impl Iterator<Item = DVec2> {
    places
        .into_iter()
        .zip(counts)
        .flat_map(|(place, count)| std::iter::repeat_n(place, count))
}

/// The net of the same polynomial over another triangle.
pub(super) fn segment(net: &[f64], corners: [DVec2; 3]) -> Vec<f64> {
    steps()
        .map(|[i, j]| blossom(net, repeated(corners, [4 - i - j, i, j])))
        .collect()
}

/// From a triangle's net to that of degree 4 each way, u fastest, of the same polynomial over the
/// quadrilateral with these `corners`.
pub(super) fn to_square(corners: [DVec2; 4]) -> Stencils {
    const BINOMIAL: [[f64; 5]; 5] = [
        [1.0, 0.0, 0.0, 0.0, 0.0],
        [1.0, 1.0, 0.0, 0.0, 0.0],
        [1.0, 2.0, 1.0, 0.0, 0.0],
        [1.0, 3.0, 3.0, 1.0, 0.0],
        [1.0, 4.0, 6.0, 4.0, 1.0],
    ];
    // Of the four steps, i go along u and j along v. The point is the mean over all ways to choose
    // them, in which some go both ways.
    let point = |net: &[f64], i: usize, j: usize| -> f64 {
        let term = |both: usize| {
            let share = BINOMIAL[i][both] * BINOMIAL[4 - i][j - both] / BINOMIAL[4][j];
            let counts = [4 + both - i - j, i - both, both, j - both];
            share * blossom(net, repeated(corners, counts))
        };
        ((i + j).saturating_sub(4)..=i.min(j)).map(term).sum()
    };
    Stencils::of_function(POINT_COUNT, |net| {
        (0..25).map(|k| point(net, k % 5, k / 5)).collect()
    })
}

/// From the values of a quartic at the 15 evenly spaced places to its net.
static INTERPOLATION: LazyLock<Stencils> = LazyLock::new(|| {
    let values = Stencils::of_function(POINT_COUNT, |net| {
        let place = |[i, j]: [usize; 2]| DVec2::new(i as f64, j as f64) / 4.0;
        steps()
            .map(|step| blossom(net, repeated([place(step)], [4])))
            .collect()
    });
    // The eigenvalues of evaluation lie between 3/32 and 1, so correcting the miss converges.
    Stencils::of_function(POINT_COUNT, |wanted| {
        let mut net = wanted.to_vec();
        for _ in 0..400 {
            for (k, value) in values.apply(&net).into_iter().enumerate() {
                net[k] += wanted[k] - value;
            }
        }
        net
    })
});

/// The net that meets the limit surface at the vertices of two steps. On a regular face that is
/// the surface itself.
pub(super) fn net(neighborhood: &Neighborhood) -> Stencils {
    let mut coarse = neighborhood.mesh.clone();
    Stencils::of_function(coarse.positions.len(), |supports| {
        for (position, &value) in coarse.positions.iter_mut().zip(supports) {
            *position = DVec3::X * value;
        }
        let once = coarse.refined(&Split::new(&coarse.topology, Scheme::Loop));
        let twice = once.refined(&Split::new(&once.topology, Scheme::Loop));
        let mut corners = [None; POINT_COUNT];
        let halves = children(&once.topology, &neighborhood.edges(), Scheme::Loop);
        for (child, places) in halves.into_iter().zip(quarters(CORNERS)) {
            let edges: Vec<DirectedEdge> = once.topology.edge_loop(child).collect();
            for (grandchild, places) in children(&twice.topology, &edges, Scheme::Loop)
                .into_iter()
                .zip(quarters(places))
            {
                for (edge, place) in twice.topology.edge_loop(grandchild).zip(places) {
                    corners[index((4.0 * place.x) as usize, (4.0 * place.y) as usize)] = Some(edge);
                }
            }
        }
        let corners: Vec<DirectedEdge> = corners.into_iter().flatten().collect();
        let stars = Stars::of_face(&twice, Scheme::Loop, &corners);
        let values: Vec<f64> = corners.iter().map(|&edge| limit(&stars, edge).x).collect();
        INTERPOLATION.apply(&values)
    })
}

/// The limit of the start of `edge`, once all sharpness around it has settled.
fn limit(stars: &Stars, edge: DirectedEdge) -> DVec3 {
    let mesh = stars.mesh;
    let star = stars.at(edge);
    let own = mesh.start_position(edge);
    let spokes = mesh.topology.vertex_edges(mesh.topology.start(edge));
    let step = |spoke: DirectedEdge| mesh.start_position(spoke.reversed()) - own;
    if star.pinned {
        return own;
    }
    if star.creases == 2 {
        let creases = spokes.filter(|spoke| mesh.edge_sharpness(spoke.edge()) > 0.0);
        return own + creases.map(step).sum::<DVec3>() / 6.0;
    }
    let n = star.valence as f64;
    let pull = 0.625 - (0.375 + 0.25 * (std::f64::consts::TAU / n).cos()).powi(2);
    own + spokes.map(step).sum::<DVec3>() / (n + 0.375 * n / pull)
}

/// Makes `net`, of a cap at `corner`, C1 with what lies across the opposite side. `beside` is the
/// net of the cap's child at the next corner, which touches that side.
pub(super) fn blend_cap(net: &mut [f64], corner: usize, beside: &[f64]) {
    let shared = CORNERS[(corner + 1) % 3];
    let extended = segment(beside, CORNERS.map(|place| 2.0 * place - shared));
    for [i, j] in steps() {
        if [4 - i - j, i, j][corner] == 1 {
            net[index(i, j)] = extended[index(i, j)];
        }
    }
}
