//! The render passes. Of teaset they need only the layouts of its buffers, its WGSL, and `scene.draw`.

use teaset::glam::{Mat4, Vec2, Vec4};
use teaset::{GpuScene, Placement, Streams};
use wgpu::BindingResource::{Sampler, TextureView};
use wgpu::BufferUsages;
use wgpu::TextureFormat::{Depth32Float, Rg16Float, Rgba8UnormSrgb};

use crate::plumbing::{Gpu, Pass, Target};

pub const SIZE: [u32; 2] = [896, 672];
pub const SHADOW_SIZE: u32 = 2048;
const SAMPLES: u32 = 4;

/// As in `draw.wgsl`.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Frame {
    pub clip_from_eye: Mat4,
    pub last_clip_from_eye: Mat4,
    pub shadow_from_eye: Mat4,
    pub toward_sun: Vec4,
}

pub struct Passes {
    frame: wgpu::Buffer,
    shadow: Pass,
    main: Pass,
    show: Pass,
    pub picture: wgpu::Texture,
}

impl Passes {
    /// `layouts` are the scene's. There is one of the `materials` for each face of a character.
    pub fn new(gpu: &Gpu, layouts: &[Option<wgpu::VertexBufferLayout>], materials: &[u32]) -> Self {
        let frame = gpu.buffer(
            &[Frame::default()],
            BufferUsages::UNIFORM | BufferUsages::COPY_DST,
        );
        let module =
            gpu.shader(&[Placement::WGSL, Streams::WGSL, include_str!("draw.wgsl")].concat());

        let shadow_map = gpu.texture([SHADOW_SIZE; 2], Depth32Float, 1);
        let target = Target {
            colors: Vec::new(),
            depth: Some(shadow_map.clone()),
        };
        // A shadow needs only the vertices and their placements.
        let shadow = Pass::new(
            gpu,
            &module,
            ("cast_shadow", None),
            &layouts[..2],
            target,
            [frame.as_entire_binding()],
        );

        let formats = [Rgba8UnormSrgb, Rg16Float];
        let resolved = formats.map(|format| gpu.texture(SIZE, format, 1));
        let with_samples = |own: &wgpu::TextureView| {
            (
                gpu.texture(SIZE, own.texture().format(), SAMPLES),
                Some(own.clone()),
            )
        };
        let target = Target {
            colors: resolved.iter().map(with_samples).collect(),
            depth: Some(gpu.texture(SIZE, Depth32Float, SAMPLES)),
        };
        let materials = gpu.buffer(materials, BufferUsages::STORAGE);
        let resources = [
            frame.as_entire_binding(),
            materials.as_entire_binding(),
            TextureView(&gpu.image(64, ring)),
            Sampler(&gpu.sampler(None)),
            TextureView(&shadow_map),
            Sampler(&gpu.sampler(Some(wgpu::CompareFunction::LessEqual))),
        ];
        let main = Pass::new(
            gpu,
            &module,
            ("draw", Some("shade")),
            layouts,
            target,
            resources,
        );

        let picture = gpu.texture([2 * SIZE[0], SIZE[1]], Rgba8UnormSrgb, 1);
        let target = Target {
            colors: vec![(picture.clone(), None)],
            depth: None,
        };
        let module = gpu.shader(include_str!("show.wgsl"));
        let show = Pass::new(
            gpu,
            &module,
            ("cover", Some("show")),
            &[],
            target,
            resolved.each_ref().map(TextureView),
        );
        Self {
            frame,
            shadow,
            main,
            show,
            picture: picture.texture().clone(),
        }
    }

    /// Draws the last recording of `scene` twice: for the sun, and for the camera.
    pub fn draw(
        &self,
        gpu: &Gpu,
        encoder: &mut wgpu::CommandEncoder,
        scene: &GpuScene,
        frame: &Frame,
    ) {
        gpu.queue
            .write_buffer(&self.frame, 0, bytemuck::bytes_of(frame));
        scene.draw(&mut self.shadow.begin(encoder));
        scene.draw(&mut self.main.begin(encoder));
        self.show.begin(encoder).draw(0..3, 0..1);
    }
}

/// The normal map of a raised ring, at a place that is counted from the top left of the image.
fn ring(place: Vec2) -> Vec4 {
    let from_middle = (2.0 * place - 1.0) * Vec2::new(1.0, -1.0);
    let across = (from_middle.length() - 0.55) / 0.2;
    let tilt = 2.5 * across * (-across * across).exp() * from_middle.normalize_or_zero();
    (0.5 + 0.5 * tilt.extend(1.0).normalize()).extend(1.0)
}
