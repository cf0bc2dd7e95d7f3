//! Skeletons, clips, skinning and inverse kinematics.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::f64::consts::FRAC_PI_2;

use proptest::prelude::*;
use teaset::glam::{DAffine3, DMat3, DQuat, DVec3, DVec4, Vec3, dvec3};
use teaset::rig::{
    Channel, Clip, Freedom, Ik, Interpolation, Joint, Morph, Node, Property, RigError, Skeleton,
    Skin, SkinVertex, Transform,
};
use teaset::{LimitSurface, Options, formats};

use crate::support::cages::strays;
use crate::support::devices::gpu;
use crate::support::shapes::Random;
use crate::support::{measure, seeded};

pub const TENTACLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/models/tentacle.glb");

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

#[global_allocator]
static COUNTING: Counting = Counting;
struct Counting;

// SAFETY: every call goes on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// A root, and a node at the end of each bone.
fn chain(bones: &[DVec3]) -> Skeleton {
    let nodes = [DVec3::ZERO].iter().chain(bones).enumerate();
    Skeleton::new(
        nodes
            .map(|(k, &bone)| Node::new(k.checked_sub(1), Transform::from_translation(bone)))
            .collect(),
    )
    .unwrap()
}

fn random_transform(random: &mut Random) -> Transform {
    let scale = DVec3::from(
        [(); 3].map(|()| random.between(0.5, 2.0) * if random.chance(0.1) { -1.0 } else { 1.0 }),
    );
    Transform {
        translation: random.vector(),
        rotation: DQuat::from_scaled_axis(random.vector()),
        scale,
    }
}

#[test]
fn a_child_follows_its_parent_in_any_order_and_a_cycle_is_refused() {
    let turned = Transform {
        rotation: DQuat::from_rotation_z(FRAC_PI_2),
        scale: DVec3::splat(2.0),
        translation: DVec3::Z,
    };
    let hand = Node::new(Some(1), Transform::from_translation(DVec3::X));
    let skeleton = Skeleton::new(vec![hand.clone(), Node::new(None, turned)]).unwrap();
    assert!(
        skeleton
            .rest_pose()
            .position(0)
            .distance(dvec3(0.0, 2.0, 1.0))
            < 1e-12
    );
    assert!(matches!(
        Skeleton::new(vec![hand.clone(), Node::new(Some(0), turned)]),
        Err(RigError::Cycle(_))
    ));
    assert_eq!(Skeleton::new(vec![hand]), Err(RigError::Index("node", 1)));
}

#[test]
fn each_interpolation_follows_its_formula() {
    let channel = |interpolation, values: &[f64]| {
        let values = values.iter().map(|&x| x * DVec4::X).collect();
        Channel::new(
            Property::MorphWeight(0),
            interpolation,
            vec![1.0, 3.0],
            values,
        )
        .unwrap()
    };
    let at = |channel: Channel| [0.0, 1.5, 3.0, 9.0].map(|time| channel.at(time).x);
    assert_eq!(
        at(channel(Interpolation::Step, &[2.0, 6.0])),
        [2.0, 2.0, 6.0, 6.0]
    );
    assert_eq!(
        at(channel(Interpolation::Linear, &[2.0, 6.0])),
        [2.0, 3.0, 6.0, 6.0]
    );
    // The values and derivatives of t³.
    assert_eq!(
        at(channel(
            Interpolation::CubicSpline,
            &[0.0, 1.0, 3.0, 27.0, 27.0, 0.0]
        )),
        [1.0, 3.375, 27.0, 27.0]
    );
    assert!(
        Channel::new(
            Property::Scale(0),
            Interpolation::Step,
            vec![1.0, 0.0],
            vec![DVec4::ONE; 2]
        )
        .is_err()
    );
}

