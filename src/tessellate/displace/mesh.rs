//! Makes a mesh in main memory of the vertices and triangles of either device.

use glam::{DVec3, Vec3};

use super::border::{Location, owner, part_under};
use super::stitch::{FaceVertices, Sides};
use super::surface::Sampler;
use super::tree::{Leaf, Tree};
use crate::hashed::HashMap;
use crate::order::sort_by_number;
use crate::parallel;
use crate::patch::layout::{ONE, to_parameters};
use crate::tessellate::packed::Packed;
use crate::tessellate::tables::{NONE, Tables};
use crate::tessellate::{Detail, Statistics, TriangleMesh};

pub(crate) struct DisplacedMesh {
    pub mesh: TriangleMesh,
    /// Of each vertex.
    pub locations: Vec<Location>,
}

impl DisplacedMesh {
    /// Has all but its vertices. `locations` are in the order of their keys, and `triangles` come face after face.
    /// Also returns which of the `locations` each vertex is, since those that no triangle has are left out.
    pub fn connected(
        tables: &Tables,
        origin: DVec3,
        locations: &[Location],
        mut triangles: Vec<[u32; 3]>,
        statistics: Statistics,
    ) -> (Self, Vec<u32>) {
        let mut numbers = vec![NONE; locations.len()];
        for &corner in triangles.as_flattened() {
            numbers[corner as usize] = 0;
        }
        let mut sources = Vec::new();
        for (source, number) in (0..).zip(&mut numbers).filter(|(_, own)| **own != NONE) {
            *number = sources.len() as u32;
            sources.push(source);
        }
        for corner in triangles.as_flattened_mut() {
            *corner = numbers[*corner as usize];
        }
        let locations: Vec<Location> = (sources.iter())
            .map(|&source| locations[source as usize])
            .collect();

        let position_ids = position_ids(tables, &locations);
        // A cell with several collapsed sides has triangles along them, which have no area.
        triangles.retain(|triangle| {
            let [a, b, c] = triangle.map(|corner| position_ids[corner as usize]);
            a != b && b != c && c != a
        });
        let mut patch_starts = Vec::with_capacity(tables.patch_count + 1);
        for (face, info) in (0..).zip(&tables.faces) {
            let first = locations.partition_point(|location| location.face < face);
            patch_starts.resize(info.first_patch as usize + 1, first as u32);
        }
        patch_starts.resize(tables.patch_count + 1, locations.len() as u32);
        let mesh = TriangleMesh {
            origin,
            statistics: Statistics {
                vertices: locations.len(),
                triangles: triangles.len(),
                ..statistics
            },
            triangles,
            position_ids,
            patch_starts,
            ..TriangleMesh::default()
        };
        (Self { mesh, locations }, sources)
    }

    /// The caller's (u, v) and face at each vertex. The mesh was made of `packed`.
    pub fn sites(&self, packed: &Packed) -> Vec<Vec3> {
        let site = |location: &Location| {
            packed.labels_of(location.face as usize)[0].site(to_parameters(location.at).as_vec2())
        };
        self.locations.iter().map(site).collect()
    }
}

/// Vertices with the same owner share one.
fn position_ids(tables: &Tables, locations: &[Location]) -> Vec<u32> {
    let mut shared: HashMap<u128, u32> = HashMap::default();
    let mut count = 0;
    let id_of = |&location: &Location| {
        let id = match part_under(tables, location) {
            Some(_) => *shared.entry(owner(tables, location).key()).or_insert(count),
            None => count,
        };
        count += u32::from(id == count);
        id
    };
    locations.iter().map(id_of).collect()
}

impl Tree<'_> {
    /// The mesh of its leaves that are in view.
    pub(super) fn into_mesh(mut self, is_coarsened: bool) -> DisplacedMesh {
        self.sort_points();
        self.leaves.retain(Leaf::is_visible);
        // Face by face, and roughly row by row, which suits a vertex cache.
        sort_by_number(&mut self.leaves, |leaf| {
            let at = leaf.cell.corners[0] / (ONE >> 11);
            (u64::from(leaf.cell.face) << 24 | u64::from(at.y << 12 | at.x)) as f64
        });
        let statistics = self.statistics(is_coarsened);
        let triangles = self.triangles();
        self.leaves = Vec::new();
        let tables = self.surface.tables();
        let origin = self.surface.base.precision.origin;
        let (mut made, _) =
            DisplacedMesh::connected(tables, origin, &self.points, triangles, statistics);
        self.add_vertices(&mut made);
        made
    }

    /// All but the counts of vertices and triangles. The leaves are sorted.
    fn statistics(&self, is_coarsened: bool) -> Statistics {
        let faces = self.leaves.chunk_by(|a, b| a.cell.face == b.cell.face);
        let infos = faces.map(|leaves| &self.surface.tables().faces[leaves[0].cell.face as usize]);
        let ratios = self.leaves.iter().map(|leaf| leaf.error_ratio);
        let goal = &self.demand.goal;
        let error = goal.error(ratios.fold(0.0, f32::max) * goal.metric.tolerance);
        let is_level = matches!(self.demand.options.detail, Detail::Level(_));
        Statistics {
            visible_patches: infos.map(|info| info.patch_count as usize).sum(),
            error: (!is_level).then_some(error),
            coarsened: is_coarsened,
            ..Statistics::default()
        }
    }

    /// Their corners are numbers among the points.
    fn triangles(&self) -> Vec<[u32; 3]> {
        let stitch = |_, leaves: &[Leaf]| {
            let mut sides = Sides::default();
            let mut triangles = Vec::with_capacity(3 * leaves.len());
            for leaves in leaves.chunk_by(|a, b| a.cell.face == b.cell.face) {
                let face = leaves[0].cell.face;
                let [first, end] = [face, face + 1]
                    .map(|face| self.points.partition_point(|point| point.face < face));
                let vertices = FaceVertices {
                    tables: self.surface.tables(),
                    face,
                    locations: &self.points[first..end],
                    first: first as u32,
                };
                for leaf in leaves {
                    vertices.stitch(leaf, &mut sides, &mut triangles);
                }
            }
            triangles
        };
        parallel::map_runs(&self.leaves, 1024, stitch)
    }

    /// The position of a point on a border is computed for its first vertex, and the others copy it.
    fn add_vertices(&self, DisplacedMesh { mesh, locations }: &mut DisplacedMesh) {
        let tables = self.surface.tables();
        let rings = tables.rings();
        let firsts: Vec<u32> = mesh.distinct_positions().collect();
        let first_of = |vertex: usize| firsts[mesh.position_ids[vertex] as usize] as usize;
        let vertex = |sampler: &mut Sampler, (number, &location): (usize, &Location)| {
            let mut vertex = sampler.vertex(location);
            if first_of(number) == number && part_under(tables, location).is_some() {
                vertex.position = sampler.shared_position(location, &rings).into();
            }
            vertex
        };
        mesh.vertices = parallel::map_runs(locations, 1024, |first, run| {
            let sampler = &mut self.surface.sampler();
            (first..).zip(run).map(|own| vertex(sampler, own)).collect()
        });
        for number in 0..mesh.vertices.len() {
            mesh.vertices[number].position = mesh.vertices[first_of(number)].position;
        }
    }
}
