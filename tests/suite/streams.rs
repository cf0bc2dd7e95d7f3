//! What each vertex gets when an engine asks for it: its site, its tangent, attributes, and its last position.

use teaset::glam::dcamera::rh::{proj::directx::perspective, view::look_at_mat4};
use teaset::glam::{DAffine3, DVec2, DVec3, Vec2, Vec3, Vec4, dvec2, dvec3};
use teaset::mesh::{PolygonMesh, Scheme};
use teaset::spline::Bounds;
use teaset::{Attribute, Options, PatchSet, Streams, TessellateError, View};
use wgpu::BufferUsages;

use crate::support::cages::{self, cube, surface_of, tidy, torus};
use crate::support::devices::gpu;
use crate::support::shapes::{Random, mapped, sheet, sphere, teapot};
use crate::support::stage::{Drawn, Stage, Subject, drawn};

/// A level, a tolerance and a pixel error, for a model about 6 across.
pub fn all_options() -> [Options; 3] {
    let eye = dvec3(6.0, -11.0, 7.0);
    let camera = perspective(0.7, 1.0, 0.1, 100.0) * look_at_mat4(eye, DVec3::ZERO, DVec3::Z);
    [
        Options::level(3),
        Options::tolerance(0.02),
        Options::pixel_error(1.0, View::new(camera, [200; 2])),
    ]
}

/// Plain, rational, and joined into one face.
fn patch_sets() -> [PatchSet; 3] {
    let joined = PatchSet::new(sheet(3, 2)).unwrap().joined();
    [teapot(), sphere(), joined]
}

fn random_cages() -> [PolygonMesh; 3] {
    [3, 8, 21].map(|seed| cages::random(&mut Random(seed)))
}

pub fn on_patches(set: &PatchSet, site: Vec3) -> DVec3 {
    set.patches()[site.z as usize].position(site.x.into(), site.y.into())
}

pub fn on_cage(cage: &PolygonMesh, site: Vec3) -> DVec3 {
    let face = cage.topology().faces().nth(site.z as usize).unwrap();
    cage.limit_at(face, site.x.into(), site.y.into()).unwrap().0
}

fn with_positions(cage: &PolygonMesh, positions: &[DVec3]) -> PolygonMesh {
    let mut other = cage.clone();
    other.positions_mut().copy_from_slice(positions);
    other
}

pub fn jolted(cage: &PolygonMesh, random: &mut Random) -> PolygonMesh {
    let positions = cage
        .positions()
        .iter()
        .map(|point| point + 0.3 * random.vector());
    with_positions(cage, &Vec::from_iter(positions))
}

/// The greatest `miss` of any vertex.
pub fn worst(vertices: &[Drawn], miss: impl Fn(&Drawn) -> f64) -> f64 {
    let misses = vertices.iter().map(miss);
    misses.max_by(f64::total_cmp).unwrap().abs()
}

#[test]
fn a_site_names_the_point_that_its_vertex_is_at() {
    let gpu = gpu();
    let streams = Streams::default().with_sites();
    let check = |subject: Subject, on_surface: &dyn Fn(Vec3) -> DVec3, reach: f64| {
        for (name, mut stage) in Stage::all(&gpu, subject, streams) {
            for options in all_options() {
                stage.frame(&gpu, &options);
                let miss = worst(&stage.drawn(&gpu), |own| {
                    on_surface(own.site).distance(own.position())
                });
                assert!(miss < reach, "{name}, {:?}: {miss}", options.detail);
            }
        }
    };
    for set in patch_sets() {
        check(Subject::Patches(&set), &|site| on_patches(&set, site), 1e-4);
    }
    for cage in random_cages() {
        let limit = surface_of(&cage, Scheme::CatmullClark);
        check(Subject::Cage(&limit), &|site| on_cage(&cage, site), 0.01);
    }
}

