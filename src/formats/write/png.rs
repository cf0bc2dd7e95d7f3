//! PNG images.

use std::borrow::Cow;
use std::io::{self, Write};

use crate::scene::Texture;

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

/// A texture as a file, and that file's extension: `png` or `jpg`.
pub(crate) fn encoded(texture: &Texture) -> io::Result<(Cow<'_, [u8]>, &'static str)> {
    if let Some(file) = &texture.file {
        let is_jpeg = file.starts_with(&[0xff]);
        return Ok((Cow::Borrowed(file), if is_jpeg { "jpg" } else { "png" }));
    }
    let mut bytes = Vec::new();
    write_png(texture.size, &texture.pixels, &mut bytes)?;
    Ok((bytes.into(), "png"))
}
