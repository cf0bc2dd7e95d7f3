//! Materials as `UsdPreviewSurface`.

use std::io;
use std::sync::Arc;

use glam::{Affine2, Vec3, Vec4};

use super::text::{Text, tuple};
use crate::hashed::HashMap;
use crate::scene::{Alpha, Map, Material, Texture, Wrap, srgb};

/// The name of the file of each image.
pub(crate) type ImageNames = HashMap<*const Texture, String>;

/// Whether a display colour says all of it.
pub(super) fn is_plain(material: &Material) -> bool {
    material.finish.is_none()
        && !material.has_maps()
        && material.alpha == Alpha::Opaque
        && material.emission == Vec3::ZERO
}

/// Writes it within the open prim, and returns its path.
pub(super) fn write(
    text: &mut Text,
    material: &Material,
    images: &ImageNames,
) -> io::Result<String> {
    let name = if material.name.is_empty() {
        "material"
    } else {
        &material.name
    };
    text.begin("def Material", name, "")?;
    let path = text.path();
    text.line(format_args!(
        "token outputs:surface.connect = <{path}/surface.outputs:surface>"
    ))?;
    let [
        base,
        finish_map,
        normal_map,
        emission_map,
        occlusion_map,
        _,
        coat_map,
    ] = material.maps();
    let finish = material
        .finish
        .map_or([0.5, 0.0], |own| [own.roughness, own.metallic]);
    let color = material.base_color().with_w(material.opacity_as_film());
    let (occlusion, coat) = (material.occlusion.value, &material.clear_coat);

    text.begin("def Shader", "surface", "")?;
    text.line("uniform token info:id = \"UsdPreviewSurface\"")?;
    let mut input = |declaration: &str, value: String, source: Option<&str>| match source {
        Some(output) => text.line(format_args!("{declaration}.connect = <{path}/{output}>")),
        None => text.line(format_args!("{declaration} = {value}")),
    };
    let from = |map: &Option<Map>, output: &'static str| map.as_ref().map(|_| output);
    let shows_colors = material.color.is_none() && base.is_none();
    let of_color =
        from(&base, "color.outputs:rgb").or(shows_colors.then_some("displayColor.outputs:result"));
    input(
        "color3f inputs:diffuseColor",
        tuple(color.truncate().to_array()),
        of_color,
    )?;
    input(
        "float inputs:roughness",
        finish[0].to_string(),
        from(&finish_map, "finish.outputs:g"),
    )?;
    input(
        "float inputs:metallic",
        finish[1].to_string(),
        from(&finish_map, "finish.outputs:b"),
    )?;
    input(
        "normal3f inputs:normal",
        tuple([0, 0, 1]),
        from(&normal_map, "normal.outputs:rgb"),
    )?;
    input(
        "color3f inputs:emissiveColor",
        tuple(material.emission.to_array()),
        from(&emission_map, "emission.outputs:rgb"),
    )?;
    if occlusion_map.is_some() {
        input(
            "float inputs:occlusion",
            String::new(),
            Some("occlusion.outputs:r"),
        )?;
    }
    if coat.amount.value > 0.0 {
        input(
            "float inputs:clearcoat",
            coat.amount.value.to_string(),
            from(&coat_map, "coat.outputs:r"),
        )?;
        input(
            "float inputs:clearcoatRoughness",
            coat.roughness.to_string(),
            None,
        )?;
    }
    if material.alpha != Alpha::Opaque || material.is_blended() {
        input(
            "float inputs:opacity",
            color.w.to_string(),
            from(&base, "color.outputs:a"),
        )?;
    }
    if let Alpha::Mask(threshold) = material.alpha {
        input("float inputs:opacityThreshold", threshold.to_string(), None)?;
    }
    text.line("token outputs:surface")?;
    text.end()?;

    if shows_colors {
        let fallback = tuple(srgb::to_linear(Vec3::splat(0.8)).to_array());
        write_reader(text, "displayColor", "float3", &fallback)?;
    }
    if material.has_maps() {
        write_reader(text, "st", "float2", "(0, 0)")?;
    }
    let tilt = Vec4::new(material.normal_scale, material.normal_scale, 1.0, 0.0);
    let lookups = [
        ("color", base, "sRGB", color, Vec4::ZERO),
        (
            "finish",
            finish_map,
            "raw",
            Vec4::new(1.0, finish[0], finish[1], 1.0),
            Vec4::ZERO,
        ),
        (
            "normal",
            normal_map,
            "raw",
            2.0 * tilt + Vec4::W,
            Vec4::ZERO - tilt,
        ),
        (
            "emission",
            emission_map,
            "sRGB",
            material.emission.extend(1.0),
            Vec4::ZERO,
        ),
        (
            "occlusion",
            occlusion_map,
            "raw",
            Vec4::splat(occlusion),
            Vec4::splat(1.0 - occlusion),
        ),
        (
            "coat",
            coat_map,
            "raw",
            Vec4::splat(coat.amount.value),
            Vec4::ZERO,
        ),
    ];
    for (name, map, space, scale, bias) in lookups {
        let Some(map) = map else { continue };
        let coordinates = write_transform(text, name, map.sampler.transform)?;
        text.begin("def Shader", name, "")?;
        text.line("uniform token info:id = \"UsdUVTexture\"")?;
        text.line(format_args!(
            "asset inputs:file = @./{}@",
            images[&Arc::as_ptr(&map.texture)]
        ))?;
        text.line(format_args!(
            "float2 inputs:st.connect = <{path}/{coordinates}.outputs:result>"
        ))?;
        text.line(format_args!("token inputs:sourceColorSpace = \"{space}\""))?;
        text.line(format_args!(
            "float4 inputs:scale = {}",
            tuple(scale.to_array())
        ))?;
        text.line(format_args!(
            "float4 inputs:bias = {}",
            tuple(bias.to_array())
        ))?;
        for (axis, wrap) in ["S", "T"].into_iter().zip(map.sampler.wrap) {
            let wrap = match wrap {
                Wrap::Repeat => "repeat",
                Wrap::Clamp => "clamp",
                Wrap::Mirror => "mirror",
            };
            text.line(format_args!("token inputs:wrap{axis} = \"{wrap}\""))?;
        }
        for output in [
            "float3 outputs:rgb",
            "float outputs:r",
            "float outputs:g",
            "float outputs:b",
            "float outputs:a",
        ] {
            text.line(output)?;
        }
        text.end()?;
    }
    text.end()?;
    Ok(path)
}