#[test]
fn a_rotation_takes_the_shorter_arc_and_keeps_its_length() {
    let start = DVec4::W;
    let end = DVec4::from(DQuat::from_rotation_z(2.0));
    let zero = DVec4::ZERO;
    let linear = (Interpolation::Linear, vec![start, -end], 0.25, 0.5);
    let cubic = (
        Interpolation::CubicSpline,
        vec![zero, start, zero, zero, end, zero],
        0.5,
        1.0,
    );
    for (interpolation, values, time, angle) in [linear, cubic] {
        let channel = Channel::new(Property::Rotation(0), interpolation, vec![0.0, 1.0], values);
        let mut pose = chain(&[]).rest_pose();
        Clip::new("turn", vec![channel.unwrap()]).sample(time, &mut pose);
        assert!(
            pose.locals[0]
                .rotation
                .abs_diff_eq(DQuat::from_rotation_z(angle), 1e-9)
        );
    }
}

#[test]
fn a_joint_of_no_size_gives_unit_normals_and_weights_of_zero_follow_the_first_joint() {
    let flat = Transform {
        scale: dvec3(1.0, 0.0, 1.0),
        ..Transform::from_translation(DVec3::Y)
    };
    let nodes = [
        flat,
        Transform {
            scale: DVec3::ZERO,
            ..flat
        },
    ]
    .map(|transform| Node::new(None, transform));
    let joints = [0, 1]
        .map(|node| Joint {
            node,
            inverse_bind: DAffine3::IDENTITY,
        })
        .to_vec();
    let mut vertices = [SkinVertex {
        position: Vec3::ONE,
        normal: Vec3::ONE.normalize(),
    }; 2];
    let mut skin = Skin::new(joints.clone(), &vertices, &[(0, 0.0), (1, 1.0)]).unwrap();
    skin.apply(
        &Skeleton::new(nodes.to_vec()).unwrap().rest_pose(),
        &mut vertices,
    )
    .unwrap();
    assert_eq!(
        (vertices[0].position, vertices[1].position),
        (Vec3::ONE, Vec3::Y)
    );
    assert!(
        vertices[0].normal.abs().distance(Vec3::Y) < 1e-6 && vertices[1].normal.is_normalized()
    );
    assert!(Skin::new(joints, &vertices, &[(0, 1.0), (2, 1.0)]).is_err());
}

#[test]
fn a_frame_allocates_nothing() {
    let mut figure = formats::read(TENTACLE).unwrap().figure.unwrap();
    let before = ALLOCATIONS.get();
    figure.set_time(Some(0), 1.0).unwrap();
    assert!(figure.cage().is_ok() && figure.triangles().is_ok());
    assert_eq!(ALLOCATIONS.get(), before);
}

#[test]
fn a_smooth_figure_stays_closed_and_on_the_limit_surface_of_its_posed_cage() {
    assert_smooth_in_motion(formats::read(TENTACLE).unwrap(), 0);
}

pub fn assert_smooth_in_motion(scene: teaset::Scene, clip: usize) {
    let gpu = gpu();
    let tolerance = 5e-4 * scene.bounds().diagonal();
    let mut cage = scene.cage().unwrap().into_owned();
    let mut figure = scene.figure.unwrap();
    let limit =
        LimitSurface::new(&cage, LimitSurface::accuracy_for(&cage, Some(tolerance))).unwrap();
    let mut surface = gpu.tessellator.upload_limit(&limit).unwrap();
    for step in 0..12 {
        figure
            .set_time(
                Some(clip),
                figure.clips[clip].duration() * f64::from(step) / 12.0,
            )
            .unwrap();
        cage.positions_mut().copy_from_slice(figure.cage().unwrap());
        surface.move_cage(cage.positions()).unwrap();
        gpu.frame(
            &mut surface,
            &Options::tolerance(tolerance).with_max_triangles(300_000),
        )
        .unwrap();
        let places = [(0.0, 0.0), (0.02, 0.03), (0.3, 0.6), (0.98, 0.9)];
        let exact = cage
            .topology()
            .faces()
            .flat_map(|face| places.map(|(u, v)| cage.limit_at(face, u, v).unwrap().0));
        let mesh = surface.read_mesh().unwrap();
        assert_eq!(
            (
                measure::open_edges(&mesh),
                strays(&Vec::from_iter(exact), &mesh, tolerance)
            ),
            (0, 0),
            "{step}"
        );
    }
}

