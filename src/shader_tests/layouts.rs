//! What needs the driver's private parts: the shaders' text, and the job sizes of a hardware GPU.

use glam::dcamera::rh::{proj::directx, view::look_at_mat4};
use glam::{DVec3, Vec3, dvec3};

use super::buffers::{Launch, Page, Slot, Tally};
use super::pipelines::{Variant, constants};
use super::stage::{DISPATCH_ROW, SCAN_BLOCK, Shader, Stage, WORKGROUP};
use super::{Baseline, GpuTessellator};
use crate::tessellate::cpu::Bound;
use crate::tessellate::nets::NET_HEADER;
use crate::tessellate::pattern::{JobSize, Shape};
use crate::tessellate::ruler::{MAX_SPANS, ONE, Span};
use crate::tessellate::settings::Settings;
use crate::tessellate::tables::{Kernel, Part, PatchInfo};
use crate::wgsl::{assert_twins, layout, parse, translate};
use crate::{Options, Patch, PatchSet, Vertex, View, formats, tessellate};

fn stages() -> impl Iterator<Item = Stage> {
    let plan = [
        Stage::BOUNDS,
        Stage::RATES,
        Stage::AGREE,
        Stage::LAY_OUT,
        Stage::PUBLISH,
        Stage::MEASURE,
    ];
    let scan = [
        Stage::BLEND,
        Stage::GATHER,
        Stage::SCAN_BLOCKS,
        Stage::SCAN_TOTALS,
        Stage::SCAN_SPREAD,
    ];
    let mesh = [Stage::SEAMS, Stage::VERTICES, Stage::INDICES];
    let baselines = [Baseline::Naive, Baseline::StoreOnly].map(Baseline::stage);
    plan.into_iter()
        .chain(Stage::BUDGET)
        .chain(scan)
        .chain(mesh)
        .chain(baselines)
}

#[test]
fn every_stage_validates_binds_what_it_uses_and_translates_to_spirv_msl_and_hlsl() {
    for (stage, kernel) in stages()
        .flat_map(|stage| [Kernel::RationalCubic, Kernel::General].map(|kernel| (stage, kernel)))
    {
        let (module, info) = parse(&stage.shader.source(kernel));
        let index = module
            .entry_points
            .iter()
            .position(|entry| entry.name == stage.entry)
            .unwrap();
        for (handle, global) in module
            .global_variables
            .iter()
            .filter(|(_, global)| global.binding.is_some())
        {
            let bound = stage
                .bindings()
                .any(|slot| slot as u32 == global.binding.unwrap().binding);
            assert!(
                bound || info.get_entry_point(index)[handle].is_empty(),
                "{stage:?} uses {:?}",
                global.name
            );
        }
        assert!(
            stage
                .slots
                .iter()
                .filter(|&&slot| slot != Slot::Page)
                .count()
                <= 8,
            "WebGPU's default limit"
        );
        translate(
            &module,
            &info,
            &module.entry_points[index],
            &constants(Variant {
                kernel,
                has_view: true,
                jobs: JobSize::HARDWARE,
            }),
        );
    }
}

#[test]
fn each_shared_struct_has_the_same_layout_in_wgsl_and_rust() {
    let (module, _) = parse(&Shader::Budget.source(Kernel::Cubic));
    assert_twins! {
        &module,
        PatchInfo { net, kernel, first_part, poles, degree_u, degree_v, part_count, least_rate, separable, unused },
        Part { patch_id, side, start, end, seam, reversed, corner, unused },
        Span { end, demand },
        Shape { sides, cells, border, ladder },
        Bound { sliding, drift, plain, flatness, low, scale, high, pole_slope },
        Page { base, size, first_patch, end_patch, scale, seam_point_base, seam_job_base, seam_jobs, unused },
        Tally { error, visible_patches, over, totals },
        Launch { draw, dispatches, vertices, coarsened },
        Settings {
            planes, depth, eye, nearest_depth, tolerance, least_tolerance, slight, patch_count, seam_count, corner_count,
            max_spans, max_triangles, max_vertices, unused
        },
    }
    assert_eq!(layout(&module, "Vertex").0, size_of::<Vertex>());
    assert_eq!(layout(&module, "Triangle").0, size_of::<[u32; 3]>());

    use super::stencils::{StencilStage, Term};
    assert_twins! { &parse(&Shader::Stencils.source(Kernel::Cubic)).0, Term { point, weight }, StencilStage { first, end, inputs, unused } }
}

#[test]
fn shared_constants_agree() {
    let (module, _) = parse(
        &[
            &Shader::Scan.source(Kernel::Cubic),
            include_str!("../../../shaders/shared/ruler.wgsl"),
        ]
        .concat(),
    );
    let twins = [
        ("ONE", ONE),
        ("WORKGROUP", WORKGROUP),
        ("DISPATCH_ROW", DISPATCH_ROW),
        ("BLOCK", SCAN_BLOCK),
        ("NET_HEADER", NET_HEADER as u32),
        ("MAX_SPANS", MAX_SPANS as u32),
        ("RATIONAL_CUBIC", Kernel::RationalCubic as u32),
        ("GENERAL", Kernel::General as u32),
    ];
    for (name, value) in twins {
        let (_, constant) = module
            .constants
            .iter()
            .find(|(_, constant)| constant.name.as_deref() == Some(name))
            .expect(name);
        assert_eq!(
            module.global_expressions[constant.init],
            naga::Expression::Literal(naga::Literal::U32(value)),
            "{name}"
        );
    }
}

#[test]
fn with_the_job_sizes_of_hardware_the_gpu_writes_the_same_mesh_as_the_cpu() {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
    let adapter =
        pollster::block_on(instance.request_adapter(&Default::default())).expect("a GPU adapter");
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default())).unwrap();
    let gpu = GpuTessellator::with_job_size(&device, &queue, JobSize::HARDWARE).unwrap();

    // The teapot with one patch in two pieces, and a patch for the general kernel.
    let mut patches = formats::teapot().patches.unwrap().into_patches();
    let whole = patches.swap_remove(5);
    patches.extend([[0.0, 0.3], [0.3, 1.0]].map(|v| whole.segment([0.0, 1.0], v).unwrap()));
    let wave = (0..10).map(|k| {
        dvec3(
            f64::from(k / 2),
            f64::from(k % 2),
            f64::from(k / 2 % 2) - 2.0,
        )
    });
    patches.push(Patch::new([4, 1], wave).unwrap());
    let set = PatchSet::new(patches).unwrap();
    let close_up = look_at_mat4(dvec3(0.3, -2.1, 1.0), DVec3::Z, DVec3::Z);
    let view = View::new(
        directx::perspective(0.52, 4.0 / 3.0, 0.01, 100.0) * close_up,
        [640, 480],
    );

    for options in [
        Options::level(1),
        Options::level(21),
        Options::tolerance(0.003),
        Options::pixel_error(0.5, view),
    ] {
        let ours = gpu.tessellate(&set, &options).unwrap();
        let theirs = tessellate(&set, &options).unwrap();
        assert!(ours.triangles == theirs.triangles, "{options:?}");
        for (a, b) in ours.vertices.iter().zip(&theirs.vertices) {
            assert!(
                Vec3::from(a.position).distance(b.position.into()) < 1e-5,
                "{a:?} {b:?}"
            );
        }
    }
}
