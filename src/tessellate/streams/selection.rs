//! Which streams a caller wants, and how a render pipeline takes them.

use wgpu::{BufferUsages, VertexAttribute, VertexBufferLayout, VertexStepMode, vertex_attr_array};

use crate::tessellate::{TessellateError, Vertex};

const MAX_ATTRIBUTES: usize = 16;

/// The vertex buffers that a mesh has beside its [`Vertex`] records. The default is none, which costs nothing.
///
/// Give it to [`GpuSurface::set_streams`](crate::GpuSurface::set_streams) or
/// [`GpuScene::set_streams`](crate::GpuScene::set_streams). Their `draw` binds each stream, and their
/// `layouts` describe them to a pipeline. A [`Batch`](crate::Batch) has the buffers.
///
/// | Stream | Vertex buffer | In WGSL |
/// |---|---|---|
/// | [Sites](Self::with_sites) | 2 | `@location(8) site: vec3f` |
/// | [Tangents](Self::with_tangents) | 3 | `@location(9) tangent: vec4f` |
/// | [Motion](Self::with_motion) | 4 | `@location(10) previous_position: vec3f` |
/// | [Attributes](Self::with_attributes) | 5 | A `vec4f` each, from location 10 on, or with motion from 14 on |
/// | Motion, in a scene | 6 | `previous: PreviousPlacement`, at locations 11 to 13. See [`Streams::WGSL`] |
///
/// By default a pipeline has 16 locations: enough for six attributes, or for two with motion.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Streams {
    pub(crate) has_sites: bool,
    pub(crate) has_tangents: bool,
    pub(crate) has_motion: bool,
    pub(crate) attribute_count: u32,
    pub(crate) usage: BufferUsages,
}

impl Default for Streams {
    fn default() -> Self {
        Self {
            has_sites: false,
            has_tangents: false,
            has_motion: false,
            attribute_count: 0,
            usage: BufferUsages::empty(),
        }
    }
}

impl Streams {
    /// For a scene's shader, after [`Placement::WGSL`](crate::Placement::WGSL). It declares:
    ///
    /// - `place_tangent(placement, tangent)`.
    /// - The vertex input `PreviousPlacement`.
    /// - `place_previous(placement, previous, previous_position)`, which is where a vertex was in the last frame.
    ///   That is measured from the origin of the last frame, so the last frame's matrix takes it to clip space.
    pub const WGSL: &'static str = include_str!("../../../shaders/streams.wgsl");

    /// The vertex buffer of the first stream. The others follow it.
    pub(crate) const FIRST_BUFFER: u32 = 2;

    /// Adds each vertex's *site*: its u and v, and then the number of its face. No vertex belongs to two faces.
    ///
    /// | Of | The face | (u, v) |
    /// |---|---|---|
    /// | Patches | The patch | As [`Patch::position`](crate::Patch::position) takes them |
    /// | A cage | Its polygon | As [`PolygonMesh::limit_at`](crate::mesh::PolygonMesh::limit_at) takes them |
    /// | A Loop cage | Its triangle | The weights of the second and the third corner |
    /// | A [`TriangleMesh`](crate::TriangleMesh) | The patch, by its `patch_starts` | Zero |
    ///
    /// The corners of a triangle have one face, unless it spans patches that have been
    /// [joined](crate::PatchSet::joined).
    #[must_use]
    pub fn with_sites(self) -> Self {
        Self {
            has_sites: true,
            ..self
        }
    }

    /// Adds each vertex's tangent, by glTF's convention. Its x, y and z are the unit vector across the normal
    /// along which the first texture coordinate grows. Its w is 1 or −1, so that `cross(normal, tangent.xyz) *
    /// tangent.w` points up in the image, where the second of [`Vertex::uv`] grows.
    #[must_use]
    pub fn with_tangents(self) -> Self {
        Self {
            has_tangents: true,
            ..self
        }
    }

    /// Adds where each vertex was in the last frame, for motion vectors. That is the point with the same site
    /// on the surface as it was then, whatever the triangles were. Each `record` that is submitted is a frame.
    #[must_use]
    pub fn with_motion(self) -> Self {
        Self {
            has_motion: true,
            ..self
        }
    }

    /// Adds so many [`Attribute`](crate::Attribute)s of your own, up to 16. Those that a surface has not been
    /// given are zero.
    #[must_use]
    pub fn with_attributes(self, count: u32) -> Self {
        Self {
            attribute_count: count,
            ..self
        }
    }

    /// Gives the vertices, the indices and all streams these usages too, such as `BLAS_INPUT` for ray tracing.
    #[must_use]
    pub fn with_usage(self, usage: BufferUsages) -> Self {
        Self { usage, ..self }
    }

    /// Fails unless a device with these `features` can make such buffers.
    pub(crate) fn check(self, features: wgpu::Features) -> Result<(), TessellateError> {
        let for_rays = BufferUsages::BLAS_INPUT | BufferUsages::TLAS_INPUT;
        let cause = if self.attribute_count as usize > MAX_ATTRIBUTES {
            "a vertex can have at most 16 attributes"
        } else if (self.usage).intersects(BufferUsages::MAP_READ | BufferUsages::MAP_WRITE) {
            "the buffers of a mesh cannot be mapped; copy from them instead"
        } else if self.usage.intersects(for_rays)
            && !features.contains(wgpu::Features::EXPERIMENTAL_RAY_QUERY)
        {
            "buffers for ray tracing need a device with the feature EXPERIMENTAL_RAY_QUERY"
        } else {
            return Ok(());
        };
        Err(TessellateError::Invalid(cause.into()))
    }

    /// The bytes that a vertex takes in each stream, in the order of their buffers: 0 if it is not wanted.
    pub(crate) fn strides(self) -> [u64; 4] {
        [
            12 * u64::from(self.has_sites),
            16 * u64::from(self.has_tangents),
            12 * u64::from(self.has_motion),
            16 * u64::from(self.attribute_count),
        ]
    }

    /// Those of the vertices, of no placements, and of each stream.
    pub(crate) fn layouts(self) -> Vec<Option<VertexBufferLayout<'static>>> {
        const SITE: &[VertexAttribute] = &vertex_attr_array![8 => Float32x3];
        const TANGENT: &[VertexAttribute] = &vertex_attr_array![9 => Float32x4];
        const PREVIOUS_POSITION: &[VertexAttribute] = &vertex_attr_array![10 => Float32x3];
        const WITHOUT_MOTION: &[VertexAttribute] = &attributes_from(10);
        const WITH_MOTION: &[VertexAttribute] = &attributes_from(14);
        let own = if self.has_motion {
            WITH_MOTION
        } else {
            WITHOUT_MOTION
        };
        let own = &own[..self.attribute_count as usize];

        let mut layouts = vec![Some(Vertex::LAYOUT), None];
        for (attributes, stride) in [SITE, TANGENT, PREVIOUS_POSITION, own]
            .into_iter()
            .zip(self.strides())
        {
            layouts.push((stride > 0).then_some(VertexBufferLayout {
                array_stride: stride,
                step_mode: VertexStepMode::Vertex,
                attributes,
            }));
        }
        layouts
    }
}

const fn attributes_from(first_location: u32) -> [VertexAttribute; MAX_ATTRIBUTES] {
    let mut attributes = [VertexAttribute {
        format: wgpu::VertexFormat::Float32x4,
        offset: 0,
        shader_location: first_location,
    }; MAX_ATTRIBUTES];
    let mut index = 0;
    while index < MAX_ATTRIBUTES {
        attributes[index].offset = 16 * index as u64;
        attributes[index].shader_location += index as u32;
        index += 1;
    }
    attributes
}
