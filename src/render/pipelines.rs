//! The render pipelines. The driver of the shaders in `shaders/render/` that share a frame.

use bytemuck::{Pod, Zeroable};
use glam::{Mat4, Vec3, Vec4};

use super::blit::needs_encoding;
use super::layouts::Layouts;
use super::lines::Line;
use super::material_groups::Needs;
use super::section::gpu::CapVertex;
use super::{Gpu, Shading};
use crate::tessellate::{Placement, Vertex};

pub(super) const SOURCE: &str = concat!(
    include_str!("../../shaders/placement.wgsl"),
    include_str!("../../shaders/render/srgb.wgsl"),
    include_str!("../../shaders/render/frame.wgsl"),
    include_str!("../../shaders/render/light.wgsl"),
    include_str!("../../shaders/render/environment.wgsl"),
    include_str!("../../shaders/render/shadings.wgsl"),
    include_str!("../../shaders/render/material_table.wgsl"),
    include_str!("../../shaders/render/material_groups.wgsl"),
    include_str!("../../shaders/render/surface.wgsl"),
    include_str!("../../shaders/render/lines.wgsl"),
    include_str!("../../shaders/render/edges.wgsl"),
    include_str!("../../shaders/render/caps.wgsl"),
    include_str!("../../shaders/render/shadow.wgsl"),
);

/// What a pipeline must know of the textures that it draws into.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Target {
    pub color: wgpu::TextureFormat,
    pub depth: wgpu::TextureFormat,
    pub samples: u32,
    pub is_depth_reversed: bool,
    /// Whether the picture has a section.
    pub is_cut: bool,
}

impl Target {
    /// Of the pass's own textures.
    pub const OWN: Self = Self {
        color: wgpu::TextureFormat::Rgba8UnormSrgb,
        depth: wgpu::TextureFormat::Depth32Float,
        samples: 4,
        is_depth_reversed: true,
        is_cut: false,
    };
}

/// The fields are described in `frame.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct FrameUniforms {
    pub clip_from_relative: Mat4,
    pub view_from_relative: Mat4,
    pub environment_from_view: Mat4,
    pub section: Vec4,
    pub eye: Vec3,
    pub perspective: f32,
    pub size: [f32; 2],
    pub pixel_scale: f32,
    pub edges: u32,
    pub is_mirrored: u32,
    pub diagonal: f32,
    pub exposure: f32,
    pub unused: u32,
}

