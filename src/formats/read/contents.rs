//! What a reader has found so far.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{DVec2, DVec3, Vec3};

use super::{Result, read_texture, source, text};
use crate::mesh::{PolygonMesh, Polygons, Repairs};
use crate::patch::{Patch, PatchError, PatchSet};
use crate::scene::{Axis, Diagnostic, Figure, Material, Scene, Texture};
use crate::spline::Curve;

/// The most Bézier control points that one file may become: those of a million bicubic patches.
const MAX_CONTROL_POINTS: usize = 1 << 24;

/// The most vertices, texture coordinates and corners of faces in a file, each.
const MAX_ELEMENTS: usize = 1 << 25;

/// Fails if a list has no room for another of `what`.
pub(super) fn check_room(length: usize, what: &str) -> std::result::Result<(), String> {
    if length < MAX_ELEMENTS {
        Ok(())
    } else {
        Err(format!(
            "the model has more than the limit of {MAX_ELEMENTS} {what}"
        ))
    }
}

#[derive(Default)]
pub(super) struct Contents {
    format: &'static str,
    patches: Vec<Patch>,
    patch_materials: Vec<u32>,
    pub polygons: Polygons,
    /// With its cage, which takes the place of the polygons.
    pub figure: Option<(Figure, PolygonMesh, Repairs)>,
    pub materials: Vec<Material>,
    textures: HashMap<PathBuf, Arc<Texture>>,
    pub curves: Vec<Curve<DVec3>>,
    pub up: Option<Axis>,
    control_points: usize,
    /// Each warning with its first place, and how often it has come up.
    warnings: Vec<(Diagnostic, usize)>,
    /// The first statement that was skipped.
    skipped: Option<Diagnostic>,
}

impl Contents {
    pub fn new(format: &'static str) -> Self {
        Self {
            format,
            materials: vec![Material::default()],
            ..Self::default()
        }
    }

    pub fn with_patches(format: &'static str, patches: Vec<Patch>) -> Self {
        Self {
            patches,
            ..Self::new(format)
        }
    }

    /// Makes room for something of about `control_points`, before it is built.
    pub fn reserve(&mut self, control_points: usize, line: usize) -> Result<()> {
        self.control_points = self.control_points.saturating_add(control_points);
        if self.control_points > MAX_CONTROL_POINTS {
            return Err(Diagnostic::at(
                line,
                format!("the model has more than the limit of {MAX_CONTROL_POINTS} control points"),
            ));
        }
        Ok(())
    }

    /// Makes room for what `patches` have beyond the `reserved` points, as they do if they were raised or split.
    /// That is slow, so those count fourfold.
    pub fn reserve_excess(
        &mut self,
        patches: &[Patch],
        reserved: usize,
        line: usize,
    ) -> Result<()> {
        self.reserve(
            4 * patches
                .iter()
                .map(|patch| patch.points().len())
                .sum::<usize>()
                .saturating_sub(reserved),
            line,
        )
    }

    pub fn add_material(&mut self, material: Material) -> u32 {
        self.materials.push(material);
        self.materials.len() as u32 - 1
    }

    /// A material of this sRGB colour: the newest if that will do.
    pub fn colored(&mut self, color: Option<Vec3>) -> u32 {
        match self.materials.last() {
            _ if color.is_none() => 0,
            Some(last) if last.color == color => self.materials.len() as u32 - 1,
            _ => self.add_material(Material {
                color,
                texture: None,
            }),
        }
    }

