//! Measures a mesh against the `f64` surface. A vertex's texture coordinates must be its patch's (u, v).

use std::collections::HashSet;

use teaset::glam::{DMat2, DVec2, DVec3, Vec2, Vec3, dvec2};
use teaset::{Patch, PatchSet, TriangleMesh};

pub use super::distance::nearest_on_triangle;

pub fn patch_of(mesh: &TriangleMesh, vertex: u32) -> usize {
    mesh.patch_starts.partition_point(|&start| start <= vertex) - 1
}

pub fn uv(mesh: &TriangleMesh, vertex: u32) -> DVec2 {
    Vec2::from(mesh.vertices[vertex as usize].uv).as_dvec2()
}

pub fn normal(mesh: &TriangleMesh, vertex: u32) -> DVec3 {
    Vec3::from(mesh.vertices[vertex as usize].normal).as_dvec3()
}

/// Asserts that twins have the very same position and that no edge is used twice in one direction.
/// Returns the number of edges that are used in only one.
pub fn open_edges(mesh: &TriangleMesh) -> usize {
    let first: Vec<u32> = mesh.distinct_positions().collect();
    for (vertex, &id) in mesh.vertices.iter().zip(&mesh.position_ids) {
        assert_eq!(
            vertex.position, mesh.vertices[first[id as usize] as usize].position,
            "a crack"
        );
    }
    let mut edges = HashSet::with_capacity(3 * mesh.triangles.len());
    for triangle in &mesh.triangles {
        let [a, b, c] = triangle.map(|vertex| mesh.position_ids[vertex as usize]);
        for edge in [(a, b), (b, c), (c, a)] {
            assert!(edge.0 != edge.1, "a triangle with two equal corners");
            assert!(edges.insert(edge), "an edge used twice in one direction");
        }
    }
    edges
        .iter()
        .filter(|&&(a, b)| !edges.contains(&(b, a)))
        .count()
}

pub fn area(mesh: &TriangleMesh) -> f64 {
    let corners = mesh
        .triangles
        .iter()
        .map(|triangle| triangle.map(|vertex| mesh.position(vertex)));
    corners
        .map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0)
        .sum()
}

pub fn volume(mesh: &TriangleMesh) -> f64 {
    let tetrahedron = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|vertex| mesh.position(vertex) - mesh.origin);
        a.dot(b.cross(c)) / 6.0
    };
    mesh.triangles.iter().map(tetrahedron).sum()
}

/// The largest distance of a vertex from its point of the surface, and the largest angle of a normal, in degrees.
pub fn vertex_errors(set: &PatchSet, mesh: &TriangleMesh) -> (f64, f64) {
    let errors = (0..mesh.vertices.len() as u32)
        .step_by((mesh.vertices.len() / 3000) | 1)
        .map(|vertex| {
            let index = patch_of(mesh, vertex);
            let at = uv(mesh, vertex);
            let patch = &set.patches()[index];
            let sign = if set.is_flipped(index) { -1.0 } else { 1.0 };
            assert!(
                (normal(mesh, vertex).length() - 1.0).abs() < 1e-5,
                "a normal of the wrong length"
            );
            let chord = normal(mesh, vertex).distance(sign * patch.normal(at.x, at.y));
            (
                patch.position(at.x, at.y).distance(mesh.position(vertex)),
                2.0 * (chord / 2.0).min(1.0).asin().to_degrees(),
            )
        });
    errors.fold((0.0, 0.0), |worst, error| {
        (worst.0.max(error.0), worst.1.max(error.1))
    })
}

/// A point of the mesh or of the surface, and a point of the other that is near it.
pub struct Pair {
    pub from: DVec3,
    pub to: DVec3,
}

