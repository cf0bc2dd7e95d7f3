//! Which material and which colours each face of a surface has.

use glam::{DVec4, Vec2, Vec4};

use super::twists::Twist;
use crate::brep::Solid;
use crate::limit::LimitSurface;
use crate::mesh::DirectedEdge;

/// In a mesh of polygons, runs of polygons take the place of faces.
#[derive(Clone, Debug, Default)]
pub(crate) struct MaterialTable {
    /// The number of each face's material.
    pub materials: Vec<u32>,
    /// They multiply the material's colour.
    pub colors: Colors,
    /// For each vertex of a mesh whose file has tangents. Otherwise it is empty.
    pub twists: Vec<Twist>,
}

/// Linear, with alpha.
#[derive(Clone, Debug, Default)]
pub(crate) enum Colors {
    #[default]
    None,
    ByVertex(Vec<Vec4>),
    ByFace(Vec<Gradient>),
}

/// Colours at the corners of a face. A vertex of an exported mesh has only its texture coordinates, so
/// those of the corners tell where it is between them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gradient {
    pub colors: [Vec4; 4],
    pub uvs: [Vec2; 4],
}

impl Gradient {
    /// Finds where `uv` is between the corners by Newton's method, and mixes their colours.
    pub fn at(&self, uv: Vec2) -> Vec4 {
        let [a, b, c, d] = self.uvs;
        let mut place = Vec2::splat(0.5);
        for _ in 0..4 {
            let along_u = (b - a).lerp(c - d, place.y);
            let along_v = (d - a).lerp(c - b, place.x);
            let miss = uv - (a.lerp(d, place.y) + along_u * place.x);
            let area = along_u.perp_dot(along_v);
            if area.abs() > 1e-20 {
                let step = Vec2::new(miss.perp_dot(along_v), along_u.perp_dot(miss)) / area;
                place = (place + step).clamp(Vec2::ZERO, Vec2::ONE);
            }
        }
        let [a, b, c, d] = self.colors;
        a.lerp(b, place.x).lerp(d.lerp(c, place.x), place.y)
    }
}

impl MaterialTable {
    pub fn without_colors(materials: Vec<u32>) -> Self {
        Self {
            materials,
            ..Self::default()
        }
    }

    /// There may be no `colors`.
    pub fn with_vertex_colors(materials: Vec<u32>, colors: Vec<Vec4>) -> Self {
        if colors.is_empty() {
            return Self::without_colors(materials);
        }
        let colors = Colors::ByVertex(colors);
        Self {
            colors,
            ..Self::without_colors(materials)
        }
    }

    pub fn of_solid(solid: &Solid) -> Self {
        Self::without_colors(solid.faces.iter().map(|face| face.material).collect())
    }

    /// For the faces that the tessellator makes of a cage.
    pub fn of_limit(limit: &LimitSurface) -> Self {
        let cage = limit.rest_cage();
        let roots = &limit.analysis.roots;
        let materials = roots
            .iter()
            .map(|root| cage.material(root.polygon))
            .collect();
        if cage.colors.is_empty() {
            return Self::without_colors(materials);
        }
        let color = |edge: DirectedEdge| cage.colors[edge.index()].as_dvec4();
        let uv = |edge: DirectedEdge| DVec4::from((cage.uvs[edge.index()], 0.0, 0.0));
        let mut gradients = Vec::with_capacity(roots.len());
        for root in roots {
            let uvs = if cage.uvs.is_empty() {
                [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y]
            } else {
                root.corner_values(cage.topology(), uv)
                    .map(|uv| uv.truncate().truncate().as_vec2())
            };
            let colors = root
                .corner_values(cage.topology(), color)
                .map(|color| color.as_vec4());
            gradients.push(Gradient { colors, uvs });
        }
        let colors = Colors::ByFace(gradients);
        Self {
            colors,
            ..Self::without_colors(materials)
        }
    }
}
