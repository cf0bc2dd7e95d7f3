//! Displacement as files and the command line ask for it.

use teaset::formats;
use teaset::glam::{DVec3, dvec3};
use teaset::spline::Bounds;

use crate::displacement::square;
use crate::support::devices::ON_GL;
use crate::support::program::{Folder, bpt};

/// An image of 8-bit colours, with so many `columns`.
fn png(columns: usize, pixels: &[[u8; 3]]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, columns as u32, (pixels.len() / columns) as u32);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header().unwrap();
    writer.write_image_data(pixels.as_flattened()).unwrap();
    drop(writer);
    file
}

fn points(folder: &Folder, name: &str) -> Vec<DVec3> {
    let scene = formats::read(folder.path(name)).unwrap();
    scene.mesh.unwrap().positions().to_vec()
}

#[test]
fn a_displaced_material_that_no_face_has_changes_nothing() {
    let folder = Folder::new();
    folder.write("white.png", png(1, &[[255; 3]]));
    let tile = "v 0 0 0\nv 1 0 0\nv 1 1 1\nv 0 1 0\nf 1 2 3 4\n";
    folder.write("in.obj", format!("mtllib in.mtl\nusemtl plain\n{tile}"));
    for flags in ["", "--smooth"] {
        let [alone, beside] = ["", "newmtl rough\ndisp white.png\n"].map(|other| {
            folder.write("in.mtl", format!("newmtl plain\n{other}"));
            let run = folder.run(&format!("export in.obj {flags} --strict -o out.ply"));
            assert_eq!(run.status, 0, "{run:?}");
            points(&folder, "out.ply")
        });
        assert_eq!(alone, beside);
    }
}

#[test]
fn each_material_has_its_own_map_gain_and_options() {
    // Each with its height at u = 0, 0.5 and 1.
    let statements = [
        ("disp -mm 0 1 white.png", [1.0; 3]),
        ("disp -mm 0.1 0.25 white.png", [0.35; 3]),
        ("disp -mm 0.4 0 white.png", [0.4; 3]),
        ("Kd 1 0 0", [0.0; 3]),
        ("disp -mm 0 1 ramp.png", [0.5; 3]),
        ("disp -clamp on -mm 0 1 ramp.png", [0.0, 0.5, 1.0]),
        (
            "disp -clamp on -imfchan g -mm 0 1 ramp.png",
            [1.0, 0.5, 0.0],
        ),
        (
            "disp -clamp on -s 0.5 1 -o 0.5 0 -mm 0 1 ramp.png",
            [0.5, 0.766_67, 1.0],
        ),
    ];
    let folder = Folder::new();
    folder.write("white.png", png(1, &[[255; 3]]));
    let ramp = Vec::from_iter((0..16).map(|k| [17 * k, 255 - 17 * k, 0]));
    folder.write("ramp.png", png(16, &ramp));
    let mut library = String::new();
    let mut tiles = "mtllib in.mtl\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n".to_owned();
    for (k, (statement, _)) in statements.iter().enumerate() {
        library += &format!("newmtl m{k}\n{statement}\n");
        let (left, right) = (2 * k, 2 * k + 1);
        tiles += &format!("v {left} 0 0\nv {right} 0 0\nv {right} 1 0\nv {left} 1 0\n");
        tiles += &format!("usemtl m{k}\nf -4/1 -3/2 -2/3 -1/4\n");
    }
    folder.write("in.mtl", library);
    folder.write("in.obj", tiles);
    for device in ["cpu", "gpu"] {
        let run = folder.run(&format!(
            "export in.obj --smooth --level 2 --device {device} -o out.ply"
        ));
        assert!(
            run.status == 0 && !run.stderr.contains("warning"),
            "{run:?}"
        );
        let points = points(&folder, "out.ply");
        assert_eq!(points.len(), 9 * statements.len());
        for point in points {
            let halves = (2.0 * point.x).round() as usize;
            let (statement, heights) = statements[halves / 4];
            assert!(
                (point.z - heights[halves % 4]).abs() < 1e-4,
                "{statement}: {point}"
            );
        }
    }
    assert!(
        folder
            .run("export in.obj -o out.ply")
            .stderr
            .contains("add --smooth")
    );
}