#[test]
fn seven_joints_reach_99_percent_of_a_thousand_targets_with_and_without_limits() {
    let skeleton = chain(&[DVec3::X; 7]);
    let mut random = Random(7);
    let rest = skeleton.rest_pose();
    let hinge = |node: usize| Freedom::new(node, [DVec3::Z, DVec3::Y][node % 2]).limited(-1.2, 1.5);
    for (solver, [least, greatest]) in [
        (
            Ik::chain(&skeleton, &rest, 7, 7).unwrap(),
            [-f64::MAX, f64::MAX],
        ),
        (
            Ik::new(&skeleton, &rest, (0..7).map(hinge).collect()).unwrap(),
            [-1.2, 1.5],
        ),
    ] {
        let mut reached = 0;
        for _ in 0..1000 {
            let mut pose = rest.clone();
            let mut goal = rest.clone();
            let mut fresh = solver.clone();
            solver
                .clone()
                .set_angles(&[(); 21].map(|()| random.between(-1.2, 1.5)), &mut goal);
            let reach = fresh
                .solve(&mut pose, &[(7, goal.position(7))], 7e-4)
                .unwrap();
            assert_eq!(reach.distance, pose.position(7).distance(goal.position(7)));
            assert!(
                fresh
                    .angles()
                    .iter()
                    .all(|angle| (least..=greatest).contains(angle))
            );
            reached += usize::from(reach.reached && reach.distance <= 7e-4);
        }
        assert!(reached >= 990, "{reached}");
    }
}

#[test]
fn a_chain_with_an_empty_bone_stretches_toward_what_it_cannot_reach_and_folds_along_itself() {
    let skeleton = chain(&[DVec3::X, DVec3::ZERO, DVec3::X, DVec3::X]);
    for (target, left) in [
        (5.0 * DVec3::X, 2.0),
        (dvec3(0.0, 6.0, 8.0), 7.0),
        (3.0 * DVec3::Y, 0.0),
        (DVec3::X, 0.0),
    ] {
        let mut pose = skeleton.rest_pose();
        let mut solver = Ik::chain(&skeleton, &pose, 4, 4).unwrap();
        let reach = solver.solve(&mut pose, &[(4, target)], 1e-4).unwrap();
        assert!(
            (reach.distance - left).abs() <= 1e-3 && reach.reached == (left == 0.0),
            "{target}: {reach:?}"
        );
        let elbow = pose.position(1);
        solver.solve(&mut pose, &[(4, target)], 1e-4).unwrap();
        assert!(pose.position(1).distance(elbow) < 0.02);
    }
}