#[test]
fn the_sites_of_loops_scheme_are_the_weights_of_a_triangles_corners() {
    // Away from its border, a flat and even net of triangles is its own limit.
    let mut tables = teaset::mesh::Polygons::new(
        (0..49).map(|k| dvec3(f64::from(k % 7), f64::from(k / 7), 0.0)),
        [[0; 0]; 0],
    );
    for corner in (0..42).filter(|k| k % 7 != 6) {
        tables.faces.push([corner, corner + 1, corner + 8]);
        tables.faces.push([corner + 8, corner + 7, corner]);
    }
    let cage = tidy(&tables);
    let limit = surface_of(&cage, Scheme::Loop);
    let gpu = gpu();
    for (name, mut stage) in
        Stage::all(&gpu, Subject::Cage(&limit), Streams::default().with_sites())
    {
        stage.frame(&gpu, &Options::level(4));
        let mut vertices = stage.drawn(&gpu);
        vertices.retain(|own| (own.position().truncate() - 3.0).abs().max_element() <= 1.0);
        let miss = worst(&vertices, |own| {
            let face = cage.topology().faces().nth(own.site.z as usize).unwrap();
            let edges = cage.topology().face_edges(face);
            let corners = Vec::from_iter(edges.map(|edge| cage.start_position(edge)));
            let [u, v] = [own.site.x, own.site.y].map(f64::from);
            own.position()
                .distance(corners[0] * (1.0 - u - v) + corners[1] * u + corners[2] * v)
        });
        assert!(miss < 1e-4, "{name}: {miss}");
    }
}

#[test]
fn attributes_agree_with_refining_the_cage() {
    let gpu = gpu();
    let mut random = Random(5);
    for cage in random_cages() {
        // Subdivision takes the values for the positions of a second cage.
        let values = Vec::from_iter(cage.positions().iter().map(|_| random.vector()));
        let of_values = with_positions(&cage, &values);
        let [places, refined] =
            [&cage, &of_values].map(|own| own.subdivided(Scheme::CatmullClark, 5).unwrap());
        let given = Vec::from_iter(
            values
                .iter()
                .map(|value| value.as_vec3().extend(value.x as f32)),
        );
        let limit = surface_of(&cage, Scheme::CatmullClark);
        let streams = Streams::default().with_sites().with_attributes(2);
        for (name, mut stage) in Stage::all(&gpu, Subject::Cage(&limit), streams) {
            stage
                .set_attributes(&[Attribute::PerPoint(&given)])
                .unwrap();
            let value = |own: &Drawn| own.attributes[0].truncate().as_dvec3();

            stage.frame(&gpu, &Options::level(4));
            let miss = worst(&stage.drawn(&gpu), |own| {
                let distance =
                    |&vertex: &usize| places.positions()[vertex].distance_squared(own.position());
                let nearest =
                    (0..places.positions().len()).min_by_key(|vertex| distance(vertex).to_bits());
                refined.positions()[nearest.unwrap()].distance(value(own))
            });
            assert!(miss < 0.01, "{name}: {miss}");

            for options in all_options() {
                stage.frame(&gpu, &options);
                let vertices = stage.drawn(&gpu);
                let miss = worst(&vertices, |own| {
                    on_cage(&of_values, own.site).distance(value(own))
                });
                assert!(miss < 2e-3, "{name}, {:?}: {miss}", options.detail);
                for own in vertices {
                    assert!((own.attributes[0].w - own.attributes[0].x).abs() < 1e-5);
                    assert_eq!(own.attributes[1], Vec4::ZERO);
                }
            }
        }
    }
}

/// A torus whose texture is twisted, has two seams, and is `mirrored` or not.
fn textured_torus(mirrored: bool) -> PolygonMesh {
    let mut tables = torus(6, [0, 0]);
    for face in 0..36 {
        for [i, j] in [[0, 0], [1, 0], [1, 1], [0, 1]] {
            let at = dvec2(f64::from(face / 6 + i), f64::from(face % 6 + j)) / 6.0;
            let v = at.y + 0.3 * at.x;
            tables.uvs.push(dvec2(at.x, if mirrored { -v } else { v }));
        }
    }
    tidy(&tables)
}

