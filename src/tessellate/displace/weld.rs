//! Makes an indexed mesh of displaced triangles.

use rayon::prelude::*;

use super::base::{BaseSurface, NONE, Triangle};
use super::split::{Key, key_of_point};
use crate::hashed::HashMap;
use crate::tessellate::{Statistics, TriangleMesh, Vertex};

/// `triangles` come patch after patch. `vertex` gives that of a corner of one.
pub(crate) fn weld(
    base: &BaseSurface,
    triangles: &[Triangle],
    statistics: Statistics,
    vertex: impl Fn(&Triangle, usize) -> Vertex + Sync,
) -> TriangleMesh {
    let mut mesh = TriangleMesh {
        origin: base.origin,
        ..TriangleMesh::default()
    };
    let mut sources: Vec<(&Triangle, usize)> = Vec::new();
    let mut shared: HashMap<Key, u32> = HashMap::default();
    let mut id_count = 0;
    for run in triangles.chunk_by(|a, b| a.tile == b.tile) {
        mesh.patch_starts
            .resize(run[0].tile as usize + 1, sources.len() as u32);
        let mut own: HashMap<[u32; 2], u32> = HashMap::default();
        for triangle in run {
            let corners = [0, 1, 2].map(|corner| {
                let point = triangle.points[corner];
                *own.entry(point.place.to_array().map(f32::to_bits))
                    .or_insert_with(|| {
                        let id = match base.borders.get(point.border as usize) {
                            None => id_count,
                            Some(border) if point.along == 0.0 => *shared
                                .entry([NONE, NONE, border.corner])
                                .or_insert(id_count),
                            Some(_) => *shared
                                .entry(key_of_point(triangle.tile, point))
                                .or_insert(id_count),
                        };
                        id_count += u32::from(id == id_count);
                        mesh.position_ids.push(id);
                        sources.push((triangle, corner));
                        sources.len() as u32 - 1
                    })
            });
            // Those along a pole have no area.
            let [a, b, c] = corners.map(|corner| mesh.position_ids[corner as usize]);
            if a != b && b != c && c != a {
                mesh.triangles.push(corners);
            }
        }
    }
    mesh.patch_starts
        .resize(base.tiles.len() + 1, sources.len() as u32);
    mesh.vertices = sources
        .par_iter()
        .map(|&(triangle, corner)| vertex(triangle, corner))
        .collect();
    mesh.statistics = Statistics {
        vertices: mesh.vertices.len(),
        triangles: mesh.triangles.len(),
        ..statistics
    };
    mesh
}
