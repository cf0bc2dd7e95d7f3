//! Layers, arcs, variants, and what is drawn.

use serde_json::json;

use super::*;
use crate::assemblies::zip;

#[test]
fn text_binary_old_binary_and_a_package_give_the_same_model() {
    for (text, others) in [
        ("scene.usda", &["scene.usdc"][..]),
        ("rig.usda", &["old.usdc", "rig.usdz"]),
    ] {
        let folder = Folder::new();
        folder.write("text", seed(text));
        let wanted = points(&folder, "text --time 0.3 --level 2");
        for other in others {
            folder.write("other", seed(other));
            assert_same_points(&points(&folder, "other --time 0.3 --level 2"), &wanted);
        }
    }
}

#[test]
fn the_tree_the_unit_and_the_up_axis_are_kept() {
    let folder = Folder::new();
    folder.write("a.usda", SCENE);
    let info = folder.json("info a.usda --strict");
    let leaf = |name: &str| json!({"name": name, "children": [{"name": "box", "children": []}]});
    let row = json!({"name": "row", "children": [leaf("copy"), leaf("copy")]});
    assert_eq!(
        info["tree"],
        json!([{"name": "World", "children": [leaf("spinner"), row]}])
    );
    assert_eq!(
        (&info["unit"], &info["instances"]),
        (&json!("100 mm"), &json!(3))
    );
    assert_eq!(x_range(&folder, "a.usda"), [-1.0, 7.0]);
    assert_eq!(x_range(&folder, "a.usda --unit m"), [-0.1, 0.7]);
    assert_eq!(x_range(&folder, "a.usda --part row"), [2.0, 7.0]);

    // A GLB is in metres, and what was z is y.
    folder.json("export a.usda --no-smooth -o a.glb");
    let top = &folder.json("info a.glb")["bounds"][1];
    assert!((top[1].as_f64().unwrap() - 0.6).abs() < 1e-6, "{top}");
    assert_eq!(
        folder_with("def Cube \"c\" {}").json("info a.usda")["unit"],
        "cm"
    );
}

#[test]
fn sublayers_references_and_payloads_are_found_beside_the_layer_that_names_them() {
    let folder = folder_with(&format!(
        "(subLayers = [@parts/set.usda@])\ndef Xform \"a\" (payload = @./parts/part.usd@) {{ {} }}",
        at_x(10.0)
    ));
    std::fs::create_dir(folder.path("parts")).unwrap();
    folder.write(
        "parts/set.usda",
        layer("def \"b\" (references = @part.usd@) {}"),
    );
    let part =
        format!("(defaultPrim = \"p\")\ndef Xform \"p\" {{ def Mesh \"m\" {{ {TRIANGLE} }} }}");
    folder.write("parts/part.usd", layer(&part));
    assert_eq!(x_range(&folder, "a.usda --strict"), [0.0, 11.0]);
    assert_eq!(folder.json("info a.usda")["objects"], 1);
}

#[test]
fn a_package_may_hold_layers_and_be_referenced() {
    let folder = folder_with(&format!(
        "def \"a\" (references = @p.usdz@</x>) {{}}\ndef Xform \"b\" (references = @p.usdz[sub/cube.usda]@</y>) {{ {} }}",
        at_x(5.0)
    ));
    let root = layer("def \"x\" (references = @sub/cube.usda@</y>) {}");
    let cube = layer("def Xform \"y\" { def Cube \"c\" {} }");
    folder.write(
        "p.usdz",
        zip(&[("root.usda", &root), ("sub/cube.usda", &cube)]),
    );
    assert_eq!(x_range(&folder, "p.usdz --strict"), [-1.0, 1.0]);
    assert_eq!(x_range(&folder, "a.usda --strict"), [-1.0, 6.0]);
}

#[test]
fn a_variant_is_chosen_everywhere_or_on_one_prim_also_within_instances_and_other_variants() {
    let folder = folder_with(&format!(
        r#"class "Asset" {{
            def Xform "body" (variants = {{string shape = "cube"}}; prepend variantSets = "shape") {{
                variantSet "shape" = {{
                    "cube" {{ def Cube "c" {{}} }}
                    "ball" (variants = {{string size = "small"}}; prepend variantSets = "size") {{
                        variantSet "size" = {{
                            "small" {{ def Sphere "s" {{ double radius = 2 }} }}
                            "large" {{ def Sphere "s" {{ double radius = 3 }} }}
                        }}
                    }}
                }}
            }}
        }}
        def Xform "a" (instanceable = true; references = </Asset>) {{}}
        def Xform "b" (instanceable = true; references = </Asset>) {{ {} }}"#,
        at_x(10.0)
    ));
    assert_eq!(x_range(&folder, "a.usda"), [-1.0, 11.0]);
    assert_eq!(
        x_range(&folder, "a.usda --variant shape=ball"),
        [-2.0, 12.0]
    );
    assert_eq!(
        x_range(&folder, "a.usda --variant size=large --variant shape=ball"),
        [-3.0, 13.0]
    );
    assert_eq!(
        x_range(&folder, "a.usda --variant /b/body{shape=ball}"),
        [-1.0, 12.0]
    );
    assert_eq!(
        folder.json("info a.usda")["variants"]["shape"],
        json!(["ball", "cube"])
    );
    assert!(
        folder
            .error("info a.usda --variant shape=cone", 1)
            .contains("shape=ball|cube")
    );
}

