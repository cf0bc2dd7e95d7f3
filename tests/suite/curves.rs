//! Curves through points, their polylines, lengths and joins, and the surfaces that they sweep.

use std::f64::consts::{FRAC_PI_2, PI};

use proptest::prelude::*;
use teaset::construct::{self, Ends, GridAxis};
use teaset::glam::{DVec2, DVec3, dvec2, dvec3};
use teaset::spline::{
    Bezier, Continuity, CubicBasis, Curve, Fit, Join, Kind, Nurbs, Spacing, SplineError,
};
use teaset::{Options, Patch, PatchError, PatchSet, TriangleMesh};

use crate::splines::assert_near;
use crate::support::devices::Device;
use crate::support::program::Folder;
use crate::support::shapes::{self, Random, patch};
use crate::support::{measure, seeded};

const KINDS: [Kind; 7] = [
    Kind::Linear,
    Kind::Bezier,
    Kind::Hermite,
    Kind::CatmullRom,
    Kind::Natural,
    Kind::BSpline,
    Kind::Lagrange,
];
const SPACINGS: [Spacing; 3] = [Spacing::Uniform, Spacing::Centripetal, Spacing::Chord];

fn uniform(kind: Kind) -> Fit {
    Fit::new(kind).spacing(Spacing::Uniform)
}

fn distance_to_polyline(polyline: &[DVec3], point: DVec3) -> f64 {
    polyline
        .windows(2)
        .map(|leg| measure::nearest_on_triangle([leg[0], leg[1], leg[1]], point).distance(point))
        .fold(f64::MAX, f64::min)
}

#[test]
fn uniform_curves_follow_their_basis_matrices() {
    let points = [
        dvec2(0.0, 0.0),
        dvec2(1.0, 3.0),
        dvec2(4.0, 2.0),
        dvec2(5.0, -1.0),
    ];
    assert_near(
        Curve::fit(&points, uniform(Kind::CatmullRom))
            .unwrap()
            .at(1.3),
        CubicBasis::CATMULL_ROM.at(points, 0.3),
        1e-12,
    );
    let closed = Curve::fit(&points, uniform(Kind::BSpline).closed(true)).unwrap();
    assert_near(
        closed.at(closed.breaks()[1].midpoint(closed.breaks()[2])),
        CubicBasis::B_SPLINE.at(points, 0.5),
        1e-12,
    );
    assert_near(
        Curve::hermite(&points[..2], &points[2..]).unwrap().at(0.3),
        CubicBasis::HERMITE.at(points, 0.3),
        1e-12,
    );
}

#[test]
fn a_natural_spline_over_a_tent_is_the_textbook_one() {
    // y = 3x/2 − x³/2 on the first span.
    let curve = Curve::fit(
        &[dvec2(0.0, 0.0), dvec2(1.0, 1.0), dvec2(2.0, 0.0)],
        uniform(Kind::Natural),
    )
    .unwrap();
    assert_near(curve.at(0.5), dvec2(0.5, 0.6875), 1e-15);
}

#[test]
fn lagrange_reproduces_a_polynomial() {
    let quartic = |t: f64| dvec2(t, t.powi(4) - 3.0 * t * t);
    let curve = Curve::fit(
        &[0.0, 1.0, 2.0, 3.0, 4.0, 5.0].map(quartic),
        uniform(Kind::Lagrange),
    )
    .unwrap();
    assert_near(curve.at(2.5), quartic(2.5), 1e-10);
}

#[test]
fn hermite_does_not_overshoot_a_step() {
    let step = [0.0, 0.0, 0.1, 5.0, 5.0]
        .into_iter()
        .zip(0..)
        .map(|(y, x)| dvec2(f64::from(x), y))
        .collect::<Vec<_>>();
    let polyline = Curve::fit(&step, Fit::new(Kind::Hermite))
        .unwrap()
        .flatten_in_steps(50);
    assert!(polyline.windows(2).all(|leg| leg[1].y >= leg[0].y - 1e-12));
}

