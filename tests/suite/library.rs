//! A surface on a device that the program brings, from frame to frame.

use teaset::glam::{DVec3, dvec3};
use teaset::{GpuTessellator, Options, PatchSet, TessellateError};

use crate::support::devices::gpu;
use crate::support::{measure, shapes};

#[test]
fn nothing_is_evaluated_again_while_nothing_changes() {
    let gpu = gpu();
    let mut set = shapes::teapot();
    let mut surface = gpu.tessellator.upload(&set).unwrap();
    for options in [
        Options::level(4),
        Options::level(5),
        Options::tolerance(0.1),
        Options::tolerance(0.2),
    ] {
        assert_eq!(
            [(); 2].map(|()| gpu.frame(&mut surface, &options)),
            [Ok(true), Ok(false)]
        );
        let changed = set.move_point(4, 5, dvec3(2.0, -1.0, 2.0)).unwrap();
        surface.update(&set, changed).unwrap();
        assert_eq!(
            [(); 2].map(|()| gpu.frame(&mut surface, &options)),
            [Ok(true), Ok(false)]
        );
    }
}

#[test]
fn moved_points_keep_the_tolerance_the_seams_and_the_buffers() {
    let gpu = gpu();
    let mut set = shapes::sphere();
    let mut surface = gpu.tessellator.upload(&set).unwrap();
    let options = Options::tolerance(0.002).with_max_triangles(90_000);
    gpu.frame(&mut surface, &options).unwrap();
    let before = surface.statistics().unwrap();
    let batch = surface.batches()[0].clone();

    let changed = set.move_point(0, 7, dvec3(3.0, 3.0, 0.5)).unwrap();
    assert_eq!(changed.len(), 2);
    surface.update(&set, changed).unwrap();
    gpu.frame(&mut surface, &options).unwrap();
    let mesh = surface.read_mesh().unwrap();
    assert!(measure::distance(&set, &mesh, 0.002) <= 0.002 && measure::open_edges(&mesh) == 0);
    assert!(
        mesh.triangles.len() > before.triangles && surface.statistics() == Some(mesh.statistics)
    );
    assert!(
        surface.batches()[0].vertices == batch.vertices
            && surface.batches()[0].indices == batch.indices
    );
}

#[test]
fn any_run_of_moved_patches_arrives_wherever_it_lies_in_a_large_set() {
    let gpu = gpu();
    for tessellator in [&gpu.tessellator, &gpu.other_tessellator] {
        let mut set = PatchSet::new(shapes::sheet(30, 30)).unwrap();
        let mut surface = tessellator.upload(&set).unwrap();
        set.map_points(|point| point + DVec3::Z).unwrap();
        // A row of a table in a texture holds the nets of 215 patches and a half.
        for run in [0..215, 215..216, 216..300, 300..900] {
            surface.update(&set, run).unwrap();
        }
        gpu.frame(&mut surface, &Options::level(3)).unwrap();
        let (distance, _) = measure::vertex_errors(&set, &surface.read_mesh().unwrap());
        assert!(distance < 1e-4, "{distance}");
    }
}

#[test]
fn a_refused_request_leaves_the_last_triangles() {
    let gpu = gpu();
    let mut surface = gpu.tessellator.upload(&shapes::sphere()).unwrap();
    assert!(surface.read_mesh().is_err() && surface.batches().is_empty());
    gpu.frame(&mut surface, &Options::level(3)).unwrap();
    let before = surface.read_mesh().unwrap();
    assert!(gpu.frame(&mut surface, &Options::tolerance(0.0)).is_err());
    assert_eq!(
        surface.update(&shapes::teapot(), [0]),
        Err(TessellateError::DifferentPatches)
    );
    assert_eq!(
        surface.update(&shapes::sphere(), [8]),
        Err(TessellateError::DifferentPatches)
    );
    assert_eq!(surface.read_mesh().unwrap(), before);
}

#[test]
fn statistics_catch_up_with_frames_that_were_never_waited_for() {
    let gpu = gpu();
    let mut surface = gpu.tessellator.upload(&shapes::sphere()).unwrap();
    let options = |step: u32| Options::tolerance(0.1 / f64::from(step)).with_max_triangles(9_000);
    for step in 1..=20 {
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        surface.record(&mut encoder, &options(step)).unwrap();
        gpu.queue.submit([encoder.finish()]);
    }
    assert_eq!(
        [(); 2].map(|()| gpu.frame(&mut surface, &options(20))),
        [Ok(false), Ok(false)]
    );
    assert_eq!(
        surface.statistics(),
        Some(surface.read_mesh().unwrap().statistics)
    );
}

#[test]
fn small_buffers_split_a_mesh_and_a_device_without_compute_is_refused() {
    let open = |required_limits: wgpu::Limits| {
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor {
            backends: wgpu::Backends::PRIMARY,
            ..wgpu::InstanceDescriptor::new_without_display_handle()
        });
        let adapter = pollster::block_on(instance.request_adapter(&Default::default())).unwrap();
        let (device, queue) = pollster::block_on(adapter.request_device(&wgpu::DeviceDescriptor {
            required_limits,
            ..Default::default()
        }))
        .unwrap();
        GpuTessellator::new(&device, &queue)
    };
    assert_eq!(
        open(wgpu::Limits::downlevel_webgl2_defaults()).unwrap_err(),
        TessellateError::Unsupported
    );

    let small = open(wgpu::Limits {
        max_storage_buffer_binding_size: 1 << 16,
        ..Default::default()
    })
    .unwrap();
    let mesh = small
        .tessellate(&shapes::sphere(), &Options::tolerance(0.001))
        .unwrap();
    assert!(size_of_val(&*mesh.vertices) > 1 << 16 && measure::open_edges(&mesh) == 0);
    assert!(mesh.triangles.iter().all(|&[a, b, _]| {
        mesh.position(a)
            .midpoint(mesh.position(b))
            .distance(DVec3::ZERO)
            > 0.999
    }));
    assert!(matches!(
        small.tessellate(&shapes::sphere(), &Options::level(60)),
        Err(TessellateError::TooLargeForDevice { .. })
    ));
}

/// Only Vulkan has such caches.
#[cfg(target_os = "linux")]
#[test]
fn pipelines_that_go_through_a_cache_make_the_same_mesh() {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
    let adapter = pollster::block_on(instance.request_adapter(&Default::default())).unwrap();
    let (device, queue) = pollster::block_on(adapter.request_device(&wgpu::DeviceDescriptor {
        required_features: wgpu::Features::PIPELINE_CACHE,
        ..Default::default()
    }))
    .unwrap();
    // SAFETY: only data from elsewhere can make a cache unsound, and this one starts with none.
    let cache = unsafe {
        device.create_pipeline_cache(&wgpu::PipelineCacheDescriptor {
            label: None,
            data: None,
            fallback: false,
        })
    };
    let plain = GpuTessellator::new(&device, &queue).unwrap();
    let [expected, cached] = [&plain, &plain.with_pipeline_cache(&cache)].map(|own| {
        own.tessellate(&shapes::sphere(), &Options::level(5))
            .unwrap()
    });
    assert_eq!(cached.vertices, expected.vertices);
    assert_eq!(cached.triangles, expected.triangles);
}
