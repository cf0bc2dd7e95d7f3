//! The colours of vertices and faces, in the ranges that files give them in.

use glam::{DVec3, Vec3, Vec4};

use crate::mesh::Polygons;
use crate::scene::srgb;

/// A colour in sRGB, in which `full` is the most, as a linear one. Any that is no number is white.
pub(super) fn linear_color(color: DVec3, full: f64) -> Vec4 {
    if !color.is_finite() {
        return Vec4::ONE;
    }
    srgb::to_linear((color / full).clamp(DVec3::ZERO, DVec3::ONE).as_vec3()).extend(1.0)
}

/// Colours that run either to 1 or to 255, whichever holds them all, as linear ones.
pub(super) fn linear_colors(colors: &[Option<Vec3>]) -> Vec<Vec4> {
    let is_in_bytes = colors
        .iter()
        .flatten()
        .any(|color| color.is_finite() && color.max_element() > 1.5);
    let full = if is_in_bytes { 255.0 } else { 1.0 };
    let convert = |color: &Option<Vec3>| {
        color.map_or(Vec4::ONE, |color| linear_color(color.as_dvec3(), full))
    };
    colors.iter().map(convert).collect()
}

/// Gives faces their colours, which run to 1 or to 255, in place of those of their vertices.
pub(super) fn color_faces(polygons: &mut Polygons, colors: &[Option<Vec3>]) {
    if colors.iter().all(Option::is_none) {
        return;
    }
    polygons
        .colors
        .resize(polygons.faces.corners().len(), Vec4::ONE);
    for (face, color) in linear_colors(colors).into_iter().enumerate() {
        if colors[face].is_some() {
            polygons.colors[polygons.faces.range(face)].fill(color);
        }
    }
}