#[test]
fn too_few_or_too_many_points_are_refused() {
    assert!(matches!(
        Curve::fit(&[DVec2::X; 5], Fit::default()),
        Err(SplineError::TooFewPoints {
            needed: 2,
            found: 1,
            ..
        })
    ));
    assert!(matches!(
        Curve::fit(&[DVec2::X, DVec2::Y, DVec2::X], Fit::default().closed(true)),
        Err(SplineError::TooFewPoints { .. })
    ));
    let many: Vec<DVec2> = (0..25).map(|k| DVec2::from_angle(k.into())).collect();
    assert!(matches!(
        Curve::fit(&many, Fit::new(Kind::Lagrange)),
        Err(SplineError::TooManyPoints { most: 24, .. })
    ));
    assert_eq!(
        Curve::fit(&[DVec2::X, DVec2::NAN], Fit::default()),
        Err(SplineError::NotFinite)
    );
    assert_eq!(
        Curve::fit(&many, Fit::default()).unwrap().flatten(0.0),
        Err(SplineError::Length(0.0))
    );
}

#[test]
fn a_parabola_has_its_exact_length_and_a_circle_even_steps() {
    let parabola =
        Curve::new([Bezier::new([DVec2::ZERO, dvec2(0.5, 0.0), DVec2::ONE]).unwrap()]).unwrap();
    assert_near(
        parabola.arc_length().total(),
        5f64.sqrt() / 2.0 + 2f64.asinh() / 4.0,
        1e-10,
    );
    let circle = Nurbs::circle(DVec2::ZERO, DVec2::X, DVec2::Y)
        .unwrap()
        .to_curve()
        .unwrap();
    for (point, k) in circle.arc_length().evenly_spaced(14).zip(0..) {
        assert_near(point, DVec2::from_angle(f64::from(k) * PI / 7.0), 1e-9);
    }
}

#[test]
fn each_class_of_join_is_told_from_the_others() {
    let before = [DVec2::ZERO, DVec2::X, DVec2::Y];
    let cases = [
        (
            [dvec2(0.0, 0.25), DVec2::X, DVec2::Y],
            Continuity::Gap,
            0.25,
            0.0,
        ),
        (
            [DVec2::ZERO, DVec2::Y, DVec2::Y],
            Continuity::C0,
            0.0,
            FRAC_PI_2,
        ),
        (
            [DVec2::ZERO, 2.0 * DVec2::X, DVec2::Y],
            Continuity::G1,
            0.0,
            0.0,
        ),
        (
            [DVec2::ZERO, DVec2::X, DVec2::NEG_Y],
            Continuity::C1,
            0.0,
            0.0,
        ),
        (
            [DVec2::ZERO, 2.0 * DVec2::X, dvec2(7.0, 4.0)],
            Continuity::G2,
            0.0,
            0.0,
        ),
        (before, Continuity::C2, 0.0, 0.0),
    ];
    for (after, continuity, gap, angle) in cases {
        let join = Join::between(before, after, 1e-9);
        assert_eq!(
            (join.continuity, join.gap, join.angle),
            (continuity, gap, angle)
        );

        // The same two curves as the profiles of two walls, one of them wound the other way.
        let wall = |[point, first, second]: [DVec2; 3], sign: f64| {
            patch([2, 1], |i, j| {
                [
                    point,
                    point + sign * first / 2.0,
                    point + sign * first + second / 2.0,
                ][i]
                    .extend(j as f64)
            })
        };
        let set = PatchSet::new([wall(before, -1.0), wall(after, 1.0)]).unwrap();
        let seam = set
            .topology()
            .edges()
            .find_map(|edge| set.join_along(edge, 1e-9));
        assert_eq!(
            seam.map_or(Continuity::Gap, |join| join.continuity),
            continuity
        );
        if let Some(join) = &seam {
            assert_near(join.angle, angle, 1e-12);
        }
    }
}

/// A fine mesh of a solid, which must be closed.
fn solid(patches: Result<Vec<Patch>, PatchError>) -> TriangleMesh {
    let set = PatchSet::new(patches.unwrap()).unwrap();
    let mesh = Device::Cpu.mesh(&set, &Options::tolerance(3e-5 * set.bounds().diagonal()));
    assert_eq!(measure::open_edges(&mesh), 0);
    mesh
}

fn area(mesh: &TriangleMesh) -> f64 {
    mesh.triangles
        .iter()
        .map(|triangle| triangle.map(|vertex| mesh.position(vertex)))
        .map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0)
        .sum()
}

#[test]
fn a_revolved_line_with_caps_has_the_volume_of_a_frustum() {
    let line = Curve::fit(
        &[dvec3(2.0, 0.0, 0.0), dvec3(1.0, 3.0, 0.0)],
        Fit::new(Kind::Linear),
    )
    .unwrap();
    assert_near(
        measure::volume(&solid(construct::revolve(&line, DVec3::Y, Ends::Capped))),
        7.0 * PI,
        0.01,
    );
    assert_eq!(
        PatchSet::new(construct::revolve(&line, DVec3::Y, Ends::Open).unwrap())
            .unwrap()
            .open_edges(),
        8
    );
}

