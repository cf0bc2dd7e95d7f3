//! The shape of one object as a reader gathers it, and how that becomes a scene.

use glam::{DVec2, DVec3, Vec3, Vec4};

use super::contents::linear_colors;
use super::{Result, stl};
use crate::brep::TrimmedFace;
use crate::hashed::HashMap;
use crate::mesh::{PolygonMesh, Polygons, Repairs, Scheme};
use crate::patch::{Patch, PatchSet};
use crate::scene::{Axis, Concern, Diagnostic, Figure, Material, Scene};
use crate::spline::Curve;

#[derive(Default)]
pub(super) struct Geometry {
    pub patches: Vec<Patch>,
    /// These two, and the lists of the polygons' corners, end with the last that is not blank.
    pub patch_materials: Vec<u32>,
    pub patch_colors: Vec<[Vec4; 4]>,
    pub trimmed: Vec<TrimmedFace>,
    /// Another reading of some of those, with their numbers. It holds if it leaves fewer edges open.
    pub retrimmed: Vec<(usize, TrimmedFace)>,
    pub polygons: Polygons,
    /// If the file says that the polygons are a cage.
    pub scheme: Option<Scheme>,
    /// With its cage, which takes the place of the polygons.
    pub figure: Option<(Figure, PolygonMesh, Repairs)>,
    pub curves: Vec<Curve<DVec3>>,
}

impl Geometry {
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

    /// Likewise for linear colours. Faces without are white.
    pub fn set_face_colors(&mut self, colors: impl Iterator<Item = Vec4>) {
        let first = self.newest_corner();
        extend_from(&mut self.polygons.colors, first, Vec4::ONE, colors);
    }

    /// Likewise for normals. Faces without have theirs worked out.
    pub fn set_face_normals(&mut self, normals: impl Iterator<Item = Vec3>) {
        let first = self.newest_corner();
        extend_from(&mut self.polygons.normals, first, Vec3::ZERO, normals);
    }

    /// Gives faces their colours, which run to 1 or to 255, in place of those of their vertices.
    pub fn paint_faces(&mut self, colors: &[Option<Vec3>]) {
        if colors.iter().all(Option::is_none) {
            return;
        }
        let polygons = &mut self.polygons;
        polygons
            .colors
            .resize(polygons.faces.corners().len(), Vec4::ONE);
        for (face, color) in linear_colors(colors).into_iter().enumerate() {
            if colors[face].is_some() {
                polygons.colors[polygons.faces.range(face)].fill(color);
            }
        }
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

    /// Renumbers the materials so that it needs only some of `all`, and returns those.
    pub fn own_materials(&mut self, all: &[Material]) -> Vec<Material> {
        let mut own = vec![all[0].clone()];
        let mut numbers = HashMap::from_iter([(0, 0)]);
        let mut uses: Vec<&mut u32> = self
            .patch_materials
            .iter_mut()
            .chain(&mut self.polygons.materials)
            .collect();
        if let Some((figure, cage, _)) = &mut self.figure {
            uses.extend(figure.pieces.iter_mut().map(|piece| &mut piece.material));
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

    /// Its warnings are those about repairs. A file that `is_ours` has nothing wrong with it.
    pub fn into_scene(
        mut self,
        format: &'static str,
        materials: Vec<Material>,
        is_ours: bool,
    ) -> Result<Scene> {
        let polygons = &mut self.polygons;
        let corners = polygons.faces.corners().len();
        pad(&mut self.patch_materials, self.patches.len(), 0);
        pad(&mut self.patch_colors, self.patches.len(), [Vec4::ONE; 4]);
        pad(&mut polygons.materials, polygons.faces.len(), 0);
        pad(&mut polygons.uvs, corners, DVec2::ZERO);
        pad(&mut polygons.colors, corners, Vec4::ONE);
        pad(&mut polygons.normals, corners, Vec3::ZERO);

        let mut scene = Scene {
            patch_materials: self.patch_materials,
            patch_colors: self.patch_colors,
            materials,
            curves: self.curves,
            is_cage: self.scheme.is_some(),
            pairs_triangles: self.scheme.is_none(),
            scheme: self.scheme.unwrap_or_default(),
            ..Scene::empty(format, Axis::Z)
        };
        if let Some((figure, cage, repairs)) = self.figure {
            scene.figure = Some(figure);
            scene.mesh = Some(cage);
            scene.warnings = report(repairs, true);
        } else if !polygons.faces.is_empty() {
            let build = |polygons: &Polygons| {
                PolygonMesh::new(polygons)
                    .map_err(|error| Diagnostic::new(format!("a tag is wrong: {error}")))
            };
            let mut built = build(polygons)?;
            if format == "stl" && stl::close_gaps(&built.0, polygons) {
                built = build(polygons)?;
            }
            scene.mesh = Some(built.0);
            scene.warnings = report(built.1, is_ours);
        }
        if !self.patches.is_empty() {
            let set = PatchSet::new(self.patches).map_err(Diagnostic::new)?;
            if let count @ 1.. = set.twisted_seams() {
                let cause = format!(
                    "the surface has only one side, so {count} of its seams were left open"
                );
                scene.warnings.push(Diagnostic::new(cause));
            }
            scene.patches = Some(set);
        }
        Ok(scene)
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

/// Welding is what reading some formats means, and gets no warning. Cuts do not show in a picture. A file that `is_sound`, such as a
/// glTF whose own triangles are drawn, was repaired only to make a cage.
fn report(repairs: Repairs, is_sound: bool) -> Vec<Diagnostic> {
    let changes = [
        (
            repairs.shortened_faces,
            "faces that named a vertex twice in a row were shortened",
        ),
        (
            repairs.detached_faces,
            "faces with fewer than three different vertices were set apart",
        ),
        (
            repairs.flipped_faces,
            "faces were turned over to match their neighbours",
        ),
    ];
    let cuts = [
        (
            repairs.repeated_faces,
            "faces that repeat another were set apart, and are not subdivided",
        ),
        (
            repairs.branching_edges,
            "edges with more than two faces were cut open",
        ),
        (
            repairs.split_vertices,
            "vertices where separate fans of faces meet were split and pinned",
        ),
        (
            repairs.twisted_edges,
            "edges were cut open where the surface has only one side",
        ),
    ];
    let mut warnings = Vec::new();
    for (counts, concern) in [
        (&changes[..], Concern::Picture),
        (&cuts[..], Concern::Topology),
    ] {
        let concern = if is_sound { Concern::Cage } else { concern };
        for (count, repair) in counts.iter().filter(|(count, _)| *count > 0) {
            warnings.push(Diagnostic {
                concern,
                ..Diagnostic::new(format!("{repair}: {count}"))
            });
        }
    }
    warnings
}
