//! The light around a model, prepared for `render/environment.wgsl`.

mod file;
mod panorama;
mod studio;

use std::path::Path;
use std::sync::{Arc, LazyLock};

use exr::prelude::f16;
use glam::Vec4;

use self::panorama::{NARROWEST, Panorama};
use super::Gpu;
use crate::formats::Files;
use crate::scene::Diagnostic;
use crate::words::name_of_file;

/// Clones share their data, and only those are equal.
#[derive(Clone, Debug)]
pub(crate) struct Environment(Arc<Prefiltered>);

#[derive(Debug)]
struct Prefiltered {
    /// That of its file. The studio has none.
    name: Option<String>,
    /// Each is half as wide as the one before, and twice as blurred.
    levels: Vec<Panorama>,
    harmonics: [Vec4; 9],
}

impl PartialEq for Environment {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Default for Environment {
    /// The studio.
    fn default() -> Self {
        static STUDIO: LazyLock<Environment> =
            LazyLock::new(|| Environment::new(None, studio::panorama()));
        STUDIO.clone()
    }
}

impl Environment {
    pub const EXTENSIONS: [&str; 2] = ["hdr", "exr"];

    /// Reads an equirectangular image in Radiance's format or in EXR.
    pub fn read(files: &Files, path: &Path) -> Result<Self, Diagnostic> {
        let panorama = files.read(path).and_then(|bytes| file::decode(&bytes));
        let panorama = panorama.map_err(|error| error.in_file(path))?;
        Ok(Self::new(Some(name_of_file(path)), panorama))
    }

    fn new(name: Option<String>, first: Panorama) -> Self {
        let next = |level: &Panorama| (level.width > NARROWEST).then(|| level.halved().blurred());
        let harmonics = first.harmonics();
        let levels = std::iter::successors(Some(first), next).collect();
        Self(Arc::new(Prefiltered {
            name,
            levels,
            harmonics,
        }))
    }

    /// That of its file.
    pub fn name(&self) -> Option<&str> {
        self.0.name.as_deref()
    }

    /// The studio's lamps go around with the camera, so that no side of a model is dark. Any other stays with the model.
    pub fn is_studio(&self) -> bool {
        self.0.name.is_none()
    }

    pub(super) fn upload(&self, gpu: &Gpu) -> GpuEnvironment {
        let size = |level: &Panorama| [level.width as u32, level.height() as u32];
        let levels = &self.0.levels;
        let texture = gpu.image(
            "environment",
            size(&levels[0]),
            levels.len() as u32,
            wgpu::TextureFormat::Rgba16Float,
        );
        for (number, level) in (0..).zip(levels) {
            let half = |channel: f32| f16::from_f32(channel).min(f16::MAX).to_bits();
            let texels: Vec<[u16; 4]> = level
                .texels
                .iter()
                .map(|texel| texel.extend(1.0).to_array().map(half))
                .collect();
            gpu.write_image(&texture, number, &texels);
        }
        GpuEnvironment {
            source: self.clone(),
            harmonics: gpu.filled("harmonics", &self.0.harmonics, wgpu::BufferUsages::UNIFORM),
            panorama: texture.create_view(&Default::default()),
            sampler: gpu.device.create_sampler(&wgpu::SamplerDescriptor {
                address_mode_u: wgpu::AddressMode::Repeat,
                mag_filter: wgpu::FilterMode::Linear,
                min_filter: wgpu::FilterMode::Linear,
                mipmap_filter: wgpu::MipmapFilterMode::Linear,
                ..Default::default()
            }),
        }
    }
}

pub(super) struct GpuEnvironment {
    pub source: Environment,
    harmonics: wgpu::Buffer,
    panorama: wgpu::TextureView,
    sampler: wgpu::Sampler,
}

impl GpuEnvironment {
    /// The bindings that follow the frame's uniforms.
    pub fn resources(&self) -> [wgpu::BindingResource<'_>; 3] {
        [
            self.harmonics.as_entire_binding(),
            wgpu::BindingResource::TextureView(&self.panorama),
            wgpu::BindingResource::Sampler(&self.sampler),
        ]
    }
}
