//! Textures: PNG and JPEG.

use std::io::Cursor;
use std::path::Path;

use zune_jpeg::zune_core::{colorspace::ColorSpace, options::DecoderOptions};

use super::{Result, source};
use crate::scene::{Diagnostic, Texture};

/// The longest side of a texture, in pixels.
const MAX_SIDE: usize = 8192;

/// Reads a PNG or JPEG file.
///
/// # Errors
/// If it cannot be read, is in neither format, or is more than 8,192 pixels on a side.
pub fn read_texture(path: impl AsRef<Path>) -> Result<Texture> {
    let path = path.as_ref();
    source::read(path)
        .and_then(|bytes| decode(&bytes))
        .map_err(|error| error.in_file(path))
}

pub(super) fn decode(bytes: &[u8]) -> Result<Texture> {
    match bytes {
        [0x89, b'P', ..] => png(bytes),
        [0xff, 0xd8, ..] => jpeg(bytes),
        _ => Err(Diagnostic::new("a texture must be a PNG or a JPEG image")),
    }
}

fn damaged(cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(format!(
        "the image cannot be decoded: {}",
        cause.to_string().trim()
    ))
}

fn png(bytes: &[u8]) -> Result<Texture> {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    let mut reader = decoder.read_info().map_err(damaged)?;
    let (width, height) = reader.info().size();
    let length = reader
        .output_buffer_size()
        .filter(|_| width.max(height) as usize <= MAX_SIDE);
    let mut samples = vec![
        0;
        length.ok_or_else(|| damaged(format_args!(
            "it is more than {MAX_SIDE} pixels on a side"
        )))?
    ];
    let channels = reader
        .next_frame(&mut samples)
        .map_err(damaged)?
        .color_type
        .samples();
    texture([width, height], &samples, channels)
}

fn jpeg(bytes: &[u8]) -> Result<Texture> {
    let options = DecoderOptions::default()
        .set_max_width(MAX_SIDE)
        .set_max_height(MAX_SIDE)
        .jpeg_set_out_colorspace(ColorSpace::RGB);
    let mut decoder = zune_jpeg::JpegDecoder::new_with_options(Cursor::new(bytes), options);
    let samples = decoder.decode().map_err(damaged)?;
    let (width, height) = decoder.dimensions().unwrap_or_default();
    texture(
        [width as u32, height as u32],
        &samples,
        samples.len() / (width * height).max(1),
    )
}

fn texture(size: [u32; 2], samples: &[u8], channels: usize) -> Result<Texture> {
    let pixel = |samples: &[u8]| match *samples {
        [red, green, blue, ..] => [red, green, blue, 255],
        _ => [samples[0], samples[0], samples[0], 255],
    };
    let pixels: Vec<[u8; 4]> = samples.chunks_exact(channels.max(1)).map(pixel).collect();
    let is_whole = !pixels.is_empty() && pixels.len() == size[0] as usize * size[1] as usize;
    if is_whole {
        Ok(Texture { size, pixels })
    } else {
        Err(damaged("it has too few pixels"))
    }
}
