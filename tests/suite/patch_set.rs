//! Seams, orientation and the winged-edge mesh of a patch set.

use std::f64::consts::TAU;

use proptest::prelude::*;
use teaset::glam::{DVec2, DVec3, dvec3};
use teaset::{Patch, PatchError, PatchSet};

use crate::support::seeded;
use crate::support::shapes::{self, Random, patch};

/// Shared, open and collapsed.
fn edges(set: &PatchSet) -> (usize, usize, usize) {
    (
        set.topology().edges().len() - set.open_edges(),
        set.open_edges(),
        set.collapsed_sides(),
    )
}

fn square(corner: DVec3, size: f64) -> Patch {
    patch([1, 1], |i, j| {
        corner + dvec3(i as f64, j as f64, 0.0) * size
    })
}

fn outward_normal(set: &PatchSet, index: usize) -> DVec3 {
    set.patches()[index].normal(0.5, 0.5) * if set.is_flipped(index) { -1.0 } else { 1.0 }
}

#[test]
fn the_teapot_has_52_shared_16_open_and_8_collapsed_edges_at_any_scale_and_place() {
    for (scale, offset) in [
        (1.0, 0.0),
        (1e-4, 0.0),
        (1e4, 0.0),
        (1e-12, 0.0),
        (1.0, 1e6),
    ] {
        assert_eq!(
            edges(&shapes::mapped(&shapes::teapot(), |point| point * scale + offset)),
            (52, 16, 8)
        );
    }
}

#[test]
fn seams_survive_rounding_each_patch_differently_in_the_sixth_digit() {
    let mut set = shapes::teapot();
    let mut random = Random(1);
    set.map_points(|point| point + random.vector() * 5e-6)
        .unwrap();
    assert_eq!(
        edges(&PatchSet::new(set.into_patches()).unwrap()),
        (52, 16, 8)
    );
}

#[test]
fn every_piece_of_the_teapot_faces_outward_even_in_a_mirror() {
    for mirror in [1.0, -1.0] {
        let set = shapes::mapped(&shapes::teapot(), |point| point * dvec3(1.0, mirror, 1.0));
        // The body, the handle, the spout, the lid and the bottom.
        for (index, outward) in [
            (4, DVec3::X),
            (12, DVec3::NEG_Y * mirror),
            (16, DVec3::NEG_Y * mirror),
            (24, DVec3::Z),
            (28, DVec3::NEG_Z),
        ] {
            assert!(
                outward_normal(&set, index).dot(outward) > 0.3,
                "patch {index}"
            );
        }
    }
}

#[test]
fn a_sheet_keeps_the_winding_that_most_of_it_was_given() {
    let mut patches = shapes::sheet(3, 3);
    patches[0] = patches[0].segment([1.0, 0.0], [0.0, 1.0]).unwrap();
    let set = PatchSet::new(patches).unwrap();
    assert_eq!(
        (0..9)
            .filter(|&index| set.is_flipped(index))
            .collect::<Vec<_>>(),
        [0]
    );
}

#[test]
fn a_side_that_borders_two_halves_becomes_two_edges() {
    let set = PatchSet::new([
        square(DVec3::ZERO, 2.0),
        square(dvec3(2.0, 0.0, 0.0), 1.0),
        square(dvec3(2.0, 1.0, 0.0), 1.0),
    ])
    .unwrap();
    assert_eq!(edges(&set), (3, 7, 0));
    assert_eq!(
        set.topology()
            .faces()
            .map(|face| set.topology().face_edges(face).count())
            .collect::<Vec<_>>(),
        [5, 4, 4]
    );
}

#[test]
fn sides_with_the_same_ends_but_different_curves_are_no_seam() {
    let bowed = |bow: f64, y: f64| {
        patch([3, 1], |i, j| {
            dvec3(
                i as f64,
                y * j as f64,
                [0.0, bow, -bow, 0.0][i] * (1 - j) as f64,
            )
        })
    };
    assert_eq!(
        edges(&PatchSet::new([bowed(1.0, 1.0), bowed(1.0, -1.0)]).unwrap()).0,
        1
    );
    assert_eq!(
        edges(&PatchSet::new([bowed(1.0, 1.0), bowed(0.99, -1.0)]).unwrap()).0,
        0
    );
}

#[test]
fn a_third_patch_on_an_edge_is_kept_and_left_open() {
    let fin = |direction: DVec3| patch([1, 1], |i, j| DVec3::X * i as f64 + direction * j as f64);
    assert_eq!(
        edges(&PatchSet::new([DVec3::Y, DVec3::Z, DVec3::NEG_Y].map(fin)).unwrap()),
        (1, 10, 0)
    );
}

