//! What needs the driver's private parts: the text of the shaders.

use std::collections::HashSet;

use super::Baseline;
use super::buffers::{CHOICE_COUNT, Finding, Launch, Page, Peak, Tally};
use super::pipelines::{Variant, constants};
use super::slot::Slot;
use super::stage::{DISPATCH_ROW, SCAN_BLOCK, Shader, Stage, WORKGROUP};
use super::stencils::{Step, StepRange, Term};
use super::store::{Storage, TABLE_WIDTH};
use crate::Vertex;
use crate::patch::layout::{Fork, ONE};
use crate::tessellate::nets::NET_HEADER;
use crate::tessellate::pattern::{JobSize, Shape};
use crate::tessellate::records::{
    Bound, Hull, MAX_CLOSE_UPS, MAX_ZONES, Plan, Span, Zone, even_zones,
};
use crate::tessellate::ruler::{MAX_RATE, Ruler};
use crate::tessellate::settings::Settings;
use crate::tessellate::tables::{FaceInfo, Kernel, Part};
use crate::wgsl::{Program, assert_twins, check, layout, parse};

fn stages() -> Vec<Stage> {
    let mut stages = vec![
        Stage::REFINE,
        Stage::PACK,
        Stage::LATTICE,
        Stage::PIECES,
        Stage::BOUNDS,
        Stage::WHOLES,
        Stage::CHOOSE,
        Stage::ZONES,
        Stage::RATES,
        Stage::BLOCKS,
        Stage::AGREE,
        Stage::LAY_OUT,
        Stage::SCAN_BLOCKS,
        Stage::SCAN_TOTALS,
        Stage::SCAN_SPREAD,
        Stage::PUBLISH,
        Stage::MARKS,
        Stage::EXCESS,
        Stage::SEAMS,
        Stage::VERTICES,
        Stage::TEXTURE,
        Stage::INDICES,
    ];
    stages.extend(Stage::BUDGET);
    stages.extend([Baseline::Naive, Baseline::StoreOnly].map(Baseline::stage));
    stages
}

/// Every variant that `stage` can be compiled in.
fn variants(stage: Stage) -> HashSet<Variant> {
    let mut variants = HashSet::new();
    for kernel in Kernel::ALL {
        for jobs in [JobSize::HARDWARE, JobSize::SOFTWARE] {
            for [is_lone, is_even] in [[false, false], [false, true], [true, false], [true, true]] {
                variants.insert(stage.variant(Variant {
                    kernel,
                    is_lone,
                    is_even,
                    team: jobs.largest_team,
                    jobs,
                }));
            }
        }
    }
    variants
}

#[test]
fn every_stage_is_valid_for_every_back_end_in_every_variant() {
    let mut programs = Vec::new();
    for stage in stages() {
        for variant in variants(stage) {
            for storage in [Storage::Buffers, Storage::Textures] {
                programs.push(Program {
                    source: stage.shader.source(variant.kernel, storage),
                    entry: Some(stage.entry),
                    constants: constants(variant).to_vec(),
                });
            }
        }
    }
    check(&programs);
}

#[test]
fn every_stage_binds_what_it_uses_within_the_default_limit() {
    for stage in stages() {
        let (module, info) = parse(&stage.shader.source(Kernel::General, Storage::Buffers));
        let index = module
            .entry_points
            .iter()
            .position(|entry| entry.name == stage.entry)
            .unwrap();
        for (handle, global) in module.global_variables.iter() {
            let Some(binding) = global.binding else {
                continue;
            };
            let is_bound = stage.bindings().any(|slot| slot as u32 == binding.binding);
            assert!(
                is_bound || info.get_entry_point(index)[handle].is_empty(),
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
                <= 8
        );
    }
}

#[test]
fn each_shared_struct_has_the_same_layout_in_wgsl_and_rust() {
    let (module, _) = parse(&Shader::Budget.source(Kernel::Cubic, Storage::Buffers));
    assert_twins! {
        &module,
        FaceInfo { net, kernel, first_part, poles, degree_u, degree_v, part_count, least_rate, net_size, layout_id, first_piece, first_line, separable, has_caps, patch_count, first_patch },
        Part { face, side, start, end, seam, reversed, corner, unused },
        Ruler { demand, tightening },
        Shape { sides, cells, border, ladder },
        Page { base, size, first_face, end_face, scale, seam_point_base, seam_job_base, seam_jobs, unused },
        Tally { error, visible_patches, close_ups, over },
        Launch { draw, dispatches, vertices, coarsened },
        Settings { planes, depth, eye, nearest_depth, tolerance, least_tolerance, unit, face_count, seam_count, corner_count, piece_count, max_triangles, max_vertices, part_count, drawn_count, is_alone, is_mirrored, kept_count, unused },
    }
    assert_eq!(layout(&module, "Vertex").0, size_of::<Vertex>());
    assert_eq!(layout(&module, "Triangle").0, size_of::<[u32; 3]>());
    let (module, _) = parse(&Shader::Rates.source(Kernel::Cubic, Storage::Buffers));
    assert_eq!(layout(&module, "Peak").0, size_of::<Peak>());
    assert_twins! {
        &module,
        Span { bands, start, end, length, growth },
        Hull { low, twist, high, slack },
        Bound { low, narrowest, high, stray, whole, weight, widening },
        Zone { start, end, allowed, error },
        Plan { first_span, span_count, first_zone, zone_count, allowed, allowed_on_seams, error, least_rate, bands, is_dense, unused },
    }
    let (module, _) = parse(&Shader::Blocks.source(Kernel::Cubic, Storage::Buffers));
    assert_eq!(layout(&module, "Finding").0, size_of::<Finding>());
    assert_twins! {
        &parse(&Shader::Stencils.source(Kernel::Cubic, Storage::Buffers)).0,
        Term { point, weight },
        Step { input, output, first, count, supports, support_count, center, factor },
        StepRange { first, end, unused },
    }
}

#[test]
fn shared_constants_agree() {
    let modules = [Shader::Scan, Shader::Bounds, Shader::Rates, Shader::Blocks]
        .map(|shader| parse(&shader.source(Kernel::Cubic, Storage::Textures)).0);
    let twins = [
        ("ONE", ONE),
        ("LEAF", Fork::LEAF),
        ("WORKGROUP", WORKGROUP),
        ("DISPATCH_ROW", DISPATCH_ROW),
        ("TABLE_WIDTH", TABLE_WIDTH),
        ("CHOICE_COUNT", CHOICE_COUNT),
        ("BLOCK", SCAN_BLOCK),
        ("NET_HEADER", NET_HEADER as u32),
        ("MAX_RATE", MAX_RATE),
        ("MAX_ZONES", MAX_ZONES as u32),
        ("MAX_CLOSE_UPS", MAX_CLOSE_UPS),
        ("EVEN_ZONES", even_zones().len() as u32),
        ("RATIONAL_CUBIC", Kernel::RationalCubic as u32),
        ("GENERAL", Kernel::General as u32),
    ];
    for (name, value) in twins {
        let found = modules.iter().find_map(|module| {
            let mut constants = module.constants.iter().map(|(_, constant)| constant);
            let constant = constants.find(|constant| constant.name.as_deref() == Some(name))?;
            Some(&module.global_expressions[constant.init])
        });
        assert_eq!(
            found,
            Some(&naga::Expression::Literal(naga::Literal::U32(value))),
            "{name}"
        );
    }
}
