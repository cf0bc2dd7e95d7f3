//! Solids from drawings and from text.

use std::f64::consts::PI;

use teaset::construct::Ends;
use teaset::glam::DVec3;
use teaset::outline::Outline;
use teaset::spline::Bounds;
use teaset::{TriangleMesh, formats};

use crate::support::measure::{open_edges, volume};
use crate::support::program::Folder;

/// The volume and the box of what `command` extrudes by 2, which must be closed.
fn extruded(folder: &Folder, command: &str) -> (f64, Bounds) {
    assert_eq!(
        folder.json(&format!(
            "{command} --extrude 0,0,2 -o out.obj --tolerance 0.002"
        ))["failed_faces"],
        0
    );
    let polygons = formats::read(folder.path("out.obj")).unwrap().mesh.unwrap();
    let mesh = TriangleMesh::from_polygons(&polygons, 0.5);
    assert_eq!(open_edges(&mesh), 0, "{command}");
    (volume(&mesh), polygons.bounds())
}

fn drawing(content: &str) -> Folder {
    let folder = Folder::new();
    let root = r#"<svg xmlns="http://www.w3.org/2000/svg" width="50mm" height="50mm" viewBox="-5 -5 100 100">"#;
    folder.write("drawing.svg", format!("{root}{content}</svg>"));
    folder
}

