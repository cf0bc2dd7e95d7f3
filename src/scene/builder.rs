//! Gathers the shape of one object: from a file, or from copies of other objects.

use glam::{DAffine3, DVec2, DVec3, Vec3, Vec4};

use super::figure::Figure;
use super::material::Material;
use super::mesh::{Mesh, Smoothing};
use super::object::SceneObject;
use super::patches::Patches;
use super::shape::Shape;
use crate::brep::TrimmedFace;
use crate::hashed::HashMap;
use crate::mesh::gaps::close_gaps;
use crate::mesh::{PolygonMesh, Polygons, Repairs, Scheme};
use crate::patch::{Patch, PatchError, PatchSet};
use crate::spline::Curve;

#[derive(Default)]
pub(crate) struct ShapeBuilder {
    pub patches: Vec<Patch>,
    /// These two, and the lists of the polygons' corners, end with the last that is not blank.
    pub patch_materials: Vec<u32>,
    pub patch_colors: Vec<[Vec4; 4]>,
    pub trimmed: Vec<TrimmedFace>,
    /// Another reading of some of those, with their numbers. It holds if it leaves fewer edges open.
    pub retrimmed: Vec<(usize, TrimmedFace)>,
    pub polygons: Polygons,
    /// Whether the ends of open edges are welded if they differ only by rounding.
    pub closes_gaps: bool,
    /// If the file says that the polygons are a cage.
    pub scheme: Option<Scheme>,
    /// With its cage, which takes the place of the polygons.
    pub figure: Option<(Figure, PolygonMesh, Repairs)>,
    pub curves: Vec<Curve<DVec3>>,
}

impl ShapeBuilder {
    pub fn is_empty(&self) -> bool {
        self.patches.is_empty()
            && self.trimmed.is_empty()
            && self.curves.is_empty()
            && self.polygons.faces.is_empty()
            && self.figure.is_none()
    }

    pub fn add_patches(&mut self, patches: impl IntoIterator<Item = Patch>, material: u32) {
        let before = self.patches.len();
        self.patches.extend(patches);
        if material != 0 {
            self.patch_materials.resize(before, 0);
            self.patch_materials.resize(self.patches.len(), material);
        }
    }

    /// Gives the newest patches linear colours at their corners.
    pub fn set_patch_colors(&mut self, colors: &[[Vec4; 4]]) {
        if !colors.is_empty() {
            self.patch_colors
                .resize(self.patches.len() - colors.len(), [Vec4::ONE; 4]);
            self.patch_colors.extend(colors);
        }
    }

    /// Gives the newest face texture coordinates, if there are any. Faces without get zeros.
    pub fn set_face_uvs(&mut self, uvs: impl Iterator<Item = DVec2>) {
        let first = self.newest_corner();
        let finite = uvs.map(|uv| if uv.is_finite() { uv } else { DVec2::ZERO });
        extend_from(&mut self.polygons.uvs, first, DVec2::ZERO, finite);
    }

    /// Gives the newest face linear colours. Faces without are white.
    pub fn set_face_colors(&mut self, colors: impl Iterator<Item = Vec4>) {
        let first = self.newest_corner();
        extend_from(&mut self.polygons.colors, first, Vec4::ONE, colors);
    }

    /// Gives the newest face normals. Faces without have theirs worked out.
    pub fn set_face_normals(&mut self, normals: impl Iterator<Item = Vec3>) {
        let first = self.newest_corner();
        extend_from(&mut self.polygons.normals, first, Vec3::ZERO, normals);
    }

    pub fn set_face_material(&mut self, material: u32) {
        if material != 0 {
            self.polygons
                .materials
                .resize(self.polygons.faces.len() - 1, 0);
            self.polygons.materials.push(material);
        }
    }

    fn newest_corner(&self) -> usize {
        self.polygons
            .faces
            .range(self.polygons.faces.len() - 1)
            .start
    }

    /// Renumbers its materials so that it needs only some of `all`, and returns those.
    pub fn own_materials(&mut self, all: &[Material]) -> Vec<Material> {
        let mut own = vec![all[0].clone()];
        let mut numbers = HashMap::from_iter([(0, 0)]);
        let mut uses: Vec<&mut u32> = self
            .patch_materials
            .iter_mut()
            .chain(&mut self.polygons.materials)
            .collect();
        if let Some((figure, cage, _)) = &mut self.figure {
            let submeshes = figure.submeshes.iter_mut();
            uses.extend(submeshes.map(|submesh| &mut submesh.material));
            uses.extend(&mut cage.materials);
        }
        for number in uses {
            *number = *numbers.entry(*number).or_insert_with(|| {
                own.push(all[*number as usize].clone());
                own.len() as u32 - 1
            });
        }
        own
    }

