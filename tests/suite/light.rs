//! Environments, tone mapping, occlusion and the shadow, against what physics and the specifications give.

use serde_json::{Value, json};

use crate::support::devices::ON_GL;
use crate::support::gltf_file::panel;
use crate::support::program::{Folder, Picture};

const FROM_FRONT: &str = "--resolution 64x64 --up y --camera-position 0,0,5 --camera-target 0,0,0";

/// The red of a pixel, in linear light.
fn light(picture: &Picture, x: usize, y: usize) -> f64 {
    let encoded = f64::from(picture.pixels[y * picture.width + x][0]) / 255.0;
    if encoded <= 0.04045 {
        encoded / 12.92
    } else {
        ((encoded + 0.055) / 1.055).powf(2.4)
    }
}

/// A Radiance image of 64 × 32 pixels, in runs. Each is 1 where `is_lit` holds for its column and row, and otherwise 0.
fn radiance(is_lit: impl Fn(u8, u8) -> bool) -> Vec<u8> {
    let mut bytes = b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 32 +X 64\n".to_vec();
    for y in 0..32 {
        bytes.extend([2, 2, 0, 64]);
        bytes.extend([128 + 64, 128].repeat(3));
        bytes.push(64);
        bytes.extend((0..64).map(|x| if is_lit(x, y) { 129 } else { 0 }));
    }
    bytes
}

fn surface(grey: f64, metallic: f64, roughness: f64) -> Value {
    json!({"pbrMetallicRoughness": {"baseColorFactor": [grey, grey, grey, 1], "metallicFactor": metallic, "roughnessFactor": roughness}})
}

/// The middle of a panel.
fn light_of(folder: &Folder, file: String, options: &str) -> f64 {
    folder.write("in.gltf", file);
    light(
        &folder
            .render(&format!("render in.gltf {FROM_FRONT} {options}"))
            .0,
        32,
        32,
    )
}

#[test]
fn in_white_light_a_surface_has_its_own_colour_and_brighter_light_is_compressed() {
    let folder = Folder::new();
    folder.write("white.hdr", radiance(|_, _| true));
    let shown = |material: Value, stops: i32| {
        light_of(
            &folder,
            panel(material, [0; 4], None),
            &format!("--environment white.hdr --exposure {stops}"),
        )
    };
    // 4% is mirrored and the rest scattered, and the tone mapping takes those 4% off again.
    for grey in [0.2, 0.5] {
        assert!((shown(surface(grey, 0.0, 0.3), 0) - 0.96 * grey).abs() < 0.015);
    }
    for roughness in [0.0, 0.5, 1.0] {
        for (stops, right) in [(-1, 0.46), (1, 1.0 - 0.24 * 0.24 / (1.96 - 0.52))] {
            assert!(
                (shown(surface(1.0, 1.0, roughness), stops) - right).abs() < 0.01,
                "{roughness}"
            );
        }
    }
}

#[test]
fn an_environment_has_its_top_along_the_up_axis_and_stays_as_the_camera_moves() {
    let folder = Folder::new();
    folder.write("sky.hdr", radiance(|_, y| y < 16));
    folder.write("east.hdr", radiance(|x, _| (16..48).contains(&x)));
    let sphere = format!(
        "render {}/models/sphere.obj --resolution 65x65",
        env!("CARGO_MANIFEST_DIR")
    );
    let middle = |options: &str| light(&folder.render(&format!("{sphere} {options}")).0, 32, 32);
    for (options, lit, dark) in [
        ("--environment sky.hdr --up z", "0,0,5", "0,0,-5"),
        ("--environment sky.hdr --up y", "0,5,0", "0,-5,0"),
        ("--environment east.hdr --up y", "5,0,0", "-5,0,0"),
    ] {
        let [lit, dark] =
            [lit, dark].map(|eye| middle(&format!("{options} --camera-position {eye}")));
        assert!(lit > 0.7 && dark < 0.01, "{options}: {lit} {dark}");
    }
}

#[test]
fn an_environment_that_cannot_be_read_is_named() {
    let folder = Folder::new();
    let whole = radiance(|_, _| true);
    let cases: [(&[u8], &str); 4] = [
        (&whole[..200], "ends too soon"),
        (b"#?RADIANCE\n\n-Y 60000 +X 60000\n", "limit"),
        (b"#?RADIANCE\n", "no size"),
        (b"\x89PNG", ".hdr or .exr"),
    ];
    for (bytes, cause) in cases {
        folder.write("sky.hdr", bytes);
        let message = folder.error("render --environment sky.hdr -o out.png", 1);
        assert!(
            message.contains("sky.hdr") && message.contains(cause),
            "{message}"
        );
    }
    let exr = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/seeds/heights/zip.exr");
    folder.render(&format!("render --resolution 8x8 --environment {exr}"));
}

/// A plate from −1 to 1 with y up, and a groove along z.
fn grooved_plate(width: f64, depth: f64) -> String {
    let half = width / 2.0;
    let profile = [
        (-1.0, 0.0),
        (-half, 0.0),
        (-half, -depth),
        (half, -depth),
        (half, 0.0),
        (1.0, 0.0),
    ];
    let points = profile.map(|(x, y)| format!("v {x} {y} -1\nv {x} {y} 1\n"));
    let faces = [1, 3, 5, 7, 9].map(|k| format!("f {k} {} {} {}\n", k + 1, k + 3, k + 2));
    points.concat() + &faces.concat()
}

