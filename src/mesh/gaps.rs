//! Closes the cracks that rounding leaves between faces that each have vertices of their own.

use glam::DVec3;

use super::{EdgeId, PolygonMesh, Polygons, VertexId, Welder};
use crate::hashed::HashMap;

/// Moves together the ends of open edges that differ only in their last bits or digits. `mesh` was
/// built from `polygons`. Returns whether any moved.
pub(crate) fn close_gaps(mesh: &PolygonMesh, polygons: &mut Polygons) -> bool {
    /// Of the largest coordinate: some steps of an `f32`, or one in the seventh digit.
    const ROUNDING: f64 = 1.5e-6;
    let topology = mesh.topology();
    let open_edges = topology.edges().filter(|&edge| topology.is_boundary(edge));
    let position = |vertex: VertexId| mesh.positions()[vertex.index()];
    let ends = |edge: EdgeId| topology.edge_vertices(edge).map(position);
    let open: Vec<[DVec3; 2]> = open_edges.map(ends).collect();
    let mut lengths: Vec<f64> = open
        .iter()
        .map(|[a, b]| a.distance(*b))
        .filter(|&length| length > 0.0)
        .collect();
    if lengths.is_empty() {
        return false;
    }
    // Far from the origin, rounding is as large as real edges, which must not collapse.
    let rank = lengths.len() / 50;
    let short = *lengths.select_nth_unstable_by(rank, f64::total_cmp).1;
    let bounds = mesh.bounds();
    let largest = bounds.min.abs().max(bounds.max.abs()).max_element();
    let mut welder = Welder::new(
        (ROUNDING * largest).min(short / 4.0).max(f64::MIN_POSITIVE),
        bounds.center(),
    );

    let bits = |point: DVec3| (point + 0.0).to_array().map(f64::to_bits);
    let mut places = Vec::new();
    let mut moves = HashMap::default();
    for &point in open.as_flattened() {
        match places.get(welder.weld(point) as usize) {
            None => places.push(point),
            Some(&place) if place != point => drop(moves.insert(bits(point), place)),
            Some(_) => {}
        }
    }
    for position in polygons
        .positions
        .iter_mut()
        .take_while(|_| !moves.is_empty())
    {
        *position = moves.get(&bits(*position)).copied().unwrap_or(*position);
    }
    !moves.is_empty()
}
