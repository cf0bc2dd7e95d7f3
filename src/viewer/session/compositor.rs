//! Puts the picture and the panel together in a frame of the window.

use crate::render::{Blit, Gpu, RenderError};

/// What egui wants drawn.
pub(super) struct Overlay {
    pub primitives: Vec<egui::ClippedPrimitive>,
    pub pixels_per_point: f32,
}

pub(super) struct Compositor {
    gpu: Gpu,
    blit: Blit,
    egui: egui_wgpu::Renderer,
}

impl Compositor {
    pub fn new(gpu: &Gpu, format: wgpu::TextureFormat) -> Self {
        let options = egui_wgpu::RendererOptions {
            dithering: false,
            ..Default::default()
        };
        Self {
            gpu: gpu.clone(),
            blit: Blit::new(gpu, format),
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
        let mut pass = self
            .blit
            .draw(&mut encoder, frame, picture, corner)
            .forget_lifetime();
        self.egui.render(&mut pass, &overlay.primitives, &screen);
        drop(pass);
        queue.submit(uploads.into_iter().chain([encoder.finish()]));
        Ok(())
    }
}
