//! What a smooth mesh is baked from.

use std::ops::Range;

use glam::{DVec3, UVec2};

use crate::limit::{LimitSurface, RootValues};
use crate::patch::layout::from_parameters;
use crate::scene::Figure;
use crate::tessellate::TriangleMesh;

/// A figure's limit surface, with a mesh that has a patch for each root, and their (u, v) as its texture coordinates.
pub(super) struct Source<'a> {
    pub figure: &'a Figure,
    pub limit: &'a LimitSurface,
    pub mesh: &'a TriangleMesh,
}

impl Source<'_> {
    pub fn vertices_of(&self, root: usize) -> Range<usize> {
        self.mesh.patch_starts[root] as usize..self.mesh.patch_starts[root + 1] as usize
    }

    /// The (u, v) of a vertex in its root.
    pub fn place(&self, vertex: usize) -> UVec2 {
        from_parameters(self.mesh.vertices[vertex].uv.into())
    }

    /// The limit over `root` of a `value` at each vertex of the cage.
    pub fn values(&self, root: usize, value: impl Fn(usize) -> DVec3) -> RootValues<'_> {
        RootValues::new(&self.limit.analysis, &self.limit.unfolded, root, value)
    }

    /// Welding has forgotten where each polygon came from. It is the submesh of its material that has the most of its corners.
    pub fn submeshes_of_roots(&self) -> Vec<usize> {
        let figure = self.figure;
        let position_ids = figure.position_ids();
        let mut owners: Vec<Vec<usize>> = vec![Vec::new(); position_ids.len()];
        for (number, submesh) in figure.submeshes.iter().enumerate() {
            for &id in &position_ids[submesh.vertices.clone()] {
                if owners[id as usize].last() != Some(&number) {
                    owners[id as usize].push(number);
                }
            }
        }
        let cage = self.limit.rest_cage();
        let mut submeshes = Vec::new();
        for root in &self.limit.analysis.roots {
            let mut votes = Vec::new();
            for corner in cage.topology().face_vertices(root.polygon) {
                let source = figure.cage_sources[corner.index()];
                votes.extend(&owners[position_ids[source as usize] as usize]);
            }
            votes.sort_unstable();
            let fit = |same: &&[usize]| {
                let material = figure.submeshes[same[0]].material;
                (material == cage.material(root.polygon), same.len())
            };
            let best = votes.chunk_by(PartialEq::eq).max_by_key(fit);
            submeshes.push(best.map_or(0, |same| same[0]));
        }
        submeshes
    }
}
