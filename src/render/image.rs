//! Draws into an image instead of a window.

use std::io::{self, Write};

use super::gpu::wait_for;
use super::{Camera, GpuModel, MainPass, RenderError, SceneState, Style};
use crate::scene::srgb;
use crate::tessellate::Options;
use crate::tessellate::gpu::readback::read_buffer;

/// A picture in main memory.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Image {
    /// Width and height.
    pub size: [u32; 2],
    /// RGBA in sRGB with straight alpha, row after row from the top.
    pub pixels: Vec<[u8; 4]>,
}

impl Image {
    /// Tessellates and draws the scene, and waits for the result.
    pub(crate) fn render(
        main_pass: &mut MainPass,
        shown: (&mut GpuModel, &mut SceneState),
        options: &Options,
        camera: &Camera,
        style: &Style,
    ) -> Result<Self, RenderError> {
        wait_for(Self::request(main_pass, shown, options, camera, style)?)
    }

    /// Submits the same work, and returns what reads the result back.
    pub(crate) fn request(
        main_pass: &mut MainPass,
        (model, scene): (&mut GpuModel, &mut SceneState),
        options: &Options,
        camera: &Camera,
        style: &Style,
    ) -> Result<impl Future<Output = Result<Self, RenderError>> + use<>, RenderError> {
        let gpu = main_pass.gpu.clone();
        let [width, height] = camera.size;
        // The pixels come back through one buffer.
        let limits = gpu.device.limits();
        let side = limits
            .max_texture_dimension_2d
            .min((limits.max_buffer_size / 4).isqrt().min(u32::MAX.into()) as u32);
        if width.max(height) > side {
            return Err(RenderError::ImageSize(width, height, side));
        }
        let stride = (4 * width).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let usage = wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::COPY_SRC;
        let buffer = gpu.buffer("image", stride as usize * height as usize, usage);

        let mut encoder = gpu.encoder();
        model.update(&mut encoder, scene, options, camera.eye(), style)?;
        model.update_shadow(scene, camera.up, style);
        let texture = main_pass
            .draw(&mut encoder, model, camera, style)
            .texture()
            .clone();
        let layout = wgpu::TexelCopyBufferLayout {
            bytes_per_row: Some(stride),
            ..Default::default()
        };
        encoder.copy_texture_to_buffer(
            texture.as_image_copy(),
            wgpu::TexelCopyBufferInfo {
                buffer: &buffer,
                layout,
            },
            texture.size(),
        );
        gpu.finish(encoder)?;

        Ok(async move {
            let mut padded: Vec<[u8; 4]> = Vec::new();
            let count = buffer.size() as usize / 4;
            read_buffer(&gpu.device, &gpu.queue, &buffer, count, &mut padded).await?;
            let rows = padded.chunks_exact(stride as usize / 4);
            let pixels = rows.flat_map(|row| &row[..width as usize]).copied();
            Ok(Self {
                size: [width, height],
                pixels: pixels.map(straighten).collect(),
            })
        })
    }

    /// Writes it as a PNG file.
    ///
    /// # Errors
    /// If `output` fails.
    pub fn write_png(&self, output: impl Write) -> io::Result<()> {
        crate::formats::write::png::write_png(self.size, &self.pixels, output)
    }
}

/// Undoes the multiplication by alpha, which happened in linear light.
fn straighten(pixel: [u8; 4]) -> [u8; 4] {
    let [red, green, blue, alpha @ 1..=254] = pixel else {
        return pixel;
    };
    let [red, green, blue] = [red, green, blue].map(|channel| {
        let linear = srgb::decode(f64::from(channel) / 255.0) * 255.0 / f64::from(alpha);
        (srgb::encode(linear) * 255.0).round() as u8
    });
    [red, green, blue, alpha]
}
