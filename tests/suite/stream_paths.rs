//! Streams on the rarer ways through the tessellator: batches, GL, cages with no trees, meshes and displacement.

use teaset::glam::{DAffine3, DVec3, Vec3, Vec4, dvec3};
use teaset::mesh::Scheme;
use teaset::{Attribute, Displacement, Options, Streams, TessellateError, TriangleMesh};

use crate::moving::gpu_with_buffers_of;
use crate::streams::{all_options, jolted, on_cage, on_patches, worst};
use crate::support::cages::{cube, fan, surface_of, tidy, torus};
use crate::support::devices::{Gpu, gl, gpu};
use crate::support::shapes::{Random, mapped, sphere, teapot};
use crate::support::stage::{Drawn, Stage, Subject};

fn all_streams() -> Streams {
    let streams = Streams::default().with_sites().with_tangents();
    streams.with_motion().with_attributes(1)
}

fn as_attribute(points: &[DVec3]) -> Vec<Vec4> {
    Vec::from_iter(points.iter().map(|point| point.as_vec3().extend(0.0)))
}

/// The sum of what is wrong with a vertex that should be `now`, was `before`, and has that as its attribute.
fn miss(own: &Drawn, now: DVec3, before: DVec3) -> f64 {
    let tangent = own.tangent.truncate();
    let slant = tangent.dot(own.vertex.normal.into()).abs() + (tangent.length() - 1.0).abs();
    own.position().distance(now)
        + own.previous.distance(before)
        + own.attributes[0].truncate().as_dvec3().distance(before)
        + f64::from(slant)
}

/// Moves `cage` once, and checks all streams in the frame after. Returns the most batches that one had.
fn check_cage(gpu: &Gpu, cage: &teaset::mesh::PolygonMesh, all: &[Options]) -> usize {
    let limit = surface_of(cage, Scheme::CatmullClark);
    let moved = jolted(cage, &mut Random(1));
    let reach = 3e-3 * cage.bounds().diagonal();
    let mut batches = 0;
    for make in [Stage::surface, Stage::scene] {
        for options in all {
            let mut stage = make(&gpu.tessellator, Subject::Cage(&limit), all_streams());
            stage
                .set_attributes(&[Attribute::PerPoint(&as_attribute(cage.positions()))])
                .unwrap();
            stage.frame(gpu, &Options::level(1));
            stage.move_cage(moved.positions());
            stage.frame(gpu, options);
            let vertices = Vec::from_iter(stage.drawn(gpu).into_iter().step_by(7));
            let most = worst(&vertices, |own| {
                miss(own, on_cage(&moved, own.site), on_cage(cage, own.site))
            });
            assert!(most < reach, "{:?}: {most}", options.detail);
            batches = batches.max(stage.batches().len());
        }
    }
    batches
}

#[test]
fn every_batch_has_its_streams() {
    let gpu = gpu_with_buffers_of(1 << 18);
    assert!(check_cage(&gpu, &tidy(&torus(6, [0, 0])), &[Options::level(24)]) > 2);

    let before = teapot();
    let now = mapped(&before, |point| 1.1 * point);
    let points = Vec::from_iter(
        before
            .patches()
            .iter()
            .flat_map(|patch| patch.points().to_vec()),
    );
    for make in [Stage::surface, Stage::scene] {
        for (options, batches) in [(Options::level(24), 2), (Options::tolerance(0.0005), 1)] {
            let mut stage = make(&gpu.tessellator, Subject::Patches(&before), all_streams());
            stage
                .set_attributes(&[Attribute::PerPoint(&as_attribute(&points))])
                .unwrap();
            stage.frame(&gpu, &Options::level(1));
            stage.update(&now);
            stage.frame(&gpu, &options);
            assert!(stage.batches().len() >= batches);
            let most = worst(&stage.drawn(&gpu), |own| {
                miss(
                    own,
                    on_patches(&now, own.site),
                    on_patches(&before, own.site),
                )
            });
            assert!(most < 1e-3, "{:?}: {most}", options.detail);
        }
    }
}

