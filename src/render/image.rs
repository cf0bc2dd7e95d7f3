//! Draws into an image instead of a window.

use std::io::{self, Write};

use super::{Camera, Gpu, Model, RenderError, Renderer, Style};
use crate::tessellate::Options;
use crate::tessellate::gpu::read_buffer;

/// sRGB pixels with straight alpha, from the top left.
pub(crate) struct Image {
    size: [u32; 2],
    pixels: Vec<[u8; 4]>,
}

impl Image {
    const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8UnormSrgb;

    /// A renderer for [`Image::render`].
    pub fn renderer(gpu: &Gpu) -> Renderer {
        Renderer::new(gpu, Self::FORMAT)
    }

    /// Tessellates and draws the model, and waits for the result.
    pub fn render(
        renderer: &mut Renderer,
        model: &mut Model,
        options: &Options,
        camera: &Camera,
        style: &Style,
    ) -> Result<Self, RenderError> {
        let (gpu, [width, height]) = (&renderer.gpu.clone(), camera.size);
        // The pixels come back through one buffer.
        let limits = gpu.device.limits();
        let side =
            limits.max_texture_dimension_2d.min((limits.max_buffer_size / 4).isqrt().min(u32::MAX.into()) as u32);
        if width.max(height) > side {
            return Err(RenderError::ImageSize(width, height, side));
        }
        let texture = gpu.device.create_texture(&wgpu::TextureDescriptor {
            label: Some("image"),
            size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: Self::FORMAT,
            usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC,
            view_formats: &[],
        });
        let stride = (4 * width).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let buffer = gpu.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("image"),
            size: u64::from(stride) * u64::from(height),
            usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::COPY_SRC,
            mapped_at_creation: false,
        });

        let mut encoder = gpu.encoder();
        model.tessellate(&mut encoder, options, style.smooth)?;
        renderer.draw(&mut encoder, &texture.create_view(&Default::default()), model, camera, style);
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(stride), ..Default::default() };
        encoder.copy_texture_to_buffer(
            texture.as_image_copy(),
            wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
            texture.size(),
        );
        gpu.finish(encoder)?;

        let mut padded: Vec<[u8; 4]> = Vec::new();
        read_buffer((&gpu.device, &gpu.queue), &buffer, buffer.size() as usize / 4, &mut padded)?;
        let rows = padded.chunks_exact(stride as usize / 4);
        Ok(Self {
            size: camera.size,
            pixels: rows.flat_map(|row| &row[..width as usize]).map(|&pixel| straighten(pixel)).collect(),
        })
    }

    pub fn write_png(&self, output: impl Write) -> io::Result<()> {
        let mut encoder = png::Encoder::new(output, self.size[0], self.size[1]);
        encoder.set_color(png::ColorType::Rgba);
        encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(self.pixels.as_flattened())?;
        Ok(writer.finish()?)
    }
}

/// Undoes the multiplication by alpha, which happened in linear light.
fn straighten(pixel: [u8; 4]) -> [u8; 4] {
    let [red, green, blue, alpha @ 1..=254] = pixel else { return pixel };
    let [red, green, blue] = [red, green, blue].map(|channel| {
        let encoded = f32::from(channel) / 255.0;
        let linear = if encoded <= 0.04045 { encoded / 12.92 } else { ((encoded + 0.055) / 1.055).powf(2.4) };
        let linear = linear * 255.0 / f32::from(alpha);
        let encoded = if linear <= 0.003_130_8 { linear * 12.92 } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 };
        (encoded * 255.0).round() as u8
    });
    [red, green, blue, alpha]
}
