//! Bézier curves and patches, cubic bases, and NURBS.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use proptest::prelude::*;
use teaset::glam::{DVec2, DVec3, DVec4, dvec2, dvec3};
use teaset::spline::{
    Bezier, BezierPatch, CubicBasis, Euclidean, Knots, Nurbs, NurbsSurface, Point, SplineError,
};
use teaset::{PatchSet, construct};

use crate::support::seeded;
use crate::support::shapes::Random;

#[track_caller]
pub fn assert_near<P: Point>(found: P, expected: P, tolerance: f64) {
    assert!(
        (found - expected).length() <= tolerance,
        "{found:?} is not {expected:?}"
    );
}

/// Central differences for the first and second derivatives.
fn differences<P: Point>(at: impl Fn(f64) -> P, t: f64) -> [P; 2] {
    const H: f64 = 1e-4;
    [
        (at(t + H) - at(t - H)) * (0.5 / H),
        (at(t + H) + at(t - H) - at(t) * 2.0) * (1.0 / (H * H)),
    ]
}

#[track_caller]
fn assert_derivatives<P: Point>(found: [P; 2], at: impl Fn(f64) -> P, t: f64) {
    for (found, expected) in found.into_iter().zip(differences(at, t)) {
        assert_near(found, expected, 1e-4 * (1.0 + found.length()));
    }
}

#[test]
fn the_textbook_cubic_has_its_textbook_midpoint() {
    let cubic = Bezier::new([
        dvec3(0.0, 2.0, 3.0),
        dvec3(2.0, 3.0, 5.0),
        dvec3(6.0, 7.0, 9.0),
        dvec3(3.0, 4.0, 5.0),
    ])
    .unwrap();
    assert_eq!(
        [cubic.at(0.5), cubic.bernstein_at(0.5), cubic.matrix_at(0.5)],
        [dvec3(3.375, 4.5, 6.25); 3]
    );
}

#[test]
fn each_basis_has_its_textbook_matrix() {
    let matrices = [
        (
            CubicBasis::POWER,
            1.0,
            [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]],
        ),
        (
            CubicBasis::HERMITE,
            1.0,
            [[2, -2, 1, 1], [-3, 3, -2, -1], [0, 0, 1, 0], [1, 0, 0, 0]],
        ),
        (
            CubicBasis::BEZIER,
            1.0,
            [[-1, 3, -3, 1], [3, -6, 3, 0], [-3, 3, 0, 0], [1, 0, 0, 0]],
        ),
        (
            CubicBasis::CATMULL_ROM,
            2.0,
            [[-1, 3, -3, 1], [2, -5, 4, -1], [-1, 0, 1, 0], [0, 2, 0, 0]],
        ),
        (
            CubicBasis::B_SPLINE,
            6.0,
            [[-1, 3, -3, 1], [3, -6, 3, 0], [-3, 0, 3, 0], [1, 4, 1, 0]],
        ),
    ];
    for (basis, divisor, rows) in matrices {
        assert_eq!(
            basis.matrix(),
            rows.map(|row| row.map(|entry: i32| f64::from(entry) / divisor))
        );
    }
    // What each is for, in Hermite form: the ends and their derivatives.
    let hermite = |basis: CubicBasis| {
        DVec4::from(
            basis
                .convert([1.0, 2.0, 4.0, 8.0], &CubicBasis::HERMITE)
                .unwrap(),
        )
    };
    assert_near(
        hermite(CubicBasis::BEZIER),
        DVec4::new(1.0, 8.0, 3.0, 12.0),
        1e-12,
    );
    assert_near(
        hermite(CubicBasis::catmull_rom(0.25)),
        DVec4::new(2.0, 4.0, 0.75, 1.5),
        1e-12,
    );
    assert_near(
        hermite(CubicBasis::B_SPLINE),
        DVec4::new(13.0 / 6.0, 26.0 / 6.0, 1.5, 3.0),
        1e-12,
    );
    assert_eq!(
        CubicBasis::BEZIER.convert([1.0; 4], &CubicBasis::catmull_rom(0.0)),
        None
    );
}

#[test]
fn the_blossom_of_t_squared_is_the_product_of_its_parameters() {
    let square = Bezier::new([0.0, 0.0, 1.0]).unwrap();
    assert_eq!(
        (
            square.blossom(&[3.0, -2.0]),
            square.blossom(&[3.0]),
            square.at(3.0)
        ),
        (Some(-6.0), None, 9.0)
    );
    let product = BezierPatch::from_fn([1, 2], |i, j| (i * (j / 2)) as f64);
    assert_eq!(product.blossom(&[5.0], &[3.0, -2.0]), Some(-30.0));
}

#[test]
fn an_arc_has_radius_1_to_rounding_and_ends_at_its_angle() {
    for angle in [FRAC_PI_2, 1.0, -2.5, PI, TAU] {
        let arc = Nurbs::arc(DVec2::ZERO, DVec2::X, DVec2::Y, angle).unwrap();
        for k in 0..=100 {
            assert_near(arc.at(f64::from(k) / 100.0).length(), 1.0, 1e-15);
        }
        assert_near(arc.at(1.0), DVec2::from_angle(angle), 1e-15);
        assert_near(
            arc.to_curve().unwrap().arc_length().total(),
            angle.abs(),
            1e-9,
        );
    }
}

