//! Geomview, free-form OBJ and RIB, and writing patches back.

use std::io::Write;

use proptest::prelude::*;
use teaset::formats::{self, PatchFormat};
use teaset::glam::{DVec2, DVec3, Vec3, dvec2, dvec3};
use teaset::{Axis, Options, Patch, Scene};

use crate::reading::{error, patches, survives};
use crate::splines::assert_near;
use crate::support::devices::Device;
use crate::support::mutation::mutations;
use crate::support::program::Folder;
use crate::support::shapes::{self, Random};
use crate::support::{measure, seeded};

const GEOMVIEW: &str = "appearance { material { ambient 1 1 1 } }\nCBEZ113_ST\n0 0 0  2 0 0  0 1 0  2 1 4\n0 0  8 0  0 1  8 1\n1 0 0 1  1 0 0 1  0 0 1 1  0 0 1 1\n";
const OBJ: &str = "v 0 0 0\nv 2 0 0\nv 0 1 0\nv 2 1 4\nvt 0 0\nvt 8 0\nvt 0 1\nvt 8 1\ncstype rat bspline\ndeg 1 1\nsurf 0 1 0 1 1/1 2/2 \\\n-2/3 -1/4\nparm u 0 0 1 1\nparm v 0 0 1 1\nend\n";
const RIB: &str = "Rotate -90 1 0 0\nWorldBegin\nColor [1 0 0]\nPatch \"bilinear\" \"P\" [0 0 0  2 0 0\n0 1 0  2 1 4]\nWorldEnd\n";
const NU_PATCH: &str = "NuPatch 2 2 [0 0 1 1] 0 1 2 2 [5 5 7 7] 5 7 \"vertex hpoint Pw\" [0 0 0 2  4 0 0 2  0 2 0 2  4 2 8 2]\n";
const SQUARE: &str = "Patch \"bilinear\" \"P\" [0 0 0 1 0 0 0 1 0 1 1 0]\n";

fn scene(text: &str) -> Scene {
    formats::parse(text.as_bytes(), "model").unwrap_or_else(|error| panic!("{error}"))
}

fn colors(text: &str) -> Vec<Option<Vec3>> {
    let scene = scene(text);
    scene
        .patch_materials
        .iter()
        .map(|&material| scene.materials[material as usize].color)
        .collect()
}

