//! What a tessellator makes.

use bytemuck::{Pod, Zeroable};
use glam::DVec3;

use crate::mesh::{Faces, Unions};

/// A vertex, as both tessellators write it: 32 bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Vertex {
    /// Measured from the mesh's origin, which is zero unless the model lies far from there.
    pub position: [f32; 3],
    /// Of unit length, on the side from which triangles wind counter-clockwise.
    pub normal: [f32; 3],
    /// Texture coordinates.
    pub uv: [f32; 2],
}

impl Vertex {
    /// For a render pipeline: the position at location 0, the normal at 1 and the texture coordinates at 2.
    pub const LAYOUT: wgpu::VertexBufferLayout<'static> = wgpu::VertexBufferLayout {
        array_stride: size_of::<Self>() as u64,
        step_mode: wgpu::VertexStepMode::Vertex,
        attributes: &wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Float32x2],
    };
}

/// The size and the quality of a mesh.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Statistics {
    /// Vertices written. A point on a seam counts once for each patch.
    pub vertices: usize,
    /// Triangles written.
    pub triangles: usize,
    /// Patches that were not culled.
    pub visible_patches: usize,
    /// The error achieved, in the unit that was asked for. A level has none.
    pub error: Option<f64>,
    /// Whether the budget made the mesh coarser than was asked for.
    pub coarsened: bool,
}

impl Statistics {
    /// Those of so many copies, in which the error is at most `gain` times as large.
    #[must_use]
    pub(crate) fn of_copies(self, count: usize, gain: f64) -> Self {
        Self {
            vertices: count.saturating_mul(self.vertices),
            triangles: count.saturating_mul(self.triangles),
            visible_patches: count.saturating_mul(self.visible_patches),
            error: self.error.map(|error| gain * error),
            ..self
        }
    }

    /// Those of two meshes together.
    #[must_use]
    pub fn and(self, other: Self) -> Self {
        Self {
            vertices: self.vertices + other.vertices,
            triangles: self.triangles + other.triangles,
            visible_patches: self.visible_patches + other.visible_patches,
            error: self.error.into_iter().chain(other.error).reduce(f64::max),
            coarsened: self.coarsened || other.coarsened,
        }
    }
}

/// An indexed triangle mesh in main memory.
///
/// Each patch has its own vertices, with its own normals. Those on a seam have exactly the same position
/// as their twins, and [`TriangleMesh::position_ids`] says which they are.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TriangleMesh {
    /// Add this to a vertex's position to get the model's coordinates. It keeps a far-off model precise.
    pub origin: DVec3,
    /// Patch after patch.
    pub vertices: Vec<Vertex>,
    /// Counter-clockwise from outside, patch after patch.
    pub triangles: Vec<[u32; 3]>,
    /// The faces that the triangles were cut from, if the mesh was made of polygons.
    pub polygons: Option<Faces>,
    /// For each vertex, the number of its point. Twins share one, so by these a closed surface is a closed mesh.
    /// They count up from 0 in order of first use.
    pub position_ids: Vec<u32>,
    /// The first vertex of each patch, and then the number of vertices.
    pub patch_starts: Vec<u32>,
    /// The size and the error.
    pub statistics: Statistics,
}

impl TriangleMesh {
    /// The position of a vertex in the model's coordinates.
    ///
    /// # Panics
    /// If there is no such vertex.
    pub fn position(&self, vertex: u32) -> DVec3 {
        self.origin + glam::Vec3::from(self.vertices[vertex as usize].position).as_dvec3()
    }

    /// The number of [`TriangleMesh::polygons`], or else of triangles.
    pub fn face_count(&self) -> usize {
        self.polygons
            .as_ref()
            .map_or(self.triangles.len(), Faces::len)
    }

    /// The vertices of one of those.
    ///
    /// # Panics
    /// If there is no such face.
    pub fn face(&self, face: usize) -> &[u32] {
        self.polygons.as_ref().map_or_else(
            || &self.triangles[face][..],
            |polygons| &polygons.corners()[polygons.range(face)],
        )
    }

    /// The first triangle of the patch whose vertices begin at `vertex`.
    pub(crate) fn first_triangle_from(&self, vertex: u32) -> usize {
        self.triangles
            .partition_point(|triangle| triangle[0] < vertex)
    }

    /// Adds `other`, measured from this mesh's origin.
    pub fn append(&mut self, other: &Self) {
        let first = self.vertices.len() as u32;
        let first_id = self.distinct_positions().count() as u32;
        if self.polygons.is_some() || other.polygons.is_some() {
            let mut polygons = self
                .polygons
                .take()
                .unwrap_or_else(|| self.triangles.iter().copied().collect());
            for face in 0..other.face_count() {
                polygons.push(other.face(face).iter().map(|vertex| vertex + first));
            }
            self.polygons = Some(polygons);
        }
        let moved = |(vertex, index): (&Vertex, u32)| Vertex {
            position: (other.position(index) - self.origin).as_vec3().into(),
            ..*vertex
        };
        self.vertices
            .extend(other.vertices.iter().zip(0..).map(moved));
        let renumbered = |triangle: &[u32; 3]| triangle.map(|vertex| vertex + first);
        self.triangles
            .extend(other.triangles.iter().map(renumbered));
        self.position_ids
            .extend(other.position_ids.iter().map(|id| id + first_id));
        self.patch_starts.pop();
        self.patch_starts
            .extend(other.patch_starts.iter().map(|start| start + first));
        self.statistics = self.statistics.and(other.statistics);
    }

    /// The first vertex of each point, in the order of [`TriangleMesh::position_ids`].
    pub fn distinct_positions(&self) -> impl Iterator<Item = u32> + '_ {
        let mut next = 0;
        (0..self.position_ids.len() as u32).filter(move |&vertex| {
            let is_new = self.position_ids[vertex as usize] == next;
            next += u32::from(is_new);
            is_new
        })
    }

    /// Collapses the edges whose ends have the same position, and removes the triangles that had one.
    /// A closed mesh stays closed.
    ///
    /// A collapsed side makes no such triangle. They come from patches that have no area, or are finer than `f32`.
    pub fn remove_degenerate_triangles(&mut self) {
        let position = |vertex: u32| self.vertices[vertex as usize].position;
        let mut collapsed: Vec<[u32; 2]> = Vec::new();
        self.triangles.retain(|&[a, b, c]| {
            let before = collapsed.len();
            collapsed.extend(
                [[a, b], [b, c], [c, a]]
                    .into_iter()
                    .filter(|&[a, b]| position(a) == position(b)),
            );
            collapsed.len() == before
        });
        self.statistics.triangles = self.triangles.len();
        if collapsed.is_empty() {
            return;
        }
        let count = self.distinct_positions().count();
        let mut unions = Unions::new(count);
        for edge in collapsed {
            let [a, b] = edge.map(|vertex| self.position_ids[vertex as usize]);
            unions.unite(a, b);
        }
        // The first of a set comes before the others, so one pass can number them again.
        let mut numbers: Vec<u32> = Vec::with_capacity(count);
        let mut fresh = 0;
        for id in 0..count as u32 {
            let first = unions.first(id);
            if first == id {
                numbers.push(fresh);
                fresh += 1;
            } else {
                numbers.push(numbers[first as usize]);
            }
        }
        for id in &mut self.position_ids {
            *id = numbers[*id as usize];
        }
    }
}
