//! What a program could count on when it read, changed and drew scenes through their public fields.

use super::*;

type Outcome = Result<(), Box<dyn std::error::Error>>;

/// A square as a polygon, one beside it as a patch, and a line above both.
const MIXED: &[u8] = b"
v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4
v 2 0 0\nv 3 0 0\nv 2 1 0\nv 3 1 0
cstype bezier\ndeg 1 1\nsurf 0 1 0 1 5 6 7 8\nparm u 0 1\nparm v 0 1\nend
v 0 2 0\nv 3 2 0
cstype bezier\ndeg 1\ncurv 0 1 9 10\nparm u 0 1\nend
";

pub fn run() -> Outcome {
    a_file_of_several_kinds_is_one_object()?;
    an_object_keeps_every_field_of_its_scene()?;
    merged_scenes_take_the_settings_of_the_first()?;
    a_solid_has_patches_only_in_a_flattened_scene()?;
    a_renderer_shows_its_pose_and_transforms()
}

fn a_file_of_several_kinds_is_one_object() -> Outcome {
    let assembly = parse_assembly(MIXED, "mixed.obj")?;
    assert_eq!(assembly.objects().len(), 1);
    assert_eq!(assembly.instances().len(), 1);
    for scene in [&assembly.objects()[0].scene, &parse(MIXED, "mixed.obj")?] {
        assert_eq!(scene.format, "obj");
        assert_eq!(scene.patch_count(), 1);
        assert_eq!(scene.curves.len(), 1);
        assert_eq!(scene.mesh.as_ref().unwrap().topology().faces().len(), 1);
        assert_eq!(scene.bounds().max, DVec3::new(3.0, 2.0, 0.0));
    }
    Ok(())
}

fn an_object_keeps_every_field_of_its_scene() -> Outcome {
    let mut scene = parse(b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\nf 1 2\n", "short.obj")?;
    scene.format = "mine";
    scene.up = Axis::X;
    scene.shading_angle = 0.25;
    scene.pairs_triangles = false;
    scene.materials[0].color = Some(Vec3::X);
    let mut without_mesh = teapot();
    without_mesh.shading_angle = 0.5;

    let mut assembly = Assembly::new(Axis::Y);
    assert_eq!(assembly.add_object("first", scene), 0);
    assert_eq!(assembly.objects().len(), 1);
    assert_eq!(assembly.add_object("second", without_mesh), 1);
    assembly.add_instance("", 0, DAffine3::IDENTITY)?;
    assert!(assembly.warnings().is_empty());
    let renderer = Renderer::headless(assembly.clone())?;
    for objects in [assembly.objects(), renderer.assembly().objects()] {
        let Object { name, scene, .. } = &objects[0];
        assert_eq!(
            (&name[..], scene.format, scene.up),
            ("first", "mine", Axis::X)
        );
        assert_eq!((scene.shading_angle, scene.pairs_triangles), (0.25, false));
        assert_eq!(scene.materials[0].color, Some(Vec3::X));
        assert_eq!(scene.warnings.len(), 1);
        assert_eq!(objects[1].scene.shading_angle, 0.5);
        assert_eq!(objects[1].scene.patch_count(), 32);
    }
    Ok(())
}

fn merged_scenes_take_the_settings_of_the_first() -> Outcome {
    let mut first = teapot();
    first.shading_angle = 0.5;
    let all = first.merged([parse(MIXED, "mixed.obj")?])?;
    assert_eq!((all.format, all.shading_angle), ("bpt", 0.5));
    assert_eq!((all.patch_count(), all.curves.len()), (33, 1));
    assert_eq!((all.patch_materials[31], all.patch_materials[32]), (0, 1));
    assert!(all.mesh.is_some());
    Ok(())
}

fn a_solid_has_patches_only_in_a_flattened_scene() -> Outcome {
    let trimmed: &[u8] = b"
v 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 1 0\nvp 0.1 0.1\nvp 0.9 0.1\nvp 0.5 0.9
cstype bspline\ndeg 1\ncurv2 1 2 3 1\nparm u 0 0 1 2 3 3\nend
cstype bezier\ndeg 1 1\nsurf 0 1 0 1 1 2 3 4\nparm u 0 1\nparm v 0 1\ntrim 0 3 1\nend
";
    let assembly = parse_assembly(trimmed, "trimmed.obj")?;
    let kept = &assembly.objects()[0].scene;
    assert_eq!(kept.solid().map(Solid::face_count), Some(1));
    assert!(kept.patches.is_none());
    let flattened = parse(trimmed, "trimmed.obj")?;
    assert!(flattened.solid().is_some() && flattened.patch_count() > 0);
    assert_eq!(flattened.patch_materials.len(), flattened.patch_count());
    Ok(())
}

fn a_renderer_shows_its_pose_and_transforms() -> Outcome {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/models/tentacle.glb");
    let mut posed = read(path)?;
    posed.set_time(Some(0), 0.7)?;
    let mut renderer = Renderer::headless(read_assembly(path)?)?;
    let positions = |scene: &Scene| scene.mesh.as_ref().unwrap().positions().to_vec();
    assert_ne!(
        positions(&renderer.assembly().objects()[0].scene),
        positions(&posed)
    );
    renderer.set_time(Some(0), 0.7)?;
    assert_eq!(
        positions(&renderer.assembly().objects()[0].scene),
        positions(&posed)
    );

    let shift = DAffine3::from_translation(DVec3::X);
    renderer.set_transform(0, shift)?;
    assert_eq!(renderer.assembly().instances()[0].transform, shift);
    renderer.set_smooth(true)?;
    let camera = renderer.camera([64, 64]);
    let image = renderer.image(&camera, &Options::pixel_error(0.5, camera.view()))?;
    assert_eq!(image.pixels.len(), 64 * 64);
    assert!(renderer.statistics().unwrap().triangles > 0);
    Ok(())
}
