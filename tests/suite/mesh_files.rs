//! Polygon files, and the options that refine them.

use proptest::prelude::*;
use teaset::formats;
use teaset::glam::{DVec3, dvec2};
use teaset::mesh::{Boundary, FaceId, PolygonMesh, VertexId};

use crate::reading::{error, survives};
use crate::support::cages::{cube, tidy};
use crate::support::devices::ON_GL;
use crate::support::mutation::mutations;
use crate::support::program::Folder;
use crate::support::seeded;
use crate::topology::census;

fn mesh(bytes: impl AsRef<[u8]>) -> PolygonMesh {
    formats::parse(bytes.as_ref(), "model")
        .unwrap_or_else(|error| panic!("{error}"))
        .mesh
        .unwrap()
}

/// The cube as a line for each vertex and a line for each face.
fn tables(vertex: &str, face: &str, first: u32) -> String {
    let cube = cube();
    let vertices = cube
        .positions
        .iter()
        .map(|point| format!("{vertex}{} {} {}\n", point.x, point.y, point.z));
    let list = |corners: &[u32]| {
        corners
            .iter()
            .map(|corner| format!(" {}", corner + first))
            .collect::<String>()
    };
    vertices
        .chain(
            cube.faces
                .iter()
                .map(|corners| format!("{face}{}\n", list(corners))),
        )
        .collect()
}

fn obj() -> String {
    tables("v ", "f", 1)
}

fn off() -> String {
    format!("OFF\n8 6 12\n{}", tables("", "4", 0))
}

fn ply_header(format: &str) -> String {
    format!(
        "ply\nformat {format} 1.0\nelement vertex 8\nproperty float x\nproperty float y\nproperty float z\n\
         element face 6\nproperty list uchar int vertex_indices\nend_header\n"
    )
}

fn ply() -> String {
    ply_header("ascii") + &tables("", "4", 0)
}

fn stl() -> String {
    let vertex = |point: &DVec3| format!("vertex {} {} {}\n", point.x, point.y, point.z);
    let facet = |face: &Vec<DVec3>| {
        format!(
            "facet normal 0 0 0\nouter loop\n{}endloop\nendfacet\n",
            face.iter().map(vertex).collect::<String>()
        )
    };
    let facets: String = tidy(&cube())
        .triangulated()
        .to_independent_faces()
        .iter()
        .map(facet)
        .collect();
    format!("solid cube\n{facets}endsolid cube\n")
}

const TAGS: &str =
    "t crease 2/1/0 0 1 2.5\nt corner 1/1/0 7 3\nt hole 1/0/0 2\nt interpolateboundary 1/0/0 2\n";
const SQUARE: &str =
    "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4\n";

#[test]
fn the_cube_is_the_same_in_every_format() {
    let mut big_endian = ply_header("binary_big_endian").into_bytes();
    big_endian.extend(
        cube()
            .positions
            .iter()
            .flat_map(|point| point.as_vec3().to_array())
            .flat_map(f32::to_be_bytes),
    );
    for face in cube().faces.iter() {
        big_endian.extend(
            [4].into_iter()
                .chain(face.iter().flat_map(|corner| corner.to_be_bytes())),
        );
    }
    for bytes in [obj().into(), off().into(), ply().into(), big_endian] {
        assert_eq!(mesh(bytes).to_polygons(), cube());
    }
    let scene = formats::parse(stl().as_bytes(), "model").unwrap();
    let cage = scene.cage().unwrap();
    assert_eq!(
        (
            cage.positions().len(),
            cage.topology().faces().len(),
            census(cage.topology())
        ),
        (8, 6, (2, 1, 0, 0))
    );
}

#[test]
fn what_teaset_exports_it_reads_back_closed() {
    let folder = Folder::new();
    folder.write("cube.obj", obj());
    for format in ["obj", "ply", "stl"] {
        folder.json(&format!(
            "export cube.obj --subdivide 2 -o refined.{format}"
        ));
        let mesh = formats::read(folder.path(&format!("refined.{format}")))
            .unwrap()
            .mesh
            .unwrap();
        assert_eq!(
            (mesh.positions().len(), census(mesh.topology())),
            (98, (2, 1, 0, 0)),
            "{format}"
        );
    }
}

