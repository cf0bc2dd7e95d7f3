//! Guards the counts that make a frame quick: of pieces, of dispatches and of compiled pipelines.

use glam::dcamera::rh::proj::directx as projection;
use glam::dcamera::rh::view::look_at_mat4;
use glam::{DAffine3, DVec3, dvec3};

use super::{GpuScene, GpuTessellator};
use crate::limit::LimitSurface;
use crate::mesh::{PolygonMesh, Polygons};
use crate::patch::{Patch, PatchSet};
use crate::tessellate::settings::Goal;
use crate::tessellate::{Displacement, Options, View};

/// A cube, so that every vertex is extraordinary, with two creases.
fn surface() -> LimitSurface {
    let corner = |k: u32| DVec3::from([1, 2, 4].map(|bit| if k & bit == 0 { -1.0 } else { 1.0 }));
    let faces = [
        [0, 2, 3, 1],
        [4, 5, 7, 6],
        [0, 1, 5, 4],
        [2, 6, 7, 3],
        [0, 4, 6, 2],
        [1, 3, 7, 5],
    ];
    let mut tables = Polygons::new((0..8).map(corner), faces);
    tables.creases = vec![([0, 1], 2.5), ([1, 3], 10.0)];
    let cage = PolygonMesh::new(&tables).unwrap().0;
    LimitSurface::new(&cage, LimitSurface::accuracy_for(&cage, None)).unwrap()
}

fn looking(eye: DVec3, target: DVec3) -> Options {
    let camera = projection::perspective_infinite_reverse(0.7, 1.0, 0.01)
        * look_at_mat4(eye, target, DVec3::Z);
    Options::pixel_error(0.5, View::new(camera, [512; 2]))
}

/// The tiles that planning surveys, and about the triangles that it asks for.
fn tiles_and_triangles(options: &Options) -> (u64, u64) {
    let surface = surface();
    let tables = surface.cage_tables().unwrap();
    let pose = tables.pose(surface.cage(), None).unwrap();
    let goal = Goal::new(&pose.precision, tables.coarsest, options).unwrap();
    let demands = tables.demands(&pose, &goal.metric, &[0, 1, 2, 3, 4, 5]);
    (
        demands
            .iter()
            .map(|demand| u64::from(demand.tile_count))
            .sum(),
        demands.iter().map(|demand| demand.size.triangles).sum(),
    )
}

#[test]
fn pieces_are_made_only_as_deep_as_the_view_needs() {
    let eye = dvec3(0.0, -50.0, 0.0);
    assert_eq!(tiles_and_triangles(&looking(eye, 2.0 * eye)), (6, 0));
    assert_eq!(tiles_and_triangles(&looking(1e3 * eye, DVec3::ZERO)).0, 6);
    for tolerance in [1e-2, 1e-3, 1e-4] {
        let (tiles, triangles) = tiles_and_triangles(&Options::tolerance(tolerance));
        assert!(
            tiles < triangles / 2,
            "{tiles} tiles for {triangles} triangles"
        );
    }
}

#[test]
fn the_normal_turns_by_at_most_the_angle_along_any_edge() {
    for degrees in [3f32, 10.0] {
        let mut options = looking(dvec3(0.0, -500.0, 0.0), DVec3::ZERO);
        options.angle = Some(degrees.to_radians().into());
        let mesh = surface().tessellate(&options).unwrap();
        let turn = |&triangle: &[u32; 3]| {
            let [a, b, c] =
                triangle.map(|vertex| glam::Vec3::from(mesh.vertices[vertex as usize].normal));
            a.angle_between(b)
                .max(b.angle_between(c))
                .max(c.angle_between(a))
        };
        let most = mesh.triangles.iter().map(turn).fold(0.0, f32::max);
        assert!(
            (0.5..1.1).contains(&(most.to_degrees() / degrees)),
            "{} of {degrees}",
            most.to_degrees()
        );
    }
}

fn tessellator() -> GpuTessellator {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
    let adapter = pollster::block_on(instance.request_adapter(&Default::default()))
        .expect("an adapter; scripts/test installs one");
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default())).unwrap();
    GpuTessellator::new(&device, &queue).unwrap()
}

