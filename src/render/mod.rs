//! Drawing a scene: the device, the camera, the passes, and an image to draw into.

mod camera;
mod gpu;
mod image;
mod lines;
mod materials;
mod model;
mod part;
pub(crate) mod renderer;

pub(crate) use camera::Camera;
pub(crate) use gpu::Gpu;
pub(crate) use image::Image;
pub(crate) use model::{Model, Moment, Processor};
pub(crate) use renderer::{Renderer, Shading, Style};

/// Why nothing could be drawn.
#[derive(Debug, thiserror::Error)]
pub(crate) enum RenderError {
    #[error(
        "no GPU adapter with compute shaders was found{found}. Install your GPU's Vulkan driver, or Mesa's software one \
         (Debian and Ubuntu: `apt install mesa-vulkan-drivers`). `teaset export` and `teaset info` work without"
    )]
    NoAdapter { found: String },
    #[error("the GPU failed: {0}")]
    Device(String),
    #[error("an image of {0}x{1} is too large for this device, which takes up to {2}x{2}")]
    ImageSize(u32, u32, u32),
    #[error(transparent)]
    Pose(#[from] crate::rig::RigError),
    #[error(transparent)]
    Smooth(#[from] crate::patch::PatchError),
    #[error(transparent)]
    Tessellate(#[from] crate::tessellate::TessellateError),
}