#[test]
fn tags_and_texture_coordinates_are_kept() {
    let tagged = mesh(obj() + TAGS);
    assert_eq!(
        tagged
            .to_polygons()
            .creases
            .iter()
            .map(|([a, b], sharpness)| (a + b, *sharpness))
            .next(),
        Some((1, 2.5))
    );
    assert_eq!(
        (
            tagged.vertex_sharpness(VertexId::new(7)),
            tagged.rules().boundary
        ),
        (3.0, Boundary::Edges)
    );
    assert!(tagged.is_hole(FaceId::new(2)));
    assert_eq!(mesh(SQUARE).to_polygons().uvs[1], dvec2(1.0, 0.0));
}

#[test]
fn a_damaged_mesh_file_names_its_fault() {
    for (text, cause) in [
        (obj() + "f 1 2 9\n", "model:15"),
        (obj() + "t crease 2/1/0 0\n", "model:15"),
        (obj().replacen("-1", "nan", 1), "model:1"),
        (off().replace("8 6", "8 7"), "ends"),
        (ply().replace("vertex 8", "vertex 8000000000"), "model"),
        (stl()[..200].to_owned(), "ends"),
    ] {
        assert!(error(&text).contains(cause), "{}", error(&text));
    }
}

#[test]
fn faces_past_the_declared_count_are_not_left_out_in_silence() {
    let mut binary = ply_header("binary_little_endian")
        .replace("face 6", "face 1")
        .into_bytes();
    binary.extend(
        cube()
            .positions
            .iter()
            .flat_map(|point| point.as_vec3().to_array())
            .flat_map(f32::to_le_bytes),
    );
    binary.extend([3, 0, 0, 0, 0, 1, 0, 0, 0, 2, 0, 0, 0].repeat(2));
    for (bytes, line) in [
        (off().replace("8 6", "8 5").into(), Some(16)),
        (ply().replace("face 6", "face 5").into(), Some(23)),
        (binary, None),
    ] {
        let warnings = formats::parse(&bytes, "model").unwrap().warnings;
        assert!(
            warnings
                .iter()
                .any(|warning| warning.message.contains("left out") && warning.line == line),
            "{warnings:?}"
        );
    }
    assert!([off() + "\n# The end\n", ply() + "\n"].iter().all(|text| {
        formats::parse(text.as_bytes(), "model")
            .unwrap()
            .warnings
            .is_empty()
    }));
}

#[test]
fn info_gives_the_topology_and_a_repair_is_reported() {
    let folder = Folder::new();
    folder.write("cube.obj", obj());
    let info = folder.json("info cube.obj");
    assert_eq!(
        ["euler_characteristic", "components", "genus"].map(|key| info[key].as_i64().unwrap()),
        [2, 1, 0]
    );
    folder.write("turned.obj", obj().replace("f 1 3 4 2", "f 2 4 3 1"));
    assert!(folder.run("info turned.obj").stderr.contains("warning"));
    assert!(
        folder
            .error("export cube.obj --subdivide 15 -o large.obj", 1)
            .contains("10")
    );
}

#[test]
fn a_material_gives_its_colour_and_its_texture_the_right_way_up() {
    let folder = Folder::new();
    let mut encoder = png::Encoder::new(
        std::fs::File::create(folder.path("flag.png")).unwrap(),
        1,
        16,
    );
    encoder.set_color(png::ColorType::Rgb);
    let stripes = [[255, 0, 0].repeat(8), [0, 0, 255].repeat(8)].concat();
    encoder
        .write_header()
        .unwrap()
        .write_image_data(&stripes)
        .unwrap();
    folder.write(
        "square.mtl",
        "newmtl flag\nmap_Kd flag.png\nnewmtl green\nKd 0 1 0\n",
    );
    let strongest = |line: &str| {
        let (picture, _) = folder.render(&format!("{line} --resolution 64x64"));
        [26, 38].map(|row| {
            (0..3)
                .max_by_key(|&channel| picture.pixels[row * 64 + 32][channel])
                .unwrap()
        })
    };
    for (material, expected) in [("flag", [0, 2]), ("green", [1, 1])] {
        folder.write(
            "square.obj",
            format!("mtllib square.mtl\nusemtl {material}\n{SQUARE}"),
        );
        for line in [
            "render square.obj",
            "render square.obj --smooth",
            &format!("{ON_GL} render square.obj -s"),
        ] {
            assert_eq!(strongest(line), expected, "{line}");
        }
    }
    folder.write("square.mtl", "newmtl green\nmap_Kd lost.png\n");
    assert!(
        folder
            .run("render square.obj -o plain.png")
            .stderr
            .contains("lost.png")
    );
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn no_damage_to_a_mesh_file_causes_a_panic(bytes in mutations(vec![obj() + TAGS, SQUARE.into(), off(), ply(), stl()])) {
        survives(&bytes)?;
    }
}
