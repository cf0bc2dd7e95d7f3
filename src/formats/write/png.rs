//! PNG images.

use std::io::{self, Write};

/// Writes sRGB pixels with straight alpha, from the top left.
pub(crate) fn write_png(
    [width, height]: [u32; 2],
    pixels: &[[u8; 4]],
    output: impl Write,
) -> io::Result<()> {
    let mut encoder = png::Encoder::new(output, width, height);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels.as_flattened())?;
    Ok(writer.finish()?)
}
