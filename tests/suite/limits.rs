//! Input past a limit is refused by name, within 2 GB of memory and a minute of processor time.

use std::f64::consts::TAU;

use crate::support::program::Folder;
use crate::support::shapes::Random;

/// `line` finds the bytes in a file called `input`.
fn assert_refused(line: &str, bytes: impl AsRef<[u8]>, cause: &str) {
    let folder = Folder::new();
    folder.write("input", bytes);
    let message = folder.capped_error("ulimit -v 2000000; ulimit -t 60", line);
    assert!(message.contains(cause), "{cause}: {message}");
}

fn repeated(count: usize, each: impl Fn(usize) -> String) -> String {
    (0..count).map(each).collect()
}

fn seed(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/seeds/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[test]
fn counts_and_repeats_in_model_files() {
    let doubling = |body: &str| {
        let level = |k: usize| {
            format!(
                "ArchiveBegin {} ReadArchive {k} ReadArchive {k} ArchiveEnd\n",
                k + 1
            )
        };
        format!(
            "ArchiveBegin 0 {body} ArchiveEnd\n{}ReadArchive 30",
            (0..30).map(level).collect::<String>()
        )
    };
    let accessor = r#"{"asset":{"version":"2.0"},"nodes":[{"mesh":0}],"accessors":[{"count":4000000000}],
            "meshes":[{"primitives":[{"attributes":{"POSITION":0}}]}]}"#;
    let list = "ply\nformat ascii 1.0\nelement face 1\nproperty list uint int vertex_indices\nend_header\n4000000000 1";
    let cases = [
        (
            "OFF 4000000000 4000000000 0\n0 0 0".to_owned(),
            "ends after 1 of its 4000000000 vertices",
        ),
        (list.into(), "limit of 33554432 values in a list"),
        (accessor.into(), "limit of 134217728 numbers"),
        (
            format!("{{\"asset\":{}", "[".repeat(1 << 20)),
            "recursion limit",
        ),
        (
            format!("{{\"asset\":[{}0]}}", "0,".repeat(1 << 22)),
            "limit of 4194304 values",
        ),
        ("v\n".repeat(1 << 20), "the line ends before x"),
        (doubling("Blobby 1"), "limit of 8388608 requests"),
        (
            doubling(&format!("ObjectInstance \"{}\"", "x".repeat(1 << 20))),
            "limit of 8388608 requests",
        ),
        ("ReadArchive \"input\"".into(), "includes itself"),
    ];
    for (text, cause) in cases {
        assert_refused("info input", text, cause);
    }
}

#[test]
fn instances_and_their_copies() {
    let doubled = |levels: usize| {
        let level = |k: usize| {
            let step = 3 << k;
            format!(
                "ObjectBegin {} ObjectInstance {k} Translate {step} 0 0 ObjectInstance {k} ObjectEnd\n",
                k + 1
            )
        };
        format!(
            "ObjectBegin 0 Sphere 1 -1 1 360 ObjectEnd\n{}ObjectInstance {levels}",
            repeated(levels, level)
        )
    };
    assert_refused("info input", doubled(25), "limit of 2097152 instances");
    assert_refused(
        "export input --device cpu --level 16 -o out.stl",
        doubled(16),
        "limit of 33,554,432",
    );
    assert_refused(
        "export input --patches -o out.obj",
        doubled(18),
        "limit of 1,048,576",
    );
}