/// Samples both the mesh and the surface wherever `wanted`, and pairs each sample with a point of the other.
/// The search for that point stops once it is `good_enough`.
pub fn pairs(
    set: &PatchSet,
    mesh: &TriangleMesh,
    wanted: impl Fn(DVec3) -> bool,
    good_enough: impl Fn(&Pair) -> bool,
) -> Vec<Pair> {
    const WEIGHTS: [[f64; 3]; 4] = [
        [0.5, 0.5, 0.0],
        [0.0, 0.5, 0.5],
        [0.5, 0.0, 0.5],
        [1.0 / 3.0; 3],
    ];
    let corners = |triangle: &[u32; 3]| triangle.map(|vertex| mesh.position(vertex));
    let blend = |triangle: &[u32; 3], weights: [f64; 3]| -> (DVec3, DVec2) {
        let terms = triangle
            .iter()
            .zip(weights)
            .map(|(&vertex, weight)| (mesh.position(vertex) * weight, uv(mesh, vertex) * weight));
        terms.fold(Default::default(), |sum, term| {
            (sum.0 + term.0, sum.1 + term.1)
        })
    };
    let to_mesh = |index: usize, from: DVec3, guess: Option<&[u32; 3]>| {
        let range = [index, index + 1].map(|k| {
            mesh.triangles
                .partition_point(|triangle| triangle[0] < mesh.patch_starts[k])
        });
        let mut best = Pair {
            from,
            to: DVec3::INFINITY,
        };
        for triangle in guess.into_iter().chain(&mesh.triangles[range[0]..range[1]]) {
            let to = nearest_on_triangle(corners(triangle), from);
            if to.distance(from) < best.to.distance(from) {
                best.to = to;
                if good_enough(&best) {
                    break;
                }
            }
        }
        best
    };

    let mut pairs = Vec::new();
    let candidates: Vec<&[u32; 3]> = mesh
        .triangles
        .iter()
        .filter(|&triangle| wanted(blend(triangle, WEIGHTS[3]).0))
        .collect();
    for &triangle in candidates.iter().step_by((candidates.len() / 150) | 1) {
        let index = patch_of(mesh, triangle[0]);
        let patch = &set.patches()[index];
        for (from, at) in WEIGHTS.map(|weights| blend(triangle, weights)) {
            let mut best = Pair {
                from,
                to: nearest_on_patch(patch, from, at),
            };
            for start in triangle
                .map(|vertex| uv(mesh, vertex))
                .into_iter()
                .flat_map(|corner| [corner.midpoint(at), corner])
            {
                let to = if good_enough(&best) {
                    break;
                } else {
                    nearest_on_patch(patch, from, start)
                };
                best.to = if to.distance(from) < best.to.distance(from) {
                    to
                } else {
                    best.to
                };
            }
            pairs.extend([
                best,
                to_mesh(index, patch.position(at.x, at.y), Some(triangle)),
            ]);
        }
    }
    // Evenly over every patch too, which finds what is missing altogether.
    for (index, patch) in set
        .patches()
        .iter()
        .enumerate()
        .step_by((set.patches().len() / 64) | 1)
    {
        let samples = (0..16)
            .map(|k| patch.position(f64::from(k / 4) / 3.1 + 0.01, f64::from(k % 4) / 3.1 + 0.02));
        pairs.extend(
            samples
                .filter(|&point| wanted(point))
                .map(|point| to_mesh(index, point, None)),
        );
    }
    pairs.retain(|pair| wanted(pair.from));
    pairs
}

/// An upper estimate of the distance between the mesh and the surface, both ways, which is sharp above `limit`.
pub fn distance(set: &PatchSet, mesh: &TriangleMesh, limit: f64) -> f64 {
    let length = |pair: &Pair| pair.from.distance(pair.to);
    pairs(set, mesh, |_| true, |pair| length(pair) <= limit)
        .iter()
        .map(length)
        .fold(0.0, f64::max)
}

/// Gauss-Newton from `at`, shortening a step that does not help.
fn nearest_on_patch(patch: &Patch, point: DVec3, mut at: DVec2) -> DVec3 {
    let position = |at: DVec2| patch.position(at.x, at.y);
    let mut best = position(at);
    let mut length = 1.0;
    for _ in 0..10 {
        let [du, dv] = [DVec2::X, DVec2::Y].map(|axis| (position(at + axis * 1e-7) - best) / 1e-7);
        let damping = 1e-9 * (du.dot(du) + dv.dot(dv)) + 1e-100;
        let gram = DMat2::from_cols(
            dvec2(du.dot(du) + damping, du.dot(dv)),
            dvec2(du.dot(dv), dv.dot(dv) + damping),
        );
        let gradient = dvec2(du.dot(point - best), dv.dot(point - best));
        // The steps along one parameter are for the border, where the full one points outside.
        let along = gradient / dvec2(gram.x_axis.x, gram.y_axis.y);
        let steps = [
            gram.inverse() * gradient,
            along * DVec2::X,
            along * DVec2::Y,
        ];
        let trials = steps
            .map(|step| (at + length * step).clamp(DVec2::ZERO, DVec2::ONE))
            .into_iter()
            .map(|at| (at, position(at)));
        match trials.min_by(|a, b| a.1.distance(point).total_cmp(&b.1.distance(point))) {
            Some(trial) if trial.1.distance(point) < best.distance(point) => (at, best) = trial,
            _ => length /= 3.0,
        }
    }
    best
}

/// The largest size of `distance` at the corners, the middles of the edges, and the centre of each triangle.
pub fn farthest(mesh: &TriangleMesh, distance: impl Fn(DVec3) -> f64) -> f64 {
    let samples = |[a, b, c]: [DVec3; 3]| {
        [
            a,
            a.midpoint(b),
            b.midpoint(c),
            c.midpoint(a),
            (a + b + c) / 3.0,
        ]
    };
    let points = mesh
        .triangles
        .iter()
        .flat_map(|triangle| samples(triangle.map(|vertex| mesh.position(vertex))));
    points
        .map(|point| distance(point).abs())
        .fold(0.0, f64::max)
}
