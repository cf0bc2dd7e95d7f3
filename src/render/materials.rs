//! A scene's materials on the GPU. Its textures are the layers of one array, so that one draw call can use them all.

use std::sync::Arc;

use glam::{Vec3, Vec4};

use super::Gpu;
use crate::scene::{Figure, Material, Texture};

/// Textures are scaled to one size, and down until all of them together have no more pixels than this.
const MAX_PIXELS: usize = 1 << 26;

pub(super) struct Materials {
    /// For each material: its sRGB colour, with alpha 0 if it has none, and its layer plus 1, or 0.
    records: Vec<[u32; 2]>,
    pub textures: wgpu::TextureView,
    pub sampler: wgpu::Sampler,
}

/// The materials of a part: one for each patch, or one for each vertex.
pub(super) struct Colors {
    pub records: wgpu::Buffer,
    pub by_vertex: bool,
}

impl Materials {
    pub fn new(gpu: &Gpu, materials: &[Material]) -> Self {
        let mut textures: Vec<&Arc<Texture>> = Vec::new();
        let mut record = |material: &Material, texture| {
            let known = |texture| {
                textures
                    .iter()
                    .position(|&other| Arc::ptr_eq(other, texture))
            };
            let room = textures.len() + 2 < gpu.device.limits().max_texture_array_layers as usize;
            let layer = Option::and_then(texture, |texture| {
                known(texture).or(room.then_some(textures.len()))
            });
            textures.extend(texture.filter(|_| layer == Some(textures.len())));
            let color = material
                .color
                .or(layer.map(|_| Vec3::ONE))
                .map_or(Vec4::ZERO, |color| color.extend(1.0));
            [
                u32::from_le_bytes(
                    (color * 255.0)
                        .round()
                        .to_array()
                        .map(|channel| channel as u8),
                ),
                layer.map_or(0, |layer| layer as u32 + 1),
            ]
        };
        let records = materials
            .iter()
            .map(|material| record(material, material.texture.as_ref()))
            .collect();

        let mut size = [0, 1].map(|axis| {
            textures
                .iter()
                .map(|texture| texture.size[axis])
                .max()
                .unwrap_or(1)
                .next_power_of_two()
        });
        while size[0] as usize * size[1] as usize * textures.len() > MAX_PIXELS
            || size[0].max(size[1]) > gpu.device.limits().max_texture_dimension_2d
        {
            size = size.map(|side| side.div_ceil(2));
        }
        // OpenGL takes one layer for a plain texture, and a multiple of six for cubes.
        let layers = (textures.len().max(2)
            + usize::from(textures.len().is_multiple_of(6) && !textures.is_empty()))
            as u32;
        let texture = gpu.device.create_texture(&wgpu::TextureDescriptor {
            label: Some("materials"),
            size: wgpu::Extent3d {
                width: size[0],
                height: size[1],
                depth_or_array_layers: layers,
            },
            mip_level_count: size[0].max(size[1]).ilog2() + 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: wgpu::TextureFormat::Rgba8UnormSrgb,
            usage: wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST,
            view_formats: &[],
        });
        for (layer, source) in (0..).zip(textures) {
            let mut image = resampled(source, size);
            for mip_level in 0..texture.mip_level_count() {
                let [width, height] = image.size;
                let place = wgpu::TexelCopyTextureInfo {
                    mip_level,
                    origin: wgpu::Origin3d {
                        x: 0,
                        y: 0,
                        z: layer,
                    },
                    ..texture.as_image_copy()
                };
                let layout = wgpu::TexelCopyBufferLayout {
                    bytes_per_row: Some(4 * width),
                    ..Default::default()
                };
                gpu.queue.write_texture(
                    place,
                    image.pixels.as_flattened(),
                    layout,
                    wgpu::Extent3d {
                        width,
                        height,
                        depth_or_array_layers: 1,
                    },
                );
                image = resampled(&image, image.size.map(|side| side.div_ceil(2)));
            }
        }
        let repeat = wgpu::AddressMode::Repeat;
        let linear = wgpu::FilterMode::Linear;
        let sampler = gpu.device.create_sampler(&wgpu::SamplerDescriptor {
            address_mode_u: repeat,
            address_mode_v: repeat,
            mag_filter: linear,
            min_filter: linear,
            mipmap_filter: wgpu::MipmapFilterMode::Linear,
            ..Default::default()
        });
        Self {
            records,
            textures: texture.create_view(&Default::default()),
            sampler,
        }
    }

