//! Polygon meshes with known properties, and random ones.

use std::f64::consts::TAU;

use teaset::glam::{DVec3, dvec3};
use teaset::mesh::{PolygonMesh, Polygons, Repairs, Scheme};
use teaset::{LimitSurface, TriangleMesh};

use super::distance::middles;
pub use super::distance::strays;
use super::shapes::Random;

pub fn surface_of(cage: &PolygonMesh, scheme: Scheme) -> LimitSurface {
    LimitSurface::with_scheme(cage, scheme, LimitSurface::accuracy_for(cage, None)).unwrap()
}

/// From -1 to 1. Bits 0, 1 and 2 of a vertex's number are its x, y and z.
pub fn cube() -> Polygons {
    let corner = |k: u32| DVec3::from([1, 2, 4].map(|bit| if k & bit == 0 { -1.0 } else { 1.0 }));
    Polygons::new(
        (0..8).map(corner),
        [
            [0, 2, 3, 1],
            [4, 5, 7, 6],
            [0, 1, 5, 4],
            [2, 6, 7, 3],
            [0, 4, 6, 2],
            [1, 3, 7, 5],
        ],
    )
}

/// Quads on a torus, with `gap` rows and columns of them left out.
pub fn torus(size: u32, gap: [u32; 2]) -> Polygons {
    let at = |i: u32, j: u32| i % size * size + j % size;
    let positions = (0..size * size).map(|k| {
        let [a, b] = [k / size, k % size].map(|k| TAU * f64::from(k) / f64::from(size));
        dvec3(
            (2.0 + b.cos()) * a.cos(),
            (2.0 + b.cos()) * a.sin(),
            b.sin(),
        )
    });
    let cells = (0..size - gap[0]).flat_map(|i| (0..size - gap[1]).map(move |j| (i, j)));
    Polygons::new(
        positions,
        cells.map(|(i, j)| [at(i, j), at(i + 1, j), at(i + 1, j + 1), at(i, j + 1)]),
    )
}

/// Triangles around vertex 0, which stands above them.
pub fn fan(valence: u32) -> Polygons {
    let rim = (0..valence)
        .map(|k| TAU * f64::from(k) / f64::from(valence))
        .map(|a| dvec3(a.cos(), a.sin(), 0.0));
    Polygons::new(
        [DVec3::Z].into_iter().chain(rim),
        (0..valence).map(|k| [0, k + 1, (k + 1) % valence + 1]),
    )
}

pub fn tidy(tables: &Polygons) -> PolygonMesh {
    let (mesh, repairs) = PolygonMesh::new(tables).unwrap();
    assert_eq!(repairs, Repairs::default());
    mesh
}

/// Open or closed, with triangles, quads and larger faces, and creases and corners of any sharpness.
pub fn random(random: &mut Random) -> PolygonMesh {
    let base = [
        cube(),
        torus(4, [0, 0]),
        torus(4, [1, 0]),
        torus(4, [1, 1]),
        fan(7),
    ][random.below(5)]
    .clone();
    let mut tables = Polygons::new(
        base.positions
            .iter()
            .map(|&point| point + 0.15 * random.vector()),
        [[0; 0]; 0],
    );
    for face in base.faces.iter() {
        match *face {
            [a, b, c, d] if random.chance(0.25) => {
                for t in [[a, b, c], [a, c, d]] {
                    tables.faces.push(t);
                }
            }
            _ => tables.faces.push(face.iter().copied()),
        }
        if random.chance(0.2) {
            tables
                .creases
                .push(([face[0], face[1]], [0.4, 1.0, 2.5, 10.0][random.below(4)]));
        }
        if random.chance(0.05) {
            tables
                .corners
                .push((face[2], [0.7, 2.0, 10.0][random.below(3)]));
        }
    }
    if base.faces.len() == 6 && random.chance(0.5) {
        // A vertex of valence 2, in the edge from 0 to 1.
        tables.positions.push(dvec3(0.0, -1.1, -1.1));
        let with_vertex = |face: &[u32]| -> Vec<u32> {
            let sides = face.iter().zip(face.iter().cycle().skip(1));
            sides
                .flat_map(|(&a, &b)| [a].into_iter().chain((a + b == 1).then_some(8)))
                .collect()
        };
        tables.faces = tables.faces.iter().map(with_vertex).collect();
    }
    tidy(&tables)
}

/// The largest distance from one of `points` to the nearest of `others`, or infinity if that is more than `reach`.
pub fn gap(points: &[DVec3], others: &[DVec3], reach: f64) -> f64 {
    let mut others = others.to_vec();
    others.sort_by(|a, b| a.x.total_cmp(&b.x));
    let nearest = |point: &DVec3| {
        let slab = &others[others.partition_point(|other| other.x < point.x - reach)..];
        let slab = slab.iter().take_while(|other| other.x <= point.x + reach);
        slab.map(|other| other.distance(*point))
            .fold(f64::INFINITY, f64::min)
    };
    points.iter().map(nearest).fold(0.0, f64::max)
}

/// How many of a few thousand points all over `mesh` are over `error` from the surface. `fine` is a
/// far finer mesh.
pub fn strays_from_surface(mesh: &TriangleMesh, fine: &TriangleMesh, error: f64) -> usize {
    let middles = middles(mesh);
    // An odd step takes the middles of every kind in turn.
    let step = (middles.len() / 20_000) | 1;
    let some = Vec::from_iter(middles.into_iter().step_by(step));
    strays(&some, fine, error + fine.statistics.error.unwrap())
}
