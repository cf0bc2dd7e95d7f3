//! The render pipelines. The driver of the shaders in `shaders/render/` that share a frame.

use bytemuck::{Pod, Zeroable};
use glam::{Mat4, Vec3};

use super::lines::Line;
use super::{Gpu, Shading};
use crate::tessellate::Vertex;

pub(super) const SOURCE: &str = concat!(
    include_str!("../../shaders/render/frame.wgsl"),
    include_str!("../../shaders/render/light.wgsl"),
    include_str!("../../shaders/render/shadings.wgsl"),
    include_str!("../../shaders/render/surface.wgsl"),
    include_str!("../../shaders/render/lines.wgsl"),
);

pub(super) const SAMPLES: u32 = 4;
pub(super) const COLOR_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8UnormSrgb;
pub(super) const DEPTH_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;

/// The fields are described in `frame.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Frame {
    pub clip_from_relative: Mat4,
    pub view_from_relative: Mat4,
    pub eye: Vec3,
    pub perspective: f32,
    pub size: [f32; 2],
    pub pixel_scale: f32,
    pub edges: u32,
    pub colored: u32,
    pub diagonal: f32,
    pub squares: f32,
    pub unused: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Pipeline {
    Plain,
    Inspect(Shading),
    VisibleLines,
    HiddenLines,
    /// Lines in front of everything.
    TopLines,
    Grid,
}

impl Pipeline {
    pub fn compile(self, gpu: &Gpu, module: &wgpu::ShaderModule) -> wgpu::RenderPipeline {
        use wgpu::{CompareFunction, PrimitiveTopology};
        let (entry, buffers) = match self {
            Self::Plain => ("plain", &[Some(Vertex::LAYOUT)][..]),
            Self::Inspect(_) => ("inspect", &[][..]),
            _ => ("line", &[Some(Line::LAYOUT)][..]),
        };
        let constants = [
            (
                "SHADING",
                if let Self::Inspect(shading) = self {
                    (shading as u32).into()
                } else {
                    0.0
                },
            ),
            ("OPACITY", if self == Self::HiddenLines { 0.1 } else { 1.0 }),
            ("IS_GRID", (self == Self::Grid).into()),
        ];
        let compilation_options = wgpu::PipelineCompilationOptions {
            constants: &constants,
            ..Default::default()
        };
        let lines = entry == "line";
        let blend = lines.then_some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING);
        gpu.device
            .create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: Some(entry),
                layout: None,
                vertex: wgpu::VertexState {
                    module,
                    entry_point: Some(&format!("{entry}_vertex")),
                    compilation_options: compilation_options.clone(),
                    buffers,
                },
                primitive: wgpu::PrimitiveState {
                    topology: if lines {
                        PrimitiveTopology::TriangleStrip
                    } else {
                        PrimitiveTopology::TriangleList
                    },
                    ..Default::default()
                },
                depth_stencil: Some(wgpu::DepthStencilState {
                    format: DEPTH_FORMAT,
                    depth_write_enabled: Some(!lines),
                    depth_compare: Some(match self {
                        Self::HiddenLines => CompareFunction::Less,
                        Self::TopLines => CompareFunction::Always,
                        _ => CompareFunction::GreaterEqual,
                    }),
                    stencil: Default::default(),
                    bias: Default::default(),
                }),
                multisample: wgpu::MultisampleState {
                    count: SAMPLES,
                    ..Default::default()
                },
                fragment: Some(wgpu::FragmentState {
                    module,
                    entry_point: Some(&format!("{entry}_fragment")),
                    compilation_options,
                    targets: &[Some(wgpu::ColorTargetState {
                        format: COLOR_FORMAT,
                        blend,
                        write_mask: wgpu::ColorWrites::ALL,
                    })],
                }),
                multiview_mask: None,
                cache: None,
            })
    }
}
