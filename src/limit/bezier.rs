//! From a quad of Catmull-Clark's scheme to a bicubic net.
//!
//! Every control point is a mean of the four inner points that faces have near their corners (Loop
//! and Schaefer, 2008). On a regular face that is the exact change from the B-spline basis. On a
//! cap it is C1 with the regular faces around, and gives the same curve as each neighbouring cap.

use super::Stencils;
use super::star::Stars;
use crate::mesh::DirectedEdge;

/// A control point, by where it lies.
#[derive(Clone, Copy)]
enum Control {
    /// At the start of an edge.
    Corner(DirectedEdge),
    /// A third of the way along an edge.
    Handle(DirectedEdge),
    /// Inside the face of an edge, near its start.
    Inner(DirectedEdge),
}

/// The net of the quad with these `edges`, u fastest and along the first.
pub(super) fn net(stars: &Stars, edges: &[DirectedEdge]) -> Stencils {
    use Control::{Corner, Handle, Inner};
    let [a, b, c, d] = std::array::from_fn(|k| edges[k]);
    let back = |edge: DirectedEdge| Handle(edge.reversed());
    let rows = [
        [Corner(a), Handle(a), back(a), Corner(b)],
        [back(d), Inner(a), Inner(b), Handle(b)],
        [Handle(d), Inner(d), Inner(c), back(b)],
        [Corner(d), back(c), Handle(c), Corner(c)],
    ];
    let mut stencils = Stencils::default();
    let mut terms = Vec::new();
    for &point in rows.as_flattened() {
        add_terms(stars, point, 1.0, &mut terms);
        stencils.push(&mut terms);
    }
    stencils
}

/// Adds the terms of `point`, times `share`.
fn add_terms(stars: &Stars, point: Control, share: f64, terms: &mut Vec<(u32, f64)>) {
    let topology = &stars.mesh.topology;
    let is_crease = |edge: &DirectedEdge| stars.mesh.edge_sharpness(edge.edge()) > 0.0;
    let start = |edge: DirectedEdge| topology.start(edge).index() as u32;
    match point {
        Control::Inner(edge) => {
            let sector = f64::from(stars.sector(edge));
            let n = if stars.at(edge).creases < 2 {
                sector
            } else {
                (2.0 * sector).max(4.0)
            };
            for (corner, weight) in topology.edge_loop(edge).zip([n, 2.0, 1.0, 2.0]) {
                terms.push((start(corner), share * weight / (n + 5.0)));
            }
        }
        Control::Handle(edge) if is_crease(&edge) => {
            terms.push((start(edge), share * 2.0 / 3.0));
            terms.push((start(edge.reversed()), share / 3.0));
        }
        Control::Handle(edge) => {
            for side in [edge, topology.next(edge.reversed())] {
                add_terms(stars, Control::Inner(side), share / 2.0, terms);
            }
        }
        Control::Corner(edge) => {
            let star = stars.at(edge);
            let spokes = topology.vertex_edges(topology.start(edge));
            if star.pinned {
                terms.push((start(edge), share));
            } else if star.creases == 2 {
                for spoke in spokes.filter(is_crease) {
                    add_terms(stars, Control::Handle(spoke), share / 2.0, terms);
                }
            } else {
                for spoke in spokes {
                    let of_spoke = share / star.valence as f64;
                    add_terms(stars, Control::Inner(spoke), of_spoke, terms);
                }
            }
        }
    }
}