#[test]
fn choosing_a_variant_leaves_the_time_as_it_is() {
    let folder = Folder::new();
    folder.write(
        "a.usda",
        SCENE.replace("upAxis", "timeCodesPerSecond = 48\nupAxis"),
    );
    let [plain, chosen] = ["", "--variant size=none"].map(|choice| {
        points(
            &folder,
            &format!("a.usda --part row --time 0.25 --no-smooth {choice}"),
        )
    });
    assert_same_points(&chosen, &plain);
    assert!(plain.contains(&DVec3::new(7.0, 5.0, 1.0)), "{plain:?}");
}

#[test]
fn what_is_invisible_inactive_undefined_a_guide_or_a_proxy_is_not_drawn() {
    let far = format!("def Cube \"c\" {{ {} }}", at_x(100.0));
    let folder = folder_with(&format!(
        r#"def Xform "a" {{ token visibility = "invisible"
            {far} }}
        def Xform "b" (active = false) {{ {far} }}
        over "c" {{ {far} }}
        class "d" {{ {far} }}
        def Scope "e" {{ uniform token purpose = "proxy"
            {far} }}
        def Scope "f" {{ uniform token purpose = "guide"
            {far} }}
        def Cube "g" {{ uniform token purpose = "render" }}"#
    ));
    assert_eq!(x_range(&folder, "a.usda --strict"), [-1.0, 1.0]);
    let hidden = folder_with("def Cube \"g\" { uniform token purpose = \"guide\" }");
    assert!(hidden.error("info a.usda", 1).contains("guides"));
}

#[test]
fn spellings_that_openusd_takes_are_read() {
    let body = r#"// A comment.
        def Mesh "m" ("""A \""" note""") {
            PointFloat[] points = [(.5, 0, 0), (2., 0, 0), (1, 1.e0, -.0)]
            PointIndex[] faceVertexIndices = [0, 1, 2]
            int[] faceVertexCounts = [3]
            uint[] counts = [1]
            float größe = 1
            asset picture.timeSamples = {0: @a.png@}
        }"#;
    let folder = Folder::new();
    let text = layer(body);
    let utf16: Vec<u8> = ("\u{feff}".encode_utf16().chain(text.encode_utf16()))
        .flat_map(u16::to_le_bytes)
        .collect();
    for bytes in [
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        utf16,
    ] {
        folder.write("a.usd", bytes);
        assert_eq!(x_range(&folder, "a.usd --strict"), [0.5, 2.0]);
    }
}

#[test]
fn what_is_not_supported_gets_one_warning_with_its_prims() {
    let folder = folder_with(
        r#"def Cube "c" { double size.spline = { bezier, 1: 2; post linear } }
        def Xform "fx" { def Points "dust" {} def Points "rain" {} }
        def "lost" (references = @gone.usd@) {}
        def "remote" (references = @https://example.com/a.usd@) {}"#,
    );
    let warnings = folder.json("info a.usda")["warnings"].to_string();
    for part in [
        "/fx/dust, /fx/rain: `Points`",
        "/lost: a layer is left out",
        "/remote",
        "is a URL",
        "/c.size: animation by splines",
    ] {
        assert_eq!(warnings.matches(part).count(), 1, "{part}: {warnings}");
    }
}

#[test]
fn a_damaged_file_is_refused_with_its_line_or_its_prim() {
    let mesh = |old: &str, new: &str| format!("def Mesh \"m\" {{{}}}", TRIANGLE.replace(old, new));
    for (body, cause) in [
        (mesh("(1, 0, 0)", "(1, 0)"), "a.usda:3: expected a tuple of 3 numbers, found 2"),
        (mesh("[3]", "[3] ?"), "a.usda:4:"),
        (mesh("[0, 1, 2]", "[0, 1, 3]"), "/m: index 3 is out of range"),
        (mesh("[3]", "[4]"), "/m: its faces have 4 corners"),
        (mesh("(1, 0, 0)", "(nan, 0, 0)"), "/m: coordinate NaN"),
        ("def Cube \"c\" {".into(), "a.usda:2: the file ends before the bracket"),
        ("def Cube \"a\" (references = </b>) {}\ndef \"b\" (references = </a>) {}".into(), "cycle"),
        ("(subLayers = [@a.usda@])\ndef Cube \"c\" {}".into(), "cycle"),
        (
            "def PointInstancer \"p\" { rel prototypes = </p>; int[] protoIndices = [0]; point3f[] positions = [(0, 0, 0)] }".into(),
            "/p: its prototypes make a cycle",
        ),
    ] {
        let message = folder_with(&body).error("info a.usda", 1);
        assert!(message.contains(cause), "{cause}: {message}");
    }
}
