//! MTL's `bump`, which is meant for heights but often holds normals.

use glam::Vec3;

use crate::scene::{Texture, Wrap};

/// Whether an image is mostly the blue of normals that point straight out. Heights are grey.
pub(super) fn holds_normals(texture: &Texture) -> bool {
    let step = texture.pixels.len().div_ceil(1021);
    let samples = || texture.pixels.iter().step_by(step);
    let is_blue = |[red, green, blue, _]: &&[u8; 4]| blue.saturating_sub(*red.max(green)) > 32;
    2 * samples().filter(is_blue).count() > samples().count()
}

/// The normal map of the `heights` in one `channel`. MTL gives them no unit, so white is a hundredth of the
/// image's width above black, and at least a texel.
pub(super) fn normals_of(heights: &Texture, channel: usize, wrap: Wrap) -> Texture {
    let [width, rows] = heights.size.map(i64::from);
    let within = |place: i64, size: i64| match wrap {
        Wrap::Repeat => place.rem_euclid(size),
        _ => place.clamp(0, size - 1),
    };
    let white = (width as f32 / 100.0).max(1.0);
    let height = |x: i64, y: i64| {
        let pixel = heights.pixels[(within(y, rows) * width + within(x, width)) as usize];
        white * f32::from(pixel[channel]) / 255.0
    };
    let mut pixels = Vec::with_capacity(heights.pixels.len());
    for y in 0..rows {
        for x in 0..width {
            // Rows count down, and a normal map's y is up.
            let normal = Vec3::new(
                height(x - 1, y) - height(x + 1, y),
                height(x, y + 1) - height(x, y - 1),
                2.0,
            );
            let [red, green, blue] = (127.5 * normal.normalize() + 128.0)
                .to_array()
                .map(|own| own as u8);
            pixels.push([red, green, blue, 255]);
        }
    }
    Texture::new(heights.size, pixels)
}