fn warnings(text: &str) -> Vec<String> {
    scene(text)
        .warnings
        .iter()
        .map(ToString::to_string)
        .collect()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn each_dialect_runs_u_fastest() {
    for (text, format) in [
        (GEOMVIEW, "geomview"),
        (OBJ, "obj"),
        (RIB, "rib"),
        (NU_PATCH, "rib"),
    ] {
        assert_eq!(
            (scene(text).format, patches(text)[0].position(1.0, 0.25)),
            (format, dvec3(2.0, 0.25, 1.0))
        );
        assert_eq!(
            patches(gzip(text.replace('\n', "\r\n").as_bytes())),
            patches(text)
        );
    }
    for text in [GEOMVIEW, OBJ] {
        assert_eq!(
            patches(text)[0].uvs(),
            [DVec2::ZERO, dvec2(8.0, 0.0), dvec2(8.0, 1.0), DVec2::Y]
        );
    }
    assert_eq!(colors(RIB), [Some(Vec3::X)]);
    assert_eq!(
        (scene(RIB).up, scene(&RIB.replace("-90", "-20")).up),
        (Axis::Z, Axis::Y)
    );
}

#[test]
fn a_zero_weight_is_a_direction() {
    // Half a cylinder, whose middle control points lie at infinity.
    let set = scene("BEZ214\n1 0 0 1  0 1 0 0  -1 0 0 1\n1 0 1 1  0 1 0 0  -1 0 1 1\n")
        .patches
        .unwrap();
    let mesh = Device::Cpu.mesh(&set, &Options::tolerance(1e-3));
    assert!(
        set.patches().len() == 1
            && measure::farthest(&mesh, |point| point.truncate().length() - 1.0) <= 1e-3
    );
}

#[test]
fn an_obj_weight_is_not_multiplied_into_its_point() {
    let arc =
        &scene("v 1 0 0\nv 1 1 0 0.7071067811865476\nv 0 1 0\ncstype rat bezier\ndeg 2\ncurv 0 1 1 2 3\nparm u 0 1\n")
            .curves[0];
    assert_near(arc.at(0.3).length(), 1.0, 1e-15);
}

#[test]
fn an_obj_range_cuts_the_surface_and_a_cardinal_curve_interpolates() {
    assert_eq!(
        patches(OBJ.replace("surf 0 1", "surf 0.5 1"))[0].position(0.0, 0.0),
        DVec3::X
    );
    let curve =
        &scene("v 0 0 0\nv 1 5 0\nv 2 3 0\nv 3 0 0\nv 4 1 0\ncstype cardinal\ncurv 3 6 1 2 3 4 5\nparm u 2 4 6\n")
            .curves[0];
    assert_eq!(curve.domain(), [3.0, 6.0]);
    assert_near(curve.at(4.0), dvec3(2.0, 3.0, 0.0), 1e-12);
}

#[test]
fn rib_transforms_apply_innermost_first_and_end_with_their_blocks() {
    let text = format!(
        "AttributeBegin\nTranslate 5 0 0\nRotate 90 0 0 1\nTransformBegin\nScale [-2 1 1]\nColor 0 1 0\n{SQUARE}TransformEnd\n{SQUARE}AttributeEnd\n\
         ConcatTransform [1 0 0 0  0 1 0 0  0 0 1 0  7 8 9 1]\n{SQUARE}"
    );
    // A mirror reverses u, so that the outside stays in front.
    let corners = [
        (0.0, dvec3(5.0, -2.0, 0.0)),
        (1.0, dvec3(5.0, 1.0, 0.0)),
        (1.0, dvec3(8.0, 8.0, 9.0)),
    ];
    for (patch, (u, expected)) in patches(&text).iter().zip(corners) {
        assert_near(patch.position(u, 0.0), expected, 1e-12);
    }
    assert_eq!(colors(&text), [Some(Vec3::Y), Some(Vec3::Y), None]);
}

#[test]
fn rib_hermite_tangents_are_not_translated_and_periodic_meshes_close() {
    let rows = "0 0 0 1 0 0 1 0 0 1 0 0  0 1 0 0 0 0 0 1 0 0 0 0  0 1 0 1 0 0 1 1 0 1 0 0  0 1 0 0 0 0 0 1 0 0 0 0";
    let hermite = &patches(format!(
        "Translate 0 0 3\nBasis \"hermite\" 2 \"hermite\" 2\nPatch \"bicubic\" \"P\" [{rows}]"
    ))[0];
    assert_near(hermite.position(0.2, 0.7), dvec3(0.2, 0.7, 3.0), 1e-12);
    let prism =
        scene("PatchMesh \"bilinear\" 3 \"periodic\" 2 \"nonperiodic\" \"P\" [0 0 0 1 0 0 0 1 0  0 0 1 1 0 1 0 1 1]")
            .patches
            .unwrap();
    assert_eq!((prism.patches().len(), prism.open_edges()), (3, 6));
}

#[test]
fn what_is_skipped_gets_one_warning_with_its_first_line_and_count() {
    assert_eq!(
        warnings(&format!(
            "{SQUARE}Blobby 1\nBlobby 2\nWorldEnd\nWorldBegin\n{SQUARE}"
        )),
        [
            "model:2: `Blobby` is not supported, and is skipped (2 times, from this line on)",
            "model:5: only the first frame is read"
        ]
    );
    assert_eq!(
        warnings(&OBJ.replace("end", "end\ntrim 0 1 1")),
        ["model:16: `trim` belongs to no surface, and is skipped"]
    );
    assert!(warnings(&OBJ.replace("1/1", "1/9"))[0].contains("texture index"));
}

#[test]
fn an_error_names_the_line_and_the_cause() {
    let cases = [
        (
            OBJ.replace("u 0 0 1 1", "u 0 0 1 0"),
            "model:13: knots must not decrease",
        ),
        (
            OBJ.replace("u 0 0 1 1", "u 0 0 1 2 2"),
            "model:11: its degrees and `parm` values call for 6 control points, but it names 4",
        ),
        (OBJ.replace("1/1", "0"), "model:11: index 0 is out of range"),
        (
            OBJ.replace("deg 1 1", "deg 1 16"),
            "model:11: degree 16 is out of range",
        ),
        (
            OBJ.replace("parm v", "#"),
            "model:11: this element has no `parm v`",
        ),
        (
            OBJ.replace("v 2 1 4", "v 2 1 4 -1"),
            "model:11: the weights make the shape pass through infinity",
        ),
        (
            GEOMVIEW.replace("  0 0 1 1\n", ""),
            "model:5: the file ends inside patch 1: found 32 of its 36 numbers",
        ),
        (
            RIB.replace("2 1 4]", "2 1]"),
            "model:4: Patch: expected 2 × 2 points of 3 numbers each, found 11 numbers",
        ),
        (
            RIB.replace("]\nWorldEnd", ""),
            "model:4: the file ends inside the array",
        ),
        (
            RIB.replace("2 1 4", "2 1 nan"),
            "model:5: `nan` is not a finite number",
        ),
        (
            "PatchMesh \"bilinear\" 4e9 \"periodic\" 4e9 \"periodic\" \"P\" [1]".into(),
            "model:1: PatchMesh: expected 4000000000 × 4000000000 points",
        ),
        (
            "WorldBegin\nBlobby 1".into(),
            "model:2: the file holds nothing that teaset supports; it has `Blobby`",
        ),
        (
            "Dear reader,".into(),
            "model:1: expected the start of a model in a format that teaset reads, found `Dear`",
        ),
    ];
    for (text, expected) in cases {
        assert!(
            error(&text).starts_with(expected),
            "{} for {text:?}",
            error(&text)
        );
    }
}

#[test]
fn archives_are_regular_files_beside_the_model_and_cannot_run_away() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("parts")).unwrap();
    folder.write("parts/square.gz", gzip(SQUARE.as_bytes()));
    folder.write(
        "parts/two.rib",
        "ReadArchive \"square.gz\"\nTranslate 1 0 0\nReadArchive \"square.gz\"\nReadArchive \"gone.rib\"",
    );
    folder.write("main.rib", "ReadArchive \"parts/two.rib\"");
    let info = folder.json("info main.rib");
    assert_eq!([&info["patches"], &info["shared_edges"]], [2, 1]);
    assert_eq!(
        info["warnings"][0],
        "parts/two.rib:4: ReadArchive: `gone.rib` is missing, and is skipped"
    );

    let chain = |uses: usize| {
        (1..40)
            .map(move |k| {
                format!(
                    "ArchiveBegin \"{k}\"\n{}ArchiveEnd\n",
                    format!("ReadArchive \"{}\"\n", k - 1).repeat(uses)
                )
            })
            .collect::<String>()
    };
    let cases = [
        (
            "ReadArchive \"parts/../main.rib\"".into(),
            "includes itself",
        ),
        ("ReadArchive \"parts\"".into(), "not a regular file"),
        (
            format!("ReadArchive \"{}\"", folder.path("parts/two.rib").display()),
            "an absolute path",
        ),
        ("ReadArchive \"file://parts/two.rib\"".into(), "a URL"),
        (
            format!("{}ReadArchive \"39\"", chain(1)),
            "nested deeper than the limit of 32",
        ),
        (
            format!(
                "ArchiveBegin \"0\"\nArchiveEnd\n{}ReadArchive \"30\"",
                chain(2)
            ),
            "requests and arguments",
        ),
    ];
    for (text, cause) in cases {
        folder.write("main.rib", text);
        assert!(folder.error("info main.rib", 1).contains(cause), "{cause}");
    }
}

