//! Patch files: their variants, and what is wrong with the wrong ones.

use proptest::prelude::*;
use teaset::glam::dvec3;
use teaset::{Patch, formats};

use crate::support::mutation::mutations;
use crate::support::program::bpt;
use crate::support::seeded;
use crate::support::shapes::{self, patch};

pub fn patches(text: impl AsRef<[u8]>) -> Vec<Patch> {
    formats::parse(text.as_ref(), "model")
        .unwrap_or_else(|error| panic!("{error}"))
        .patches
        .unwrap()
        .into_patches()
}

pub fn error(text: impl AsRef<[u8]>) -> String {
    formats::parse(text.as_ref(), "model")
        .map(drop)
        .unwrap_err()
        .to_string()
}

const SMALL: &str = "1\n1 2\n0 0 0.5\n0 1 0\n0 2 0\n1.25 0 0\n1 1 0\n1 2 -3\n";

fn newell(points: &[teaset::glam::DVec3]) -> String {
    let indices: Vec<String> = (1..=16).rev().map(|index| index.to_string()).collect();
    let rows: String = points
        .iter()
        .rev()
        .map(|point| format!("{},{},{}\n", point.x, point.y, point.z))
        .collect();
    format!("1\n{}\n16\n{rows}", indices.join(","))
}

#[test]
fn a_bpt_patch_has_du_plus_1_rows_of_dv_plus_1_points() {
    let [patch] = &patches(SMALL)[..] else {
        panic!()
    };
    assert_eq!(
        (
            patch.degree(),
            patch.position(1.0, 0.0),
            patch.position(1.0, 1.0)
        ),
        ([1, 2], dvec3(1.25, 0.0, 0.0), dvec3(1.0, 2.0, -3.0))
    );
}

#[test]
fn however_a_text_is_saved_it_is_the_same_model() {
    let utf16 = |encode: fn(u16) -> [u8; 2], mark: &str| {
        format!("{mark}{SMALL}")
            .encode_utf16()
            .flat_map(encode)
            .collect()
    };
    let variants: [Vec<u8>; 16] = [
        format!("\u{feff}{SMALL}").into(),
        utf16(u16::to_le_bytes, "\u{feff}"),
        utf16(u16::to_be_bytes, "\u{feff}"),
        utf16(u16::to_le_bytes, ""),
        [b"# B\xe9zier\n", SMALL.as_bytes()].concat(),
        SMALL.replace('\n', "\r").into(),
        SMALL.replace('\n', " # note\r\n\r\n").into(),
        SMALL.replace("1.25 ", "1.25 \\\n").into(),
        SMALL.replace(' ', "\t").trim_end().into(),
        SMALL.replace('\n', " ").into(),
        SMALL.replace(' ', ", ").into(),
        SMALL.replace('.', ",").into(),
        SMALL.replace('.', ",").replace(' ', ";").into(),
        SMALL
            .replace("0.5", "+.5E0")
            .replace('-', "\u{2212}")
            .into(),
        SMALL.replacen("1\n", "", 1).into(),
        SMALL.replacen("1 2\n", "2 3\n", 1).into(),
    ];
    for variant in variants {
        assert_eq!(
            patches(&variant),
            patches(SMALL),
            "{}",
            variant.escape_ascii()
        );
    }
}

#[test]
fn the_same_bicubic_reads_alike_in_each_dialect_of_plain_numbers() {
    let patch = patch([3, 3], |i, j| {
        dvec3(i as f64, j as f64 / 4.0, (i * j) as f64)
    });
    let text = bpt(std::slice::from_ref(&patch));
    for (text, format) in [
        (text.clone(), "bpt"),
        (text.replace("\n3 3\n", "\n"), "berkeley"),
        (newell(patch.points()), "newell"),
    ] {
        assert_eq!(
            formats::parse(text.as_bytes(), "model").unwrap().format,
            format
        );
        assert_eq!(patches(text), std::slice::from_ref(&patch));
    }
}

#[test]
fn a_wrong_count_of_bare_bicubics_is_a_warning() {
    let text = bpt(&shapes::sheet(1, 2))
        .replace("\n3 3\n", "\n")
        .replacen('2', "32", 1);
    let scene = formats::parse(text.as_bytes(), "model").unwrap();
    assert_eq!(
        (scene.patch_count(), scene.warnings[0].to_string()),
        (
            2,
            "model:1: the file announces 32 patches, but holds 2".into()
        )
    );
}

