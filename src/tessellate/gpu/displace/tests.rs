//! What needs the driver's private parts: the text of the shaders.

use std::collections::HashSet;

use super::function::with_function;
use super::records::{
    AT_CORNER, Cell, Demand, FREE, Lifted, MAX_ROUNDS, OUT_OF_BUDGET, OUT_OF_LOOPS, OUT_OF_ROOM,
    OUT_OF_ROUNDS, Occupancy, REVIEW, Rounds, Totals, VertexRecord,
};
use super::stages::Stages;
use crate::tessellate::gpu::displace_shader::{DisplaceShader, Evaluator};
use crate::tessellate::gpu::pipelines::constants;
use crate::tessellate::gpu::stage::{Shader, Stage, Variant};
use crate::tessellate::gpu::store::Storage;
use crate::tessellate::gpu::tests::{assert_binds_what_it_uses, assert_constants};
use crate::tessellate::tables::Kernel;
use crate::wgsl::{Program, assert_twins, check, check_with_tint, layout, parse};

/// It declares names that the shaders have too.
const FUNCTION: &str = "
    const ONE = 1.0; // fn settings()
    struct Cell { unit: f32 }
    var<private> net: Cell;
    fn unit(x: f32) -> f32 { return ONE * x + net.unit; }
    fn height(uv: vec2f, parameters: vec4f) -> f32 { return unit(uv.x); }";

/// Every stage, with the variants that have all its options off, and all on.
fn variants() -> HashSet<(Stage, Variant)> {
    let mut all = HashSet::new();
    for evaluator in [Evaluator::Pieces, Evaluator::Trees] {
        for (kernel, has_more) in Kernel::ALL
            .into_iter()
            .flat_map(|own| [(own, false), (own, true)])
        {
            let stages = Stages {
                evaluator,
                kernels: vec![kernel],
                is_of_cage: has_more || evaluator == Evaluator::Trees,
                has_textures: has_more,
                has_roundings: has_more,
                has_other_views: has_more,
                is_moving: has_more,
            };
            for stage in [
                &stages.of_mesh()[..],
                &stages.of_moving_mesh(),
                &stages.of_streams(),
            ]
            .concat()
            {
                all.extend(stages.variants(stage).into_iter().map(|own| (stage, own)));
            }
        }
    }
    all
}

fn programs() -> Vec<Program> {
    let mut programs = Vec::new();
    for (stage, variant) in variants() {
        for storage in [Storage::Buffers, Storage::Textures] {
            let mut sources = vec![stage.shader.source(variant.kernel, storage)];
            if let Shader::Displace(shader) = stage.shader
                && shader.takes_heights()
                && storage == Storage::Buffers
            {
                sources.push(with_function(FUNCTION, shader, variant.kernel, storage));
            }
            programs.extend(sources.into_iter().map(|source| Program {
                source,
                entry: Some(stage.entry),
                constants: constants(variant, storage == Storage::Textures).to_vec(),
            }));
        }
    }
    programs
}

#[test]
fn every_stage_is_valid_for_every_back_end_with_maps_and_with_a_function() {
    check(&programs());
}

#[test]
#[ignore = "needs Node.js: scripts/check runs it"]
fn tint_accepts_every_stage_of_displacement() {
    check_with_tint(&programs());
}

#[test]
fn every_stage_binds_what_it_uses_within_the_default_limit() {
    let stages: HashSet<Stage> = variants().into_iter().map(|(stage, _)| stage).collect();
    stages.into_iter().for_each(assert_binds_what_it_uses);
}

#[test]
fn records_and_constants_are_the_same_in_wgsl_and_rust() {
    let shader = Shader::Displace(DisplaceShader::Split(Evaluator::Pieces));
    let (module, _) = parse(&shader.source(Kernel::Cubic, Storage::Buffers));
    assert_twins! {
        &module,
        Cell { us, vs, vertices, face, parent, state, error_ratio, error, margin_and_roughness, size, twist, slopes },
        VertexRecord { face, u, v, sharing },
        Demand { pair_room, lookup_mask, slack, spacing, stamp, has_base_moved, run_length, unused },
        Occupancy { cells, cell_runs, vertex_runs, all_vertices, new_vertices },
    }
    for (name, size) in [
        ("Lifted", size_of::<Lifted>()),
        ("Totals", size_of::<Totals>()),
        ("Rounds", size_of::<Rounds>()),
        ("NextRounds", size_of::<Rounds>()),
    ] {
        assert_eq!(layout(&module, name).0, size, "{name}");
    }
    let twins = [
        ("FREE", FREE),
        ("AT_CORNER", AT_CORNER),
        ("MAX_ROUNDS", MAX_ROUNDS),
        ("REVIEW", REVIEW),
        ("OUT_OF_ROUNDS", OUT_OF_ROUNDS),
        ("OUT_OF_ROOM", OUT_OF_ROOM),
        ("OUT_OF_BUDGET", OUT_OF_BUDGET),
        ("OUT_OF_LOOPS", OUT_OF_LOOPS),
    ];
    assert_constants(&[module], &twins);
}