    /// Adds a copy of `shape`, whose materials are numbered from `first_material` on. Of trimmed
    /// faces it takes the patches that have been fitted.
    pub fn add_copy(
        &mut self,
        shape: &Shape,
        transform: &DAffine3,
        first_material: u32,
    ) -> Result<(), PatchError> {
        if let Some(patches) = shape.patches() {
            for (id, patch) in patches.set.patches().iter().enumerate() {
                self.patches.push(patch.placed(transform)?);
                self.patch_materials
                    .push(first_material + patches.material(id));
            }
            let mut colors = patches.colors.clone();
            if transform.matrix3.determinant() < 0.0 {
                colors = colors.into_iter().map(Patch::with_u_reversed).collect();
            }
            self.set_patch_colors(&colors[..colors.len().min(patches.set.patches().len())]);
        }
        if let Some(mesh) = shape.mesh() {
            let mut polygons = mesh.polygons.to_polygons();
            polygons.transform(transform);
            if self.polygons.faces.is_empty() {
                self.polygons.rules = polygons.rules;
            }
            self.polygons.append(&polygons, first_material);
        }
        let curves = shape.curves().iter();
        self.curves
            .extend(curves.map(|curve| curve.placed(transform)));
        Ok(())
    }

    /// Finds the seams and the edges. Also returns the repairs that the polygons needed. Any trimmed
    /// faces must have been taken out before.
    pub fn build(
        mut self,
        format: &'static str,
        materials: Vec<Material>,
    ) -> Result<(SceneObject, Repairs), PatchError> {
        let polygons = &mut self.polygons;
        let corners = polygons.faces.corners().len();
        pad(&mut self.patch_materials, self.patches.len(), 0);
        pad(&mut self.patch_colors, self.patches.len(), [Vec4::ONE; 4]);
        pad(&mut polygons.materials, polygons.faces.len(), 0);
        pad(&mut polygons.uvs, corners, DVec2::ZERO);
        pad(&mut polygons.colors, corners, Vec4::ONE);
        pad(&mut polygons.normals, corners, Vec3::ZERO);

        let (rig, mut built) = match self.figure {
            Some((figure, cage, repairs)) => (Some(figure), Some((cage, repairs))),
            None if polygons.faces.is_empty() => (None, None),
            None => (None, Some(PolygonMesh::new(polygons)?)),
        };
        if let Some((mesh, _)) = built.as_ref().filter(|_| self.closes_gaps)
            && close_gaps(mesh, polygons)
        {
            built = Some(PolygonMesh::new(polygons)?);
        }
        let (mesh, repairs) = built.unzip();
        let mesh = mesh.map(|polygons| Mesh {
            polygons: polygons.into(),
            shading_angle: Mesh::SHADING_ANGLE,
            pairs_triangles: self.scheme.is_none(),
            scheme: self.scheme.unwrap_or_default(),
            smoothing: self
                .scheme
                .map_or(Smoothing::OnRequest, |_| Smoothing::Always),
            limit: None,
        });
        let mut patches = None;
        if !self.patches.is_empty() {
            patches = Some(Shape::Patches(Patches {
                materials: self.patch_materials,
                colors: self.patch_colors,
                ..Patches::plain(PatchSet::new(self.patches)?)
            }));
        }
        let object = SceneObject {
            rig,
            materials,
            ..SceneObject::new(format, Shape::of(patches, mesh, self.curves))
        };
        Ok((object, repairs.unwrap_or_default()))
    }
}

/// Puts `values` into `list` from `first` on, if there are any.
fn extend_from<T: Copy>(
    list: &mut Vec<T>,
    first: usize,
    blank: T,
    values: impl Iterator<Item = T>,
) {
    let mut values = values.peekable();
    if values.peek().is_some() {
        list.resize(first, blank);
        list.extend(values);
    }
}

/// An empty list stays so.
fn pad<T: Copy>(list: &mut Vec<T>, length: usize, blank: T) {
    if !list.is_empty() {
        list.resize(length, blank);
    }
}
