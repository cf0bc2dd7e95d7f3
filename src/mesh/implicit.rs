//! A quad cage for an implicit surface.

use glam::DVec3;

use super::{MeshError, PolygonMesh, Polygons};
use crate::hashed::HashMap;
use crate::spline::Bounds;

/// A cage of quads whose Catmull-Clark limit surface follows `field` = 0. The field is negative inside.
///
/// It samples `bounds` on a grid with `cells` along the longest side, and puts a vertex in each cell that the surface
/// passes through, and a quad across each edge that it crosses (surface nets). The cage is open where the surface
/// leaves `bounds`, and misses features that are thinner than a cell.
///
/// # Errors
/// If the surface crosses no edge of the grid, the field is not finite, or `cells` is above 512.
pub fn implicit_cage(
    field: impl Fn(DVec3) -> f64,
    bounds: Bounds,
    cells: usize,
) -> Result<PolygonMesh, MeshError> {
    if cells > 512 {
        return Err(MeshError::TooLarge(
            "a grid has at most 512 cells along a side",
        ));
    }
    let step = (bounds.max - bounds.min).max_element() / cells as f64;
    let counts = ((bounds.max - bounds.min) / step)
        .to_array()
        .map(|count| (count.ceil() as usize).min(cells) + 1);
    let node = |at: [usize; 3]| bounds.min + DVec3::from(at.map(|k| k as f64)) * step;
    let nodes = || {
        (0..counts[0])
            .flat_map(|x| (0..counts[1]).flat_map(move |y| (0..counts[2]).map(move |z| [x, y, z])))
    };
    let values: Vec<f64> = nodes().map(|at| field(node(at))).collect();
    if !values.iter().all(|value| value.is_finite()) {
        return Err(MeshError::NotFinite);
    }
    let value = |[x, y, z]: [usize; 3]| values[(x * counts[1] + y) * counts[2] + z];

    let mut polygons = Polygons::default();
    let mut vertices = HashMap::default();
    let mut crossings = Vec::<f64>::new();
    for (from, axis) in nodes().flat_map(|at| (0..3).map(move |axis| (at, axis))) {
        let mut to = from;
        let across = [(axis + 1) % 3, (axis + 2) % 3];
        to[axis] += 1;
        let has_four_cells = to[axis] < counts[axis]
            && across
                .iter()
                .all(|&other| (1..counts[other] - 1).contains(&from[other]));
        if !has_four_cells || (value(from) < 0.0) == (value(to) < 0.0) {
            continue;
        }
        let crossing = node(from).lerp(node(to), value(from) / (value(from) - value(to)));
        let mut quad = [[1, 1], [0, 1], [0, 0], [1, 0]].map(|back| {
            let mut cell = from;
            for k in 0..2 {
                cell[across[k]] -= back[k];
            }
            let vertex = *vertices.entry(cell).or_insert(crossings.len());
            if vertex == crossings.len() {
                crossings.push(0.0);
                polygons.positions.push(DVec3::ZERO);
            }
            // A running mean of the crossings around the cell.
            crossings[vertex] += 1.0;
            polygons.positions[vertex] =
                polygons.positions[vertex].lerp(crossing, crossings[vertex].recip());
            vertex as u32
        });
        if value(to) < 0.0 {
            quad.reverse();
        }
        polygons.faces.push(quad);
    }
    let (mut cage, _) = PolygonMesh::new(&polygons)?;
    fit(&mut cage, field, step);
    Ok(cage)
}

/// Subdivision shrinks a cage, so move each vertex by what its limit point is away from the surface, a few times over.
fn fit(cage: &mut PolygonMesh, field: impl Fn(DVec3) -> f64, step: f64) {
    for _ in 0..8 {
        let topology = &cage.topology;
        let moved = topology.vertices().map(|vertex| {
            let own = cage.positions[vertex.index()];
            let n = topology.vertex_edges(vertex).count() as f64;
            let ring = topology.vertex_edges(vertex).map(|edge| {
                4.0 * cage.start_position(edge.reversed())
                    + cage.start_position(topology.next(edge).reversed())
            });
            let is_smooth =
                !topology.is_boundary_vertex(vertex) && cage.vertex_sharpness(vertex) == 0.0;
            let limit = if is_smooth {
                (n * n * own + ring.sum::<DVec3>()) / (n * (n + 5.0))
            } else {
                own
            };
            let gradient =
                DVec3::from(DVec3::AXES.map(|axis| {
                    field(limit + axis * 1e-4 * step) - field(limit - axis * 1e-4 * step)
                })) / (2e-4 * step);
            let correction = -gradient * field(limit) / gradient.length_squared();
            if correction.is_finite() {
                own + correction.clamp_length_max(0.25 * step)
            } else {
                own
            }
        });
        cage.positions = moved.collect();
    }
}
