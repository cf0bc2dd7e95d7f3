//! The layouts of the bind groups that the render pipelines take.

use wgpu::{BindingType, BufferBindingType, ShaderStages};

use super::Gpu;
use crate::scene::Material;

/// The three bind groups, and what edges and the shadow take in the place of the second.
pub(super) struct Layouts {
    pub frame: wgpu::BindGroupLayout,
    pub batch: wgpu::BindGroupLayout,
    pub group: wgpu::BindGroupLayout,
    pub edges: wgpu::BindGroupLayout,
    pub shadow: wgpu::BindGroupLayout,
}

impl Layouts {
    pub fn new(gpu: &Gpu) -> Self {
        let storage = (
            ShaderStages::VERTEX,
            buffer(BufferBindingType::Storage { read_only: true }),
        );
        let harmonics = (ShaderStages::FRAGMENT, uniform());
        let uniform = (ShaderStages::VERTEX_FRAGMENT, uniform());
        let layout = |bindings: &[(ShaderStages, BindingType)]| bind_group_layout(gpu, bindings);
        Self {
            frame: layout(&[[uniform, harmonics], MAP].concat()),
            batch: layout(&[storage, storage, storage, storage, uniform]),
            group: layout(&[&[uniform][..], &MAP.repeat(Material::MAP_COUNT)].concat()),
            edges: layout(&[storage]),
            shadow: Self::of_shadow(gpu),
        }
    }

    pub fn of_shadow(gpu: &Gpu) -> wgpu::BindGroupLayout {
        bind_group_layout(
            gpu,
            &[&[(ShaderStages::VERTEX, uniform())][..], &MAP].concat(),
        )
    }
}

/// A texture and its sampler.
const MAP: [(ShaderStages, BindingType); 2] = [
    (
        ShaderStages::FRAGMENT,
        BindingType::Texture {
            sample_type: wgpu::TextureSampleType::Float { filterable: true },
            view_dimension: wgpu::TextureViewDimension::D2,
            multisampled: false,
        },
    ),
    (
        ShaderStages::FRAGMENT,
        BindingType::Sampler(wgpu::SamplerBindingType::Filtering),
    ),
];

fn buffer(ty: BufferBindingType) -> BindingType {
    BindingType::Buffer {
        ty,
        has_dynamic_offset: false,
        min_binding_size: None,
    }
}

pub(super) fn uniform() -> BindingType {
    buffer(BufferBindingType::Uniform)
}

/// With `bindings` from 0 on.
pub(super) fn bind_group_layout(
    gpu: &Gpu,
    bindings: &[(ShaderStages, BindingType)],
) -> wgpu::BindGroupLayout {
    let entry = |(binding, &(visibility, ty))| wgpu::BindGroupLayoutEntry {
        binding,
        visibility,
        ty,
        count: None,
    };
    let entries: Vec<wgpu::BindGroupLayoutEntry> = (0..).zip(bindings).map(entry).collect();
    gpu.device
        .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
            label: None,
            entries: &entries,
        })
}
