//! Textures on the GPU, each at its own size, with smaller levels for when it is far away.

use std::borrow::Cow;
use std::sync::Arc;

use glam::Vec4;

use super::Gpu;
use crate::hashed::HashMap;
use crate::parallel::prelude::*;
use crate::scene::{Filter, Levels, Sampler, Texture, Wrap};

/// What the channels of a texture hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Channels {
    Color,
    Data,
}

/// Each by its address. It is kept, so that no other can get that.
#[derive(Default)]
pub(super) struct Textures(HashMap<(usize, Channels), (Arc<Texture>, wgpu::TextureView)>);

impl Textures {
    pub fn view(
        &mut self,
        gpu: &Gpu,
        texture: &Arc<Texture>,
        channels: Channels,
    ) -> wgpu::TextureView {
        let entry = self.0.entry((Arc::as_ptr(texture).addr(), channels));
        entry
            .or_insert_with(|| (texture.clone(), upload(gpu, texture, channels)))
            .1
            .clone()
    }

    /// In bytes. Smaller levels add a third.
    pub fn memory(&self) -> u64 {
        let pixels = self
            .0
            .values()
            .map(|(_, view)| u64::from(view.texture().width() * view.texture().height()));
        pixels.sum::<u64>() * 4 * 4 / 3
    }
}

/// One that is larger than the device allows starts at a smaller level.
fn upload(gpu: &Gpu, source: &Texture, channels: Channels) -> wgpu::TextureView {
    let is_whole = !source.pixels.is_empty()
        && source.pixels.len() == source.size[0] as usize * source.size[1] as usize;
    let mut image = match is_whole {
        true => Cow::Borrowed(source),
        false => Cow::Owned(Texture::new([1, 1], vec![[255; 4]])),
    };
    while image.size[0].max(image.size[1]) > gpu.device.limits().max_texture_dimension_2d {
        image = Cow::Owned(halved(&image, channels));
    }
    let format = match channels {
        Channels::Color => wgpu::TextureFormat::Rgba8UnormSrgb,
        Channels::Data => wgpu::TextureFormat::Rgba8Unorm,
    };
    let levels = image.size[0].max(image.size[1]).ilog2() + 1;
    let texture = gpu.image("map", image.size, levels, format);
    for level in 0..levels {
        gpu.write_image(&texture, level, &image.pixels);
        image = Cow::Owned(halved(&image, channels));
    }
    texture.create_view(&Default::default())
}

/// Each new pixel is the mean of the old ones under it. For colours, squares stand in for linear light.
fn halved(image: &Texture, channels: Channels) -> Texture {
    let size = image.size.map(|side| (side / 2).max(1));
    let under = |axis: usize, index: usize| {
        let border = |index: usize| index * image.size[axis] as usize / size[axis] as usize;
        border(index)..border(index + 1)
    };
    let is_color = channels == Channels::Color;
    let mut pixels = vec![[0; 4]; size[0] as usize * size[1] as usize];
    pixels
        .par_chunks_mut(size[0] as usize)
        .enumerate()
        .for_each(|(y, row)| {
            for (x, pixel) in row.iter_mut().enumerate() {
                let columns = under(0, x);
                let mut sum = Vec4::ZERO;
                for old_row in under(1, y) {
                    for old in &image.pixels[old_row * image.size[0] as usize..][columns.clone()] {
                        let value = Vec4::from(old.map(f32::from));
                        sum += if is_color {
                            value * value.with_w(1.0)
                        } else {
                            value
                        };
                    }
                }
                let mean = sum / (columns.len() * under(1, y).len()) as f32;
                let mean = if is_color {
                    mean.map(f32::sqrt).with_w(mean.w)
                } else {
                    mean
                };
                *pixel = (mean + 0.5).to_array().map(|channel| channel as u8);
            }
        });
    Texture::new(size, pixels)
}

pub(super) fn sampler(gpu: &Gpu, sampler: &Sampler) -> wgpu::Sampler {
    let [address_mode_u, address_mode_v] = sampler.wrap.map(|wrap| match wrap {
        Wrap::Repeat => wgpu::AddressMode::Repeat,
        Wrap::Clamp => wgpu::AddressMode::ClampToEdge,
        Wrap::Mirror => wgpu::AddressMode::MirrorRepeat,
    });
    let [mag_filter, min_filter] = [sampler.magnify, sampler.minify].map(|filter| match filter {
        Filter::Linear => wgpu::FilterMode::Linear,
        Filter::Nearest => wgpu::FilterMode::Nearest,
    });
    gpu.device.create_sampler(&wgpu::SamplerDescriptor {
        address_mode_u,
        address_mode_v,
        mag_filter,
        min_filter,
        mipmap_filter: match sampler.levels {
            Levels::Linear => wgpu::MipmapFilterMode::Linear,
            _ => wgpu::MipmapFilterMode::Nearest,
        },
        // At exactly 0 the texture would always count as enlarged.
        lod_max_clamp: if sampler.levels == Levels::None {
            0.25
        } else {
            32.0
        },
        ..Default::default()
    })
}
