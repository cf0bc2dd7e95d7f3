//! A window's swap chain, through resizing and loss.

use wgpu::CurrentSurfaceTexture;

use crate::render::{Gpu, RenderError};

/// Gives the window or the canvas to draw in, as often as a surface is needed for it.
pub(crate) type SurfaceSource = Box<dyn Fn() -> wgpu::SurfaceTarget<'static>>;

/// What a swap chain has to offer.
pub(super) enum Acquired {
    Frame(wgpu::SurfaceTexture),
    /// The window asks for a frame when it can be seen again.
    Hidden,
    TryAgain,
}

pub(super) struct Screen {
    pub gpu: Gpu,
    instance: wgpu::Instance,
    source: SurfaceSource,
    surface: wgpu::Surface<'static>,
    config: wgpu::SurfaceConfiguration,
    /// Whether the surface must be configured before its next frame.
    outdated: bool,
}

impl Screen {
    pub async fn new(instance: wgpu::Instance, source: SurfaceSource) -> Result<Self, ViewerError> {
        // With no driver at all there is no surface either, and the missing adapter is the thing to explain.
        let surface = instance.create_surface(source());
        let gpu = Gpu::new(&instance, surface.as_ref().ok()).await?;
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
            source,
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

    /// The next frame to draw into, for a window of `size` pixels.
    pub fn acquire(&mut self, size: [u32; 2]) -> Result<Acquired, ViewerError> {
        let largest = self.gpu.device.limits().max_texture_dimension_2d;
        let size = size.map(|pixels| pixels.min(largest));
        if size.contains(&0) {
            return Ok(Acquired::Hidden);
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
            CurrentSurfaceTexture::Occluded => return Ok(Acquired::Hidden),
            CurrentSurfaceTexture::Validation => {
                self.gpu.check()?;
                return Ok(Acquired::Hidden);
            }
            status => {
                if matches!(status, CurrentSurfaceTexture::Lost) {
                    self.surface = self
                        .instance
                        .create_surface((self.source)())
                        .map_err(ViewerError::window)?;
                }
                self.outdated = true;
                return Ok(Acquired::TryAgain);
            }
        };
        Ok(Acquired::Frame(frame))
    }
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum ViewerError {
    #[error("cannot open a window: {0}")]
    NoDisplay(String),
    #[error("the window failed: {0}")]
    Window(String),
    #[error(transparent)]
    Render(#[from] RenderError),
}

impl ViewerError {
    pub fn window(cause: impl ToString) -> Self {
        Self::Window(cause.to_string())
    }
}
