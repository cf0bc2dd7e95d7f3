//! What a vertex shader is told of each instance.

use bytemuck::{Pod, Zeroable};
use glam::{DAffine3, DVec3, Mat4, Vec3};

use crate::spline::Bounds;

/// The record that [`GpuScene::draw`](super::GpuScene::draw) gives each instance in vertex buffer 1.
///
/// It is worked out in `f64` and measured from near the camera, so an instance is steady however
/// far it is from the origin of the scene.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Placement {
    axes: [[f32; 4]; 3],
    offset: [f32; 3],
    tag: u32,
}

impl Placement {
    /// For a render pipeline, after [`Vertex::LAYOUT`](crate::Vertex::LAYOUT). It takes locations 3 to 7.
    pub const LAYOUT: wgpu::VertexBufferLayout<'static> = wgpu::VertexBufferLayout {
        array_stride: size_of::<Self>() as u64,
        step_mode: wgpu::VertexStepMode::Instance,
        attributes: &wgpu::vertex_attr_array![
            3 => Float32x4, 4 => Float32x4, 5 => Float32x4, 6 => Float32x3, 7 => Uint32
        ],
    };

    /// To put before your shader. It declares the vertex input `Placement`, whose `tag` is from
    /// [`GpuScene::set_tag`](super::GpuScene::set_tag), and the functions
    /// `place(placement, position)` and `place_normal(placement, normal)`.
    pub const WGSL: &'static str = include_str!("../../../../shaders/placement.wgsl");

    /// Its number from [`GpuScene::set_tag`](super::GpuScene::set_tag).
    pub fn tag(&self) -> u32 {
        self.tag
    }

    /// What the shader's `place` does to a position, as a matrix.
    pub fn matrix(&self) -> Mat4 {
        let [x, y, z] = self.axes.map(|axis| Vec3::from_slice(&axis).extend(0.0));
        Mat4::from_cols(x, y, z, self.place(Vec3::ZERO).extend(1.0))
    }

    /// The twin of the shader's function.
    pub(crate) fn place(&self, position: Vec3) -> Vec3 {
        let term = |k: usize| Vec3::from_slice(&self.axes[k]) * (position[k] - self.axes[k][3]);
        term(0) + term(1) + term(2) + Vec3::from(self.offset)
    }

    /// For vertices within `bounds`, which `transform` takes to where they are drawn.
    pub(super) fn new(transform: &DAffine3, bounds: Bounds, tag: u32) -> Self {
        let nearest = transform.inverse().translation;
        let nearest = if nearest.is_finite() {
            nearest
        } else {
            DVec3::ZERO
        };
        let pivot = nearest.max(bounds.min).min(bounds.max).as_vec3();
        let axis = |k: usize| transform.matrix3.col(k).as_vec3().extend(pivot[k]).into();
        Self {
            axes: [0, 1, 2].map(axis),
            offset: transform
                .transform_point3(pivot.as_dvec3())
                .as_vec3()
                .into(),
            tag,
        }
    }
}

/// Where an instance was in the last frame. The fields are described in `streams.wgsl`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct PreviousPlacement([[f32; 4]; 3]);

impl PreviousPlacement {
    /// Its vertex buffer, which follows those of the streams.
    pub const BUFFER: u32 = 6;
    pub const LAYOUT: wgpu::VertexBufferLayout<'static> = wgpu::VertexBufferLayout {
        array_stride: size_of::<Self>() as u64,
        step_mode: wgpu::VertexStepMode::Instance,
        attributes: &wgpu::vertex_attr_array![11 => Float32x4, 12 => Float32x4, 13 => Float32x4],
    };

    /// For the vertices of `present`, which `transform` took to where they were drawn.
    pub fn new(transform: &DAffine3, present: &Placement) -> Self {
        let pivot = Vec3::from(present.axes.map(|axis| axis[3]));
        let offset = transform.transform_point3(pivot.as_dvec3());
        Self([0, 1, 2].map(|k| transform.matrix3.col(k).extend(offset[k]).as_vec4().into()))
    }
}
