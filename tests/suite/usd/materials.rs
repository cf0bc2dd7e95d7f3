//! Display colours, bindings and `UsdPreviewSurface`.

use serde_json::{Value, json};

use super::*;

/// A material whose surface has these `inputs`, with other `shaders` beside it.
fn material(name: &str, inputs: &str, shaders: &str) -> String {
    format!(
        r#"def Material "{name}" {{ token outputs:surface.connect = </{name}/s.outputs:surface>
        def Shader "s" {{ uniform token info:id = "UsdPreviewSurface"; {inputs} }}
        {shaders} }}
        "#
    )
}

/// A shader `t` of the material `m`, which looks up `file` at the primvar `map`.
fn texture(file: &str, more: &str) -> String {
    format!(
        r#"def Shader "t" {{ uniform token info:id = "UsdUVTexture"; asset inputs:file = @{file}@
            float2 inputs:st.connect = </m/r.outputs:result>; {more} }}
        def Shader "r" {{ uniform token info:id = "UsdPrimvarReader_float2"; string inputs:varname = "map" }}"#
    )
}

/// A square of side 2 that faces z, with the material `m`. Its texture coordinates reach `u` along x.
fn square(u: u32, more: &str) -> String {
    format!(
        r#"def Mesh "square" {{ rel material:binding = </m>
        point3f[] points = [(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)]
        int[] faceVertexCounts = [4]; int[] faceVertexIndices = [0, 1, 2, 3]
        texCoord2f[] primvars:map = [(0, 0), ({u}, 0), ({u}, 1), (0, 1)] (interpolation = "vertex"); {more} }}"#
    )
}

/// A PNG file whose `pixels` are a column, from the top.
fn column(pixels: &[[u8; 4]]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, 1, pixels.len() as u32);
    encoder.set_color(png::ColorType::Rgba);
    encoder
        .write_header()
        .unwrap()
        .write_image_data(pixels.as_flattened())
        .unwrap();
    bytes
}

/// The strongest channel in the middle of each quarter of the square: top left, top right, bottom left, bottom right.
fn hues(folder: &Folder, file: &str) -> [usize; 4] {
    let line = format!(
        "render {file} --strict --resolution 40x40 --camera-position 0,0,4 --camera-target 0,0,0"
    );
    let (picture, _) = folder.render(&line);
    [(10, 10), (30, 10), (10, 30), (30, 30)].map(|(x, y)| {
        (0..3)
            .max_by_key(|&channel| picture.pixels[40 * y + x][channel])
            .unwrap()
    })
}

const RED: [u8; 4] = [255, 0, 0, 255];
const GREEN: [u8; 4] = [0, 255, 0, 255];
const BLUE: [u8; 4] = [0, 0, 255, 255];
const TEXTURED: &str = "color3f inputs:diffuseColor.connect = </m/t.outputs:rgb>";

/// By the names of the nodes of a GLB: the material of each primitive.
fn materials_of(folder: &Folder, node: &str) -> Vec<Value> {
    folder.json("export a.usda -o a.glb");
    let glb = folder.glb("a.glb");
    let node = glb["nodes"]
        .as_array()
        .unwrap()
        .iter()
        .find(|own| own["name"] == node)
        .unwrap();
    let primitives = glb["meshes"][node["mesh"].as_u64().unwrap() as usize]["primitives"]
        .as_array()
        .unwrap();
    let material =
        |own: &Value| glb["materials"][own["material"].as_u64().unwrap() as usize].clone();
    primitives.iter().map(material).collect()
}

fn color_of(material: &Value) -> Vec<f64> {
    let factor = material["pbrMetallicRoughness"]["baseColorFactor"]
        .as_array()
        .unwrap();
    factor
        .iter()
        .map(|own| (own.as_f64().unwrap() * 1e3).round() / 1e3)
        .collect()
}

#[test]
fn a_subset_has_its_material_and_the_rest_an_inherited_display_colour() {
    let folder = Folder::new();
    folder.write("a.usda", SCENE.replace("\"small\"}", "\"none\"}"));
    let mut colors: Vec<Vec<f64>> = materials_of(&folder, "box").iter().map(color_of).collect();
    colors.sort_by(|a, b| a[0].total_cmp(&b[0]));
    assert_eq!(colors, [[0.0, 0.0, 1.0, 1.0], [1.0, 0.0, 0.0, 1.0]]);
}

