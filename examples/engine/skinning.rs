//! Skins the cages of a whole crowd in one dispatch.

use teaset::Figure;
use teaset::glam::{DMat4, Mat4, UVec4, Vec4};
use teaset::rig::Skin;
use wgpu::BufferUsages;

use crate::plumbing::Gpu;

/// As in `skin.wgsl`.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct CageVertex {
    position: Vec4,
    joints: UVec4,
    weights: Vec4,
}

pub struct Skinning {
    pipeline: wgpu::ComputePipeline,
    bindings: wgpu::BindGroup,
    /// These two have one member's share after another's.
    palettes: wgpu::Buffer,
    positions: wgpu::Buffer,
    vertices: usize,
    members: usize,
}

impl Skinning {
    pub fn new(gpu: &Gpu, skin: &Skin, members: usize) -> Self {
        let mut cage = Vec::new();
        for (number, vertex) in skin.vertices().enumerate() {
            let mut own = CageVertex {
                position: vertex.position.extend(1.0),
                ..CageVertex::default()
            };
            for (k, (joint, weight)) in skin.influences(number).take(4).enumerate() {
                own.joints[k] = joint;
                own.weights[k] = weight;
            }
            cage.push(own);
        }
        let matrices = vec![Mat4::IDENTITY; members * skin.joints().len()];
        let palettes = gpu.buffer(&matrices, BufferUsages::STORAGE | BufferUsages::COPY_DST);
        // teaset copies from this one.
        let points = vec![Vec4::ZERO; members * cage.len()];
        let positions = gpu.buffer(&points, BufferUsages::STORAGE | BufferUsages::COPY_SRC);

        let pipeline = gpu
            .device
            .create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: None,
                layout: None,
                module: &gpu.shader(include_str!("skin.wgsl")),
                entry_point: None,
                compilation_options: Default::default(),
                cache: None,
            });
        let buffers = [
            &gpu.buffer(&cage, BufferUsages::STORAGE),
            &palettes,
            &positions,
        ];
        let resources = buffers.map(wgpu::Buffer::as_entire_binding);
        Self {
            bindings: gpu.bind(&pipeline.get_bind_group_layout(0), resources),
            pipeline,
            palettes,
            positions,
            vertices: cage.len(),
            members,
        }
    }

    /// Gives a member the pose that `figure` has now.
    pub fn set_pose(&self, gpu: &Gpu, member: usize, figure: &Figure) {
        let mut palette = Vec::new();
        for joint in figure.cage_skin().joints() {
            let matrix = figure.pose.worlds()[joint.node] * joint.inverse_bind;
            palette.push(DMat4::from(matrix).as_mat4());
        }
        let bytes: &[u8] = bytemuck::cast_slice(&palette);
        gpu.queue
            .write_buffer(&self.palettes, (member * bytes.len()) as u64, bytes);
    }

    /// Where [`Skinning::run`] puts the cage of a member.
    pub fn positions_of(&self, member: usize) -> wgpu::BufferSlice<'_> {
        let size = self.vertices * size_of::<Vec4>();
        self.positions
            .slice((member * size) as u64..((member + 1) * size) as u64)
    }

    pub fn run(&self, encoder: &mut wgpu::CommandEncoder) {
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.bindings, &[]);
        pass.dispatch_workgroups(self.vertices.div_ceil(64) as u32, self.members as u32, 1);
    }
}
