//! Drawings and fonts as everyday programs write them.

use std::f64::consts::PI;

use teaset::TriangleMesh;
use teaset::glam::DVec3;
use teaset::spline::Bounds;

use crate::support::measure::{open_edges, volume};
use crate::support::program::Folder;
use crate::support::shapes::Random;

const SLAB: &str = "--extrude 0,0,1 --tolerance 0.005";

struct Made {
    mesh: TriangleMesh,
    warnings: String,
}

impl Made {
    /// Through STL, so that only equal positions are joined.
    fn by(folder: &Folder, command: &str) -> Self {
        let run = folder.run(&format!("{command} -o out.stl"));
        assert_eq!(run.status, 0, "{command}: {}", run.stderr);
        let scene = teaset::formats::read(folder.path("out.stl")).unwrap();
        assert_eq!(scene.warnings, [], "{command}: it is no manifold");
        let mesh = TriangleMesh::from_polygons(&scene.mesh.unwrap(), 0.5);
        assert_eq!(open_edges(&mesh), 0, "{command}");
        Self {
            mesh,
            warnings: run.stderr,
        }
    }

    fn of_drawing(root: &str, content: &str, options: &str) -> Self {
        let folder = Folder::new();
        folder.write(
            "in.svg",
            format!(r#"<svg xmlns="http://www.w3.org/2000/svg" {root}>{content}</svg>"#),
        );
        Self::by(&folder, &format!("curve in.svg {options}"))
    }

    fn of_shapes(content: &str, options: &str) -> Self {
        Self::of_drawing(r#"viewBox="0 0 100 100""#, content, options)
    }

    fn of_text(words: &str, format: &str) -> Self {
        let font = format!("{}/tests/fonts/bars.{format}", env!("CARGO_MANIFEST_DIR"));
        Self::by(
            &Folder::new(),
            &format!("text {words} --font {font} {SLAB}"),
        )
    }

    fn points(&self) -> impl Iterator<Item = DVec3> {
        self.mesh
            .distinct_positions()
            .map(|vertex| self.mesh.position(vertex))
    }

    #[track_caller]
    fn assert_volume(&self, right: f64) {
        let found = volume(&self.mesh);
        assert!(
            (found / right - 1.0).abs() < 0.003,
            "{found}, not {right}; {}",
            self.warnings
        );
    }
}

#[test]
fn each_kind_of_shape_has_its_area_and_no_warning() {
    let moved = |style: &str| {
        format!(r#"<rect width="10" height="10"/><rect width="10" height="10" style="{style}"/>"#)
    };
    let cases = [
        (r#"<path fill-rule="evenodd" d="M0 0h50v50h-50z M10 10h10v10h-10z M20 20h10v10h-10z"/>"#.into(), 2300.0),
        // A cubic from 0 over a and b back to 0 encloses 3 |a × b| / 20.
        (r#"<path d="M50 90c-70-90 70-90 0 0z"/>"#.into(), 1890.0),
        (moved("transform: translate(5px, 0px)"), 150.0),
        (moved("transform: translateY(2%) scale(1, 50%)"), 100.0),
        (moved("translate: 0.25in; rotate: 0.25turn"), 200.0),
        (moved("transform: rotate(45deg); transform-origin: 5px 5px"), 400.0 - 200.0 * 2f64.sqrt()),
        (r#"<svg x="30" y="30" width="20" height="20" viewBox="0 0 10 10"><circle r="10"/></svg>"#.into(), 100.0 * PI),
        (r#"<clipPath id="c"><circle r="20"/></clipPath><rect width="50" height="50" clip-path="url(#c)"/>"#.into(), 100.0 * PI),
        (r#"<style>circle { fill: none }</style><circle r="50"/><rect width="20" height="10" rx="5"/>"#.into(), 100.0 + 25.0 * PI),
        (r#"<path fill-rule="evenodd" d="M0 0h40v20h-40z M10 10a5 5 0 1 0 10 0a5 5 0 1 0-10 0z M21 10a5 5 0 1 0 10 0a5 5 0 1 0-10 0z"/>"#.into(), 800.0 - 50.0 * PI),
        (format!(r#"<path d="{}"/>"#, "M0 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0z".repeat(200)), 16.0 * PI),
        (r#"<ellipse rx="10%" ry="5"/>"#.into(), 50.0 * PI),
        (r#"<circle r="4"/>"#.repeat(200), 16.0 * PI),
    ];
    for (content, area) in cases {
        let made = Made::of_shapes(&content, SLAB);
        made.assert_volume(area);
        assert_eq!(made.warnings, "", "{content}");
    }
}

#[test]
fn squares_that_touch_at_corners_make_a_manifold_with_no_empty_triangle() {
    let random = &mut Random(21);
    let cells: Vec<u32> = (0..400).filter(|_| random.below(2) == 0).collect();
    let square = |cell: &u32| {
        format!(
            r#"<rect x="{}" y="{}" width="1" height="1"/>"#,
            cell % 20,
            cell / 20
        )
    };
    let squares = Made::of_shapes(&cells.iter().map(square).collect::<String>(), SLAB);
    squares.assert_volume(cells.len() as f64);
    let hole = |cell: &u32| format!("M{} {}h1v1h-1z", cell % 20, cell / 20);
    let holes: String = cells.iter().map(hole).collect();
    let plate = Made::of_shapes(
        &format!(r#"<path fill-rule="evenodd" d="M-1-1h22v22h-22z{holes}"/>"#),
        SLAB,
    );
    plate.assert_volume((22 * 22 - cells.len()) as f64);
    for made in [squares, plate] {
        for triangle in &made.mesh.triangles {
            let [a, b, c] = triangle.map(|vertex| made.mesh.position(vertex));
            assert!((b - a).cross(c - a).length() > 1e-9, "{a} {b} {c}");
        }
    }
}

#[test]
fn arcs_are_within_the_tolerance_of_their_circle() {
    let shapes = [
        r#"<circle r="100"/>"#,
        r#"<path d="M100 0a100 100 0 1 1 0-100e-6z"/>"#,
        r#"<rect x="-1" y="-1" width="2" height="2" rx="1" transform="scale(100)"/>"#,
    ];
    for (shape, tolerance) in shapes.into_iter().zip([0.002, 0.001, 0.01]) {
        let made = Made::of_shapes(shape, &format!("--extrude 0,0,1 --tolerance {tolerance}"));
        let errors = made
            .points()
            .map(|point| (point.truncate().length() - 100.0).abs());
        assert!(errors.fold(0.0, f64::max) < 0.1 * tolerance, "{shape}");
    }
}

#[test]
fn a_revolved_hole_is_a_cavity_about_any_axis() {
    let frame = r#"<path fill-rule="evenodd" d="M10 10h30v30h-30z M20 20h10v10h-10z"/>"#;
    for axis in ["x", "y", "z"] {
        // By Pappus's theorem.
        Made::of_shapes(frame, &format!("--revolve {axis} --tolerance 0.02"))
            .assert_volume(2.0 * PI * 25.0 * 800.0);
    }
}

#[test]
fn a_background_is_left_out_and_a_shape_that_colour_alone_shows_is_named() {
    let made = Made::of_shapes(
        r##"<rect width="100%" height="100%" fill="#fff"/><circle cx="50" cy="50" r="20"/>"##,
        SLAB,
    );
    made.assert_volume(400.0 * PI);
    assert!(made.warnings.contains("background"));
    let made = Made::of_shapes(
        r#"<rect width="30" height="30"/><circle cx="15" cy="15" r="5" fill="white"/>"#,
        SLAB,
    );
    made.assert_volume(900.0);
    assert!(made.warnings.contains("another colour"));
}

#[test]
fn with_a_unit_a_drawing_has_its_size_on_paper() {
    let cases = [
        (
            r#"width="50.8mm" height="25.4mm" viewBox="0 0 192 96""#,
            "mm",
            50.8,
        ),
        (
            r#"width="4in" height="1in" viewBox="0 0 192 96""#,
            "cm",
            5.08,
        ),
        (r#"width="72pt" viewBox="0 0 96 96""#, "in", 2.0),
        ("", "in", 2.0),
    ];
    for (root, unit, width) in cases {
        let made = Made::of_drawing(
            root,
            r#"<rect width="192" height="96"/>"#,
            &format!("{SLAB} --unit {unit}"),
        );
        let bounds = Bounds::around(made.points()).unwrap();
        assert!(
            (bounds.max - bounds.min).abs_diff_eq(DVec3::new(width, width / 2.0, 1.0), 1e-4),
            "{root}"
        );
    }
}

#[test]
fn a_drawing_in_utf_16_is_read_by_curve_and_named_by_export() {
    let text = "\u{feff}<?xml version='1.0' encoding='UTF-16'?><svg xmlns='http://www.w3.org/2000/svg'><rect width='10' height='20'/></svg>";
    let folder = Folder::new();
    folder.write(
        "in.svg",
        text.encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<u8>>(),
    );
    Made::by(&folder, &format!("curve in.svg {SLAB}")).assert_volume(200.0);
    assert!(
        folder
            .error("export in.svg -o out.obj", 1)
            .contains("teaset curve")
    );
}

#[test]
fn a_number_runs_left_to_right_in_any_line() {
    for (words, heights) in [("אב19", &[1, 2, 3, 4][..]), ("Aאב19B", &[5, 1, 2, 3, 4, 6])] {
        let mut found = vec![0; heights.len()];
        for point in Made::of_text(words, "ttf").points() {
            found[point.x as usize] = found[point.x as usize].max((10.0 * point.y).round() as i32);
        }
        assert_eq!(found, heights);
    }
}

#[test]
fn web_fonts_and_layers_of_colour_have_outlines_and_a_blank_glyph_is_named() {
    for format in ["ttf", "woff", "woff2"] {
        let made = Made::of_text("1\u{1f375}\u{1f376}", format);
        made.assert_volume(0.05 + 0.3);
        assert!(made.warnings.contains("U+1F376") && !made.warnings.contains("U+1F375"));
    }
}

#[test]
fn a_row_of_units_leaves_the_columns_as_they_are_named() {
    let folder = Folder::new();
    folder.write("in.csv", "Point,Y,X\n[-],[mm],[mm]\n1,10,20\n2,30,40\n");
    let read = teaset::formats::read_points(folder.path("in.csv"), false).unwrap();
    assert_eq!(
        read.points,
        [DVec3::new(20.0, 10.0, 0.0), DVec3::new(40.0, 30.0, 0.0)]
    );
}