    /// The record of each material's number, times its sRGB tint. Returns `None` if all are the default.
    pub fn colors(
        &self,
        gpu: &Gpu,
        uses: impl Iterator<Item = (u32, Option<Vec3>)>,
    ) -> Option<Colors> {
        let record = |(number, tint): (u32, Option<Vec3>)| {
            let [color, layer] = self
                .records
                .get(number as usize)
                .copied()
                .unwrap_or_default();
            let own = Vec4::from(
                (if color == 0 { u32::MAX } else { color })
                    .to_le_bytes()
                    .map(f32::from),
            );
            let tinted = |tint: Vec3| {
                (own * tint.extend(1.0))
                    .round()
                    .to_array()
                    .map(|channel| channel as u8)
            };
            [tint.map(tinted).map_or(color, u32::from_le_bytes), layer]
        };
        let records: Vec<[u32; 2]> = uses.map(record).collect();
        records.iter().any(|&record| record != [0; 2]).then(|| {
            let usage = wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_DST;
            let buffer = gpu.buffer("materials", size_of_val(&records[..]), usage);
            gpu.queue
                .write_buffer(&buffer, 0, bytemuck::cast_slice(&records));
            Colors {
                records: buffer,
                by_vertex: false,
            }
        })
    }

    /// The records for a figure's triangles: by piece, or by vertex if those have colours.
    pub fn of_figure(&self, gpu: &Gpu, figure: &Figure) -> Option<Colors> {
        let pieces = figure.pieces.iter();
        let tints = &figure.colors[0];
        if tints.is_empty() {
            return self.colors(gpu, pieces.map(|piece| (piece.material, None)));
        }
        let numbers = pieces.flat_map(|piece| piece.vertices.clone().map(|_| piece.material));
        let colors = self.colors(gpu, numbers.zip(tints.iter().copied().map(Some)))?;
        Some(Colors {
            by_vertex: true,
            ..colors
        })
    }

    /// The bytes of the textures. Smaller levels add a third.
    pub fn memory(&self) -> u64 {
        let wgpu::Extent3d {
            width,
            height,
            depth_or_array_layers: layers,
        } = self.textures.texture().size();
        4 * u64::from(width * height) * u64::from(layers) * 4 / 3
    }
}

/// Each new pixel is the mean of the old ones under it. Squares stand in for linear light.
fn resampled(image: &Texture, size: [u32; 2]) -> Texture {
    let under = |axis: usize, k: u32| {
        let [from, to] = [k, k + 1].map(|edge| {
            (u64::from(edge) * u64::from(image.size[axis]) / u64::from(size[axis])) as usize
        });
        from..to.max(from + 1)
    };
    let pixel = |x: u32, y: u32| {
        let sources =
            under(1, y).flat_map(|row| &image.pixels[row * image.size[0] as usize..][under(0, x)]);
        let sum: Vec4 = sources
            .map(|&[red, green, blue, _]| {
                Vec4::from([red, green, blue, 1].map(|channel| f32::from(channel).powi(2)))
            })
            .sum();
        (sum / sum.w)
            .with_w(255.0 * 255.0)
            .to_array()
            .map(|square| square.sqrt().round() as u8)
    };
    Texture {
        size,
        pixels: (0..size[1])
            .flat_map(|y| (0..size[0]).map(move |x| pixel(x, y)))
            .collect(),
    }
}