#[test]
fn two_hands_on_one_spine_reach_their_own_targets() {
    let bones = [
        (0, DVec3::Y),
        (1, DVec3::X),
        (2, DVec3::X),
        (1, DVec3::NEG_X),
        (4, DVec3::NEG_X),
    ];
    let nodes =
        bones.map(|(parent, bone)| Node::new(Some(parent), Transform::from_translation(bone)));
    let skeleton = Skeleton::new(
        [Node::new(None, Transform::IDENTITY)]
            .into_iter()
            .chain(nodes)
            .collect(),
    )
    .unwrap();
    let freedoms = [0, 1, 2, 4]
        .into_iter()
        .flat_map(|node| DVec3::AXES.map(|axis| Freedom::new(node, axis)));
    let mut pose = skeleton.rest_pose();
    let targets = [(3, dvec3(1.2, 1.5, 1.0)), (5, dvec3(-1.3, 0.3, 0.9))];
    assert!(
        Ik::new(&skeleton, &pose, freedoms.collect())
            .unwrap()
            .solve(&mut pose, &targets, 1e-8)
            .unwrap()
            .reached
    );
    assert!(
        targets
            .iter()
            .all(|&(node, target)| pose.position(node).distance(target) <= 1e-8)
    );
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn the_jacobian_matches_finite_differences(seed: u64) {
        let mut random = Random(seed);
        let node = |k: usize| Node::new((k > 0).then(|| k - 1 - random.below(k.min(2))), random_transform(&mut random));
        let skeleton = Skeleton::new((0..8).map(node).collect()).unwrap();
        let freedoms = (0..14).map(|_| Freedom::new(random.below(8), random.vector())).collect();
let mut pose = skeleton.rest_pose();
let angles = [(); 14].map(|()| random.between(-3.0, 3.0));
        let mut solver = Ik::new(&skeleton, &pose, freedoms).unwrap();
        solver.set_angles(&angles, &mut pose);
        for (k, column) in solver.jacobian(&pose, 7).into_iter().enumerate() {
            let [low, high] = [-1e-6, 1e-6].map(|step| {
                solver.set_angles(&std::array::from_fn::<_, 14, _>(|j| angles[j] + if j == k { step } else { 0.0 }), &mut pose);
                pose.position(7)
            });
            prop_assert!(column.distance((high - low) / 2e-6) < 1e-6);
        }
    }

    #[test]
    fn skinning_matches_its_definition(
        seed: u64,
        each in 1..10usize,
        count in prop::sample::select(vec![1, 16, 37, 9000]),
    ) {
        let mut random = Random(seed);
        let nodes = (0..600).map(|_| Node::new(None, random_transform(&mut random))).collect();
        let pose = Skeleton::new(nodes).unwrap().with_morph_weights(vec![0.5]).rest_pose();
        let joints = Vec::from_iter((0..600).map(|node| Joint { node, inverse_bind: random_transform(&mut random).matrix() }));
        let mut vertex = || SkinVertex { position: random.vector().as_vec3(), normal: random.vector().normalize().as_vec3() };
let mut rest = Vec::from_iter((0..count).map(|_| vertex()));
let offset = vertex();
        let influences = Vec::from_iter((0..count * each).map(|_| (random.below(600) as u32, random.between(0.1, 1.0) as f32)));
        let morph = Morph { weight: 0, offsets: vec![(count as u32 - 1, offset)] };
        let mut skin = Skin::new(joints.clone(), &rest, &influences).unwrap().with_morphs(vec![morph]).unwrap();
let mut posed = rest.clone();
let mut selected = [offset; 2];
        skin.apply(&pose, &mut posed).unwrap();
        skin.select(&[count as u32 - 1; 2]).unwrap().apply(&pose, &mut selected).unwrap();
        prop_assert_eq!(selected, [posed[count - 1]; 2]);

        rest[count - 1].position += 0.5 * offset.position;
        rest[count - 1].normal += 0.5 * offset.normal;
        for ((rest, posed), own) in rest.iter().zip(posed).zip(influences.chunks(each)) {
            let total: f64 = own.iter().map(|&(_, weight)| f64::from(weight)).sum();
let mut position = DVec3::ZERO;
let mut linear = DMat3::ZERO;
            for &(joint, weight) in own {
                let matrix = pose.worlds()[joint as usize] * joints[joint as usize].inverse_bind;
                position += matrix.transform_point3(rest.position.as_dvec3()) * f64::from(weight) / total;
                linear += matrix.matrix3 * (f64::from(weight) / total);
            }
            let normal = (linear.inverse().transpose() * rest.normal.as_dvec3()).normalize();
            prop_assert!(position.distance(posed.position.as_dvec3()) < 1e-5);
            prop_assert!(linear.determinant().abs() < 0.01 || normal.distance(posed.normal.as_dvec3()) < 1e-3);
        }
    }
}