#[test]
fn a_height_is_in_the_files_units_however_an_object_is_placed() {
    let folder = Folder::new();
    folder.write("white.png", png(1, &[[255; 3]]));
    let sizes = [
        dvec3(1.0, 1.0, 1.0),
        dvec3(10.0, 10.0, 10.0),
        dvec3(2.0, 8.0, 0.5),
    ];
    let mut file = "ObjectBegin \"ball\" Sphere 1 -1 1 360 ObjectEnd\n".to_owned();
    for (k, size) in sizes.iter().enumerate() {
        let place = format!(
            "Translate {} 0 0 Scale {} {} {}",
            40 * k,
            size.x,
            size.y,
            size.z
        );
        file += &format!("TransformBegin {place} ObjectInstance \"ball\" TransformEnd\n");
    }
    folder.write("in.rib", file);
    for device in ["cpu", "gpu"] {
        let options =
            "--displace white.png --displace-scale 0.2 --displace-midlevel 0 --tolerance 0.02";
        folder.json(&format!(
            "export in.rib {options} --device {device} -o out.ply"
        ));
        let points = points(&folder, "out.ply");
        for (k, size) in (0..).zip(sizes) {
            let own = points
                .iter()
                .filter(|point| (point.x - f64::from(40 * k)).abs() < 20.0);
            let Bounds { min, max } = Bounds::around(own.copied()).unwrap();
            assert!(
                ((max - min) / 2.0).distance(size + 0.2) < 0.02,
                "{min} {max}"
            );
        }
    }
}

#[test]
fn the_colours_of_vertices_are_kept_in_pictures_and_in_files() {
    let folder = Folder::new();
    folder.write("white.png", png(1, &[[255; 3]]));
    folder.write(
        "in.obj",
        "v 0 0 0 1 0 0\nv 1 0 0 0 1 0\nv 1 1 0 0 0 1\nv 0 1 0 1 1 0\nf 1 2 3 4\n",
    );
    let displace = "--displace white.png --displace-scale 1e-4";
    let line = "render in.obj --smooth --level 8 --resolution 96x96";
    let plain = folder.render(line).0;
    for device in ["cpu", "gpu"] {
        let displaced = folder
            .render(&format!("{line} {displace} --device {device}"))
            .0;
        assert!(displaced.difference(&plain) < 0.002);
    }
    folder.json(&format!(
        "export in.obj --smooth --level 8 {displace} -o out.ply"
    ));
    let exported = folder.render("render out.ply --resolution 96x96").0;
    assert!(exported.difference(&plain) < 0.01);

    // The map is still placed by the texture coordinates, which here all lie in its white half.
    let textured = folder
        .read("in.obj")
        .replace("f 1 2 3 4", "vt 0.75 0.5\nf 1/1 2/1 3/1 4/1");
    folder.write("in.obj", textured);
    folder.write("halves.png", png(2, &[[0; 3], [255; 3]]));
    folder.json("export in.obj --smooth --displace halves.png --displace-scale 2 -o out.ply");
    assert!(
        points(&folder, "out.ply")
            .iter()
            .all(|point| (point.z - 1.0).abs() < 1e-4)
    );
}

#[test]
fn an_exr_map_keeps_values_past_one_and_is_placed_like_a_texture() {
    let folder = Folder::new();
    let heights =
        |x: usize, y: usize| (if (x, y) == (3, 0) { 2.5f32 } else { 0.0 }, 0.0f32, 0.0f32);
    exr::prelude::write_rgb_file(folder.path("map.exr"), 4, 4, heights).unwrap();
    folder.write("square.bpt", bpt(square().patches()));
    folder.json("export square.bpt --displace map.exr --displace-scale 0.1 --displace-midlevel 0 -o out.ply");
    let mesh = formats::read(folder.path("out.ply")).unwrap().mesh.unwrap();
    let top = mesh
        .positions()
        .iter()
        .max_by(|a, b| a.z.total_cmp(&b.z))
        .unwrap();
    assert!(top.distance(dvec3(0.875, 0.875, 0.25)) < 0.01, "{top}");
}

#[test]
fn the_rope_looks_the_same_from_each_device_and_unlike_its_plain_cage() {
    let line = format!(
        "render {}/models/rope.obj --smooth --resolution 320x180 --max-triangles 200000",
        env!("CARGO_MANIFEST_DIR")
    );
    let folder = Folder::new();
    let (cpu, report) = folder.render(&format!("{line} --device cpu"));
    assert!(report["error"].as_f64().unwrap() <= 0.5);
    for backend in ["", ON_GL] {
        assert!(
            folder
                .render(&format!("{backend} {line} --device gpu"))
                .0
                .difference(&cpu)
                < 0.01
        );
    }
    assert!(
        folder
            .render(&format!("{line} --displace-scale 0"))
            .0
            .difference(&cpu)
            > 0.05
    );
}