#[test]
fn uniform_knots_give_the_uniform_basis_even_offset_by_a_million() {
    let points = [
        dvec2(0.0, 1.0),
        dvec2(2.0, 5.0),
        dvec2(3.0, -1.0),
        dvec2(7.0, 2.0),
    ];
    for offset in [0.0, 1e6] {
        let spline = Nurbs::new(
            Knots::new(3, (0..8).map(|k| offset + f64::from(k))).unwrap(),
            points,
        )
        .unwrap();
        assert_eq!(spline.knots().domain(), [offset + 3.0, offset + 4.0]);
        for t in [0.0, 0.25, 1.0] {
            assert_near(
                spline.at(offset + 3.0 + t),
                CubicBasis::B_SPLINE.at(points, t),
                1e-12,
            );
        }
    }
}

#[test]
fn periodic_knots_close_a_surface() {
    let around = || Knots::periodic(3, &[0.0, 1.0, 2.5, 3.0, 5.0].map(|t| t + 1e6)).unwrap();
    let corner = |k: usize| DVec2::from_angle((k % 4) as f64 * FRAC_PI_2);
    let points = (0..49).map(|k| (corner(k / 7) * (3.0 + corner(k % 7).x)).extend(corner(k % 7).y));
    let set = PatchSet::new(
        construct::nurbs(&NurbsSurface::new([around(), around()], points).unwrap()).unwrap(),
    )
    .unwrap();
    assert_eq!((set.patches().len(), set.open_edges()), (16, 0));
    assert!(set.patches().iter().all(|patch| patch.weights().is_none()));
}

#[test]
fn what_is_not_a_spline_is_refused() {
    assert_eq!(
        Knots::new(1, [0.0, 0.0, 1.0, 0.0]),
        Err(SplineError::DecreasingKnots(1.0, 0.0))
    );
    assert_eq!(Knots::new(2, [1.0; 6]), Err(SplineError::EmptyDomain));
    assert_eq!(Knots::new(3, [0.0, 1.0]), Err(SplineError::EmptyDomain));
    assert_eq!(Knots::clamped(0, &[0.0, 1.0]), Err(SplineError::Degree(0)));
    assert_eq!(
        Knots::periodic(2, &[0.0, f64::NAN]),
        Err(SplineError::NotFinite)
    );
    let line = || Knots::clamped(1, &[0.0, 1.0]).unwrap();
    assert!(matches!(
        Nurbs::new(line(), [DVec2::X]),
        Err(SplineError::Count {
            expected: 2,
            found: 1,
            ..
        })
    ));
    assert_eq!(
        Nurbs::new(line(), [DVec2::X; 2]).unwrap().with_knot(2.0),
        Err(SplineError::OutsideDomain(2.0))
    );
    assert_eq!(
        Nurbs::<DVec2>::homogeneous(line(), [DVec3::ONE, dvec3(0.0, 1.0, -2.0)])
            .unwrap()
            .to_curve(),
        Err(SplineError::Infinite)
    );
    assert!(Bezier::<f64>::new([]).is_err() && BezierPatch::new([1, 1], [0.0; 3]).is_err());
}

/// Unclamped, with repeats, and with its inner knots on whole numbers.
fn random_knots(random: &mut Random) -> Knots {
    loop {
        let degree = 1 + random.below(5);
        let mut knot = 0.0;
        let values = (0..2 * degree + 2 + random.below(6)).map(|_| {
            knot += random.below(3) as f64;
            knot
        });
        if let Ok(knots) = Knots::new(degree, values) {
            return knots;
        }
    }
}

/// A parameter that is not near a knot.
fn inside(knots: &Knots, random: &mut Random) -> f64 {
    random.between(knots.domain()[0], knots.domain()[1]).floor() + random.between(0.01, 0.99)
}

