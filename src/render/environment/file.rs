//! Reads the image of an environment. Radiance's format takes only a page, and is decoded here.

use glam::Vec3;

use super::panorama::{NARROWEST, Panorama, WIDEST};
use crate::formats::read::Result;
use crate::formats::read::heights::{EXR_START, exr};
use crate::formats::read::image::{check_size, damaged};
use crate::scene::Diagnostic;

/// Brighter light than this counts as this, which keeps sums finite.
const BRIGHTEST: f32 = 1e9;

pub(super) fn decode(bytes: &[u8]) -> Result<Panorama> {
    if bytes.starts_with(b"#?") {
        let (size, pixels) = radiance(bytes)?;
        let light = |[red, green, blue, exponent]: [u8; 4]| {
            let scale = if exponent == 0 {
                0.0
            } else {
                2f32.powi(i32::from(exponent) - 136)
            };
            scale * Vec3::from([red, green, blue].map(f32::from))
        };
        Ok(panorama(size, |index| light(pixels[index])))
    } else if bytes.starts_with(EXR_START) {
        let (size, channels) = exr(bytes, [0, 1, 2])?;
        Ok(panorama(size, |index| {
            Vec3::from(channels.each_ref().map(|channel| channel[index]))
        }))
    } else {
        Err(Diagnostic::new(
            "an environment must be an equirectangular .hdr or .exr image",
        ))
    }
}

fn panorama(size: [u32; 2], pixel: impl Fn(usize) -> Vec3) -> Panorama {
    let width = (size[0] as usize)
        .next_power_of_two()
        .clamp(4 * NARROWEST, WIDEST);
    let in_range = |channel: f32| {
        if channel > 0.0 {
            channel.min(BRIGHTEST)
        } else {
            0.0
        }
    };
    Panorama::resampled(width, size.map(|side| side as usize), |index| {
        pixel(index).map(in_range)
    })
}

/// The size, and the pixels from the top, each as three mantissas and their exponent.
fn radiance(bytes: &[u8]) -> Result<([u32; 2], Vec<[u8; 4]>)> {
    let mut lines = bytes.split_inclusive(|&byte| byte == b'\n');
    let header = lines
        .by_ref()
        .take_while(|line| !line.trim_ascii().is_empty());
    let header_size: usize = header.map(<[u8]>::len).sum();
    let line = lines.next().unwrap_or_default();
    let words: Vec<&str> = str::from_utf8(line)
        .unwrap_or_default()
        .split_whitespace()
        .collect();
    let side = |word: &str| word.parse().ok().filter(|&side: &u32| side > 0);
    let size = match words[..] {
        ["-Y" | "+Y", height, "+X", width] => side(width).zip(side(height)),
        _ => None,
    };
    let size: [u32; 2] = size
        .ok_or_else(|| damaged("its header has no size such as `-Y 512 +X 1024`"))?
        .into();
    check_size(size)?;

    // After the header come an empty line and the size.
    let mut rest = bytes[header_size..]
        .splitn(3, |&byte| byte == b'\n')
        .nth(2)
        .unwrap_or_default();
    let mut rows = Vec::new();
    for _ in 0..size[1] {
        rows.push(
            row(&mut rest, size[0] as usize)
                .ok_or_else(|| damaged("it ends too soon, or a row is too long"))?,
        );
    }
    if words[0] == "+Y" {
        rows.reverse();
    }
    Ok((size, rows.concat()))
}

/// A row is plain, or has each of its four channels in runs.
fn row(bytes: &mut &[u8], width: usize) -> Option<Vec<[u8; 4]>> {
    let [high, low] = (width as u16).to_be_bytes();
    let Some(runs) = bytes.strip_prefix(&[2, 2, high, low]) else {
        return Some(bytes.split_off(..4 * width)?.as_chunks().0.to_vec());
    };
    *bytes = runs;
    let mut pixels = vec![[0; 4]; width];
    for channel in 0..4 {
        let mut ahead = &mut pixels[..];
        while !ahead.is_empty() {
            let code = usize::from(*bytes.split_off_first()?);
            let (count, given) = if code > 128 {
                (code - 128, 1)
            } else {
                (code, code)
            };
            let values = bytes.split_off(..given)?.iter().cycle();
            for (pixel, &value) in ahead.split_off_mut(..count)?.iter_mut().zip(values) {
                pixel[channel] = value;
            }
        }
    }
    Some(pixels)
}