    /// The image that the file at `from` calls `name`. If it cannot be had, that is a warning.
    pub fn texture(&mut self, from: &Path, name: &str) -> Option<Arc<Texture>> {
        /// Together, textures have at most this many pixels: 1 GiB.
        const MAX_PIXELS: usize = 1 << 28;
        let mut load = || {
            let path = source::beside(from, name)?.ok_or_else(|| {
                Diagnostic::new(format!("the texture {} is missing", text::quote(name)))
            })?;
            if !self.textures.contains_key(&path) {
                if self
                    .textures
                    .values()
                    .map(|texture| texture.pixels.len())
                    .sum::<usize>()
                    >= MAX_PIXELS
                {
                    return Err(Diagnostic::new(
                        "the textures come to more than the limit of 1 GiB, so the rest are left out",
                    ));
                }
                self.textures
                    .insert(path.clone(), read_texture(&path)?.into());
            }
            Ok(self.textures[&path].clone())
        };
        load().map_err(|error| self.warn(error.in_file(from))).ok()
    }

    pub fn add_patches(&mut self, patches: impl IntoIterator<Item = Patch>, material: u32) {
        let before = self.patches.len();
        self.patches.extend(patches);
        if material != 0 {
            self.patch_materials.resize(before, 0);
            self.patch_materials.resize(self.patches.len(), material);
        }
    }

    pub fn add_vertex(&mut self, position: DVec3) -> std::result::Result<(), String> {
        check_room(self.polygons.positions.len(), "vertices")?;
        crate::patch::check_point(position).map_err(|error| error.to_string())?;
        self.polygons.positions.push(position);
        Ok(())
    }

    /// Checks that `corners` are numbers of the vertices so far, counted from 0.
    pub fn check_corners(&self, corners: &[f64]) -> std::result::Result<(), String> {
        let count = self.polygons.positions.len();
        match corners
            .iter()
            .find(|&&corner| text::whole(corner).is_none_or(|corner| corner >= count))
        {
            Some(stray) => Err(format!(
                "index {stray} is out of range: there are {count} vertices, numbered from 0"
            )),
            None => Ok(()),
        }
    }

    /// Returns whether it is a face. With fewer than three corners it is skipped, with a warning.
    pub fn add_face(
        &mut self,
        corners: impl ExactSizeIterator<Item = u32>,
        line: usize,
    ) -> Result<bool> {
        let is_face = corners.len() >= 3;
        let total = self.polygons.faces.corners().len() + corners.len();
        check_room(total.saturating_sub(1), "corners of faces")
            .map_err(|cause| Diagnostic::at(line, cause))?;
        if is_face {
            self.polygons.faces.push(corners);
        } else {
            self.warn(Diagnostic::at(
                line,
                "a face has fewer than three corners, and is skipped",
            ));
        }
        Ok(is_face)
    }

    /// Gives the newest face texture coordinates, if there are any. Faces without get zeros.
    pub fn set_face_uvs(&mut self, uvs: impl Iterator<Item = DVec2>) {
        let polygons = &mut self.polygons;
        let mut uvs = uvs.peekable();
        if uvs.peek().is_some() {
            polygons.uvs.resize(
                polygons.faces.range(polygons.faces.len() - 1).start,
                DVec2::ZERO,
            );
            polygons
                .uvs
                .extend(uvs.map(|uv| if uv.is_finite() { uv } else { DVec2::ZERO }));
        }
    }

    /// Warns once about each cause, however often it comes up.
    pub fn warn(&mut self, warning: Diagnostic) {
        /// Keeps a file of nonsense from flooding the terminal, and the search below short.
        const MAX_WARNINGS: usize = 40;
        let known = self.warnings.len();
        match self
            .warnings
            .iter_mut()
            .enumerate()
            .find(|(k, (first, _))| first.message == warning.message || *k == MAX_WARNINGS)
        {
            Some((_, (_, count))) => *count += 1,
            None if known == MAX_WARNINGS => self.warnings.push((
                Diagnostic {
                    message: "further warnings are left out".into(),
                    ..warning
                },
                1,
            )),
            None => self.warnings.push((warning, 1)),
        }
    }

