//! Looks texture coordinates up in a surface of their own. The twin of `texture.wgsl`.

use glam::Vec2;

use super::face::Face;
use crate::patch::layout::ONE;
use crate::tessellate::Vertex;

/// `vertices` come with their face's parameters in place of texture coordinates.
pub(super) fn evaluate(texture: &Face, vertices: &mut [Vertex]) {
    for vertex in vertices {
        let at = (Vec2::from(vertex.uv).clamp(Vec2::ZERO, Vec2::ONE) * ONE as f32).as_uvec2();
        vertex.uv = texture.position(at).truncate().into();
    }
}
