//! MTL, with its extension for metallic and roughness.

use std::io::{self, Write};
use std::sync::Arc;

use glam::{Vec2, Vec3};

use super::obj::{material_names, push_line};
use crate::scene::{Alpha, Map, Material, Texture, Wrap, srgb};

/// `name_of` gives the name of an image's file.
pub(crate) fn write_materials(
    materials: &[Material],
    mut name_of: impl FnMut(&Arc<Texture>) -> io::Result<String>,
    mut output: impl Write,
) -> io::Result<()> {
    let mut text = String::from("# Written by teaset\n");
    for (material, name) in materials.iter().zip(material_names(materials)) {
        text += &format!("newmtl {name}\n");
        if let Some(color) = material.color {
            push_line(&mut text, "Kd", color.to_array());
        }
        if material.is_blended() {
            push_line(&mut text, "d", [material.opacity_as_film()]);
        }
        let glows = material.emission != Vec3::ZERO;
        if glows {
            let emission =
                material.emission_strength() * srgb::from_linear(material.emission_color());
            push_line(&mut text, "Ke", emission.to_array());
        }
        if let Some(finish) = material.finish {
            push_line(&mut text, "Pr", [finish.roughness]);
            push_line(&mut text, "Pm", [finish.metallic]);
        }

        let [base, finish, normal, emission, ..] = material.maps();
        let has_alpha = |map: &Map| {
            material.alpha != Alpha::Opaque && map.texture.pixels.iter().any(|pixel| pixel[3] < 255)
        };
        let statements = [
            ("map_Kd".into(), base.clone()),
            ("map_d".into(), base.filter(has_alpha)),
            ("map_Pr -imfchan g".into(), finish.clone()),
            ("map_Pm -imfchan b".into(), finish),
            (format!("norm -bm {}", material.normal_scale), normal),
            ("map_Ke".into(), emission.filter(|_| glows)),
        ];
        for (keyword, map) in statements {
            if let Some(map) = map {
                text += &format!("{keyword}{} {}\n", options(&map), name_of(&map.texture)?);
            }
        }
    }
    output.write_all(text.as_bytes())
}

/// MTL can scale, shift and clamp a map, but not turn or mirror it.
fn options(map: &Map) -> String {
    let transform = map.sampler.transform;
    let scale = Vec2::new(transform.matrix2.x_axis.x, transform.matrix2.y_axis.y);
    let offset = transform.translation;
    let mut options = String::new();
    if scale != Vec2::ONE {
        options += &format!(" -s {} {} 1", scale.x, scale.y);
    }
    if offset != Vec2::ZERO {
        options += &format!(" -o {} {} 0", offset.x, offset.y);
    }
    if map.sampler.wrap == [Wrap::Clamp; 2] {
        options += " -clamp on";
    }
    options
}
