//! A scene's surfaces as they are drawn and exported, each with what its faces look like.

use glam::{DVec4, Vec2, Vec4};

use super::{Material, Scene};
use crate::limit::LimitSurface;
use crate::mesh::{DirectedEdge, PolygonMesh, Scheme};
use crate::patch::PatchError;
use crate::patch::join::find_grids;
use crate::rig::RigError;
use crate::tessellate::TriangleMesh;
use crate::tessellate::packed::Packed;

/// What the faces of a surface look like. In a mesh, runs of polygons take the place of faces.
#[derive(Clone, Debug, Default)]
pub(crate) struct Paint {
    /// The number of each face's material.
    pub materials: Vec<u32>,
    /// They multiply the material's colour.
    pub colors: Colors,
}

/// Linear, with alpha.
#[derive(Clone, Debug, Default)]
pub(crate) enum Colors {
    #[default]
    None,
    ByVertex(Vec<Vec4>),
    ByFace(Vec<Gradient>),
}

/// Colours at the corners of a face. A tessellated vertex knows only its texture coordinates, so
/// those of the corners tell where it is between them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gradient {
    pub colors: [Vec4; 4],
    pub uvs: [Vec2; 4],
}

impl Gradient {
    /// The twin of `gradient_at` in `render/paint.wgsl`.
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

impl Scene {
    /// The patches, with smooth grids of them as faces if `may_join`.
    pub(crate) fn packed_patches(&self, may_join: bool) -> Option<(Packed, Paint)> {
        let set = self.patches.as_ref()?;
        let may_join = may_join && self.patch_colors.is_empty() && self.fitting.is_none();
        let grids = may_join.then(|| find_grids(set, &self.patch_materials));
        let packed = Packed::of_patches(set, grids.as_deref());
        let material = |patch: u32| {
            self.patch_materials
                .get(patch as usize)
                .copied()
                .unwrap_or(0)
        };
        let materials = packed
            .tables
            .faces
            .iter()
            .map(|info| material(info.first_patch))
            .collect();
        let gradient = |(patch, &colors): (&crate::Patch, &[Vec4; 4])| Gradient {
            colors,
            uvs: patch.uvs().map(|uv| uv.as_vec2()),
        };
        let colors = match self.patch_colors.len() == set.patches().len() {
            true => Colors::ByFace(
                set.patches()
                    .iter()
                    .zip(&self.patch_colors)
                    .map(gradient)
                    .collect(),
            ),
            false => Colors::None,
        };
        Some((packed, Paint { materials, colors }))
    }

    /// The polygons as they are, or the figure's triangles as they were authored.
    pub(crate) fn triangles(&mut self) -> Result<Option<(TriangleMesh, Paint)>, RigError> {
        let (mesh, materials, colors) = match (&mut self.figure, &self.mesh) {
            (Some(figure), _) => (
                figure.triangles()?.clone(),
                figure.pieces.iter().map(|piece| piece.material).collect(),
                figure.colors.clone(),
            ),
            (None, Some(mesh)) => TriangleMesh::with_materials(mesh, self.shading_angle),
            (None, None) => return Ok(None),
        };
        let colors = if colors.is_empty() {
            Colors::None
        } else {
            Colors::ByVertex(colors)
        };
        Ok(Some((mesh, Paint { materials, colors })))
    }
}

/// The limit surface of a scene's mesh.
#[derive(Clone, Debug)]
pub(crate) struct Smooth {
    /// Its faces are those that the surface refers to. Its positions are those that were analysed.
    pub cage: PolygonMesh,
    pub limit: LimitSurface,
}

impl Smooth {
    /// `None` if the scene has no mesh. It can take seconds.
    pub fn of(scene: &Scene, tolerance: Option<f64>) -> Result<Option<Self>, PatchError> {
        let Some(mut cage) = scene.cage().map(std::borrow::Cow::into_owned) else {
            return Ok(None);
        };
        // Colours are placed best by the faces' own parameters, which stand in for missing ones.
        if !cage.colors.is_empty() && !scene.materials.iter().any(Material::has_maps) {
            cage.uvs = Vec::new();
        }
        if scene.scheme == Scheme::Loop {
            cage = cage.triangulated();
        }
        let accuracy = LimitSurface::accuracy_for(&cage, tolerance);
        let limit = LimitSurface::with_scheme(&cage, scene.scheme, accuracy)?;
        Ok(Some(Self { cage, limit }))
    }

    pub fn paint(&self) -> Paint {
        let Self { cage, limit } = self;
        let roots = &limit.analysis.roots;
        let materials = roots
            .iter()
            .map(|root| cage.material(root.polygon))
            .collect();
        if cage.colors.is_empty() {
            return Paint {
                materials,
                colors: Colors::None,
            };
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
        Paint {
            materials,
            colors: Colors::ByFace(gradients),
        }
    }
}
