//! Distances between points and meshes. The benchmark of cages uses this too.

use std::collections::HashMap;

use teaset::TriangleMesh;
use teaset::glam::{DVec3, IVec3};

pub fn nearest_on_triangle([a, b, c]: [DVec3; 3], point: DVec3) -> DVec3 {
    let normal = (b - a).cross(c - a);
    let sides = [(a, b), (b, c), (c, a)];
    if sides
        .iter()
        .all(|&(start, end)| (end - start).cross(point - start).dot(normal) > 0.0)
    {
        return point - (point - a).project_onto(normal);
    }
    let on_side = |(start, end): (DVec3, DVec3)| {
        start.lerp(
            end,
            ((point - start).dot(end - start) / start.distance_squared(end).max(1e-300))
                .clamp(0.0, 1.0),
        )
    };
    sides
        .map(on_side)
        .into_iter()
        .min_by(|p, q| {
            p.distance_squared(point)
                .total_cmp(&q.distance_squared(point))
        })
        .unwrap()
}

/// How many of `points` are farther than `reach` from the mesh.
pub fn strays(points: &[DVec3], mesh: &TriangleMesh, reach: f64) -> usize {
    let corners = |triangle: &[u32; 3]| triangle.map(|vertex| mesh.position(vertex));
    let boxed = |[a, b, c]: [DVec3; 3]| (a.min(b).min(c) - reach, a.max(b).max(c) + reach);
    let size = |(low, high): (DVec3, DVec3)| (high - low).max_element();
    let total: f64 = mesh
        .triangles
        .iter()
        .map(corners)
        .map(boxed)
        .map(size)
        .sum();
    let cell_size = total / mesh.triangles.len() as f64 / 2.0;
    let cell_of = |point: DVec3| (point / cell_size).floor().as_ivec3();

    // The points that no triangle has reached yet, in a grid.
    let mut cells: HashMap<IVec3, Vec<DVec3>> = HashMap::new();
    for &point in points {
        cells.entry(cell_of(point)).or_default().push(point);
    }
    for triangle in mesh.triangles.iter().map(corners) {
        let (low, high) = boxed(triangle);
        let is_stray = |point: &DVec3| {
            point.clamp(low, high) != *point
                || nearest_on_triangle(triangle, *point).distance(*point) > reach
        };
        let (first, last) = (cell_of(low), cell_of(high));
        if (last.as_dvec3() - first.as_dvec3() + 1.0).element_product() > cells.len() as f64 {
            for own in cells.values_mut() {
                own.retain(is_stray);
            }
            continue;
        }
        for x in first.x..=last.x {
            for y in first.y..=last.y {
                for z in first.z..=last.z {
                    if let Some(own) = cells.get_mut(&IVec3::new(x, y, z)) {
                        own.retain(is_stray);
                    }
                }
            }
        }
    }
    cells.values().map(Vec::len).sum()
}

/// The middles of the triangles of `mesh`, and of their edges.
pub fn middles(mesh: &TriangleMesh) -> Vec<DVec3> {
    let of_triangle = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|vertex| mesh.position(vertex));
        [
            a.midpoint(b),
            b.midpoint(c),
            c.midpoint(a),
            (a + b + c) / 3.0,
        ]
    };
    mesh.triangles.iter().flat_map(of_triangle).collect()
}

/// How many points of `mesh` are over `error` from the surface, and of the surface from it. `fine`
/// is a far finer mesh, which has its vertices on the surface.
pub fn strays_both_ways(mesh: &TriangleMesh, fine: &TriangleMesh, error: f64) -> [usize; 2] {
    let own_error = fine
        .statistics
        .error
        .expect("the fine mesh states its error");
    let vertices: Vec<DVec3> = fine
        .distinct_positions()
        .map(|vertex| fine.position(vertex))
        .collect();
    [
        strays(&middles(mesh), fine, error + own_error),
        // Those on its caps may be a twelfth of its error off.
        strays(&vertices, mesh, error + own_error / 12.0),
    ]
}