impl FrameUniforms {
    #[must_use]
    pub fn without_section(self) -> Self {
        Self {
            section: Vec4::ZERO,
            ..self
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Pipeline {
    Plain,
    WithMaterial {
        /// Without an index buffer, and in this shading.
        pulled: Option<Shading>,
        /// With blending, and without these faces.
        blended: Option<wgpu::Face>,
        needs: Needs,
    },
    Shadow,
    VisibleLines,
    HiddenLines,
    /// Lines in front of everything.
    TopLines,
    Grid,
    /// Those of solids, for a picture in this shading.
    Edges(Shading),
    /// Caps are drawn before all else and write their depth afterwards, since those that overlap would fight for it.
    CapColors,
    CapDepths,
}

impl Pipeline {
    /// One with a material, for one side of what blends.
    #[must_use]
    pub fn blended_without(mut self, face: wgpu::Face) -> Self {
        if let Self::WithMaterial { blended, .. } = &mut self {
            *blended = Some(face);
        }
        self
    }

    pub fn compile(
        self,
        gpu: &Gpu,
        module: &wgpu::ShaderModule,
        layouts: &Layouts,
        target: Target,
    ) -> wgpu::RenderPipeline {
        use wgpu::{CompareFunction, PrimitiveTopology};
        let indexed = [Some(Vertex::LAYOUT), Some(Placement::LAYOUT)];
        let (entries, buffers) = match self {
            Self::Plain => (["plain_vertex", "plain_fragment"], &indexed[..]),
            Self::WithMaterial { pulled: None, .. } => {
                (["material_vertex", "material_fragment"], &indexed[..])
            }
            Self::WithMaterial { .. } => (["pulled_vertex", "material_fragment"], &indexed[1..]),
            Self::Edges(_) => (["edge_vertex", "line_fragment"], &indexed[1..]),
            Self::Shadow => (["shadow_vertex", "shadow_fragment"], &[][..]),
            Self::CapColors | Self::CapDepths => (
                ["cap_vertex", "cap_fragment"],
                &[Some(CapVertex::LAYOUT)][..],
            ),
            _ => (["line_vertex", "line_fragment"], &[Some(Line::LAYOUT)][..]),
        };
        let groups = [
            Some(&layouts.frame),
            Some(&layouts.batch),
            Some(&layouts.group),
        ];
        let of_edges = [Some(&layouts.frame), Some(&layouts.edges)];
        let of_shadow = [Some(&layouts.frame), Some(&layouts.shadow)];
        let needs = match self {
            Self::WithMaterial { needs, .. } => needs,
            _ => Needs::default(),
        };
        let (shading, cull_mode, groups) = match self {
            Self::Shadow => (Shading::Lit, None, &of_shadow[..]),
            Self::WithMaterial {
                pulled, blended, ..
            } => (pulled.unwrap_or_default(), blended, &groups[..]),
            Self::Edges(shading) => (shading, None, &of_edges[..]),
            _ => (Shading::Lit, None, &groups[..1]),
        };
        let constants = [
            ("SHADING", (shading as u32).into()),
            ("MAPS", needs.maps.into()),
            ("HAS_COAT", needs.has_coat.into()),
            ("OPACITY", if self == Self::HiddenLines { 0.1 } else { 1.0 }),
            ("IS_GRID", (self == Self::Grid).into()),
            ("ENCODES", needs_encoding(target.color).into()),
            ("IS_DEPTH_REVERSED", target.is_depth_reversed.into()),
            ("IS_CUT", (target.is_cut && self != Self::Grid).into()),
        ];
        let compilation_options = wgpu::PipelineCompilationOptions {
            constants: &constants,
            ..Default::default()
        };
        let is_strip = entries[0] == "line_vertex" || self == Self::Shadow;
        let is_blended =
            entries[1] == "line_fragment" || cull_mode.is_some() || self == Self::Shadow;
        let layout = gpu.pipeline_layout(groups);
        gpu.device
            .create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: Some(entries[0]),
                layout: Some(&layout),
                vertex: wgpu::VertexState {
                    module,
                    entry_point: Some(entries[0]),
                    compilation_options: compilation_options.clone(),
                    buffers,
                },
                primitive: wgpu::PrimitiveState {
                    topology: if is_strip {
                        PrimitiveTopology::TriangleStrip
                    } else {
                        PrimitiveTopology::TriangleList
                    },
                    cull_mode,
                    ..Default::default()
                },
                depth_stencil: Some(wgpu::DepthStencilState {
                    format: target.depth,
                    depth_write_enabled: Some(!is_blended && self != Self::CapColors),
                    depth_compare: Some(match (self, target.is_depth_reversed) {
                        (Self::TopLines | Self::Shadow, _) => CompareFunction::Always,
                        (Self::HiddenLines, true) => CompareFunction::Less,
                        (Self::HiddenLines, false) => CompareFunction::Greater,
                        (_, true) => CompareFunction::GreaterEqual,
                        (_, false) => CompareFunction::LessEqual,
                    }),
                    stencil: Default::default(),
                    bias: Default::default(),
                }),
                multisample: wgpu::MultisampleState {
                    count: target.samples,
                    ..Default::default()
                },
                fragment: Some(wgpu::FragmentState {
                    module,
                    entry_point: Some(entries[1]),
                    compilation_options,
                    targets: &[Some(wgpu::ColorTargetState {
                        format: target.color,
                        blend: is_blended.then_some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING),
                        write_mask: if self == Self::CapDepths {
                            wgpu::ColorWrites::empty()
                        } else {
                            wgpu::ColorWrites::ALL
                        },
                    })],
                }),
                multiview_mask: None,
                cache: None,
            })
    }
}