#[test]
fn a_curve_of_too_high_a_degree_for_a_patch_still_revolves() {
    // Control points on a line make that line.
    let points: Vec<DVec3> = (0..40)
        .map(|k| dvec3(1.0, 0.0, (f64::from(k) / 39.0).powi(3)))
        .collect();
    assert_near(
        measure::volume(&solid(construct::revolve(
            &Curve::fit(&points, Fit::new(Kind::Bezier)).unwrap(),
            DVec3::Z,
            Ends::Capped,
        ))),
        PI,
        0.001,
    );
}

#[test]
fn the_caps_of_an_extruded_letter_c_do_not_overlap() {
    let corners = [
        (0, 0),
        (3, 0),
        (3, 1),
        (1, 1),
        (1, 3),
        (3, 3),
        (3, 4),
        (0, 4),
    ]
    .map(|(x, y)| dvec3(x.into(), y.into(), 0.0));
    for kind in [Kind::Linear, Kind::CatmullRom] {
        let outline = Curve::fit(&corners, Fit::new(kind).closed(true)).unwrap();
        let inside: f64 = outline
            .flatten(1e-6)
            .unwrap()
            .windows(2)
            .map(|leg| leg[0].cross(leg[1]).z / 2.0)
            .sum();
        let mesh = solid(construct::extrude(&outline, DVec3::Z, Ends::Capped));
        assert_near(measure::volume(&mesh), inside, 0.01);
        assert_near(
            area(&mesh),
            2.0 * inside + outline.arc_length().total(),
            0.01,
        );
    }
}

#[test]
fn a_tube_keeps_its_radius_has_pappus_volume_and_does_not_twist() {
    let knot: Vec<DVec3> = (0..12)
        .map(|k| f64::from(k) * PI / 6.0)
        .map(|t| (DVec2::from_angle(2.0 * t) * (2.0 + (3.0 * t).cos())).extend((3.0 * t).sin()))
        .collect();
    for closed in [false, true] {
        let path = Curve::fit(&knot, Fit::new(Kind::Natural).closed(closed)).unwrap();
        assert_near(
            measure::volume(&solid(construct::tube(&path, 0.2, Ends::Capped)))
                / path.arc_length().total(),
            PI * 0.04,
            3e-4,
        );
        let polyline = path.flatten(1e-5).unwrap();
        for patch in construct::tube(&path, 0.2, Ends::Open)
            .unwrap()
            .iter()
            .step_by(7)
        {
            let [here, ahead, around] =
                [(0.4, 0.3), (0.4001, 0.3), (0.4, 0.3001)].map(|(u, v)| patch.position(u, v));
            assert_near(distance_to_polyline(&polyline, here), 0.2, 2e-4);
            // Without twist, lines along the tube cross its circles at right angles.
            assert_near(
                (ahead - here).angle_between(around - here),
                FRAC_PI_2,
                if closed { 0.03 } else { 0.002 },
            );
        }
    }
}

#[test]
fn a_tube_mitres_corners_and_refuses_to_double_back() {
    let square = [DVec3::ZERO, DVec3::X, dvec3(1.0, 1.0, 0.0), DVec3::Y].map(|corner| corner * 2.0);
    let frame = Curve::fit(&square, Fit::new(Kind::Linear).closed(true)).unwrap();
    assert_near(
        measure::volume(&solid(construct::tube(&frame, 0.25, Ends::Capped))),
        8.0 * PI / 16.0,
        0.002,
    );
    let back = Curve::fit(
        &[DVec3::ZERO, DVec3::X, DVec3::X / 2.0],
        Fit::new(Kind::Linear),
    )
    .unwrap();
    assert_eq!(
        construct::tube(&back, 0.1, Ends::Open),
        Err(SplineError::Reversal.into())
    );
}

#[test]
fn a_catmull_rom_grid_passes_through_its_points_and_closes() {
    let points: Vec<DVec3> = (0..30)
        .map(|k| DVec2::from_angle(f64::from(k % 6) * PI / 3.0).extend(f64::from(k / 6).powi(2)))
        .collect();
    let axis = |count: usize, closed: bool| GridAxis {
        count,
        basis: CubicBasis::CATMULL_ROM,
        step: 1,
        closed,
    };
    let set =
        PatchSet::new(construct::grid(&points, [axis(5, false), axis(6, true)]).unwrap()).unwrap();
    assert_eq!((set.patches().len(), set.open_edges()), (12, 12));
    assert_near(set.patches()[0].position(0.0, 0.0), points[7], 1e-12);
    assert!(
        set.topology()
            .edges()
            .filter_map(|edge| set.join_along(edge, 1e-9))
            .all(|join| join.continuity >= Continuity::C1)
    );
}

