//! Drawing a scene: the device, the camera, the passes, and an image to draw into.

mod camera;
mod clock;
mod curvature;
mod gpu;
mod guides;
mod image;
mod lines;
mod materials;
mod model;
mod overlays;
mod part;
mod pipelines;
mod renderer;
mod style;
mod subject;
#[cfg(test)]
mod tests;

pub(crate) use camera::Camera;
pub(crate) use clock::Clock;
pub(crate) use gpu::Gpu;
pub(crate) use image::Image;
pub(crate) use model::{Model, Processor, Work};
pub(crate) use renderer::Renderer;
pub(crate) use style::{Shading, Style};
pub(crate) use subject::{Edit, Moment, Nudge, Smooth, Subject};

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
    Patch(#[from] crate::patch::PatchError),
    #[error(transparent)]
    Tessellate(#[from] crate::tessellate::TessellateError),
}
