//! The maps of materials, bound for drawing. The driver of `render/material_groups.wgsl`.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::Vec4;
use wgpu::BindingResource;

use super::Gpu;
use super::layouts::Layouts;
use super::textures::{Channels, Textures, sampler};
use crate::hashed::HashMap;
use crate::scene::{Map, Material, Sampler, Texture};

/// The fields are described in the shader.
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(super) struct MaterialGroup {
    pub transforms: [Vec4; 2 * Material::MAP_COUNT],
    pub id: u32,
    pub unused: u32,
    pub normal_scale: f32,
    pub emission_strength: f32,
    pub occlusion_strength: f32,
    pub transmission: f32,
    pub coat: f32,
    pub coat_roughness: f32,
}

impl MaterialGroup {
    /// With the factors of `material`, and nothing else.
    fn of(material: &Material) -> Self {
        Self {
            normal_scale: material.normal_scale,
            emission_strength: material.emission_strength(),
            occlusion_strength: material.occlusion.value,
            transmission: material.transmission.value,
            coat: material.clear_coat.amount.value,
            coat_roughness: material.clear_coat.roughness,
            ..Self::zeroed()
        }
    }
}

/// The parts of the shader that a material needs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Needs {
    /// A bit for each of [`Material::maps`].
    pub maps: u32,
    pub has_coat: bool,
}

impl Needs {
    pub fn of(material: &Material) -> Self {
        let maps = material.maps().into_iter().enumerate();
        Self {
            maps: maps
                .map(|(index, map)| u32::from(map.is_some()) << index)
                .sum(),
            has_coat: material.clear_coat.amount.value > 0.0,
        }
    }
}

/// When a material is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stage {
    Opaque,
    /// It is opaque, but comes after the ambient occlusion, which must not darken it.
    Luminous,
    Blended,
}

impl Stage {
    pub fn of(material: &Material) -> Self {
        let glows = material.emission.max_element() > 0.2 && material.emission_map.is_none();
        if material.is_blended() {
            Self::Blended
        } else if material.is_unlit || glows {
            Self::Luminous
        } else {
            Self::Opaque
        }
    }
}

/// What tells two material bind groups apart.
#[derive(PartialEq)]
struct Features {
    samplers: [Option<Sampler>; Material::MAP_COUNT],
    factors: MaterialGroup,
    stage: Stage,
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
    known: HashMap<[usize; Material::MAP_COUNT], Vec<(Features, u32)>>,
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
            factors: MaterialGroup::of(material),
            stage: Stage::of(material),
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
                ..MaterialGroup::of(material)
            },
        );
        self.groups.push(group);
        id
    }

    fn bind(
        &mut self,
        maps: [Option<Map>; Material::MAP_COUNT],
        mut group: MaterialGroup,
    ) -> wgpu::BindGroup {
        const CHANNELS: [Channels; Material::MAP_COUNT] = [
            Channels::Color,
            Channels::Data,
            Channels::Data,
            Channels::Color,
            Channels::Data,
            Channels::Data,
            Channels::Data,
        ];
        let gpu = &self.gpu;
        let mut bound = Vec::new();
        for (index, map) in maps.into_iter().enumerate() {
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