#[test]
fn the_nurbs_sphere_and_torus_are_closed_and_within_tolerance_of_the_exact_shapes() {
    let torus = |point: DVec3| (point.truncate().length() - 3.0).hypot(point.z) - 1.0;
    let shapes: [(&str, &dyn Fn(DVec3) -> f64); 2] = [
        ("sphere.obj", &|point| point.length() - 1.0),
        ("torus.obj", &torus),
    ];
    for ((name, distance), device) in shapes
        .into_iter()
        .flat_map(|shape| Device::ALL.map(|device| (shape, device)))
    {
        let mesh = device.mesh(
            &shapes::model(name),
            &Options::tolerance(1e-3).with_max_triangles(100_000),
        );
        assert!(
            measure::open_edges(&mesh) == 0 && measure::farthest(&mesh, distance) <= 1e-3,
            "{name} on {device:?}"
        );
    }
}

#[test]
fn the_vase_is_what_its_points_make() {
    let folder = Folder::new();
    folder.write("vase.csv", include_str!("../../models/vase.csv"));
    folder.json("curve vase.csv --revolve z --patches -o vase.obj");
    let made = teaset::formats::read(folder.path("vase.obj"))
        .unwrap()
        .patches
        .unwrap();
    let points = |set: &PatchSet| {
        set.patches()
            .iter()
            .flat_map(Patch::points)
            .copied()
            .collect::<Vec<_>>()
    };
    assert_eq!(
        (made.open_edges(), points(&made).len()),
        (0, points(&shapes::model("vase.obj")).len())
    );
    for (a, b) in points(&made)
        .into_iter()
        .zip(points(&shapes::model("vase.obj")))
    {
        assert_near(a, b, 1e-12);
    }
}

