//! Small files that ask for endless work are refused by name, within 2 GB of memory and a minute of processor time.

use std::io::Write;

use super::*;

/// A ZIP archive of one file.
fn deflated(name: &str, text: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut archive = rawzip::ZipArchiveWriter::new(&mut bytes);
    let file = archive
        .new_file(name)
        .compression_method(rawzip::CompressionMethod::DEFLATE);
    let (mut entry, config) = file.start().unwrap();
    let mut writer = config.wrap(flate2::write::DeflateEncoder::new(
        &mut entry,
        Default::default(),
    ));
    writer.write_all(text.as_bytes()).unwrap();
    let (encoder, descriptor) = writer.finish().unwrap();
    encoder.finish().unwrap();
    entry.finish(descriptor).unwrap();
    archive.finish().unwrap();
    bytes
}

fn assert_refused(folder: &Folder, file: &str, cause: &str) {
    let message = folder.capped_error("ulimit -v 2000000; ulimit -t 60", &format!("info {file}"));
    assert!(message.contains(cause), "{cause}: {message}");
}

/// Forty levels, each of which `level` makes of its own number and the next.
fn levels(level: impl Fn(usize, usize) -> String) -> String {
    (0..40).map(|own| level(own, own + 1) + "\n").collect()
}

#[test]
fn arcs_and_instances_that_multiply() {
    let children = |metadata: &str| {
        let child = |name: &str, next: usize| {
            format!("def \"{name}\" ({metadata} references = </p{next}>) {{}}")
        };
        levels(|own, next| {
            format!(
                "class \"p{own}\" {{ {} {} }}",
                child("a", next),
                child("b", next)
            )
        }) + "class \"p40\" { def Cube \"c\" {} }\ndef \"x\" (references = </p0>) {}"
    };
    let arcs = |file: &str, tail: &str| {
        let prim = |name: &str, own: usize, next: usize| {
            format!(
                "def \"{name}{own}\" (references = [{file}</p{next}{tail}>, {file}</q{next}{tail}>]) {{ def \"k\" {{}} }}"
            )
        };
        levels(|own, next| prim("p", own, next) + &prim("q", own, next))
    };
    let instancer = |inner: String| {
        let [zeros, origins] = ["0,", "(0,0,0),"].map(|each| each.repeat(2000));
        format!(
            "def PointInstancer \"i\" {{ rel prototypes = <i>; int[] protoIndices = [{zeros}]; point3f[] positions = [{origins}]\n{inner} }}"
        )
    };
    for (body, cause) in [
        (children(""), "make them instanceable"),
        (children("instanceable = true;"), "limit of 2097152 prims"),
        (arcs("", ""), "multiply to more than the limit of 4096"),
        (
            arcs("@a.usda@", ""),
            "multiply to more than the limit of 4096",
        ),
        (arcs("", "/k"), "multiply to more than the limit of 4096"),
        (
            instancer(instancer(instancer("def Cube \"i\" {}".into()))),
            "limit of 2097152 instances",
        ),
        ("def \"a\" {".repeat(100_000), "limit of 200 levels"),
        (
            format!("def \"a\" (references = @`{}`@) {{}}", "if(".repeat(50_000)),
            "limit of 100 brackets",
        ),
    ] {
        assert_refused(&folder_with(&body), "a.usda", cause);
    }
}

#[test]
fn a_prim_may_have_many_children_but_only_so_many_properties() {
    let prim = |count: usize, line: fn(usize) -> String| {
        let lines: String = (0..count).map(line).collect();
        folder_with(&format!("def Cube \"a\" {{\n{lines}}}"))
    };
    let property = |number| format!("custom uniform float[] p{number} = [1]\n");
    let child = |number| format!("def Scope \"c{number}\" {{}}\n");
    assert_refused(
        &prim(200_000, property),
        "a.usda",
        "limit of 16384 properties",
    );
    for folder in [prim(10_000, property), prim(17_000, child)] {
        assert_eq!(x_range(&folder, "a.usda"), [-1.0, 1.0]);
    }
}

#[test]
fn files_that_multiply() {
    let folder = Folder::new();
    for own in 0..100 {
        let next = own + 1;
        let prim = |name: &str| {
            format!("def \"{name}\" (references = [@r{next}.usda@</p>, @r{next}.usda@</q>]) {{}}\n")
        };
        folder.write(&format!("r{own}.usda"), layer(&(prim("p") + &prim("q"))));
        folder.write(
            &format!("c{own}.usda"),
            layer(&format!("(subLayers = [@c{next}.usda@])")),
        );
        let both = if own < 40 {
            format!("(subLayers = [@s{next}.usda@, @t{next}.usda@])")
        } else {
            String::new()
        };
        for name in ["s", "t"] {
            folder.write(&format!("{name}{own}.usda"), layer(&both));
        }
    }
    assert_refused(
        &folder,
        "r0.usda",
        "multiply to more than the limit of 4096",
    );
    assert_refused(
        &folder,
        "s0.usda",
        "sublayers come to more than the limit of 4096",
    );
    assert_refused(&folder, "c0.usda", "64 that each refer to the next");
    folder.write(
        "bomb.usdz",
        deflated("a.usda", &layer(&" ".repeat(50 << 20))),
    );
    assert_refused(&folder, "bomb.usdz", "unpacks to more than the limit");
}

#[test]
fn no_count_or_offset_of_a_binary_layer_is_trusted() {
    let folder = Folder::new();
    let sound = seed("scene.usdc");
    let mut names = Vec::new();
    for place in (16..sound.len() - 8).step_by(3) {
        let mut bytes = sound.clone();
        bytes[place..place + 8].copy_from_slice(&(3_u64 << (28 + place % 7)).to_le_bytes());
        names.push(format!("{place}.usdc"));
        folder.write(&names[names.len() - 1], bytes);
    }
    let line = format!(
        "export {} --no-smooth -o 'out/{{name}}.stl'",
        names.join(" ")
    );
    let output = folder.capped("ulimit -v 2000000; ulimit -t 60", &line);
    let messages = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(1), "{messages}");
    assert!(
        messages.contains("points past its end") && !messages.contains("panicked"),
        "{messages}"
    );
    // The library panics at an index that is out of range.
    assert!(
        messages.contains("cannot be read (index out of bounds"),
        "{messages}"
    );
}