/// The recursion of Cox and de Boor.
fn basis_function(knots: &[f64], i: usize, degree: usize, t: f64) -> f64 {
    if degree == 0 {
        return (knots[i]..knots[i + 1]).contains(&t).into();
    }
    let rise = |i: usize| {
        if knots[i + degree] > knots[i] {
            (t - knots[i]) / (knots[i + degree] - knots[i])
        } else {
            0.0
        }
    };
    rise(i) * basis_function(knots, i, degree - 1, t)
        + (1.0 - rise(i + 1)) * basis_function(knots, i + 1, degree - 1, t)
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_bezier_curve_is_the_same_however_it_is_evaluated_split_or_raised(seed: u64, degree in 0..10usize, t in -0.3..1.3f64, cut in 0.1..0.9) {
        let mut random = Random(seed);
        let curve = Bezier::new((0..=degree).map(|_| random.vector())).unwrap();
        let [before, after] = curve.split(cut);
        let others = [curve.bernstein_at(t), curve.matrix_at(t), curve.elevated_to(12).at(t), curve.blossom(&vec![t; degree]).unwrap(), curve.segment(1.0, 0.0).at(1.0 - t)];
        for other in others {assert_near(other, curve.at(t), 1e-9);}
        assert_near(before.at(t), curve.at(t * cut), 1e-9);
        assert_near(after.at(t), curve.at(cut + t * (1.0 - cut)), 1e-9);

        let [_, first, second] = curve.derivatives(t);
        assert_derivatives([first, second], |t| curve.at(t), t);
        assert_near(curve.derivative().at(t), first, 1e-9);
        assert_near(curve.at(cut).clamp(curve.hull().min, curve.hull().max), curve.at(cut), 1e-15);
    }

    #[test]
    fn the_four_ways_to_evaluate_a_patch_agree(seed: u64, m in 1..7usize, n in 1..7usize, u in 0.0..1.0, v in 0.0..1.0) {
        let mut random = Random(seed);
        let patch = BezierPatch::new([m, n], (0..(m + 1) * (n + 1)).map(|_| random.vector())).unwrap();
        let others = [patch.bernstein_at(u, v), patch.matrix_at(u, v), patch.subdivision_at(u, v, 22), patch.elevated_to([8, 7]).at(u, v), patch.split(u, v)[1][0].at(0.0, 1.0)];
        for other in others {assert_near(other, patch.at(u, v), 1e-10);}

        let jet = patch.jet(u, v);
        assert_derivatives([jet.u, jet.uu], |u| patch.at(u, v), u);
        assert_derivatives([jet.v, jet.vv], |v| patch.at(u, v), v);
        assert_near(jet.uv, patch.derivative_u().derivative_v().at(u, v), 1e-10);
    }

    #[test]
    fn converting_between_any_two_bases_keeps_the_curve(seed: u64, t in 0.0..1.0) {
        let mut random = Random(seed);
        let geometry = [(); 4].map(|()| random.vector());
        let bases = [CubicBasis::POWER, CubicBasis::HERMITE, CubicBasis::BEZIER, CubicBasis::B_SPLINE, CubicBasis::catmull_rom(random.between(0.1, 1.0))];
        for from in bases {
            for to in &bases {assert_near(to.at(from.convert(geometry, to).unwrap(), t), from.at(geometry, t), 1e-10);}
            assert_near(from.to_bezier(geometry).at(t), from.at(geometry, t), 1e-12);
        }
    }

    #[test]
    fn a_nurbs_curve_follows_cox_and_de_boor_before_and_after_knot_insertion(seed: u64) {
        let random = &mut Random(seed);
        let knots = random_knots(random);
        let points: Vec<DVec4> = (0..knots.point_count()).map(|_| random.vector().lift(random.between(0.5, 2.0))).collect();
let curve = Nurbs::<DVec3>::homogeneous(knots.clone(), points.clone()).unwrap();
let t = inside(&knots, random);
        let sum: DVec4 = points.iter().enumerate().map(|(i, &point)| point * basis_function(knots.values(), i, knots.degree(), t)).sum();
        let inserted = curve.with_knot(t).unwrap().with_knot(t.floor()).unwrap().with_knot(knots.domain()[1]).unwrap();
        for point in [curve.at(t), inserted.at(t), curve.to_curve().unwrap().at(t)] {assert_near(point, DVec3::project(sum), 1e-12);}

let [_, first, second] = curve.derivatives(t);
let end = knots.domain()[1];
        assert_derivatives([first, second], |t| curve.at(t), t);
        assert_near(curve.at(end), curve.at(end - 1e-9), 1e-7);
    }

    #[test]
    fn a_nurbs_surface_is_its_patches(seed: u64) {
        let random = &mut Random(seed);
        let knots = [random_knots(random), random_knots(random)];
        let count = knots[0].point_count() * knots[1].point_count();
        let surface = NurbsSurface::homogeneous(knots.clone(), (0..count).map(|_| random.vector().lift(random.between(0.5, 2.0)))).unwrap();
        let [u, v] = [inside(&knots[0], random), inside(&knots[1], random)];
        let jet = surface.jet(u, v);
        assert_derivatives([jet.u, jet.uu], |u| surface.at(u, v), u);
        assert_derivatives([jet.v, jet.vv], |v| surface.at(u, v), v);
        assert_near(jet.uv, differences(|v| surface.jet(u, v).u, v)[0], 1e-4 * (1.0 + jet.uv.length()));
        assert_near(surface.with_knot_u(u).unwrap().with_knot_v(v.floor()).unwrap().at(u, v), jet.point, 1e-12);

        let [us, vs] = knots.each_ref().map(Knots::domain);
        for patch in construct::nurbs(&surface).unwrap() {
            let at = patch.uvs()[0] + (patch.uvs()[2] - patch.uvs()[0]) * dvec2(0.3, 0.6);
            assert_near(patch.position(0.3, 0.6), surface.at(us[0].mix(us[1], at.x), vs[0].mix(vs[1], at.y)), 1e-12);
        }
    }
}
