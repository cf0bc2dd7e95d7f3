//! The maps of materials, bound for drawing. The driver of `render/material_groups.wgsl`.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::Vec4;
use wgpu::BindingResource;

use super::Gpu;
use super::pipelines::Layouts;
use super::textures::{Channels, Textures, sampler};
use crate::hashed::HashMap;
use crate::scene::{Alpha, Map, Material, Sampler, Texture};

/// The fields are described in the shader.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct MaterialGroup {
    pub transforms: [Vec4; 8],
    pub id: u32,
    pub maps: u32,
    pub normal_scale: f32,
    pub unused: u32,
}

/// What tells two material bind groups apart.
#[derive(PartialEq)]
struct Features {
    samplers: [Option<Sampler>; 4],
    normal_scale: f32,
    is_blended: bool,
}

pub(super) struct MaterialGroups {
    gpu: Gpu,
    layout: wgpu::BindGroupLayout,
    textures: Textures,
    /// It stands in for each map that a material lacks.
    blank: Arc<Texture>,
    /// By number. The first has no maps, and does not blend.
    pub groups: Vec<wgpu::BindGroup>,
    /// Their numbers, by the addresses of their textures.
    known: HashMap<[usize; 4], Vec<(Features, u32)>>,
}

impl MaterialGroups {
    pub fn new(gpu: &Gpu) -> Self {
        let mut material_groups = Self {
            gpu: gpu.clone(),
            layout: Layouts::new(gpu).group,
            textures: Textures::default(),
            blank: Texture::new([1, 1], vec![[255; 4]]).into(),
            groups: Vec::new(),
            known: HashMap::default(),
        };
        material_groups.number(&Material::default());
        material_groups
    }

    /// The number of the bind group that `material` has.
    pub fn number(&mut self, material: &Material) -> u32 {
        let maps = material.maps();
        let addresses = maps.each_ref().map(|map| {
            map.as_ref()
                .map_or(0, |map| Arc::as_ptr(&map.texture).addr())
        });
        let features = Features {
            samplers: maps
                .each_ref()
                .map(|map| map.as_ref().map(|map| map.sampler)),
            normal_scale: material.normal_scale,
            is_blended: material.alpha == Alpha::Blend,
        };
        let alike = self.known.entry(addresses).or_default();
        if let Some((_, number)) = alike.iter().find(|(other, _)| *other == features) {
            return *number;
        }
        let id = self.groups.len() as u32;
        alike.push((features, id));
        let group = self.bind(
            maps,
            MaterialGroup {
                id,
                normal_scale: material.normal_scale,
                ..MaterialGroup::zeroed()
            },
        );
        self.groups.push(group);
        id
    }

    fn bind(&mut self, maps: [Option<Map>; 4], mut group: MaterialGroup) -> wgpu::BindGroup {
        const CHANNELS: [Channels; 4] = [
            Channels::Color,
            Channels::Data,
            Channels::Data,
            Channels::Color,
        ];
        let gpu = &self.gpu;
        let mut bound = Vec::new();
        for (index, map) in maps.into_iter().enumerate() {
            group.maps |= u32::from(map.is_some()) << index;
            let map = map.unwrap_or_else(|| Map {
                texture: self.blank.clone(),
                sampler: Sampler::default(),
            });
            let [u, v, shift] = map.sampler.transform.to_cols_array_2d();
            group.transforms[2 * index] = Vec4::new(u[0], v[0], shift[0], 0.0);
            // An image's rows count from its top.
            group.transforms[2 * index + 1] = Vec4::new(-u[1], -v[1], 1.0 - shift[1], 0.0);
            bound.push((
                self.textures.view(gpu, &map.texture, CHANNELS[index]),
                sampler(gpu, &map.sampler),
            ));
        }
        let uniform = gpu.filled("material group", &[group], wgpu::BufferUsages::UNIFORM);
        let mut resources = vec![uniform.as_entire_binding()];
        for (view, sampler) in &bound {
            resources.extend([
                BindingResource::TextureView(view),
                BindingResource::Sampler(sampler),
            ]);
        }
        gpu.bind(&self.layout, resources)
    }

    /// The bytes of the textures.
    pub fn memory(&self) -> u64 {
        self.textures.memory()
    }
}
