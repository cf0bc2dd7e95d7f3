//! What an export keeps of everyday models: materials, names, tangents and closed shells.

use serde_json::{Value, json};
use teaset::{TriangleMesh, formats};

use crate::support::gltf_file::{panel, png_row, primitive};
use crate::support::measure::{open_edges, volume};
use crate::support::program::Folder;

const TILE: &str =
    "mtllib in.mtl\nusemtl Oak\nv 0 0 0\nv 1 0 0\nv 1 1 1\nv 0 1 0\nvt 0 0\nf 1/1 2/1 3/1 4/1\n";
const CUBE: [[u32; 4]; 6] = [
    [0, 1, 3, 2],
    [4, 6, 7, 5],
    [0, 4, 5, 1],
    [2, 3, 7, 6],
    [0, 2, 6, 4],
    [1, 5, 7, 3],
];

fn cube_corner(number: u32) -> [f32; 3] {
    [4, 2, 1].map(|bit| if number & bit == 0 { -1.0 } else { 1.0 })
}

/// That of the first primitive.
fn exported_material(folder: &Folder, model: &str) -> Value {
    folder.json(&format!("export {model} --strict -o out.glb"));
    let file = folder.glb("out.glb");
    let number = file["meshes"][0]["primitives"][0]["material"]
        .as_u64()
        .unwrap();
    file["materials"][number as usize].clone()
}

#[test]
fn a_glb_keeps_occlusion_strong_emission_and_the_extensions_of_a_material() {
    let extensions = json!({
        "KHR_materials_emissive_strength": {"emissiveStrength": 8.0},
        "KHR_materials_transmission": {"transmissionFactor": 0.75, "transmissionTexture": {"index": 0}},
        "KHR_materials_clearcoat": {"clearcoatFactor": 0.5, "clearcoatRoughnessFactor": 0.25, "clearcoatNormalTexture": {"index": 0}},
        "KHR_materials_ior": {"ior": 1.33},
    });
    let material = json!({
        "name": "Lamp", "emissiveFactor": [1.0, 0.25, 0.125], "occlusionTexture": {"index": 0, "strength": 0.5}, "extensions": extensions,
    });
    let folder = Folder::new();
    folder.write("in.gltf", panel(material.clone(), [9; 4], None));
    let written = exported_material(&folder, "in.gltf");
    for (key, value) in material.as_object().unwrap() {
        assert_eq!(written[key], *value);
    }
    assert_eq!(
        folder.glb("out.glb")["extensionsUsed"]
            .as_array()
            .unwrap()
            .len(),
        4
    );
}

#[test]
fn a_glb_keeps_tangents_that_the_texture_coordinates_do_not_imply() {
    let tangent = [0.6, -0.8, 0.0, -1.0];
    let folder = Folder::new();
    folder.write(
        "in.gltf",
        panel(
            json!({"normalTexture": {"index": 0}}),
            [9; 4],
            Some(tangent),
        ),
    );
    for options in ["", "--animated"] {
        folder.json(&format!("export in.gltf {options} -o out.glb"));
        let (file, bytes) = (
            folder.glb("out.glb"),
            std::fs::read(folder.path("out.glb")).unwrap(),
        );
        let index = |value: &Value| value.as_u64().unwrap() as usize;
        let accessor =
            &file["accessors"][index(&file["meshes"][0]["primitives"][0]["attributes"]["TANGENT"])];
        let view = &file["bufferViews"][index(&accessor["bufferView"])];
        let start =
            bytes.len() - index(&file["buffers"][0]["byteLength"]) + index(&view["byteOffset"]);
        let found: Vec<f32> = bytemuck::pod_collect_to_vec(&bytes[start..start + 64]);
        assert!(
            found
                .iter()
                .zip(tangent.repeat(4))
                .all(|(a, b)| (a - b).abs() < 1e-6),
            "{found:?}"
        );
    }
}

#[test]
fn mtl_gives_its_names_its_heights_and_options_after_a_name() {
    let folder = Folder::new();
    folder.write("in.obj", TILE);
    folder.write(
        "old brick -2.png",
        png_row(&[[0, 0, 0, 255], [255; 4], [255; 4], [255; 4]]),
    );
    folder.write(
        "in.mtl",
        "newmtl Oak\nmap_Kd old brick -2.png -o 0.5 0\nbump old brick -2.png -bm 2\n",
    );
    let material = exported_material(&folder, "in.obj");
    let color = &material["pbrMetallicRoughness"]["baseColorTexture"];
    assert_eq!(
        color["extensions"]["KHR_texture_transform"]["offset"],
        json!([0.5, 0.0])
    );
    assert_eq!(
        [&material["name"], &material["normalTexture"]["scale"]],
        [&json!("Oak"), &json!(2.0)]
    );

    // The heights rise by one texel over two at the second, so its normal is (−1, 0, 2) / √5.
    folder.json("export in.obj -o out.obj");
    let normals = formats::read_texture(folder.path("out-2.png")).unwrap();
    assert_eq!(normals.pixels[1], [70, 128, 242, 255]);

    for library in ["newmtl Elm\nKd 1 0 0\n", ""] {
        folder.write("in.mtl", library);
        let warnings = folder.run("info in.obj").stderr;
        assert!(warnings.contains("no library defines: 1, such as `Oak`"));
    }
}