#[test]
fn entities_of_a_step_file() {
    let step = String::from_utf8(seed("step/void.step")).unwrap();
    let with = |entities: String| {
        let product = "#30=ADVANCED_BREP_SHAPE_REPRESENTATION('',(";
        step.replace("DATA;", &format!("DATA;{entities}"))
            .replace(product, &format!("{product}#999,"))
    };
    let level = |k: usize| {
        let id = 1000 + 3 * k;
        let inner = id + 5;
        format!(
            "#{id}=REPRESENTATION_MAP(#10,#{inner});#{}=MAPPED_ITEM('',#{id},#10);#{}=SHAPE_REPRESENTATION('',(#{}),#3);",
            id + 1,
            id + 2,
            id + 1
        )
    };
    let nested = repeated(5000, level)
        + "#16002=SHAPE_REPRESENTATION('',(#29),#3);#999=MAPPED_ITEM('',#1000,#10);";
    assert_refused("info input", with(nested), "deeper than the limit of 64");

    // One long name, in a face that a shell has again and again.
    let name = "x".repeat(200_000);
    let faces = repeated(4000, |k| {
        format!("#{}=ADVANCED_FACE('',(#14),#997,.T.);", 2000 + k)
    });
    let list = repeated(4000, |k| format!("#{},", 2000 + k));
    let reused = format!(
        "#997=TOROIDAL_SURFACE('{name}',#10,3.,1.);{faces}#998=CLOSED_SHELL('',({list}#16));#999=MANIFOLD_SOLID_BREP('',#998);"
    );
    assert_refused(
        "info input --strict",
        with(reused),
        "limit of 100 times the file",
    );
}

#[test]
fn trims_and_fine_meshes() {
    let rows = [
        "1",
        "2",
        "0 0 1 2 3 3",
        "0",
        "3",
        "4",
        "0 1 0 0",
        "0 0 1 0",
        "1 1 1 1",
    ];
    let loops = rows
        .map(|row| format!("[{}]", format!("{row} ").repeat(5000)))
        .concat();
    let patch = r#"NuPatch 2 2 [0 0 1 1] 0 1 2 2 [0 0 1 1] 0 1 "P" [0 0 0 1 0 0 0 1 0 1 1 1]"#;
    assert_refused(
        "info input --strict",
        format!("WorldBegin TrimCurve {loops} {patch} WorldEnd"),
        "limit of 4096 loops",
    );
    assert_refused(
        "export input --tolerance 1e-9 -o out.stl",
        seed("step/void.step"),
        "smallest that works",
    );
}

/// A face is known to be past this limit only when some of its triangles are there, so it has more time.
#[test]
fn vertices_of_a_face() {
    // The plate with a hole, on a crumpled sheet of 150 × 150 control points.
    let plate = include_str!("../inputs/trimmed/plate.obj");
    let (loops, _) = plate.split_once("v -0.5").unwrap();
    let points = repeated(150 * 150, |k| {
        format!("v {} {} {}\n", k % 150, k / 150, k * k % 7 * 8)
    });
    let numbers = repeated(150 * 150, |k| format!(" {}", k + 1));
    let knots = repeated(154, |k| {
        format!(" {}", (k.clamp(3, 150) - 3) as f64 / 147.0)
    });
    let sheet = format!(
        "{loops}{points}cstype bspline\ndeg 3 3\nsurf 0 1 0 1{numbers}\nparm u{knots}\nparm v{knots}\n\
         trim 0 4 1\nhole 0 4 2\nend\n"
    );
    let folder = Folder::new();
    folder.write("input", sheet);
    let line = "export input --tolerance 5e-4 -o out.stl";
    let message = folder.capped_error("ulimit -v 2000000; ulimit -t 300", line);
    assert!(message.contains("limit of 2,097,152 vertices"), "{message}");
}

#[test]
fn vertices_of_a_solid() {
    // Discs that all have one circle for their edge, which takes a thousand vertices in each.
    let count = 50_000;
    let faces = repeated(count, |k| {
        format!("#{}=ADVANCED_FACE('',(#904),#905,.T.);", 1000 + k)
    });
    let list = repeated(count, |k| format!("#{},", 1000 + k));
    let discs = format!(
        "#900=CIRCLE('',#10,4.);#901=EDGE_CURVE('',#12,#12,#900,.T.);#902=ORIENTED_EDGE('',*,*,#901,.T.);\
         #903=EDGE_LOOP('',(#902));#904=FACE_BOUND('',#903,.T.);#905=PLANE('',#10);{faces}\
         #17=CLOSED_SHELL('',({list}#16));"
    );
    let step = String::from_utf8(seed("step/void.step")).unwrap();
    assert_refused(
        "export input --tolerance 2.5e-5 -o out.stl",
        step.replace("#17=CLOSED_SHELL('',(#16));", &discs),
        "its solid takes more than the limit of 8,388,608 vertices",
    );
}

