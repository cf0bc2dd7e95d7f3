//! The soft shadow of a model on the ground. The driver of `render/shadow.wgsl`.
//!
//! It is made on the CPU from a rough copy of the model, and kept until that changes. The frame's own triangles
//! would not do: they are culled, so the shadow would change with the view.

mod casters;
mod map;

use glam::{DVec3, Vec4};
use wgpu::BindingResource;

use self::casters::Casters;
use self::map::ShadowMap;
use super::layouts::Layouts;
use super::scene_state::Changes;
use super::{Gpu, Plane, SceneState, Style};
use crate::scene::Axis;

#[derive(Default)]
pub(super) struct GroundShadow {
    casters: Casters,
    /// The axis that is up, and whether meshes are smooth; with the height of the ground for those. The ground
    /// stays where it was first found, whatever moves or is hidden.
    ground: Option<((Axis, bool), f64)>,
    /// The section that it was last made with, unless it is out of date.
    made_with: Option<Option<Plane>>,
    drawing: Option<Drawing>,
}

struct Drawing {
    corner: DVec3,
    sides: [DVec3; 2],
    uniforms: wgpu::Buffer,
    group: wgpu::BindGroup,
}

impl GroundShadow {
    pub fn follow(&mut self, changes: &Changes) {
        for object in changes.reshaped_objects() {
            self.casters.forget(object);
            self.made_with = None;
        }
        self.made_with.take_if(|_| !changes.instances.is_empty());
    }

    pub fn update(&mut self, gpu: &Gpu, scene: &mut SceneState, up: Axis, style: &Style) {
        if !style.has_shadow() {
            return;
        }
        let setting = (up, style.smooth && scene.is_smoothed());
        if self.ground.is_none_or(|(old, _)| old != setting) {
            *self = Self::default();
        }
        if self.made_with.replace(style.section) == Some(style.section) {
            return;
        }
        let shown = self.casters.gather(scene, setting.1);
        let Some(bounds) = shown.bounds() else {
            self.drawing = None;
            return;
        };
        let lowest = bounds.min[up as usize] - scene.graph().greatest_height();
        let (_, height) = *self.ground.get_or_insert((setting, lowest));
        let mut map = ShadowMap::around(bounds, up, height);
        shown.for_each_triangle(|corners| map.add(corners, style.section));
        self.drawing = Some(Drawing::new(gpu, &map));
    }

    /// Along `up`, if it has been found.
    pub fn ground_height(&self, up: Axis) -> Option<f64> {
        self.ground
            .filter(|((own, _), _)| *own == up)
            .map(|(_, height)| height)
    }

    /// What draws it for a camera at `eye`. From below the ground there is nothing to draw.
    pub fn bind_group(&self, gpu: &Gpu, eye: DVec3) -> Option<&wgpu::BindGroup> {
        let ((up, _), height) = self.ground?;
        let drawing = self
            .drawing
            .as_ref()
            .filter(|_| eye[up as usize] > height)?;
        let vectors = [drawing.corner - eye, drawing.sides[0], drawing.sides[1]];
        let vectors = vectors.map(|vector| vector.as_vec3().extend(0.0));
        gpu.queue
            .write_buffer(&drawing.uniforms, 0, bytemuck::bytes_of(&vectors));
        Some(&drawing.group)
    }
}

impl Drawing {
    fn new(gpu: &Gpu, map: &ShadowMap) -> Self {
        let texture = gpu.image(
            "shadow",
            map.size.map(|side| side as u32),
            1,
            wgpu::TextureFormat::R8Unorm,
        );
        gpu.write_image(&texture, 0, &map.darkness());
        let sampler = gpu.device.create_sampler(&wgpu::SamplerDescriptor {
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            ..Default::default()
        });
        let uniforms = gpu.filled("ground", &[Vec4::ZERO; 3], wgpu::BufferUsages::UNIFORM);
        let view = texture.create_view(&Default::default());
        let resources = [
            uniforms.as_entire_binding(),
            BindingResource::TextureView(&view),
            BindingResource::Sampler(&sampler),
        ];
        let (corner, sides) = map.rectangle();
        Self {
            corner,
            sides,
            group: gpu.bind(&Layouts::of_shadow(gpu), resources),
            uniforms,
        }
    }
}
