//! Objects and instances: in a `GpuScene`, in pictures, and in files.

use teaset::glam::{DAffine3, DMat4, DVec3, dvec3};
use teaset::render::{Image, Renderer};
use teaset::{Assembly, Axis, Options, TessellateError, View, formats};

use crate::support::devices::gpu;
use crate::support::program::Folder;
use crate::support::shapes::{sphere, teapot};

const SIZE: u32 = 256;

/// The unit sphere, at each of `transforms`.
fn spheres(transforms: &[DAffine3]) -> Assembly {
    let mut assembly = Assembly::new(Axis::Z);
    let object = assembly.add_object("sphere", sphere());
    for &transform in transforms {
        assembly.add_instance("", object, transform).unwrap();
    }
    assembly
}

fn picture(assembly: Assembly, eye: DVec3, target: DVec3, pixels: f64) -> Image {
    let gpu = gpu();
    let mut renderer = Renderer::new(&gpu.device, &gpu.queue, assembly).unwrap();
    renderer.set_transparent(true);
    let camera = renderer.camera([SIZE; 2]).looking(eye, target);
    let options = Options::pixel_error(pixels, camera.view());
    renderer.image(&camera, &options).unwrap()
}

/// The direction through a point of a picture that looks along +y, with a field of view of 30°.
fn ray(x: f64, y: f64) -> DVec3 {
    let half = f64::from(SIZE) / 2.0;
    let slope = 15f64.to_radians().tan() / half;
    dvec3((x - half) * slope, 1.0, (half - y) * slope)
}

fn hits_sphere(transform: &DAffine3, eye: DVec3, direction: DVec3) -> bool {
    let back = transform.inverse();
    let direction = back.transform_vector3(direction).normalize();
    back.transform_point3(eye).cross(direction).length() < 1.0
}

#[test]
fn the_outlines_of_mirrored_and_stretched_instances_meet_the_pixel_error() {
    let eye = dvec3(0.0, -40.0, 0.0);
    let mut transforms = Vec::new();
    for (k, scale) in [
        dvec3(1.0, 1.0, 1.0),
        dvec3(-1.5, 1.0, 0.3),
        dvec3(0.2, -3.0, 7.0),
        dvec3(-1.0, -1.0, -4.0),
        dvec3(1.6, 0.01, 1.6),
    ]
    .into_iter()
    .enumerate()
    {
        let place = DAffine3::from_translation(dvec3(4.0 * k as f64 - 8.0, 0.0, 0.0));
        transforms.push(place * DAffine3::from_scale(scale));
    }
    // Together they share meshes from a ladder, and alone each has its own.
    for shown in [&transforms[..], &transforms[2..3]] {
        let image = picture(spheres(shown), eye, DVec3::ZERO, 0.25);
        let mut inside = 0;
        for (index, pixel) in image.pixels.iter().enumerate() {
            let x = f64::from(index as u32 % SIZE) + 0.5;
            let y = f64::from(index as u32 / SIZE) + 0.5;
            // A pixel reaches half a pixel from its middle, and the error comes on top.
            let corners = [[-0.75, -0.75], [0.75, -0.75], [0.75, 0.75], [-0.75, 0.75]];
            let is_covered = |transform: &DAffine3| {
                corners
                    .iter()
                    .all(|[dx, dy]| hits_sphere(transform, eye, ray(x + dx, y + dy)))
            };
            if shown.iter().any(is_covered) {
                assert_eq!(pixel[3], 255, "at {x}, {y}");
                inside += 1;
            }
        }
        assert!(inside > 300);
    }
}

#[test]
fn a_mirrored_sphere_is_lit_like_the_sphere() {
    let eye = dvec3(0.0, -5.0, 0.0);
    let [plain, mirrored] = [1.0, -1.0].map(|x| {
        let transform = DAffine3::from_scale(dvec3(x, 1.0, 1.0));
        picture(spheres(&[transform]), eye, DVec3::ZERO, 0.1)
    });
    assert!(differing_pixels(&plain, &mirrored) < 100);
}

fn differing_pixels(a: &Image, b: &Image) -> usize {
    let differs =
        |(a, b): &(&[u8; 4], &[u8; 4])| a.iter().zip(*b).any(|(a, b)| a.abs_diff(*b) > 12);
    a.pixels.iter().zip(&b.pixels).filter(differs).count()
}

