use super::looks::Look;
use super::pipelines::Frame;
use super::{Shading, blit, curvature, pipelines};
use crate::wgsl::{Program, assert_twins, check, layout, parse};

#[test]
fn the_shaders_are_valid_for_every_back_end() {
    let mut programs = vec![Program::whole(curvature::SOURCE, &[])];
    for shading in Shading::ALL {
        for is_grid in [0.0, 1.0] {
            let constants = [("SHADING", f64::from(shading as u32)), ("IS_GRID", is_grid)];
            programs.push(Program::whole(pipelines::SOURCE, &constants));
        }
    }
    programs
        .extend([0.0, 1.0].map(|encodes| Program::whole(blit::SOURCE, &[("ENCODES", encodes)])));
    check(&programs);
}

#[test]
fn each_shared_struct_has_the_same_layout_on_both_sides() {
    let (drawing, _) = parse(pipelines::SOURCE);
    assert_twins! {
        &drawing,
        Frame { clip_from_relative, view_from_relative, eye, perspective, size, pixel_scale, edges, is_mirrored, diagonal, unused },
        Look { transforms, id, maps, normal_scale, unused },
    }
    let (tables, _) = parse(include_str!("../../shaders/shared/tables.wgsl"));
    assert!(
        layout(&tables, "Page")
            .1
            .starts_with(&layout(&drawing, "PageStart").1)
    );
}