/// Runs a frame, and returns its dispatches.
fn dispatches(tessellator: &GpuTessellator, scene: &mut GpuScene, options: &Options) -> u64 {
    let before = tessellator.dispatch_count();
    let device = &tessellator.pipelines.device;
    let mut encoder = device.create_command_encoder(&Default::default());
    scene.record(&mut encoder, options, DVec3::ZERO).unwrap();
    tessellator.pipelines.queue.submit([encoder.finish()]);
    device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
    assert!(scene.statistics().unwrap().triangles > 0);
    tessellator.dispatch_count() - before
}

#[test]
fn after_a_warm_up_a_crowd_compiles_nothing_and_a_level_plans_nothing() {
    let tessellator = tessellator();
    let surface = surface();
    let mut scene = tessellator.scene();
    let object = scene.add_limit(&surface).unwrap();
    let instances = Vec::from_iter((0..100).map(|k| {
        let place = DAffine3::from_translation(DVec3::Y * f64::from(k));
        scene.add_instance(object, place).unwrap()
    }));
    scene.warm_up();
    let compiled = tessellator.pipelines.compiled_count();
    let mut moved_frame = |size: f64, options: &Options| {
        let pose = Vec::from_iter(surface.cage().iter().map(|&point| size * point));
        for &instance in &instances {
            scene.set_pose(instance, Some(&pose)).unwrap();
        }
        dispatches(&tessellator, &mut scene, options)
    };

    let adaptive = moved_frame(0.9, &looking(dvec3(3.0, -9.0, 2.0), DVec3::ZERO));
    assert!((1..=40).contains(&adaptive), "{adaptive}");
    moved_frame(0.8, &Options::level(4));
    // The refined points, and the vertices.
    assert_eq!(moved_frame(0.7, &Options::level(4)), 2);
    assert_eq!(tessellator.pipelines.compiled_count(), compiled);
}

#[test]
fn a_hundred_near_patches_share_one_chain() {
    let tessellator = tessellator();
    let point = |k: u32| dvec3((k % 4).into(), (k / 4).into(), (k * k % 3).into()) - 1.5;
    let patch = Patch::new([3, 3], Vec::from_iter((0..16).map(point))).unwrap();
    let patches = PatchSet::new(vec![patch]).unwrap();
    let [few, many] = [2, 100].map(|count| {
        let mut scene = tessellator.scene();
        for _ in 0..count {
            let object = scene.add_patches(&patches).unwrap();
            scene.add_instance(object, DAffine3::IDENTITY).unwrap();
        }
        dispatches(
            &tessellator,
            &mut scene,
            &looking(dvec3(0.0, -0.2, -0.49), DVec3::NEG_Z),
        )
    });
    assert!((1..=40).contains(&few), "{few}");
    assert_eq!(many, few);
}

#[test]
fn after_a_warm_up_a_displaced_frame_compiles_nothing_and_takes_at_most_40_dispatches() {
    let tessellator = tessellator();
    let surface = surface();
    let mut map = Displacement::map([2, 2], vec![0.0, 1.0, 0.3, 0.5]).unwrap();
    map.scale = 0.02;
    let mut scene = tessellator.scene();
    let object = scene.add_displaced_limit(&surface, &map).unwrap();
    scene.add_instance(object, DAffine3::IDENTITY).unwrap();
    scene.warm_up();
    let compiled = tessellator.pipelines.compiled_count();
    for frame in 0..4 {
        if frame > 1 {
            let size = 1.0 + 0.01 * f64::from(frame);
            let pose = Vec::from_iter(surface.cage().iter().map(|&point| size * point));
            scene.move_cage(object, &pose).unwrap();
        }
        let eye = dvec3(3.0, -9.0, 2.0 + 0.1 * f64::from(frame));
        let count = dispatches(&tessellator, &mut scene, &looking(eye, DVec3::ZERO));
        assert!(frame == 0 || (1..=40).contains(&count), "{count}");
    }
    assert_eq!(tessellator.pipelines.compiled_count(), compiled);
}
