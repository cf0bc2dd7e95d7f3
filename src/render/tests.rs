use std::f32::consts::SQRT_2;

use glam::{DAffine3, DVec3, Vec3, dvec3};

use super::material_groups::MaterialGroup;
use super::occlusion::{self, Search};
use super::pipelines::{self, FrameUniforms};
use super::solids::edges::EdgeChord;
use super::viewpoint::Viewpoint;
use super::{
    Camera, Gpu, GpuModel, Image, MainPass, Processor, SceneState, Shading, Style, blit, curvature,
    overlays, surfaces,
};
use crate::formats::parse_assembly;
use crate::scene::{Assembly, Axis};
use crate::tessellate::{Options, Placement, Streams};
use crate::wgsl::{Program, assert_twins, check, check_with_tint, parse};
use crate::{Displacement, Patch, PatchSet};

fn programs() -> Vec<Program> {
    let of_scenes = [
        Placement::WGSL,
        Streams::WGSL,
        "@compute @workgroup_size(1) fn main() {}",
    ];
    let mut programs = vec![
        Program::whole(curvature::SOURCE, &[]),
        Program::whole(&occlusion::source(1), &[]),
        Program::whole(&occlusion::source(4), &[]),
        Program::whole(&of_scenes.concat(), &[]),
    ];
    for shading in Shading::ALL {
        for is_grid in [0.0, 1.0] {
            let constants = [
                ("SHADING", f64::from(shading as u32)),
                ("IS_GRID", is_grid),
                ("ENCODES", is_grid),
            ];
            programs.push(Program::whole(pipelines::SOURCE, &constants));
        }
    }
    programs
        .extend([0.0, 1.0].map(|encodes| Program::whole(blit::SOURCE, &[("ENCODES", encodes)])));
    programs
}

#[test]
fn the_shaders_are_valid_for_every_back_end() {
    check(&programs());
}

#[test]
#[ignore = "needs Node.js: scripts/check runs it"]
fn tint_accepts_the_shaders() {
    check_with_tint(&programs());
}

#[test]
fn each_shared_struct_has_the_same_layout_on_both_sides() {
    let (drawing, _) = parse(pipelines::SOURCE);
    assert_twins! {
        &drawing,
        FrameUniforms { clip_from_relative, view_from_relative, environment_from_view, section, eye, perspective, size, pixel_scale, edges, is_mirrored, diagonal, exposure, unused },
        EdgeChord { start, flags, end, size },
        MaterialGroup { transforms, id, unused, normal_scale, emission_strength, occlusion_strength, transmission, coat, coat_roughness },
    }
    assert_twins! { &parse(&occlusion::source(4)).0, Search { view_from_clip, stride, most_pixels, unused } }
}

#[test]
fn a_picture_is_the_same_in_one_pass_and_in_many() {
    let corners = [
        dvec3(0.0, 0.0, 0.0),
        dvec3(0.0, 1.0, 1.0),
        dvec3(1.0, 0.0, 1.0),
        dvec3(1.0, 1.0, 0.0),
    ];
    let saddle = PatchSet::new([Patch::new([1, 1], corners).unwrap()]).unwrap();
    let mut assembly = Assembly::new(Axis::Z);
    let object = assembly.add_object("", saddle);
    // They cut through each other, so a pass needs the depths of those before it.
    for step in 0..11 {
        let turn = DAffine3::from_rotation_z(0.3 * f64::from(step));
        assembly.add_instance("", object, turn).unwrap();
    }
    let gpu = Gpu::headless().unwrap();
    let mut scene = SceneState::new(assembly.graph, false, None).unwrap();
    let camera = Camera::framing(scene.bounds(), Axis::Z, [96, 96]);
    let style = Style::default();
    let mut model = GpuModel::new(&gpu, &mut scene, Processor::Cpu);
    let mut main_pass = MainPass::new(&gpu);

    // An instance has 32 triangles.
    let [whole, in_threes] = [(u64::MAX, 1), (96, 4)].map(|(most_triangles, passes)| {
        main_pass.most_triangles_in_a_pass = most_triangles;
        let shown = (&mut model, &mut scene);
        let image = Image::render(&mut main_pass, shown, &Options::level(4), &camera, &style);
        let calls = surfaces::calls(&model, &Viewpoint::of_camera(&camera), &style);
        assert_eq!(surfaces::passes(calls, most_triangles).len(), passes);
        image.unwrap()
    });
    let background = whole.pixels[0];
    assert!(
        whole
            .pixels
            .iter()
            .filter(|&&pixel| pixel != background)
            .count()
            > 500
    );
    assert_eq!(whole, in_threes);
}

#[test]
fn the_lines_on_seams_lie_on_the_displaced_surface() {
    let patch = "1\n1 1\n0 0 0\n0 1 0\n1 0 0\n1 1 0\n";
    let cage = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4\n";
    for (name, file) in [("square.bpt", patch), ("square.obj", cage)] {
        let mut model = parse_assembly(file.as_bytes(), name).unwrap().graph;
        // It repeats, so the height goes from 0.25 at x = 0.25 up to 0.75 at x = 0.75, and down again.
        let map = Displacement::map([2, 1], vec![0.75, 1.25]).unwrap();
        model.objects[0].materials[0].displacement = Some(map);
        model.add_limit_surfaces(model.analyze_cages(true, None, &[]).unwrap());
        let object = &model.objects[0];
        let lines = overlays::seams(object, object.surfaces(true).next().unwrap(), DVec3::ZERO);
        let mut length = 0.0;
        for line in &lines {
            let numbers: &[f32] = bytemuck::cast_slice(std::slice::from_ref(line));
            let [start, end] = [0, 3].map(|first| Vec3::from_slice(&numbers[first..]));
            let middle = start.midpoint(end);
            let height = 0.25 + ((middle.x + 0.25).fract() - 0.5).abs();
            assert!((middle.z - height).abs() < 1e-3, "{name}: {middle}");
            length += start.distance(end);
        }
        assert!(
            (length - 2.0 - 2.0 * SQRT_2).abs() < 1e-3,
            "{name}: {length}"
        );
    }
}