#[test]
fn points_as_attributes_give_positions_and_corners_give_texture_coordinates() {
    let gpu = gpu();
    let check = |subject: Subject, points: Vec<DVec3>, corners: Vec<DVec2>| {
        let points = Vec::from_iter(points.iter().map(|point| point.as_vec3().extend(1.0)));
        let corners = Vec::from_iter(
            corners
                .iter()
                .map(|uv| uv.as_vec2().extend(0.0).extend(0.0)),
        );
        for (name, mut stage) in Stage::all(&gpu, subject, Streams::default().with_attributes(2)) {
            let both = [Attribute::PerPoint(&points), Attribute::PerCorner(&corners)];
            stage.set_attributes(&both).unwrap();
            for options in all_options() {
                stage.frame(&gpu, &options);
                let miss = worst(&stage.drawn(&gpu), |own| {
                    let uv = Vec2::from(own.vertex.uv).extend(0.0).extend(0.0);
                    let position = Vec3::from(own.vertex.position).extend(1.0);
                    (own.attributes[0].distance(position) + own.attributes[1].distance(uv)).into()
                });
                assert!(miss < 5e-3, "{name}, {:?}: {miss}", options.detail);
            }
            let error = stage
                .set_attributes(&[Attribute::PerPoint(&points[1..])])
                .unwrap_err();
            assert!(
                error
                    .to_string()
                    .contains(&format!("it needs {}", points.len())),
                "{error}"
            );
        }
    };
    for set in patch_sets() {
        let patches = set.patches().iter();
        let points = patches.clone().flat_map(|patch| patch.points().to_vec());
        check(
            Subject::Patches(&set),
            points.collect(),
            patches.flat_map(|patch| patch.uvs()).collect(),
        );
    }
    for scheme in [Scheme::CatmullClark, Scheme::Loop] {
        let mut cage = textured_torus(false);
        if scheme == Scheme::Loop {
            cage = cage.triangulated();
        }
        let edges = cage
            .topology()
            .faces()
            .flat_map(|face| cage.topology().face_edges(face));
        let corners = edges.map(|edge| cage.uv(edge).unwrap()).collect();
        check(
            Subject::Cage(&surface_of(&cage, scheme)),
            cage.positions().to_vec(),
            corners,
        );
    }
}

/// How far the tangent frame of a vertex is from glTF's, if u and v grow along these directions.
fn tangent_miss(own: &Drawn, along_u: DVec3, along_v: DVec3) -> f64 {
    let normal = Vec3::from(own.vertex.normal).as_dvec3();
    let tangent = own.tangent.truncate().as_dvec3();
    assert_eq!(own.tangent.w.abs(), 1.0);
    assert!(
        (tangent.length() - 1.0).abs() < 1e-4 && tangent.dot(normal).abs() < 1e-3,
        "{own:?}"
    );
    if along_u.cross(along_v).length() < 0.05 {
        return 0.0;
    }
    assert!(
        f64::from(own.tangent.w) * normal.cross(tangent).dot(along_v) > 0.0,
        "{own:?}"
    );
    tangent.distance(along_u.normalize())
}

/// By central differences, or one-sided ones on a border.
fn slopes(on_surface: impl Fn(Vec3) -> DVec3, site: Vec3) -> [DVec3; 2] {
    [0, 1].map(|axis| {
        let [mut low, mut high] = [site; 2];
        low[axis] = (site[axis] - 1e-3).max(0.0);
        high[axis] = (site[axis] + 1e-3).min(1.0);
        (on_surface(high) - on_surface(low)) / f64::from(high[axis] - low[axis])
    })
}