#[test]
fn an_error_names_the_line_and_the_cause() {
    let newell = newell(shapes::sheet(1, 1)[0].points());
    let cases = [
        (String::new(), "model: the file is empty"),
        ("# nothing\n".into(), "model: the file holds no data"),
        ("0\n".into(), "model: there are no patches"),
        (
            "version https://git-lfs.github.com/spec/v1\n".into(),
            "model: this is a Git LFS pointer",
        ),
        ("ab\0\0\u{1}".into(), "model: this is a binary file"),
        (
            SMALL.replace("1.25", "one"),
            "model:6: expected a number, found `one`",
        ),
        (
            SMALL.replace("1.25", "\u{1b}[2J"),
            "model:6: expected a number, found `\\u{1b}[2J`",
        ),
        (
            SMALL.replace("1.25", "nan"),
            "model:6: `nan` is not a finite number",
        ),
        (
            SMALL.replace("1.25", "1e999"),
            "model:6: `1e999` is not a finite number",
        ),
        (
            SMALL.replace("1.25", "1e40"),
            "model:6: coordinate 1e40 is out of range",
        ),
        (
            SMALL.replace("1.25 ", ""),
            "model:6: expected points of 3 coordinates each, but the line has 2 numbers",
        ),
        (
            SMALL.replace("0.5", "1").replace("1.25", "1,250"),
            "model:6: the comma in `1,250` could mark decimals or thousands",
        ),
        (
            SMALL.replace("1 2 -3\n", "1"),
            "model:8: the file ends inside patch 1: found 16 of its 18 numbers",
        ),
        (
            SMALL.replacen('1', "4000000000", 1),
            "model:8: the file ends after 1 of its 4000000000 patches",
        ),
        (
            SMALL.replacen("1 2", "1 99", 1),
            "model:2: patch 1 must start with two degrees from 1 to 15, not 99",
        ),
        (
            format!("{SMALL}1 2 3"),
            "model:9: there is more after the last of the 1 patches",
        ),
        (
            format!("<<<<<<< HEAD\n{SMALL}"),
            "model:1: the file holds the markers of an unresolved merge conflict",
        ),
        (
            newell.replacen("16,", "0,", 1),
            "model:2: index 0 is out of range: points are numbered from 1 to 16",
        ),
        (
            newell.replacen("16,", "17,", 1),
            "model:2: index 17 is out of range",
        ),
        (
            newell.replace("\n16\n", "\n4000000000\n"),
            "model:19: the file ends after 16 of its 4000000000 points",
        ),
        (
            newell.replace('.', ","),
            "model:4: point 1 of 16 needs 3 numbers, but has 4",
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

/// A damaged file gives an error that names it, or a model that can be meshed.
pub fn survives(bytes: &[u8]) -> Result<(), TestCaseError> {
    match formats::parse(bytes, "model") {
        Err(error) => prop_assert!(error.to_string().starts_with("model")),
        Ok(scene) => {
            if let Some(cage) = scene.cage() {
                prop_assert!(
                    cage.subdivided(Default::default(), 1)
                        .unwrap()
                        .topology()
                        .validate()
                        .is_ok()
                );
                // It may be refused, for coordinates out of range.
                teaset::LimitSurface::new(&cage, 0.01 * cage.bounds().diagonal()).ok();
            }
            if let Some(set) = &scene.patches {
                let mesh = teaset::tessellate(
                    set,
                    &teaset::Options::tolerance(0.01 * set.bounds().diagonal())
                        .with_max_triangles(5_000),
                );
                let is_finite = |vertex: &teaset::Vertex| {
                    vertex
                        .position
                        .iter()
                        .chain(&vertex.normal)
                        .all(|x| x.is_finite())
                };
                prop_assert!(mesh.iter().flat_map(|mesh| &mesh.vertices).all(is_finite));
            }
        }
    }
    Ok(())
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn no_damage_to_a_file_of_numbers_causes_a_panic(
        bytes in mutations(vec![SMALL.into(), bpt(&shapes::sheet(1, 2)), newell(shapes::sheet(1, 1)[0].points())])
    ) {
        survives(&bytes)?;
    }
}