#[test]
fn a_binding_is_inherited_unless_it_is_stronger_or_of_a_collection_or_for_previews() {
    let folder = folder_with(&format!(
        r#"{}{}{}
        def Xform "weak" {{ rel material:binding = </x>
            def Cube "inherits" {{}}
            def Cube "own" {{ rel material:binding = </y> }}
            def Cube "previewed" {{ rel material:binding = </y>; rel material:binding:preview = </z> }} }}
        def Xform "strong" {{ rel material:binding = </x> (bindMaterialAs = "strongerThanDescendants")
            def Cube "overruled" {{ rel material:binding = </y> }} }}
        def Xform "set" (prepend apiSchemas = ["CollectionAPI:some"]) {{ rel material:binding = </x>
            rel collection:some:includes = </set/member>
            rel material:binding:collection:some = [</set.collection:some>, </z>]
            def Cube "member" {{}}
            def Cube "outsider" {{}} }}"#,
        material("x", "float inputs:metallic = 1", ""),
        material("y", "float inputs:opacity = 0.5", ""),
        material("z", "", "")
    ));
    for (node, name) in [
        ("inherits", "x"),
        ("own", "y"),
        ("previewed", "z"),
        ("overruled", "x"),
        ("member", "z"),
        ("outsider", "x"),
    ] {
        assert_eq!(materials_of(&folder, node)[0]["name"], name, "{node}");
    }
    let own = &materials_of(&folder, "own")[0];
    assert_eq!(
        (color_of(own), &own["alphaMode"]),
        (vec![0.18, 0.18, 0.18, 0.5], &json!("BLEND"))
    );
}

#[test]
fn an_image_stands_upright_and_survives_being_written() {
    let folder = folder_with(&(material("m", TEXTURED, &texture("./a.png", "")) + &square(1, "")));
    folder.write("a.png", column(&[RED, GREEN]));
    assert_eq!(hues(&folder, "a.usda"), [0, 0, 1, 1]);
    folder.json("export a.usda -o b.usda");
    assert_eq!(hues(&folder, "b.usda"), [0, 0, 1, 1]);
}

#[test]
fn an_image_is_scaled_and_biased_and_its_coordinates_are_transformed() {
    let turned = r#"def Shader "turn" { uniform token info:id = "UsdTransform2d"; float inputs:rotation = 90
        float2 inputs:in.connect = </m/r.outputs:result> }"#;
    let more = "float4 inputs:scale = (-1, 1, 1, 1); float4 inputs:bias = (1, 0, 0.5, 0)";
    let shaders = texture("a.png", more).replace("</m/r.outputs", "</m/turn.outputs") + turned;
    let folder = folder_with(&(material("m", TEXTURED, &shaders) + &square(1, "")));
    folder.write("a.png", column(&[RED, [0, 0, 0, 255]]));
    // A quarter turn makes v of u, so the top of the image is on the right. Red becomes blue, and black red.
    assert_eq!(hues(&folder, "a.usda"), [0, 2, 0, 2]);
}

#[test]
fn udim_tiles_lie_side_by_side() {
    let folder =
        folder_with(&(material("m", TEXTURED, &texture("a.<UDIM>.png", "")) + &square(2, "")));
    folder.write("a.1001.png", column(&[RED, GREEN]));
    folder.write("a.1002.png", column(&[BLUE, RED]));
    assert_eq!(hues(&folder, "a.usda"), [0, 2, 1, 0]);
}

#[test]
fn a_material_may_read_the_colours_of_a_mesh() {
    let reader = r#"def Shader "r" { uniform token info:id = "UsdPrimvarReader_float3"; string inputs:varname = "paint" }"#;
    let paint = r#"color3f[] primvars:paint = [(0, 0, 1), (0, 1, 0)] (interpolation = "faceVarying"); int[] primvars:paint:indices = [0, 1, 1, 0]"#;
    let surface = material(
        "m",
        "color3f inputs:diffuseColor.connect = </m/r.outputs:result>",
        reader,
    );
    assert_eq!(
        hues(&folder_with(&(surface + &square(1, paint))), "a.usda"),
        [2, 1, 2, 1]
    );
}

#[test]
fn a_displacement_is_measured_in_its_prim() {
    let doubled =
        r#"float3 xformOp:scale = (2, 2, 2); uniform token[] xformOpOrder = ["xformOp:scale"]"#;
    let more = "float4 inputs:scale = (0.5, 1, 1, 1); float4 inputs:bias = (-0.2, 0, 0, 0)";
    let surface = material(
        "m",
        "float inputs:displacement.connect = </m/t.outputs:r>",
        &texture("a.png", more),
    );
    let folder = folder_with(&(surface + &square(1, doubled)));
    folder.write("a.png", column(&[RED]));
    for (unit, height) in [("", 0.6), ("--unit mm", 6.0)] {
        let found = points(&folder, &format!("a.usda {unit}"));
        assert!(
            found
                .iter()
                .all(|point| (point.z / height - 1.0).abs() < 1e-4),
            "{found:?}"
        );
    }
}