#[test]
fn a_moebius_strip_is_cut_once() {
    let point = |k: usize, j: usize| {
        let angle = TAU * k as f64 / 8.0;
        let across = DVec2::from_angle(angle / 2.0) * (j as f64 - 0.5);
        (DVec2::from_angle(angle) * (3.0 + across.x)).extend(across.y)
    };
    let set = PatchSet::new((0..8).map(|k| patch([1, 1], |i, j| point(k + i, j)))).unwrap();
    assert_eq!((set.twisted_seams(), edges(&set)), (1, (7, 18, 0)));
}

#[test]
fn moving_a_corner_moves_it_in_all_four_patches_and_no_others() {
    let mut set = PatchSet::new(shapes::sheet(3, 3)).unwrap();
    assert_eq!(set.move_point(0, 15, DVec3::ONE), Ok(vec![0, 1, 3, 4]));
    assert_eq!(set.move_point(0, 5, DVec3::Z), Ok(vec![0]));
    assert_eq!(
        edges(&PatchSet::new(set.into_patches()).unwrap()),
        (12, 12, 0)
    );
}

#[test]
fn any_point_can_move_without_opening_a_t_junction_or_a_seam_between_degrees() {
    let mut patches = shapes::sheet(2, 1);
    let whole = patches.pop().unwrap();
    patches.extend([[0.0, 0.3], [0.3, 1.0]].map(|v| whole.segment([0.0, 1.0], v).unwrap()));
    patches.extend([
        patch([1, 1], |i, j| dvec3(i as f64, j as f64, 9.0)),
        patch([2, 4], |i, j| dvec3(1.0 + i as f64, j as f64 / 4.0, 9.0)),
    ]);
    let before = PatchSet::new(patches.clone()).unwrap();
    assert_eq!(edges(&before).0, 4);
    for (id, point) in patches
        .iter()
        .enumerate()
        .flat_map(|(id, patch)| (0..patch.points().len()).map(move |k| (id, k)))
    {
        let mut set = before.clone();
        let goal = patches[id].points()[point] + dvec3(0.02, 0.03, 0.4);
        set.move_point(id, point, goal).unwrap();
        assert_eq!(set.patches()[id].points()[point], goal);
        assert_eq!(
            edges(&PatchSet::new(set.into_patches()).unwrap()),
            edges(&before),
            "point {point} of patch {id}"
        );
    }
}

#[test]
fn what_is_not_a_patch_is_refused() {
    let points = [DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::ONE];
    assert_eq!(Patch::new([0, 3], points), Err(PatchError::Degree(0)));
    assert_eq!(Patch::new([1, 16], points), Err(PatchError::Degree(16)));
    assert!(matches!(
        Patch::new([1, 2], points),
        Err(PatchError::Count {
            expected: 6,
            found: 4,
            ..
        })
    ));
    assert_eq!(
        Patch::new([1, 1], [DVec3::INFINITY; 4]),
        Err(PatchError::Coordinate(f64::INFINITY))
    );
    assert_eq!(
        Patch::new([1, 1], points)
            .unwrap()
            .with_weights([1.0, 0.0, 1.0, 1.0]),
        Err(PatchError::Weight(0.0))
    );
    assert_eq!(PatchSet::new([]).unwrap_err(), PatchError::Empty);
    assert_eq!(
        PatchSet::new([square(DVec3::ONE, 0.0)]).unwrap_err(),
        PatchError::NoExtent
    );

    let mut set = shapes::teapot();
    assert!(matches!(
        set.move_point(3, 16, DVec3::ONE),
        Err(PatchError::NoSuchPoint {
            patch: 3,
            point: 16,
            ..
        })
    ));
    assert!(set.map_points(|point| point / point.z).is_err());
    assert_eq!(set.patches(), shapes::teapot().patches());
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn shuffled_and_split_patches_join_into_a_sphere_or_a_torus(seed: u64) {
        let set = PatchSet::new(shapes::random_closed(&mut Random(seed))).unwrap();
        let mesh = set.topology();
        prop_assert_eq!(set.open_edges(), 0);
        let euler = if set.collapsed_sides() > 0 { 2 } else { 0 };
        prop_assert_eq!(mesh.vertices().len() + mesh.faces().len(), mesh.edges().len() + euler);
        for edge in mesh.edges().flat_map(|edge| [edge.forward(), edge.forward().reversed()]) {
            prop_assert_eq!(mesh.previous(mesh.next(edge)), edge);
            prop_assert_eq!((mesh.start(mesh.next(edge)), mesh.face(mesh.next(edge))), (mesh.end(edge), mesh.face(edge)));
            prop_assert!(mesh.vertex_edges(mesh.start(edge)).any(|leaving| leaving == edge));
        }
    }
}