#[test]
fn the_floor_of_a_groove_is_darker_than_open_ground_which_stays_as_it_is() {
    let folder = Folder::new();
    for (backend, width, depth) in [("", 0.1, 0.1), ("", 0.06, 0.8), (ON_GL, 0.1, 0.3)] {
        folder.write("in.obj", grooved_plate(width, depth));
        let line = format!(
            "{backend} render in.obj --resolution 400x400 --orthographic --camera-position 0,5,0"
        );
        let [occluded, plain] =
            ["", "--no-occlusion"].map(|option| folder.render(&format!("{line} {option}")).0);
        let ratio = |picture: &Picture| light(picture, 200, 200) / light(picture, 280, 200);
        assert!(
            ratio(&occluded) < 0.7 && ratio(&plain) == 1.0,
            "{width} by {depth}: {}",
            ratio(&occluded)
        );
        assert_eq!(light(&occluded, 280, 200), light(&plain, 280, 200));
    }
}

#[test]
fn unlit_colours_and_the_shadings_for_inspection_take_no_light() {
    let folder = Folder::new();
    folder.write("sky.hdr", radiance(|_, y| y < 16));
    let mut unlit = surface(0.9, 0.0, 1.0);
    unlit["extensions"]["KHR_materials_unlit"] = json!({});
    assert!((light_of(&folder, panel(unlit, [0; 4], None), "--exposure 2") - 0.9).abs() < 0.005);
    for shading in ["patch", "normals", "zebra", "checker"] {
        let [lit, plain] = [
            "--environment sky.hdr --exposure 2",
            "--no-occlusion --no-shadow",
        ]
        .map(|options| {
            folder
                .render(&format!("render --resolution 96x96 -m {shading} {options}"))
                .0
        });
        assert_eq!(lit.pixels, plain.pixels, "{shading}");
    }
}

#[test]
fn the_shadow_darkens_only_the_ground_under_the_model() {
    let folder = Folder::new();
    let render = |options: &str| {
        folder
            .render(&format!(
                "render --resolution 240x120 --background 1,1,1 {options}"
            ))
            .0
    };
    let [shaded, plain] = ["", "--no-shadow"].map(render);
    assert_eq!(shaded.pixels[0], [255; 4]);
    assert_eq!(light(&shaded, 120, 60), light(&plain, 120, 60));
    let below_the_pot = (60..120).find(|&y| light(&plain, 120, y) == 1.0).unwrap();
    assert!(light(&shaded, 120, below_the_pot) < 0.7);
    for options in ["--no-background", "--camera-position 0,-9,-5"] {
        assert_eq!(
            render(options).pixels,
            render(&format!("{options} --no-shadow")).pixels
        );
    }
}

#[test]
fn each_part_of_a_material_changes_the_light_as_gltf_says() {
    let folder = Folder::new();
    folder.write("white.hdr", radiance(|_, _| true));
    let shown = |base: Value, additions: Value| {
        let mut material = base;
        material
            .as_object_mut()
            .unwrap()
            .extend(additions.as_object().unwrap().clone());
        light_of(
            &folder,
            panel(material, [51; 4], None),
            "--environment white.hdr --background 1,1,1 --exposure -1",
        )
    };
    let occlusion = json!({"occlusionTexture": {"index": 0, "strength": 0.5}});
    let emission = json!({"emissiveFactor": [0.1, 0.1, 0.1], "extensions": {"KHR_materials_emissive_strength": {"emissiveStrength": 12}}});
    let glass = json!({"extensions": {"KHR_materials_transmission": {"transmissionFactor": 1}}});
    let coat = json!({"extensions": {"KHR_materials_clearcoat": {"clearcoatFactor": 1}}});
    // The exposure halves the light, and the tone mapping takes 0.04 off. Glass shows the white behind it.
    let cases = [
        (surface(1.0, 1.0, 0.0), occlusion, 0.6 / 2.0 - 0.04),
        (surface(0.0, 1.0, 0.0), emission, 1.2 / 2.0 - 0.04),
        (surface(1.0, 0.0, 0.0), glass, 0.98),
        (
            surface(0.3, 1.0, 0.0),
            coat,
            (0.96 * 0.3 + 0.04) / 2.0 - 0.04,
        ),
    ];
    for (base, additions, right) in cases {
        let found = shown(base, additions.clone());
        assert!((found - right).abs() < 0.01, "{additions}: {found}");
    }
}

#[test]
fn a_normal_map_tilts_along_the_tangents_of_its_file() {
    let folder = Folder::new();
    let mut material = surface(0.5, 0.0, 1.0);
    material["normalTexture"]["index"] = 0.into();
    let shown =
        |texel: [u8; 4], tangent| light_of(&folder, panel(material.clone(), texel, tangent), "");
    let [up, down, left, right] =
        [[128, 218], [128, 37], [37, 128], [218, 128]].map(|[x, y]| [x, y, 218, 255]);
    assert!(
        shown(up, None) > 1.5 * shown(down, None) && shown(left, None) > 1.2 * shown(right, None)
    );
    // The bitangent is w times the cross product of the normal and the tangent.
    for (tangent, same) in [
        ([1.0, 0.0, 0.0, 1.0], up),
        ([1.0, 0.0, 0.0, -1.0], down),
        ([0.0, 1.0, 0.0, 1.0], left),
        ([0.0, 1.0, 0.0, -1.0], right),
    ] {
        assert!(
            (shown(up, Some(tangent)) - shown(same, None)).abs() < 0.01,
            "{tangent:?}"
        );
    }
}
