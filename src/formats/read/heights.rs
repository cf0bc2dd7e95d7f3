//! Maps of heights: any texture, PNG of 16 bits, and EXR.

use std::io::Cursor;
use std::path::Path;

use exr::prelude::{ReadChannels, ReadLayers};

use super::image::{self, check_size, damaged};
use super::{Files, Result};
use crate::scene::Diagnostic;
use crate::tessellate::Displacement;

/// The channel after red, green and blue.
pub(super) const ALPHA: usize = 3;

pub(crate) const EXR_START: &[u8] = &[0x76, 0x2f, 0x31, 0x01];

/// How an image becomes a map.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Form {
    /// If the image has no such channel, its first stands in.
    pub channel: usize,
    /// In u and in v. Otherwise it repeats.
    pub is_clamped: [bool; 2],
}

/// Reads a map of heights from a PNG, JPEG, WebP or EXR file. Its values are those of the first
/// channel, taken as linear: from 0 to 1, or in EXR as they are.
///
/// # Errors
/// As for [`read_texture`](super::read_texture), or if a value is not finite.
pub fn read_displacement(path: impl AsRef<Path>) -> Result<Displacement> {
    Ok(read(&Files::Disk, path.as_ref(), Form::default())?.0)
}

/// Also returns the number of its texels.
pub(super) fn read(files: &Files, path: &Path, form: Form) -> Result<(Displacement, usize)> {
    files
        .read(path)
        .and_then(|bytes| decode(&bytes, form))
        .map_err(|error| error.in_file(path))
}

fn decode(bytes: &[u8], form: Form) -> Result<(Displacement, usize)> {
    let (size, values) = match bytes {
        [0x89, b'P', ..] => png(bytes, form.channel)?,
        _ if bytes.starts_with(EXR_START) => {
            let (size, [values]) = exr(bytes, [form.channel])?;
            (size, values)
        }
        [0xff, 0xd8, ..] | [b'R', b'I', b'F', b'F', ..] => {
            let texture = image::decode(bytes)?;
            let value = |pixel: &[u8; 4]| f32::from(pixel[form.channel]) / 255.0;
            (texture.size, texture.pixels.iter().map(value).collect())
        }
        _ => {
            return Err(Diagnostic::new(
                "a map of heights must be a PNG, JPEG, WebP or EXR image",
            ));
        }
    };
    let texels = values.len();
    let map = Displacement::wrapped_map(size, values, form.is_clamped.into());
    Ok((map.map_err(Diagnostic::new)?, texels))
}

fn png(bytes: &[u8], channel: usize) -> Result<([u32; 2], Vec<f32>)> {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut reader = decoder.read_info().map_err(damaged)?;
    let size = reader.info().size().into();
    check_size(size)?;
    let mut samples = vec![0; reader.output_buffer_size().unwrap_or(0)];
    let frame = reader.next_frame(&mut samples).map_err(damaged)?;
    let is_wide = frame.bit_depth == png::BitDepth::Sixteen;
    let sample = match (frame.color_type.samples(), channel) {
        (2, ALPHA) => 1,
        (1 | 2, _) | (3, ALPHA) => 0,
        _ => channel,
    };
    let value = |pixel: &[u8]| {
        let bytes = &pixel[sample << u8::from(is_wide)..];
        f32::from(u16::from_be_bytes([bytes[0], bytes[usize::from(is_wide)]])) / 65_535.0
    };
    let stride = frame.color_type.samples() << u8::from(is_wide);
    Ok((size, samples.chunks_exact(stride).map(value).collect()))
}

/// The size, and the values of each of the `wanted` channels.
pub(crate) fn exr<const N: usize>(
    bytes: &[u8],
    wanted: [usize; N],
) -> Result<([u32; 2], [Vec<f32>; N])> {
    const MAX_SAMPLES: usize = 1 << 28;
    let chunks = exr::block::read(Cursor::new(bytes), false).map_err(damaged)?;
    let sides = |size: exr::math::Vec2<usize>| {
        [size.0, size.1].map(|side| u32::try_from(side).unwrap_or(u32::MAX))
    };
    for header in chunks.headers() {
        check_size(sides(header.layer_size))?;
        if header.layer_size.area() * header.channels.list.len() > MAX_SAMPLES {
            return Err(damaged(format_args!(
                "it has more than the limit of {MAX_SAMPLES} samples"
            )));
        }
    }
    let reader = exr::prelude::read()
        .no_deep_data()
        .largest_resolution_level()
        .all_channels();
    let image = reader
        .first_valid_layer()
        .all_attributes()
        .non_parallel()
        .from_chunks(chunks);
    let layer = image.map_err(damaged)?.layer_data;
    // Channels are stored by name, so alpha and blue come first.
    let channels = &layer.channel_data.list;
    let named = |name: &str| channels.iter().find(|channel| channel.name.eq(name));
    let grey = named("Y")
        .or(channels.last())
        .ok_or_else(|| damaged("it has no channel"))?;
    let values = |channel: usize| {
        let channel = named(["R", "G", "B", "A"][channel]).unwrap_or(grey);
        channel.sample_data.values_as_f32().collect()
    };
    Ok((sides(layer.size), wanted.map(values)))
}