    /// Warns that the statement `name` is skipped. `place` has its file and line.
    pub fn skip(&mut self, name: &str, place: Diagnostic) {
        let name = text::quote(name);
        self.skipped.get_or_insert_with(|| Diagnostic {
            message: format!("the file holds nothing that teaset supports; it has {name}"),
            ..place.clone()
        });
        self.warn(Diagnostic {
            message: format!("{name} is not supported, and is skipped"),
            ..place
        });
    }

    pub fn into_scene(mut self) -> Result<Scene> {
        if self.patches.is_empty()
            && self.curves.is_empty()
            && self.polygons.faces.is_empty()
            && self.figure.is_none()
        {
            let cause =
                self.skipped
                    .or(self.warnings.into_iter().next().map(|(warning, _)| warning));
            return Err(
                cause.unwrap_or_else(|| Diagnostic::new("there are no patches, faces or curves"))
            );
        }
        let counted = |(warning, count): (Diagnostic, usize)| match count {
            1 => warning,
            _ => Diagnostic {
                message: format!("{} ({count} times, from this line on)", warning.message),
                ..warning
            },
        };
        let mut warnings: Vec<Diagnostic> = self.warnings.into_iter().map(counted).collect();
        if !self.patch_materials.is_empty() {
            self.patch_materials.resize(self.patches.len(), 0);
        }
        let polygons = &mut self.polygons;
        if !polygons.uvs.is_empty() {
            polygons
                .uvs
                .resize(polygons.faces.corners().len(), DVec2::ZERO);
        }
        if polygons.materials.iter().all(|&material| material == 0) {
            polygons.materials.clear();
        }
        let built = (!polygons.faces.is_empty())
            .then(|| PolygonMesh::new(polygons))
            .transpose();
        let built = built.map_err(|error| Diagnostic::new(format!("a tag is wrong: {error}")))?;
        let (figure, cage) = self
            .figure
            .map(|(figure, cage, repairs)| (figure, (cage, repairs)))
            .unzip();
        let (mesh, repairs) = built.or(cage).unzip();
        warnings.extend(repairs.into_iter().flat_map(report));
        let patches = (!self.patches.is_empty())
            .then(|| PatchSet::new(self.patches))
            .transpose()
            .map_err(Diagnostic::new)?;
        if let Some(count @ 1..) = patches.as_ref().map(PatchSet::twisted_seams) {
            warnings.push(Diagnostic::new(format!(
                "the surface has only one side, so {count} of its seams were left open"
            )));
        }
        let patch_materials = self.patch_materials;
        let materials = self.materials;
        let curves = self.curves;
        let mut scene = Scene {
            patches,
            patch_materials,
            mesh,
            figure,
            materials,
            curves,
            warnings,
            ..Scene::empty(self.format, Axis::Z)
        };
        let bounds = scene.bounds();
        if bounds.diagonal() == 0.0 {
            return Err(Diagnostic::new(PatchError::NoExtent));
        }
        // Polygon modellers put y up, but printers z.
        let by_format = (scene.mesh.is_some()).then_some(if self.format == "stl" {
            Axis::Z
        } else {
            Axis::Y
        });
        scene.up = self
            .up
            .or(by_format)
            .unwrap_or_else(|| Axis::guess_up(bounds));
        Ok(scene)
    }
}

/// Welding is what reading some formats means, and gets no warning.
fn report(repairs: Repairs) -> impl Iterator<Item = Diagnostic> {
    let counts = [
        (
            repairs.shortened_faces,
            "faces that named a vertex twice in a row were shortened",
        ),
        (
            repairs.detached_faces,
            "faces with fewer than three different vertices were set apart",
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
            repairs.flipped_faces,
            "faces were turned over to match their neighbours",
        ),
        (
            repairs.twisted_edges,
            "edges were cut open where the surface has only one side",
        ),
    ];
    counts
        .into_iter()
        .filter(|&(count, _)| count > 0)
        .map(|(count, repair)| Diagnostic::new(format!("{repair}: {count}")))
}
