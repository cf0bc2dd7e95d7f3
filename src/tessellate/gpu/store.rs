//! The memory behind a table: a buffer, or a texture with a texel for each entry.

use wgpu::TextureUsages;

use crate::tessellate::TessellateError;

/// The texels in a row of a table. It matches `shared/tables.wgsl`.
pub(super) const TABLE_WIDTH: u32 = 4096;

/// Where the tables that are read most are kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Storage {
    Buffers,
    /// Mesa 22's llvmpipe reads a texel ten times as fast as the same words of a buffer.
    Textures,
}

impl Storage {
    /// What suits a software adapter.
    pub fn for_software(device: &wgpu::Device) -> Self {
        let limits = device.limits();
        let rows = u64::from(limits.max_texture_dimension_2d);
        // Even with one word in each texel, a texture must hold what a buffer can.
        let capacity = u64::from(TABLE_WIDTH) * rows * size_of::<u32>() as u64;
        let is_able = limits.max_texture_dimension_2d >= TABLE_WIDTH
            && capacity >= binding_limit(device)
            && limits.max_sampled_textures_per_shader_stage >= 9
            && limits.max_storage_textures_per_shader_stage >= 4;
        if is_able && device.adapter_info().name.contains("llvmpipe") {
            Self::Textures
        } else {
            Self::Buffers
        }
    }
}

/// The largest buffer that `device` can bind.
pub(super) fn binding_limit(device: &wgpu::Device) -> u64 {
    let limits = device.limits();
    limits
        .max_storage_buffer_binding_size
        .min(limits.max_buffer_size)
        .min(u32::MAX.into())
}

/// Fails unless `device` can bind so many `bytes`. The error says `what` they are for.
pub(super) fn check_binding(
    device: &wgpu::Device,
    what: &'static str,
    bytes: u64,
) -> Result<(), TessellateError> {
    let limit = binding_limit(device);
    if bytes > limit {
        return Err(TessellateError::TooLargeForDevice { what, bytes, limit });
    }
    Ok(())
}

/// A clone shares the memory.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Store {
    Buffer(wgpu::Buffer),
    Texture(wgpu::TextureView),
}

impl From<&wgpu::Buffer> for Store {
    fn from(buffer: &wgpu::Buffer) -> Self {
        Self::Buffer(buffer.clone())
    }
}

impl Store {
    /// A texture of zeros with room for so many `bytes`.
    pub fn texture(
        device: &wgpu::Device,
        label: &str,
        format: wgpu::TextureFormat,
        bytes: u64,
    ) -> Self {
        let texels = (bytes / texel_size(format)) as u32;
        let texture = device.create_texture(&wgpu::TextureDescriptor {
            label: Some(label),
            size: extent(texels.min(TABLE_WIDTH), texels.div_ceil(TABLE_WIDTH)),
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: TextureUsages::TEXTURE_BINDING
                | TextureUsages::STORAGE_BINDING
                | TextureUsages::COPY_DST,
            view_formats: &[],
        });
        Self::Texture(texture.create_view(&Default::default()))
    }

    /// In bytes.
    pub fn size(&self) -> u64 {
        match self {
            Self::Buffer(buffer) => buffer.size(),
            Self::Texture(view) => {
                let texture = view.texture();
                u64::from(texture.width() * texture.height()) * texel_size(texture.format())
            }
        }
    }

    pub fn binding(&self) -> wgpu::BindingResource<'_> {
        match self {
            Self::Buffer(buffer) => buffer.as_entire_binding(),
            Self::Texture(view) => wgpu::BindingResource::TextureView(view),
        }
    }

    /// Overwrites whole entries from byte `offset` on, ahead of the next submission.
    pub fn write(&self, queue: &wgpu::Queue, offset: u64, bytes: &[u8]) {
        match self {
            Self::Buffer(buffer) => queue.write_buffer(buffer, offset, bytes),
            Self::Texture(view) => write_texels(queue, view.texture(), offset, bytes),
        }
    }
}

/// A stretch of a table is up to three rectangles: the end of a row, whole rows, and the start of one.
fn write_texels(queue: &wgpu::Queue, texture: &wgpu::Texture, offset: u64, mut bytes: &[u8]) {
    let texel_size = texel_size(texture.format()) as usize;
    let mut first = (offset / texel_size as u64) as u32;
    while !bytes.is_empty() {
        let left = (bytes.len() / texel_size) as u32;
        let origin = wgpu::Origin3d {
            x: first % TABLE_WIDTH,
            y: first / TABLE_WIDTH,
            z: 0,
        };
        let width = left.min(TABLE_WIDTH - origin.x);
        let height = if width == TABLE_WIDTH {
            left / TABLE_WIDTH
        } else {
            1
        };
        let (own, rest) = bytes.split_at((width * height) as usize * texel_size);
        let target = wgpu::TexelCopyTextureInfo {
            origin,
            ..texture.as_image_copy()
        };
        let layout = wgpu::TexelCopyBufferLayout {
            bytes_per_row: Some(width * texel_size as u32),
            ..Default::default()
        };
        queue.write_texture(target, own, layout, extent(width, height));
        first += width * height;
        bytes = rest;
    }
}

/// A table's texels have four bytes in each channel.
fn texel_size(format: wgpu::TextureFormat) -> u64 {
    4 * u64::from(format.components())
}

fn extent(width: u32, height: u32) -> wgpu::Extent3d {
    wgpu::Extent3d {
        width,
        height,
        depth_or_array_layers: 1,
    }
}