#[test]
fn a_cage_with_too_high_a_valence_for_trees_has_sites_and_motion() {
    let gpu = gpu();
    let cage = tidy(&fan(600));
    let mut scene = gpu.tessellator.scene();
    let object = scene
        .add_limit(&surface_of(&cage, Scheme::CatmullClark))
        .unwrap();
    let instance = scene.add_instance(object, DAffine3::IDENTITY).unwrap();
    // Only Mesa's software drivers have that limit.
    if gpu.device.adapter_info().name.contains("llvmpipe") {
        let refusal = scene.set_pose(instance, Some(cage.positions()));
        assert_eq!(refusal, Err(TessellateError::OwnPose));
    }

    let moved = jolted(&cage, &mut Random(1));
    let limit = surface_of(&cage, Scheme::CatmullClark);
    for make in [Stage::surface, Stage::scene] {
        let mut stage = make(&gpu.tessellator, Subject::Cage(&limit), all_streams());
        stage.frame(&gpu, &Options::level(1));
        stage.move_cage(moved.positions());
        stage.frame(&gpu, &Options::level(3));
        let vertices = Vec::from_iter(stage.drawn(&gpu).into_iter().step_by(997));
        let most = worst(&vertices, |own| {
            own.position().distance(on_cage(&moved, own.site))
                + own.previous.distance(on_cage(&cage, own.site))
        });
        assert!(most < 0.01, "{most}");
    }
}

#[test]
fn gl_makes_the_same_streams() {
    check_cage(&gl(), &tidy(&cube()), &all_options()[2..]);
}

#[test]
fn a_mesh_of_triangles_has_streams_too() {
    let gpu = gpu();
    let mesh = TriangleMesh::from_polygons(&tidy(&cube()), 0.1);
    let points =
        Vec::from_iter((0..mesh.vertices.len() as u32).map(|vertex| mesh.position(vertex)));
    let mut scene = gpu.tessellator.scene();
    scene.set_streams(all_streams()).unwrap();
    let object = scene.add_mesh(mesh);
    scene.add_instance(object, DAffine3::IDENTITY).unwrap();
    let mut stage = Stage::Scene(scene.into(), object);
    stage
        .set_attributes(&[Attribute::PerPoint(&as_attribute(&points))])
        .unwrap();
    stage.frame(&gpu, &Options::level(1));
    let vertices = stage.drawn(&gpu);
    assert_eq!(vertices.len(), 24);
    assert!(worst(&vertices, |own| miss(own, own.position(), own.position())) < 1e-5);
}

#[test]
fn a_displaced_vertex_has_the_site_that_it_was_lifted_from() {
    let gpu = gpu();
    let set = sphere();
    let lift = Displacement::function(
        "fn height(uv: vec2f, parameters: vec4f) -> f32 { return 0.25; }",
        0.25,
        0.0,
    );
    let mut scene = gpu.tessellator.scene();
    scene.set_streams(all_streams()).unwrap();
    let object = scene.add_displaced(&set, &lift.unwrap()).unwrap();
    scene.add_instance(object, DAffine3::IDENTITY).unwrap();
    let mut stage = Stage::Scene(scene.into(), object);
    for options in all_options() {
        stage.frame(&gpu, &options.with_max_triangles(20_000));
        let most = worst(&stage.drawn(&gpu), |own| {
            let across = own.tangent.truncate().dot(own.vertex.normal.into());
            own.position().distance(1.25 * on_patches(&set, own.site))
                + own.previous.distance(own.position())
                + f64::from(across.abs())
        });
        assert!(most < 1e-3, "{:?}: {most}", options.detail);
    }
}

#[test]
fn far_from_the_origin_streams_and_poses_are_measured_from_the_surfaces_own() {
    let gpu = gpu();
    let mut cage = tidy(&cube());
    for point in cage.positions_mut() {
        *point += dvec3(3e6, -2e6, 0.0);
    }
    let moved = jolted(&cage, &mut Random(6));
    let mut surface = gpu
        .tessellator
        .upload_limit(&surface_of(&cage, Scheme::CatmullClark))
        .unwrap();
    surface
        .set_streams(Streams::default().with_sites().with_motion())
        .unwrap();
    gpu.frame(&mut surface, &Options::level(2)).unwrap();
    let origin = surface.origin();
    let rows: Vec<Vec3> = moved
        .positions()
        .iter()
        .map(|point| (point - origin).as_vec3())
        .collect();
    let buffer = gpu.buffer(&rows, wgpu::BufferUsages::COPY_SRC);
    surface
        .move_cage_from(buffer.slice(..), moved.bounds())
        .unwrap();
    gpu.frame(&mut surface, &Options::level(5)).unwrap();
    assert_eq!(surface.origin(), origin);
    let most = worst(&Stage::Surface(surface.into()).drawn(&gpu), |own| {
        (origin + own.position()).distance(on_cage(&moved, own.site))
            + (origin + own.previous).distance(on_cage(&cage, own.site))
    });
    assert!(most < 5e-3, "{most}");
}