#[test]
fn holes_are_holes_and_overlaps_are_united() {
    let squares = "M0 0H10V10H0z M2 2H8V8H2z M4 4H6V6H4z";
    let lens = 200.0 * PI / 3.0 - 50.0 * 3f64.sqrt();
    let cases = [
        (format!(r#"<path d="{squares}"/>"#), 100.0),
        (
            format!(r#"<path fill-rule="evenodd" d="{squares}"/>"#),
            68.0,
        ),
        (
            r#"<circle r="10"/><circle cx="10" r="10"/>"#.into(),
            200.0 * PI - lens,
        ),
        (
            r#"<rect width="4" height="4"/><path d="M4 0V4H8V0"/>"#.into(),
            32.0,
        ),
        (
            r#"<g transform="rotate(30) scale(2 -1)"><path d="M0 0A5 5 0 0 1 10 0z"/></g>"#.into(),
            25.0 * PI,
        ),
        (r#"<path d="M0 0L10 10V0L0 10"/>"#.into(), 50.0),
    ];
    for (content, area) in cases {
        let (volume, _) = extruded(&drawing(&content), "curve drawing.svg");
        assert!(
            (volume / (2.0 * area) - 1.0).abs() < 0.003,
            "{content}: {volume}"
        );
    }
}

#[test]
fn a_drawing_is_in_its_user_units_with_y_up() {
    let (_, bounds) = extruded(
        &drawing(r#"<rect x="1" y="2" width="30" height="40"/>"#),
        "curve drawing.svg",
    );
    assert!(
        bounds.min.distance([1.0, -42.0, 0.0].into())
            + bounds.max.distance([31.0, -2.0, 2.0].into())
            < 1e-4
    );
}

#[test]
fn a_shape_counts_whatever_paints_it() {
    let content = r##"<style>g > .a { fill: url(#p) } .b { fill: none }</style>
        <pattern id="p"/><radialGradient id="r"/><clipPath id="c"><circle r="9"/></clipPath><filter id="f"><feGaussianBlur/></filter>
        <g><rect class="a" width="1" height="1"/><rect class="b" x="10" width="32" height="1"/></g>
        <rect y="2" width="2" height="1" fill="url(#r)" clip-path="url(#c)"/>
        <rect id="&lt;" y="4" width="4" height="1" filter="url(#f)"/>
        <use xmlns:k="http://www.w3.org/1999/xlink" k:href="#&lt;" y="2"/>"##;
    let (volume, _) = extruded(&drawing(content), "curve drawing.svg");
    assert!((volume - 2.0 * 11.0).abs() < 1e-3, "{volume}");
}

#[test]
fn what_a_drawing_leaves_out_is_named() {
    let folder = drawing(
        r#"<path d="M0 0L9 9" stroke="red" fill="none"/><image href="other.svg"/><text>a</text>"#,
    );
    let message = folder.error("curve drawing.svg -o out.obj", 1);
    for cause in [
        "strokes are left out",
        "images are left out",
        "text is left out",
        "no filled shape",
    ] {
        assert!(message.contains(cause), "{message}");
    }
}

/// By Green's theorem, of glyphs whose contours do not overlap.
#[cfg(target_os = "linux")]
fn area_of_glyphs(text: &str, bytes: &[u8], size: f32) -> f64 {
    use kurbo::Shape;
    use skrifa::MetadataProvider;
    use skrifa::instance::Size;
    use skrifa::outline::pen::PathElement;

    let font = skrifa::FontRef::new(bytes).unwrap();
    let mut elements: Vec<PathElement> = Vec::new();
    for character in text.chars() {
        let glyph = font
            .outline_glyphs()
            .get(font.charmap().map(character).unwrap())
            .unwrap();
        glyph.draw(Size::unscaled(), &mut elements).unwrap();
    }
    let mut path = kurbo::BezPath::new();
    for element in elements {
        match element {
            PathElement::MoveTo { x, y } => path.move_to((x, y)),
            PathElement::LineTo { x, y } => path.line_to((x, y)),
            PathElement::QuadTo { cx0, cy0, x, y } => path.quad_to((cx0, cy0), (x, y)),
            _ => path.close_path(),
        }
    }
    path.area().abs() * f64::from(size / 2048.0).powi(2)
}

#[test]
#[cfg(target_os = "linux")]
fn text_is_closed_and_has_the_area_of_its_glyphs() {
    let folder = Folder::new();
    for name in ["DejaVuSans", "DejaVuSerif-Bold"] {
        let font = format!("/usr/share/fonts/truetype/dejavu/{name}.ttf");
        let area = area_of_glyphs("Teaset8Bg&%", &std::fs::read(&font).unwrap(), 10.0);
        let (volume, bounds) = extruded(
            &folder,
            &format!("text Teaset\\n8Bg&% --font {font} --size 10"),
        );
        assert!(
            (volume / (2.0 * area) - 1.0).abs() < 0.003,
            "{name}: {volume}"
        );
        assert!(
            bounds.min.y < -10.0 && (7.0..8.0).contains(&bounds.max.y),
            "two lines, the first on y = 0"
        );

        let width = |words: &str| {
            extruded(&folder, &format!("text {words} --font {font}"))
                .1
                .max
                .x
        };
        assert!(
            width("AV") - width("V") < width("AH") - width("H") - 0.02,
            "kerning"
        );
        assert!(
            folder
                .error(&format!("text 茶 --font {font} -o out.obj"), 1)
                .contains("no glyph for `茶` (U+8336)")
        );
    }
}

#[test]
fn a_library_user_gets_the_contours_and_the_solid_of_a_frame() {
    let frame = br#"<svg xmlns="http://www.w3.org/2000/svg">
        <path fill-rule="evenodd" stroke="red" d="M0 0h5v4h-5z M1 1h3v2h-3z"/></svg>"#;
    let outline = Outline::from_svg(frame).unwrap();
    assert_eq!(
        outline.warnings(),
        ["strokes are left out; convert them to paths"]
    );
    let curves = outline.curves().unwrap();
    assert_eq!(curves.len(), 2);
    for (curve, perimeter) in curves.iter().zip([18.0, 10.0]) {
        assert!((curve.arc_length().total() - perimeter).abs() < 1e-6);
    }
    let solid = outline.extrude(2.0 * DVec3::Z, Ends::Capped).unwrap();
    let mesh = solid.tessellate(0.01, None).unwrap();
    assert_eq!(open_edges(&mesh), 0);
    assert!((volume(&mesh) - 2.0 * (20.0 - 6.0)).abs() < 1e-4);

    for offset in [DVec3::X, DVec3::NAN, DVec3::splat(1e300)] {
        assert!(outline.extrude(offset, Ends::Capped).is_err(), "{offset}");
    }
    assert!(Outline::from_svg(b"<svg").is_err());
    assert!(Outline::from_text("a", b"no font", 1.0).is_err());
    let font = include_bytes!("../seeds/font/cubic.otf");
    for size in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        let error = Outline::from_text("A", font, size).unwrap_err();
        assert!(error.to_string().contains("size"), "{size}: {error}");
    }
}
