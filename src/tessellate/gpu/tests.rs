//! What needs the driver's private parts: the text of the shaders.

use std::collections::HashSet;
use std::mem::offset_of;

use super::baselines::Baseline;
use super::buffers::{Counters, Finding, Launch, Page, Peak};
use super::pipelines::constants;
use super::poses::Gather;
use super::settings::{Member, Settings};
use super::slot::Slot;
use super::stage::{
    CHOICE_COUNT, DISPATCH_ROW, SCAN_BLOCK, SHORT_LIST, Shader, Stage, Variant, WORKGROUP,
};
use super::store::{Storage, TABLE_WIDTH};
use crate::Vertex;
use crate::limit::{Tree, TreeNode};
use crate::patch::layout::{Fork, ONE};
use crate::tessellate::cpu::cage::count::ROUNDS;
use crate::tessellate::cpu::cage::zones::{GRAIN, MAX_SEGMENTS};
use crate::tessellate::pattern::{FacePattern, JobSize};
use crate::tessellate::records::{Bound, Hull, MAX_ZONES, Plan, Span, Zone, even_zones};
use crate::tessellate::ruler::{MAX_RATE, Ruler};
use crate::tessellate::streams::label::Label;
use crate::tessellate::tables::{FaceInfo, Kernel, NET_HEADER, Part};
use crate::wgsl::{Program, assert_twins, check, check_with_tint, layout, offsets, parse};

fn stages() -> Vec<Stage> {
    let mut stages = [&Stage::OF_PIECES[..], &Stage::OF_TREES, &Stage::OF_BOTH].concat();
    stages.extend([
        Stage::SITES,
        Stage::TANGENTS,
        Stage::CAGE_TANGENTS,
        Stage::MOTION,
        Stage::CAGE_MOTION,
        Stage::ATTRIBUTES,
    ]);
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
                    // The stages that read this ignore `is_lone`, so they get all four pairs.
                    has_textures: is_lone == is_even,
                    has_roundings: is_lone,
                    has_other_views: is_even,
                    is_moving: false,
                    team: jobs.largest_team,
                    jobs,
                }));
            }
        }
    }
    variants
}

/// Every stage in every variant.
fn programs() -> Vec<Program> {
    let mut programs = Vec::new();
    for stage in stages() {
        for variant in variants(stage) {
            for storage in [Storage::Buffers, Storage::Textures] {
                programs.push(Program {
                    source: stage.shader.source(variant.kernel, storage),
                    entry: Some(stage.entry),
                    constants: constants(variant, storage == Storage::Textures).to_vec(),
                });
            }
        }
    }
    programs
}

#[test]
fn every_stage_is_valid_for_every_back_end_in_every_variant() {
    check(&programs());
}

#[test]
#[ignore = "needs Node.js: scripts/check runs it"]
fn tint_accepts_every_stage_in_every_variant() {
    check_with_tint(&programs());
}

#[test]
fn every_stage_binds_what_it_uses_within_the_default_limit() {
    stages().into_iter().for_each(assert_binds_what_it_uses);
}

pub(super) fn assert_binds_what_it_uses(stage: Stage) {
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
        let is_bound = stage
            .bindings()
            .any(|slot| slot.in_shader() as u32 == binding.binding);
        assert!(
            is_bound || info.get_entry_point(index)[handle].is_empty(),
            "{stage:?} uses {:?}",
            global.name
        );
    }
    let is_storage_buffer = |slot: &Slot| {
        matches!(
            slot.binding_type(Storage::Buffers),
            wgpu::BindingType::Buffer {
                ty: wgpu::BufferBindingType::Storage { .. },
                ..
            }
        )
    };
    assert!(stage.bindings().filter(is_storage_buffer).count() <= 8);
}

