//! Copies a picture into a texture of any format. The driver of `render/picture.wgsl`.

use super::Gpu;

pub(super) const SOURCE: &str = concat!(
    include_str!("../../shaders/render/srgb.wgsl"),
    include_str!("../../shaders/render/picture.wgsl"),
);

/// Whether a shader must convert to sRGB for `format`. One of floats is given linear light.
pub(super) fn needs_encoding(format: wgpu::TextureFormat) -> bool {
    use wgpu::TextureFormat::{Rg11b10Ufloat, Rgba16Float, Rgba32Float};
    !(format.is_srgb() || matches!(format, Rgba16Float | Rgba32Float | Rg11b10Ufloat))
}

/// Of its first level and layer.
pub(super) fn attachment_of(texture: &wgpu::Texture) -> wgpu::TextureView {
    texture.create_view(&wgpu::TextureViewDescriptor {
        dimension: Some(wgpu::TextureViewDimension::D2),
        mip_level_count: Some(1),
        array_layer_count: Some(1),
        ..Default::default()
    })
}

pub(crate) struct Blit {
    gpu: Gpu,
    pub format: wgpu::TextureFormat,
    pipeline: wgpu::RenderPipeline,
}

impl Blit {
    pub fn new(gpu: &Gpu, format: wgpu::TextureFormat) -> Self {
        let module = &gpu.shader("picture", SOURCE);
        let constants = [("ENCODES", needs_encoding(format).into())];
        let compilation_options = wgpu::PipelineCompilationOptions {
            constants: &constants,
            ..Default::default()
        };
        let pipeline = gpu
            .device
            .create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: Some("picture"),
                layout: None,
                vertex: wgpu::VertexState {
                    module,
                    entry_point: None,
                    compilation_options: Default::default(),
                    buffers: &[],
                },
                primitive: Default::default(),
                depth_stencil: None,
                multisample: Default::default(),
                fragment: Some(wgpu::FragmentState {
                    module,
                    entry_point: None,
                    compilation_options,
                    targets: &[Some(format.into())],
                }),
                multiview_mask: None,
                cache: None,
            });
        Self {
            gpu: gpu.clone(),
            format,
            pipeline,
        }
    }

    /// Clears `target`, and draws `picture` with its top left at `corner`. Returns the pass, for more.
    pub fn draw<'a>(
        &self,
        encoder: &'a mut wgpu::CommandEncoder,
        target: &wgpu::Texture,
        picture: Option<&wgpu::TextureView>,
        corner: [f32; 2],
    ) -> wgpu::RenderPass<'a> {
        let view = attachment_of(target);
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &view,
                depth_slice: None,
                resolve_target: None,
                ops: wgpu::Operations {
                    load: wgpu::LoadOp::Clear(wgpu::Color::BLACK),
                    store: wgpu::StoreOp::Store,
                },
            })],
            ..Default::default()
        });
        if let Some(picture) = picture {
            let size = picture.texture().size();
            let layout = self.pipeline.get_bind_group_layout(0);
            let [width, height] = [size.width as f32, size.height as f32];
            pass.set_viewport(corner[0], corner[1], width, height, 0.0, 1.0);
            pass.set_pipeline(&self.pipeline);
            let picture = wgpu::BindingResource::TextureView(picture);
            pass.set_bind_group(0, &self.gpu.bind(&layout, [picture]), &[]);
            pass.draw(0..3, 0..1);
        }
        pass
    }
}