#[test]
fn the_parts_of_an_obj_file_are_nodes_unless_they_share_an_edge() {
    let points =
        "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 1 0\nv 5 0 0\nv 6 0 0\nv 5 1 0\nt corner 1/1/0 6 2.5\n";
    let folder = Folder::new();
    for keyword in ["o", "g"] {
        let faces = format!(
            "{keyword} Seat\nf 1 2 3\n{keyword} Left leg\nf 5 6 7\n{keyword} Back\nf 3 2 4\n"
        );
        folder.write("in.obj", format!("{points}{faces}"));
        folder.json("export in.obj -o out.glb");
        let file = folder.glb("out.glb");
        let names: Vec<&Value> = file["nodes"]
            .as_array()
            .unwrap()
            .iter()
            .map(|node| &node["name"])
            .collect();
        assert_eq!(names, ["Seat + Back", "Left leg"]);
        folder.json("export in.obj --smooth -o out.usda");
        assert!(folder.read("out.usda").contains("cornerIndices = [2]"));
        assert_eq!(
            formats::read_assembly(folder.path("in.obj"))
                .unwrap()
                .instances()
                .len(),
            1
        );
    }
}

#[test]
fn closed_blocks_that_stand_face_to_face_have_a_limit_surface_each() {
    /// The share of a cube's volume that its Catmull-Clark limit has.
    const LIMIT_OF_CUBE: f64 = 0.32755;
    let corner = |number: u32| {
        let [x, y, z] = cube_corner(number % 8);
        [x + 2.0 * (number / 8) as f32, y, z]
    };
    let positions: Vec<f32> = (0..16).flat_map(corner).collect();
    let one = CUBE.iter().flat_map(|&[a, b, c, d]| [a, b, c, a, c, d]);
    let indices: Vec<u32> = one.clone().chain(one.map(|index| index + 8)).collect();
    let folder = Folder::new();
    folder.write(
        "in.gltf",
        primitive(&[("POSITION", 3, &positions)], &indices).to_string(),
    );
    folder.json("export in.gltf --smooth --tolerance 0.001 -o out.obj");
    let mesh = TriangleMesh::from_polygons(
        &formats::read(folder.path("out.obj")).unwrap().mesh.unwrap(),
        0.5,
    );
    assert!((volume(&mesh) / (16.0 * LIMIT_OF_CUBE) - 1.0).abs() < 0.004);
}

#[test]
fn a_sharp_corner_is_a_manifold_in_stl() {
    let points = (0..8)
        .map(cube_corner)
        .map(|[x, y, z]| format!("v {x} {y} {z}\n"));
    let faces = CUBE
        .map(|face| face.map(|index| index + 1))
        .map(|[a, b, c, d]| format!("f {a} {b} {c} {d}\n"));
    let folder = Folder::new();
    folder.write(
        "in.obj",
        points.chain(faces).collect::<String>() + "t corner 1/1/0 0 10\n",
    );
    for tolerance in [0.002, 0.0005] {
        folder.json(&format!(
            "export in.obj --smooth --tolerance {tolerance} -o out.stl"
        ));
        let scene = formats::read(folder.path("out.stl")).unwrap();
        assert_eq!(scene.warnings, []);
        assert_eq!(
            open_edges(&TriangleMesh::from_polygons(&scene.mesh.unwrap(), 0.5)),
            0
        );
    }
}

#[test]
#[cfg(target_os = "linux")]
fn an_export_that_fails_takes_its_new_files_back_and_leaves_older_ones() {
    let folder = Folder::new();
    folder.write("in.obj", TILE);
    folder.write("in.mtl", "newmtl Oak\nmap_Kd out.png\n");
    folder.write("out.png", png_row(&[[255; 4]]));
    folder.capped_error(
        "ulimit -f 200",
        "export in.obj --smooth --level 200 -o out.obj",
    );
    assert_eq!(folder.files(), ["in.mtl", "in.obj", "out.png"]);
}

#[test]
fn the_summary_says_when_the_model_is_the_built_in_teapot() {
    let folder = Folder::new();
    assert!(
        folder
            .run("export -o pot.obj")
            .stdout
            .contains("built-in teapot")
    );
    assert_eq!(
        folder.json("export --patches -o pot.bpt")["model"],
        "built-in teapot"
    );
    assert!(
        !folder
            .run("export pot.bpt -o pot.obj")
            .stdout
            .contains("built-in")
    );
}