#[test]
fn each_shared_struct_has_the_same_layout_in_wgsl_and_rust() {
    let (module, _) = parse(&Shader::Budget.source(Kernel::Cubic, Storage::Buffers));
    assert_twins! {
        &module,
        Part { face, side, start, end, seam, reversed, corner, sharp },
        Ruler { demand, tightening },
        FacePattern { sides, cells, border, ribbon },
        Page { base, size, first_face, end_face, scale, seam_point_base, seam_job_base, seam_jobs, unused },
        Counters { error, visible_patches, triangles, vertices, close_ups, over, split_count, unculled_triangles, rounds, shortages },
        Launch { draw, seams, faces, vertices, close_ups, coarsened },
        Settings { face_count, seam_count, corner_count, piece_count, max_triangles, max_vertices, budget, part_count, drawn_count, is_alone, kept_count, member_count, zone_room, point_count, rounds, entry_count },
    }
    // The GPU's copy has the face's member in place of its first patch.
    let (size, mut fields) = layout(&module, "FaceInfo");
    assert_eq!(
        fields.pop(),
        Some(("member".into(), offset_of!(FaceInfo, first_patch)))
    );
    assert_eq!(size, size_of::<FaceInfo>());
    assert_eq!(
        fields,
        offsets!(FaceInfo {
            net,
            kernel,
            first_part,
            poles,
            degree_u,
            degree_v,
            part_count,
            least_rate,
            net_size,
            layout_id,
            first_piece,
            first_line,
            flags,
            creases,
            patch_count
        })
    );
    let (size, fields) = layout(&module, "Member");
    assert_eq!(size, size_of::<Member>());
    assert_eq!(
        fields[12..],
        offsets!(Member {
            gain,
            noise,
            instances,
            is_mirrored,
            first_face,
            end_face,
            first_point,
            first_vertex,
            vertex_count,
            first_stencil,
            first_view,
            view_count,
            attributes,
            attribute_count,
            motion
        })
    );
    assert_eq!(layout(&module, "Vertex").0, size_of::<Vertex>());
    assert_eq!(layout(&module, "Triangle").0, size_of::<[u32; 3]>());
    let (module, _) = parse(&Shader::Rates.source(Kernel::Cubic, Storage::Buffers));
    assert_eq!(layout(&module, "Peak").0, size_of::<Peak>());
    assert_twins! {
        &module,
        Span { bands, start, end, length, growth, turn, arc },
        Hull { low, twist, high, slack },
        Bound { low, narrowest, high, error_bound, whole, weight, widening, uneven },
        Zone { start, end, allowed, error },
        Plan { first_span, span_count, first_zone, zone_count, allowed, allowed_on_seams, error, least_rate, bands, is_dense, feature_width },
    }
    let (module, _) = parse(&Shader::Blocks.source(Kernel::Cubic, Storage::Buffers));
    assert_eq!(layout(&module, "Finding").0, size_of::<Finding>());
    assert_twins! {
        &parse(&Shader::Gather.source(Kernel::Cubic, Storage::Buffers)).0,
        Gather { start, first_word, stride, first_vertex, scale },
    }
    assert_twins! {
        &parse(&Shader::Plan.source(Kernel::Cubic, Storage::Buffers)).0,
        Tree { first_node, root, first_support, support_count },
        TreeNode { area, weights, size, kind, tail },
    }
}

#[test]
fn shared_constants_agree() {
    let modules = [
        Shader::Scan,
        Shader::Bounds,
        Shader::Rates,
        Shader::Blocks,
        Shader::Plan,
        Shader::CagePoints,
        Shader::Sites,
    ]
    .map(|shader| parse(&shader.source(Kernel::Cubic, Storage::Textures)).0);
    let twins = [
        ("ONE", ONE),
        ("LEAF", Fork::LEAF),
        ("WORKGROUP", WORKGROUP),
        ("DISPATCH_ROW", DISPATCH_ROW),
        ("TABLE_WIDTH", TABLE_WIDTH),
        ("CHOICE_COUNT", CHOICE_COUNT),
        ("BLOCK", SCAN_BLOCK),
        ("SHORT_LIST", SHORT_LIST),
        ("NET_HEADER", NET_HEADER as u32),
        ("MAX_RATE", MAX_RATE),
        ("MAX_ZONES", MAX_ZONES as u32),
        ("EXACT", TreeNode::EXACT),
        ("PROXY", TreeNode::PROXY),
        ("FORK", TreeNode::FORK),
        ("SHARP_SEAM", Part::SHARP_SEAM),
        ("SHARP_CORNER", Part::SHARP_CORNER),
        ("IS_TRIANGLE", Label::IS_TRIANGLE),
        ("IS_QUARTER", Label::IS_QUARTER),
        ("QUARTER_SHIFT", Label::QUARTER_SHIFT),
        ("GRAIN", GRAIN),
        ("MAX_SEGMENTS", MAX_SEGMENTS),
        ("ROUNDS", ROUNDS),
        ("EVEN_ZONES", even_zones().len() as u32),
        ("RATIONAL_CUBIC", Kernel::RationalCubic as u32),
        ("GENERAL", Kernel::General as u32),
    ];
    assert_constants(&modules, &twins);
}

pub(super) fn assert_constants(modules: &[naga::Module], twins: &[(&str, u32)]) {
    for &(name, value) in twins {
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
