//! Draws models with their materials, into an image or a texture of yours. Start with [`Renderer`].

mod blit;
mod camera;
mod clock;
mod curvature;
mod cutting;
mod environment;
mod framing;
mod gpu;
mod gpu_objects;
mod guides;
mod image;
mod layouts;
mod lines;
mod main_pass;
mod material_groups;
mod material_table;
pub(crate) mod model;
mod occlusion;
mod overlay_buffers;
mod overlays;
mod pipelines;
mod renderer;
pub(crate) mod scene_state;
pub(crate) mod section;
mod shadow;
pub(crate) mod solids;
mod style;
mod surfaces;
mod targets;
#[cfg(test)]
mod tests;
mod textures;
mod viewpoint;

pub(crate) use self::blit::Blit;
pub use self::camera::Camera;
pub(crate) use self::clock::Clock;
pub(crate) use self::environment::Environment;
pub(crate) use self::gpu::Gpu;
pub use self::image::Image;
pub(crate) use self::main_pass::MainPass;
pub(crate) use self::model::GpuModel;
pub use self::renderer::Renderer;
pub(crate) use self::scene_state::SceneState;
pub(crate) use self::section::Plane;
pub(crate) use self::style::{Shading, Style};
pub(crate) use crate::scene::animation::Moment;
pub(crate) use crate::tessellate::gpu::scene::Processor;

/// Why nothing could be drawn.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RenderError {
    /// There is no adapter that can draw.
    #[error(
        "no GPU adapter with compute shaders was found{found}. Install your GPU's Vulkan driver, or Mesa's software one \
         (Debian and Ubuntu: `apt install mesa-vulkan-drivers`). `teaset export` and `teaset info` work without"
    )]
    #[non_exhaustive]
    NoAdapter {
        /// What was found instead, for the message.
        found: String,
    },
    /// The device failed, or was lost.
    #[error("the GPU failed: {0}")]
    Device(String),
    /// The width and the height asked for, and the most that either may be.
    #[error("an image of {0}x{1} is too large for this device, which takes up to {2}x{2}")]
    ImageSize(u32, u32, u32),
    /// The texture cannot be drawn into.
    #[error(
        "the target must be a render attachment of the camera's size, with one sample and a format of colours"
    )]
    Target,
    /// The textures cannot be drawn into together.
    #[error(
        "the colour and the depth texture must be render attachments of one size and number of samples, with a format of colours that can be blended and one of depths"
    )]
    Attachments,
    /// The model cannot take this pose.
    #[error(transparent)]
    Pose(#[from] crate::rig::RigError),
    /// A surface cannot be made.
    #[error(transparent)]
    Patch(#[from] crate::patch::PatchError),
    /// The triangles cannot be made as asked.
    #[error(transparent)]
    Tessellate(#[from] crate::tessellate::TessellateError),
}