#[test]
fn tangents_follow_the_texture_coordinates_as_gltf_defines() {
    let gpu = gpu();
    let streams = Streams::default().with_sites().with_tangents();
    let check = |subject: Subject, directions: &dyn Fn(Vec3) -> [DVec3; 2], reach: f64| {
        for (name, mut stage) in Stage::all(&gpu, subject, streams) {
            for options in all_options() {
                stage.frame(&gpu, &options);
                let miss = worst(&stage.drawn(&gpu), |own| {
                    let [along_u, along_v] = directions(own.site);
                    tangent_miss(own, along_u, along_v)
                });
                assert!(miss < reach, "{name}, {:?}: {miss}", options.detail);
            }
        }
    };
    for set in patch_sets() {
        check(
            Subject::Patches(&set),
            &|site| slopes(|site| on_patches(&set, site), site),
            0.02,
        );
    }
    for mirrored in [false, true] {
        let cage = textured_torus(mirrored);
        let directions = |site: Vec3| {
            let [first, second] = slopes(|site| on_cage(&cage, site), site);
            [
                first - 0.3 * second,
                if mirrored { -second } else { second },
            ]
        };
        check(
            Subject::Cage(&surface_of(&cage, Scheme::CatmullClark)),
            &directions,
            0.02,
        );
    }
}

#[test]
fn the_previous_position_is_the_same_site_on_the_last_frames_surface_whatever_the_rates() {
    let gpu = gpu();
    let streams = Streams::default().with_sites().with_motion();
    let mut random = Random(2);
    for cage in random_cages() {
        let limit = surface_of(&cage, Scheme::CatmullClark);
        for (name, mut stage) in Stage::all(&gpu, Subject::Cage(&limit), streams) {
            let mut before = cage.clone();
            // It stands still, then moves three times, and then stands still again.
            for (step, options) in all_options().iter().cycle().take(5).enumerate() {
                let mut now = before.clone();
                if (1..=3).contains(&step) {
                    // A pose that no frame shows does not count.
                    stage.move_cage(jolted(&cage, &mut random).positions());
                    now = jolted(&cage, &mut random);
                    stage.move_cage(now.positions());
                }
                stage.frame(&gpu, options);
                let miss = worst(&stage.drawn(&gpu), |own| {
                    let motion = on_cage(&now, own.site) - on_cage(&before, own.site);
                    motion.distance(own.position() - own.previous)
                });
                assert!(miss < 5e-3, "{name}, step {step}: {miss}");
                before = now;
            }
        }
    }
    for set in patch_sets() {
        for (name, mut stage) in Stage::all(&gpu, Subject::Patches(&set), streams) {
            let mut before = set.clone();
            for (step, options) in all_options().iter().cycle().take(4).enumerate() {
                let mut now = before.clone();
                if (1..=2).contains(&step) {
                    now = mapped(&before, |point| {
                        point + dvec3(0.2 * point.z, 0.1, -0.1 * point.x)
                    });
                    stage.update(&now);
                }
                stage.frame(&gpu, options);
                let miss = worst(&stage.drawn(&gpu), |own| {
                    on_patches(&before, own.site).distance(own.previous)
                });
                assert!(miss < 1e-4, "{name}, step {step}: {miss}");
                before = now;
            }
        }
    }
}

#[test]
fn a_cage_takes_its_positions_from_a_buffer_that_is_written_in_the_same_encoder() {
    let gpu = gpu();
    let mut random = Random(9);
    let [cage, ..] = random_cages();
    let limit = surface_of(&cage, Scheme::CatmullClark);
    let size = 16 * cage.positions().len() as u64;
    let buffer = gpu.buffer(
        &vec![0u8; 2 * size as usize],
        BufferUsages::COPY_SRC | BufferUsages::COPY_DST,
    );
    let streams = Streams::default().with_sites().with_motion();
    for (name, mut stage) in Stage::all(&gpu, Subject::Cage(&limit), streams) {
        stage.frame(&gpu, &Options::level(2));
        let mut before = cage.clone();
        for options in all_options() {
            let now = jolted(&cage, &mut random);
            let rows = Vec::from_iter(
                now.positions()
                    .iter()
                    .map(|point| point.as_vec3().extend(7.0)),
            );
            let source = gpu.buffer(&rows, BufferUsages::COPY_SRC);
            stage
                .move_cage_from(buffer.slice(size..), now.bounds())
                .unwrap();
            gpu.run(|encoder| {
                encoder.copy_buffer_to_buffer(&source, 0, &buffer, size, size);
                stage.record(encoder, &options).unwrap();
            });
            let miss = worst(&stage.drawn(&gpu), |own| {
                on_cage(&now, own.site).distance(own.position())
                    + on_cage(&before, own.site).distance(own.previous)
            });
            assert!(miss < 0.02, "{name}, {:?}: {miss}", options.detail);
            before = now;
        }
        let sealed = gpu.buffer(&vec![0u8; size as usize], BufferUsages::STORAGE);
        let nowhere = Bounds::around([DVec3::NAN]).unwrap();
        for (slice, bounds) in [
            (sealed.slice(..), cage.bounds()),
            (buffer.slice(..size - 4), cage.bounds()),
            (buffer.slice(..size), nowhere),
        ] {
            assert!(stage.move_cage_from(slice, bounds).is_err(), "{name}");
        }
    }
}