#[test]
fn a_gzip_bomb_is_refused() {
    assert!(
        error(gzip(&[b' '; 1 << 20]).repeat(257))
            .contains("unpacks to more than the limit of 100 times its size")
    );
    assert!(error(&gzip(RIB.as_bytes())[..30]).contains("the gzip data is damaged"));
}

#[test]
fn a_patch_is_drawn_in_its_own_colour() {
    let folder = Folder::new();
    folder.write("red.rib", RIB);
    let (picture, _) = folder.render("render red.rib --no-background --resolution 64x64");
    let covered: Vec<_> = picture
        .pixels
        .iter()
        .filter(|pixel| pixel[3] == 255)
        .collect();
    assert!(
        covered.len() > 100
            && covered
                .iter()
                .filter(|[red, green, ..]| red / 2 > *green)
                .count()
                > covered.len() / 2
    );
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn patches_are_written_without_loss(seed: u64) {
        let random = &mut Random(seed);
        let original: Vec<Patch> = (0..3).map(|_| shapes::random_patch(random)).collect();
        let textured: Vec<Patch> = original.iter().map(|patch| patch.clone().with_uvs([(); 4].map(|()| random.vector().truncate()))).collect();
        for (format, original) in [(PatchFormat::Bpt, &original), (PatchFormat::Obj, &original), (PatchFormat::Obj, &textured)] {
            let mut bytes = Vec::new();
            match format.write(original, &mut bytes) {
                Ok(()) => prop_assert_eq!(&patches(bytes), original),
                Err(_) => prop_assert!(format == PatchFormat::Bpt && bytes.is_empty() && original.iter().any(|patch| patch.weights().is_some())),
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(6000))]

    #[test]
    fn no_damage_to_a_file_with_keywords_causes_a_panic(bytes in mutations([GEOMVIEW, OBJ, RIB, NU_PATCH, include_str!("../../models/sphere.obj")].map(String::from).into())) {
        survives(&bytes)?;
    }
}