#[test]
fn an_instance_ten_million_sizes_away_looks_as_it_does_at_the_origin() {
    let far = dvec3(2e7, -1.3e7, 0.7e7);
    for step in 0..3 {
        let eye = dvec3(0.013 * f64::from(step), -5.0, 0.2);
        let [home, away] = [DVec3::ZERO, far].map(|place| {
            let assembly = spheres(&[DAffine3::from_translation(place)]);
            picture(assembly, place + eye, place, 0.25)
        });
        assert!(home.pixels.iter().any(|pixel| pixel[3] == 255));
        assert!(differing_pixels(&home, &away) < 10);
    }
}

#[test]
fn hidden_and_removed_instances_are_not_drawn() {
    let gpu = gpu();
    let mut scene = gpu.tessellator.scene();
    let object = scene.add_patches(&sphere()).unwrap();
    let instances = [0.0, 3.0, 6.0].map(|x| {
        let transform = DAffine3::from_translation(DVec3::X * x);
        scene.add_instance(object, transform).unwrap()
    });
    let options = Options::level(4);
    // Eight patches of 2 · 4² triangles, less four on each collapsed side.
    let one = 8 * 28;
    assert_eq!(gpu.scene_frame(&mut scene, &options).triangles, 3 * one);
    scene.set_hidden(instances[0], true).unwrap();
    scene.remove_instance(instances[1]);
    assert_eq!(gpu.scene_frame(&mut scene, &options).triangles, one);
    assert_eq!(
        scene.set_transform(instances[1], DAffine3::IDENTITY),
        Err(TessellateError::NotInScene)
    );
}

#[test]
fn a_thousand_instances_share_one_budget_and_little_memory() {
    let gpu = gpu();
    let mut scene = gpu.tessellator.scene();
    let object = scene.add_patches(&teapot()).unwrap();
    for k in 0..1000 {
        let place = dvec3(f64::from(k % 32), f64::from(k / 32), 0.0) * 7.0;
        let transform = DAffine3::from_translation(place);
        scene.add_instance(object, transform).unwrap();
    }
    let from_above = DMat4::from_translation(dvec3(-0.9, -0.9, 0.5))
        * DMat4::from_scale(dvec3(0.008, 0.008, 0.01));
    let options = Options::pixel_error(0.1, View::new(from_above, [2000; 2]));

    let free = gpu.scene_frame(&mut scene, &options.with_max_triangles(20_000_000));
    assert!(!free.coarsened && free.error.unwrap() <= 0.1, "{free:?}");
    let tight = gpu.scene_frame(&mut scene, &options.with_max_triangles(300_000));
    assert!(tight.coarsened && tight.error > Some(0.1), "{tight:?}");
    assert!(tight.triangles <= 300_000);
    assert!(scene.memory() < 8 << 20);
}

const TWO_BALLS: &str = "WorldBegin ObjectBegin 1 Sphere 1 -1 1 360 ObjectEnd
    ObjectInstance 1 Translate 5 0 0 Scale -2 1 1 ObjectInstance 1 WorldEnd";

#[test]
fn an_export_keeps_instances_in_glb_and_copies_them_facing_outward_in_obj() {
    let folder = Folder::new();
    folder.write("balls.rib", TWO_BALLS);
    for name in ["balls.glb", "balls.obj"] {
        folder.json(&format!("export balls.rib -o {name} --tolerance 0.001"));
    }
    let shared = formats::read_assembly(folder.path("balls.glb")).unwrap();
    assert_eq!((shared.objects().len(), shared.instances().len()), (1, 2));

    let mut points = Vec::new();
    let mut volume = 0.0;
    for line in folder.read("balls.obj").lines() {
        let words: Vec<&str> = line.split(' ').collect();
        let number = |k: usize| words[k].split('/').next().unwrap().parse::<f64>().unwrap();
        if words[0] == "v" {
            points.push(dvec3(number(1), number(2), number(3)));
        } else if words[0] == "f" {
            let [a, b, c] = [1, 2, 3].map(|k| points[number(k) as usize - 1]);
            volume += a.cross(b).dot(c) / 6.0;
        }
    }
    let one_and_two_spheres = 4.0 * std::f64::consts::PI;
    assert!((volume / one_and_two_spheres - 1.0).abs() < 0.005);
}

#[test]
fn objects_nested_to_explode_are_refused() {
    let mut text = "WorldBegin ObjectBegin 0 Sphere 1 -1 1 360 ObjectEnd\n".to_owned();
    for level in 0..25 {
        let pair = format!("ObjectInstance {level} Translate 1 0 0 ObjectInstance {level}");
        text += &format!("ObjectBegin {} {pair} ObjectEnd\n", level + 1);
    }
    text += "ObjectInstance 25 WorldEnd";
    let error = formats::parse_assembly(text.as_bytes(), "many.rib").unwrap_err();
    assert!(error.to_string().contains("limit"), "{error}");
}