#[test]
fn the_curve_command_writes_plots_curves_and_solids() {
    let folder = Folder::new();
    folder.write("a<b>.csv", "Profile\n\nid;y;x\n1;0;1\n2;1,5;2\n3;3;1\n");
    assert_eq!(
        folder.json("curve a<b>.csv --kind linear -o plot.svg")["length"]
            .as_f64()
            .map(|length| length as f32),
        Some(13f32.sqrt())
    );
    let plot = folder.read("plot.svg");
    assert!(
        plot.contains("<title>a&lt;b&gt;</title>")
            && plot
                .split("id=\"points\"")
                .nth(1)
                .unwrap()
                .matches("<circle")
                .count()
                == 3
    );

    folder.json("curve a<b>.csv --kind natural -o curve.obj");
    let expected = Curve::fit(
        &[DVec3::X, dvec3(2.0, 1.5, 0.0), dvec3(1.0, 3.0, 0.0)],
        Fit::new(Kind::Natural),
    )
    .unwrap();
    assert_near(
        teaset::formats::read(folder.path("curve.obj"))
            .unwrap()
            .curves[0]
            .at(0.7),
        expected.at(0.7),
        1e-12,
    );
    assert!(
        folder
            .render("render curve.obj --no-background")
            .0
            .coverage()
            > 0.001
    );

    for surface in [
        "--revolve y",
        "--closed --extrude 0,0,-2",
        "--tube 0.1 --device gpu",
    ] {
        let summary = folder.json(&format!("curve a<b>.csv {surface} -o solid.stl"));
        assert_eq!(
            summary["vertices"].as_u64().unwrap(),
            summary["triangles"].as_u64().unwrap() / 2 + 2,
            "{surface} is a closed ball"
        );
    }
    assert!(
        folder
            .error("curve a<b>.csv -o solid.stl", 2)
            .contains("--revolve")
    );
    for (text, cause) in [
        ("1 2\n3 4 5\n", "p:2: this line has 3 numbers"),
        ("1 2\n3 4O\n", "p:2: expected a number"),
        ("1 2\n", "at least 2"),
        ("1\n2\n", "2 or 3"),
    ] {
        folder.write("p", text);
        assert!(folder.error("curve p -o plot.svg", 1).contains(cause));
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn every_kind_passes_through_its_points_as_smoothly_as_it_should(seed: u64, count in 3..9usize, closed: bool) {
        let mut random = Random(seed);
        let points: Vec<DVec3> = (0..count).map(|_| random.vector()).collect();
        for (kind, spacing) in KINDS.into_iter().flat_map(|kind| SPACINGS.map(|spacing| (kind, spacing))) {
            let curve = Curve::fit(&points, Fit::new(kind).spacing(spacing).closed(closed)).unwrap();
            prop_assert_eq!(curve.is_closed(), closed);
            if !matches!(kind, Kind::Bezier | Kind::BSpline) {
                for (t, &point) in spacing.parameters(&points).into_iter().zip(&points) {assert_near(curve.at(t), point, 1e-7);}
            }
            let least = match kind {
                Kind::Natural | Kind::BSpline => Continuity::C2,
                Kind::CatmullRom => Continuity::C1,
                _ => Continuity::C0,
            };
            prop_assert!(curve.joins(1e-6).iter().all(|join| join.continuity >= least), "{kind:?}");
            if kind == Kind::Natural && !closed {
                for end in curve.domain() {assert_near(curve.derivatives(end)[2], DVec3::ZERO, 1e-9);}
            }
        }
    }

    #[test]
    fn repeated_points_cause_no_nan_and_leave_a_tube_closed(seed: u64, closed: bool) {
        let mut random = Random(seed);
        let points: Vec<DVec3> = (0..4).flat_map(|_| vec![random.vector(); 1 + random.below(3)]).collect();
        for (kind, spacing) in KINDS.into_iter().flat_map(|kind| SPACINGS.map(|spacing| (kind, spacing))) {
            let curve = Curve::fit(&points, Fit::new(kind).spacing(spacing).closed(closed)).unwrap();
            prop_assert!(curve.flatten_in_steps(3).iter().all(|point| point.is_finite()) && curve.arc_length().total().is_finite());
            if let (true, Ok(tube)) = (random.chance(0.1), construct::tube(&curve, 0.01 * curve.hull().diagonal(), Ends::Capped)) {
                prop_assert_eq!(PatchSet::new(tube).unwrap().open_edges(), 0, "{:?} {:?}", kind, spacing);
            }
        }
    }

    #[test]
    fn flattening_keeps_its_promises(seed: u64, decades in 1.0..5.0f64) {
        let mut random = Random(seed);
        let curve = Curve::new([Bezier::new((0..6).map(|_| random.vector())).unwrap()]).unwrap();
let tolerance = 10f64.powf(-decades);
let length = curve.arc_length();
        let polyline = curve.flatten(tolerance).unwrap();
        prop_assert!((0..100).all(|k| distance_to_polyline(&polyline, curve.at(f64::from(k) / 99.0)) <= tolerance));
        let short = curve.flatten_by_length(tolerance.sqrt()).unwrap();
        prop_assert!(short.windows(2).all(|leg| leg[0].distance(leg[1]) <= tolerance.sqrt()));
        assert_near(length.distance_at(length.parameter_at(0.3 * length.total())), 0.3 * length.total(), 1e-9);
    }
}

#[test]
fn points_read_alike_however_they_were_typed_or_saved() {
    let folder = Folder::new();
    let read = |text: &str| {
        folder.write("p", text);
        teaset::formats::read_points(folder.path("p"), false)
            .map(|file| file.points)
            .map_err(|error| error.message)
    };
    let same = [
        "1.5 -2\n3 4",
        "(1.5, -2)\n(3, 4)",
        "1,5\t-2\n3\t4",
        "\"1,5\",-2\n3,4",
        "Vase 2026\nsep=;\n;\n1,5;-2\n;\n3;4",
        "note,Y,X\n\"a, b\",-2,1.5\n,4,3,",
    ];
    for text in same {
        assert_eq!(
            read(text),
            Ok(vec![dvec3(1.5, -2.0, 0.0), dvec3(3.0, 4.0, 0.0)]),
            "{text}"
        );
    }
    let wrong = [
        ("#N/A,2\n3,4", "spreadsheet"),
        ("1,(2)\n3,4", "`(2)`"),
        ("x,y,z\n1,,2", "cell 2 is empty"),
        ("\"1,200\",0.5", "thousands"),
        ("O.5 2\n3 4", "`O.5`"),
    ];
    for (text, cause) in wrong {
        assert!(read(text).unwrap_err().contains(cause), "{text}");
    }
}
