//! A window's swap chain, through resizing and loss.

use std::sync::Arc;

use wgpu::CurrentSurfaceTexture;
use winit::event_loop::ActiveEventLoop;
use winit::window::Window;

use super::ViewerError;
use crate::render::Gpu;

pub(super) struct Screen {
    pub window: Arc<Window>,
    pub gpu: Gpu,
    instance: wgpu::Instance,
    surface: wgpu::Surface<'static>,
    config: wgpu::SurfaceConfiguration,
    /// Whether the surface must be configured before its next frame.
    outdated: bool,
}

impl Screen {
    pub fn new(event_loop: &ActiveEventLoop, window: Arc<Window>) -> Result<Self, ViewerError> {
        let display = Box::new(event_loop.owned_display_handle());
        let instance = wgpu::Instance::new(
            wgpu::InstanceDescriptor::new_with_display_handle_from_env(display),
        );
        // With no driver at all there is no surface either, and the missing adapter is the thing to explain.
        let surface = instance.create_surface(window.clone());
        let gpu = Gpu::new(&instance, surface.as_ref().ok())?;
        let surface = surface.map_err(ViewerError::window)?;
        let adapter = gpu
            .adapter
            .as_ref()
            .expect("a device of our own has an adapter");
        let config = surface.get_default_config(adapter, 1, 1);
        let mut config =
            config.ok_or_else(|| ViewerError::window("the adapter cannot draw to it"))?;
        let formats = surface.get_capabilities(adapter).formats;
        // egui blends in gamma space, so it wants a format that does not convert.
        let is_plain =
            |format: &wgpu::TextureFormat| !format.is_srgb() && format.add_srgb_suffix().is_srgb();
        config.format = formats.into_iter().find(is_plain).unwrap_or(config.format);
        config.present_mode = wgpu::PresentMode::AutoVsync;
        Ok(Self {
            window,
            gpu,
            instance,
            surface,
            config,
            outdated: true,
        })
    }

    pub fn format(&self) -> wgpu::TextureFormat {
        self.config.format
    }

    /// The next frame to draw into, or `None` if there is nothing to show it in just now.
    pub fn acquire(&mut self) -> Result<Option<wgpu::SurfaceTexture>, ViewerError> {
        let largest = self.gpu.device.limits().max_texture_dimension_2d;
        let size = <[u32; 2]>::from(self.window.inner_size()).map(|pixels| pixels.min(largest));
        if size.contains(&0) {
            return Ok(None);
        }
        if std::mem::take(&mut self.outdated) || size != [self.config.width, self.config.height] {
            [self.config.width, self.config.height] = size;
            self.surface.configure(&self.gpu.device, &self.config);
            self.gpu.check()?;
        }
        let frame = match self.surface.get_current_texture() {
            CurrentSurfaceTexture::Success(frame) => frame,
            CurrentSurfaceTexture::Suboptimal(frame) => {
                self.outdated = true;
                frame
            }
            // The window asks for a frame when it is uncovered.
            CurrentSurfaceTexture::Occluded => return Ok(None),
            CurrentSurfaceTexture::Validation => {
                return self.gpu.check().map(|()| None).map_err(ViewerError::from);
            }
            status => {
                if matches!(status, CurrentSurfaceTexture::Lost) {
                    self.surface = self
                        .instance
                        .create_surface(self.window.clone())
                        .map_err(ViewerError::window)?;
                }
                self.outdated = true;
                self.window.request_redraw();
                return Ok(None);
            }
        };
        Ok(Some(frame))
    }
}
