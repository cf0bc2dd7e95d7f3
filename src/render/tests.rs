use super::pipelines::Frame;
use super::{curvature, pipelines};
use crate::wgsl::{assert_twins, layout, parse, translate_all};

#[test]
fn the_shaders_validate_and_translate_to_spirv_msl_and_hlsl() {
    assert_eq!(
        [pipelines::SOURCE, curvature::SOURCE].map(translate_all),
        [6, 1]
    );
}

#[test]
fn each_shared_struct_has_the_same_layout_on_both_sides() {
    let (drawing, _) = parse(pipelines::SOURCE);
    assert_twins! {
        &drawing,
        Frame { clip_from_relative, view_from_relative, eye, perspective, size, pixel_scale, edges, colored, diagonal, squares, unused },
    }
    let (tables, _) = parse(include_str!("../../shaders/shared/tables.wgsl"));
    assert!(
        layout(&tables, "Page")
            .1
            .starts_with(&layout(&drawing, "PageStart").1)
    );
}
