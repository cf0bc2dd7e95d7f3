//! Textures: PNG, JPEG and WebP.

use std::io::Cursor;
use std::path::Path;

use zune_jpeg::zune_core::{colorspace::ColorSpace, options::DecoderOptions};

use super::{Files, Result};
use crate::scene::{Diagnostic, Texture};

/// The most pixels along a side of a texture, and in all of it.
const MAX_SIDE: usize = 32_768;
const MAX_PIXELS: usize = 8192 * 8192;

/// Reads a PNG, JPEG or WebP file.
///
/// # Errors
/// If it cannot be read, is in none of these formats, or has more pixels than 8,192 × 8,192.
pub fn read_texture(path: impl AsRef<Path>) -> Result<Texture> {
    read(&Files::Disk, path.as_ref())
}

pub(super) fn read(files: &Files, path: &Path) -> Result<Texture> {
    files
        .read(path)
        .and_then(|bytes| decode(&bytes))
        .map_err(|error| error.in_file(path))
}

pub(super) fn decode(bytes: &[u8]) -> Result<Texture> {
    let with_file = |texture: Texture| Texture {
        file: Some(bytes.into()),
        ..texture
    };
    match bytes {
        [0x89, b'P', ..] => png(bytes).map(with_file),
        [0xff, 0xd8, ..] => jpeg(bytes).map(with_file),
        [
            b'R',
            b'I',
            b'F',
            b'F',
            _,
            _,
            _,
            _,
            b'W',
            b'E',
            b'B',
            b'P',
            ..,
        ] => webp(bytes),
        _ => Err(Diagnostic::new(
            "a texture must be a PNG, JPEG or WebP image",
        )),
    }
}

pub(crate) fn damaged(cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(format!(
        "the image cannot be decoded: {}",
        cause.to_string().trim()
    ))
}

/// Must come before any room is made for the pixels.
pub(crate) fn check_size([width, height]: [u32; 2]) -> Result<()> {
    if width.max(height) as usize > MAX_SIDE
        || u64::from(width) * u64::from(height) > MAX_PIXELS as u64
    {
        return Err(damaged(format_args!(
            "it has more pixels than the limit of 8192 × 8192, or {MAX_SIDE} on a side"
        )));
    }
    Ok(())
}

fn png(bytes: &[u8]) -> Result<Texture> {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    let mut reader = decoder.read_info().map_err(damaged)?;
    let size = reader.info().size().into();
    check_size(size)?;
    let mut samples = vec![0; reader.output_buffer_size().unwrap_or(0)];
    reader.next_frame(&mut samples).map_err(damaged)?;
    texture(size, &samples)
}

fn jpeg(bytes: &[u8]) -> Result<Texture> {
    let options = DecoderOptions::default()
        .set_max_width(u16::MAX.into())
        .set_max_height(u16::MAX.into())
        .jpeg_set_out_colorspace(ColorSpace::RGB);
    let mut decoder = zune_jpeg::JpegDecoder::new_with_options(Cursor::new(bytes), options);
    decoder.decode_headers().map_err(damaged)?;
    let (width, height) = decoder.dimensions().unwrap_or_default();
    let size = [width as u32, height as u32];
    check_size(size)?;
    texture(size, &decoder.decode().map_err(damaged)?)
}

fn webp(bytes: &[u8]) -> Result<Texture> {
    let mut decoder = image_webp::WebPDecoder::new(Cursor::new(bytes)).map_err(damaged)?;
    let size = decoder.dimensions().into();
    check_size(size)?;
    let mut samples = vec![0; decoder.output_buffer_size().unwrap_or(0)];
    decoder.read_image(&mut samples).map_err(damaged)?;
    texture(size, &samples)
}

/// Each pixel is grey or RGB, perhaps with alpha.
fn texture(size: [u32; 2], samples: &[u8]) -> Result<Texture> {
    let count = size[0] as usize * size[1] as usize;
    let channels = samples
        .len()
        .checked_div(count)
        .filter(|channels| (1..=4).contains(channels));
    let channels = channels.ok_or_else(|| damaged("it has too few pixels"))?;
    let pixel = |samples: &[u8]| match *samples {
        [red, green, blue, alpha] => [red, green, blue, alpha],
        [red, green, blue] => [red, green, blue, 255],
        [grey, alpha] => [grey, grey, grey, alpha],
        _ => [samples[0], samples[0], samples[0], 255],
    };
    let pixels = samples.chunks_exact(channels).take(count).map(pixel);
    Ok(Texture::new(size, pixels.collect()))
}