#[test]
fn a_finely_meshed_face_takes_under_a_kilobyte_for_each_triangle() {
    let folder = Folder::new();
    folder.write("input", seed("step/void.step"));
    let line = "export input --strict --tolerance 1.5e-4 -o out.stl";
    let output = folder.capped("ulimit -d 200000; ulimit -t 60", line);
    assert!(output.status.success(), "{output:?}");
    // A triangle takes 50 bytes in an STL file.
    assert!(folder.path("out.stl").metadata().unwrap().len() > 50 * 200_000);
}

#[test]
fn triangles_of_a_displaced_mesh() {
    let random = &mut Random(1);
    let noise: Vec<u8> = (0..256 * 256)
        .map(|_| (255.0 * random.unit()) as u8)
        .collect();
    let mut png = Vec::new();
    let writer = png::Encoder::new(&mut png, 256, 256).write_header();
    writer.unwrap().write_image_data(&noise).unwrap();
    let folder = Folder::new();
    folder.write("input", png);
    let line = "export --displace input --device cpu --tolerance 1e-4 -o out.stl";
    let message = folder.capped_error("ulimit -d 200000; ulimit -t 20", line);
    assert!(message.contains("the smallest that works"), "{message}");
}

#[test]
fn trims_that_run_wild() {
    let window = include_str!("../inputs/trimmed/sphere_window.obj");
    let line = "export input --strict -o out.stl";
    assert_refused(
        line,
        window.replacen("vp 1 0", "vp 1e9 0", 1),
        "far outside its surface",
    );
    let heavy = window.replacen(
        "2 1.0000000000000002 0 0.7071067811865476",
        "2 1.0000000000000002 0 1e9",
        1,
    );
    assert_refused(line, heavy, "cannot be meshed");
}

#[test]
fn valences_and_steps_of_subdivision() {
    let spokes = 20_000;
    let rim = repeated(spokes, |k| {
        let (y, x) = (k as f64 * TAU / spokes as f64).sin_cos();
        format!("v {x} {y} 0\n")
    });
    let faces = repeated(spokes, |k| {
        format!("f 1 {} {}\n", k + 2, (k + 1) % spokes + 2)
    });
    let fan = format!("v 0 0 1\n{rim}{faces}");
    assert_refused(
        "export input --smooth --device cpu -o out.stl",
        &fan,
        "too many edges meet at a vertex",
    );
    assert_refused(
        "export input --subdivide 12 -o out.stl",
        &fan,
        "the most that fits",
    );
}

#[test]
fn sizes_of_images() {
    let line = "export --displace input --device cpu -o out.stl";
    let mut png = Vec::new();
    let mut writer = png::Encoder::new(&mut png, 30_000, 30_000)
        .write_header()
        .unwrap();
    writer.write_chunk(png::chunk::IDAT, &[0; 9]).unwrap();
    drop(writer);
    assert_refused(line, png, "limit of 8192 × 8192");

    let changed = |name: &str, before: &[u8], new: &[u8]| {
        let mut bytes = seed(name);
        let start = bytes
            .windows(before.len())
            .position(|window| window == before)
            .unwrap();
        bytes[start + before.len()..][..new.len()].copy_from_slice(new);
        bytes
    };
    let window = [0i32, 0, 29_999, 29_999].map(i32::to_le_bytes).concat();
    for bytes in [
        changed(
            "heights/plain.exr",
            b"dataWindow\0box2i\0\x10\0\0\0",
            &window,
        ),
        changed("texture/plain.jpg", b"\xff\xc0\0\x11\x08", b"\x70\0\x70\0"),
        changed("texture/lossy.webp", b"\x9d\x01\x2a", b"\xff\x3f\xff\x3f"),
    ] {
        assert_refused(line, bytes, "limit of 8192 × 8192");
    }

    // The largest size, with four more channels before the seed's own.
    let window = [0i32, 0, 8191, 8191].map(i32::to_le_bytes).concat();
    let plain = changed(
        "heights/plain.exr",
        b"dataWindow\0box2i\0\x10\0\0\0",
        &window,
    );
    let (head, rest) = plain.split_at(b"v/1\x01\x02\0\0\0channels\0chlist\0".len());
    let (length, list) = rest.split_at(4);
    let more = b"ABCD"
        .map(|name| [&[name], &list[1..18]].concat())
        .concat();
    let length = u32::from_le_bytes(length.try_into().unwrap()) + more.len() as u32;
    let bytes = [head, &length.to_le_bytes(), &more, list].concat();
    assert_refused(line, bytes, "limit of 268435456 samples");
}

