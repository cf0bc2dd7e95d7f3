//! Puts the picture and the panel together in a frame of the window. The driver of `render/picture.wgsl`.

use crate::render::{Gpu, RenderError};

const PICTURE_SHADER: &str = include_str!("../../../shaders/render/picture.wgsl");

/// What egui wants drawn.
pub(super) struct Overlay {
    pub primitives: Vec<egui::ClippedPrimitive>,
    pub pixels_per_point: f32,
}

pub(super) struct Compositor {
    gpu: Gpu,
    pipeline: wgpu::RenderPipeline,
    egui: egui_wgpu::Renderer,
}

impl Compositor {
    pub fn new(gpu: &Gpu, format: wgpu::TextureFormat) -> Self {
        let module = &gpu.shader("picture", PICTURE_SHADER);
        let constants = [("ENCODES", (!format.is_srgb()).into())];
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
        let options = egui_wgpu::RendererOptions {
            dithering: false,
            ..Default::default()
        };
        Self {
            gpu: gpu.clone(),
            pipeline,
            egui: egui_wgpu::Renderer::new(&gpu.device, format, options),
        }
    }

    /// Takes egui's changes to its textures.
    pub fn update_textures(&mut self, changes: &mut egui::TexturesDelta) {
        for (id, images) in changes.set.drain() {
            for image in &images {
                self.egui
                    .update_texture(&self.gpu.device, &self.gpu.queue, id, image);
            }
        }
        for id in changes.free.drain() {
            self.egui.free_texture(&id);
        }
    }

    /// Draws `picture` with its top left at `corner`, and the overlay on top.
    pub fn draw(
        &mut self,
        frame: &wgpu::Texture,
        picture: Option<&wgpu::TextureView>,
        corner: [f32; 2],
        overlay: &Overlay,
    ) -> Result<(), RenderError> {
        let Gpu { device, queue, .. } = &self.gpu;
        let mut encoder = self.gpu.encoder();
        let size_in_pixels = [frame.width(), frame.height()];
        let pixels_per_point = overlay.pixels_per_point;
        let screen = egui_wgpu::ScreenDescriptor {
            size_in_pixels,
            pixels_per_point,
        };
        // egui panics if it cannot write a buffer.
        self.gpu.check()?;
        let uploads =
            self.egui
                .update_buffers(device, queue, &mut encoder, &overlay.primitives, &screen);
        let pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &frame.create_view(&Default::default()),
                depth_slice: None,
                resolve_target: None,
                ops: wgpu::Operations {
                    load: wgpu::LoadOp::Clear(wgpu::Color::BLACK),
                    store: wgpu::StoreOp::Store,
                },
            })],
            ..Default::default()
        });
        let mut pass = pass.forget_lifetime();
        if let Some(picture) = picture {
            let size = picture.texture().size();
            let layout = self.pipeline.get_bind_group_layout(0);
            pass.set_viewport(
                corner[0],
                corner[1],
                size.width as f32,
                size.height as f32,
                0.0,
                1.0,
            );
            pass.set_pipeline(&self.pipeline);
            pass.set_bind_group(
                0,
                &self
                    .gpu
                    .bind(&layout, [wgpu::BindingResource::TextureView(picture)]),
                &[],
            );
            pass.draw(0..3, 0..1);
        }
        self.egui.render(&mut pass, &overlay.primitives, &screen);
        drop(pass);
        queue.submit(uploads.into_iter().chain([encoder.finish()]));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use crate::wgsl::{Program, check};

    #[test]
    fn the_shader_is_valid_for_every_back_end() {
        let programs = [0.0, 1.0]
            .map(|encodes| Program::whole(super::PICTURE_SHADER, &[("ENCODES", encodes)]));
        check(&programs);
    }
}
