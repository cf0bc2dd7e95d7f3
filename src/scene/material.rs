use std::sync::Arc;

use glam::Vec3;

/// What a surface looks like. The default leaves that to the viewer.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Material {
    /// In sRGB. It multiplies the texture.
    pub color: Option<Vec3>,
    /// It repeats beyond the texture coordinates 0 to 1, with v = 0 at its bottom.
    pub texture: Option<Arc<Texture>>,
}

/// An image in sRGB.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Texture {
    /// Width and height, neither of them zero.
    pub size: [u32; 2],
    /// RGBA, row after row from the top.
    pub pixels: Vec<[u8; 4]>,
}