#[test]
fn drawings_that_unfold() {
    let doubled = |leaf: &str, levels: usize| {
        let level = |k: usize| {
            format!(
                r##"<g id="a{}"><use href="#a{k}"/><use href="#a{k}" x="1"/></g>"##,
                k + 1
            )
        };
        format!(r#"<path id="a0" d="{leaf}"/>{}"#, repeated(levels, level))
    };
    let zigzag = |count: usize| format!("M0 0{}", "l1 1 1-1".repeat(count));
    let star = repeated(20_001, |k| {
        let (y, x) = (k as f64 * TAU * 10_000.0 / 20_001.0).sin_cos();
        format!(" {x:.6} {y:.6}")
    });
    // Each level holds eight things that take the one before as their `paint`.
    let layered = |tag: &str, paint: &str| {
        let level = |k: usize| {
            let thing = format!(r#"<path d="M0 0l1 1 1-1" {paint}="url(#a{k})"/>"#);
            format!(r#"<{tag} id="a{}">{}</{tag}>"#, k + 1, thing.repeat(8))
        };
        repeated(20, level) + &format!(r#"<path d="M0 0h1h1" {paint}="url(#a20)"/>"#)
    };
    let cases = [
        (doubled("M0 0h1v1z", 40), "limit of 32 MiB"),
        (doubled(&zigzag(9000), 16), "limit of 32 MiB"),
        (r##"<g id="a"><use href="#a"/></g>"##.into(), "uses itself"),
        (
            "<g>".repeat(999) + &"</g>".repeat(999),
            "deeper than the limit of 256",
        ),
        (
            format!(r#"<path d="{}"/>"#, zigzag(70_000)),
            "limit of 131072 segments",
        ),
        (
            format!(r#"<path d="M{star}"/>"#),
            "cross more than the limit of 131072 times",
        ),
        (
            r#"<path d="M0 0A1e30 1e30 0 1 1 1e20 1z"/>"#.into(),
            "out of range",
        ),
        (
            format!(
                "<style>x {}g {{fill: red}}</style>{}{}",
                "g ".repeat(30),
                "<g>".repeat(60),
                "</g>".repeat(60)
            ),
            "style sheet",
        ),
        (layered("marker", "marker-mid"), "markers are left out"),
        (layered("mask", "mask"), "masks are not applied"),
        (layered("pattern", "fill"), "no filled shape"),
    ];
    let line = "curve input --extrude 0,0,1 -o out.stl";
    let root = r#"<svg xmlns="http://www.w3.org/2000/svg">"#;
    for (content, cause) in cases {
        assert_refused(line, format!("{root}{content}</svg>"), cause);
    }
    let entity = format!(r#"<!DOCTYPE svg [<!ENTITY a "{}">]>"#, "x".repeat(1 << 20));
    assert_refused(
        line,
        format!("{entity}{root}{}</svg>", r#"<g id="&a;"/>"#.repeat(5000)),
        "limit of 32 MiB",
    );
}

#[test]
fn long_text() {
    let line = format!(
        "text {} --font input --extrude 0,0,1 -o out.stl",
        "A".repeat(30_000)
    );
    assert_refused(
        &line,
        seed("font/quadratic.ttf"),
        "limit of 131072 segments",
    );
}