#[test]
fn each_instance_of_a_crowd_has_its_own_pose_from_a_buffer_and_its_own_past() {
    let gpu = gpu();
    let mut random = Random(4);
    let cage = tidy(&cube());
    let mut scene = gpu.tessellator.scene();
    scene
        .set_streams(Streams::default().with_sites().with_motion())
        .unwrap();
    let object = scene
        .add_limit(&surface_of(&cage, Scheme::CatmullClark))
        .unwrap();
    let instances = [0, 1, 2, 3].map(|tag| {
        let instance = scene.add_instance(object, DAffine3::IDENTITY).unwrap();
        scene.set_tag(instance, tag).unwrap();
        instance
    });
    gpu.scene_frame(&mut scene, &Options::level(2));
    let mut before = [(); 4].map(|()| cage.clone());
    for options in all_options() {
        // The last has its pose from main memory.
        let now = [(); 4].map(|()| jolted(&cage, &mut random));
        let rows = now
            .iter()
            .flat_map(|own| own.positions())
            .map(|point| point.as_vec3());
        let buffer = gpu.buffer(&Vec::from_iter(rows), BufferUsages::COPY_SRC);
        for (k, pose) in (0..3).zip(&now) {
            let slice = buffer.slice(96 * k..96 * (k + 1));
            scene
                .set_pose_from(instances[k as usize], slice, pose.bounds())
                .unwrap();
        }
        scene
            .set_pose(instances[3], Some(now[3].positions()))
            .unwrap();
        gpu.scene_frame(&mut scene, &options);
        assert_eq!(scene.draws().count(), 4);
        for draw in scene.draws() {
            let tag = draw.placements[0].tag() as usize;
            let miss = worst(&drawn(&gpu, &draw.batches[0]), |own| {
                on_cage(&now[tag], own.site).distance(own.position())
                    + on_cage(&before[tag], own.site).distance(own.previous)
            });
            assert!(miss < 0.01, "{tag}, {:?}: {miss}", options.detail);
        }
        before = now;
    }
}

#[test]
fn buffers_get_the_usages_that_are_asked_for_and_no_stream_that_is_not() {
    let gpu = gpu();
    let streams = Streams::default()
        .with_tangents()
        .with_usage(BufferUsages::UNIFORM);
    for (_, mut stage) in Stage::all(&gpu, Subject::Patches(&sphere()), streams) {
        for options in all_options() {
            stage.frame(&gpu, &options);
            let batch = &stage.batches()[0];
            for buffer in [
                &batch.vertices,
                &batch.indices,
                batch.tangents.as_ref().unwrap(),
            ] {
                assert!(buffer.usage().contains(BufferUsages::UNIFORM));
            }
            assert!(
                batch.sites.is_none()
                    && batch.previous_positions.is_none()
                    && batch.attributes.is_none()
            );
        }
    }
    for (streams, cause) in [
        (streams.with_attributes(17), "at most 16"),
        (
            streams.with_usage(BufferUsages::MAP_READ),
            "cannot be mapped",
        ),
        (
            streams.with_usage(BufferUsages::BLAS_INPUT),
            "EXPERIMENTAL_RAY_QUERY",
        ),
    ] {
        let error = gpu.tessellator.scene().set_streams(streams).unwrap_err();
        assert!(
            matches!(&error, TessellateError::Invalid(text) if text.contains(cause)),
            "{error}"
        );
    }
}