/// A shader that is named after its `primvar`.
fn write_reader(text: &mut Text, primvar: &str, kind: &str, fallback: &str) -> io::Result<()> {
    text.begin("def Shader", primvar, "")?;
    text.line(format_args!(
        "uniform token info:id = \"UsdPrimvarReader_{kind}\""
    ))?;
    text.line(format_args!("string inputs:varname = \"{primvar}\""))?;
    text.line(format_args!("{kind} inputs:fallback = {fallback}"))?;
    text.line(format_args!("{kind} outputs:result"))?;
    text.end()
}

/// Returns the name of the shader that gives the texture coordinates for the image of this `name`.
fn write_transform(text: &mut Text, name: &str, transform: Affine2) -> io::Result<String> {
    if transform == Affine2::IDENTITY || transform.matrix2.determinant() == 0.0 {
        return Ok("st".into());
    }
    let (scale, angle, translation) = transform.to_scale_angle_translation();
    let (material, name) = (text.path(), format!("{name}Placement"));
    text.begin("def Shader", &name, "")?;
    text.line("uniform token info:id = \"UsdTransform2d\"")?;
    text.line(format_args!(
        "float2 inputs:in.connect = <{material}/st.outputs:result>"
    ))?;
    text.line(format_args!(
        "float2 inputs:scale = {}",
        tuple(scale.to_array())
    ))?;
    text.line(format_args!(
        "float inputs:rotation = {}",
        angle.to_degrees()
    ))?;
    text.line(format_args!(
        "float2 inputs:translation = {}",
        tuple(translation.to_array())
    ))?;
    text.line("float2 outputs:result")?;
    text.end()?;
    Ok(name)
}
