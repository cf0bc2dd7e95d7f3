//! What a reader has found so far.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec3, Vec4};

use super::geometry::Geometry;
use super::{Files, Result, heights, image, text};
use crate::brep::Solid;
use crate::hashed::HashMap;
use crate::patch::{Patch, PatchError, check_point, check_transform};
use crate::scene::{
    Assembly, Axis, Concern, Diagnostic, Instance, Material, Object, Scene, Texture, Unit, srgb,
};
use crate::tessellate::Displacement;

/// The most Bézier control points that one file may become: those of a million bicubic patches.
const MAX_CONTROL_POINTS: usize = 1 << 24;

/// The most vertices, texture coordinates and corners of faces in a file, each.
const MAX_ELEMENTS: usize = 1 << 25;

/// The most instances in a file.
const MAX_INSTANCES: usize = 1 << 21;

/// What becomes of a file's instances.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Instances {
    /// Everything goes into one object.
    #[default]
    Copied,
    Kept,
}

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
    /// Where the files are that the model refers to.
    pub files: Files,
    /// Of the object that is being read. What is left here at the end is placed once, as it is.
    pub geometry: Geometry,
    objects: Vec<Object>,
    instances: Vec<Instance>,
    pub materials: Vec<Material>,
    /// By the file that names them and that name, and by where they were found.
    named_textures: HashMap<(PathBuf, String), Option<Arc<Texture>>>,
    textures: HashMap<PathBuf, Arc<Texture>>,
    /// The first map of heights that is named.
    heights: Option<(String, Option<Displacement>)>,
    texture_pixels: usize,
    pub up: Option<Axis>,
    pub is_left_handed: bool,
    pub unit: Option<Unit>,
    failed_faces: usize,
    /// Whether teaset wrote the file.
    pub is_ours: bool,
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

    /// For a format that refers to other files.
    pub fn among(files: &Files, format: &'static str) -> Self {
        Self {
            files: files.clone(),
            ..Self::new(format)
        }
    }

    pub fn with_patches(format: &'static str, patches: Vec<Patch>) -> Self {
        Self {
            geometry: Geometry {
                patches,
                ..Geometry::default()
            },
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

    /// The number of a material like this: of the first or the newest, if one of those will do.
    pub fn material_like(&mut self, material: Material) -> u32 {
        match &self.materials[..] {
            [first, ..] if *first == material => 0,
            [.., last] if *last == material => self.materials.len() as u32 - 1,
            _ => self.add_material(material),
        }
    }

    /// The image that the file at `from` calls `name`. If it cannot be had, that is a warning.
    pub fn texture(&mut self, from: &Path, name: &str) -> Option<Arc<Texture>> {
        let key = (from.to_owned(), name.to_owned());
        if let Some(known) = self.named_textures.get(&key) {
            return known.clone();
        }
        let texture = self
            .load_texture(from, name)
            .map_err(|error| self.warn(error.in_file(from)))
            .ok();
        self.named_textures.insert(key, texture.clone());
        texture
    }

    /// Likewise for a map of heights. A model has one.
    pub fn displacement(&mut self, from: &Path, name: &str) -> Option<Displacement> {
        if self.heights.is_none() {
            let missing = || Diagnostic::new(format!("the map {} is missing", text::quote(name)));
            let map = self
                .files
                .seek(from, name)
                .and_then(|path| heights::read(&self.files, &path.ok_or_else(missing)?));
            let map = map.map_err(|error| {
                self.warn(Diagnostic {
                    concern: Concern::Cage,
                    ..error.in_file(from)
                })
            });
            self.heights = Some((name.into(), map.ok()));
        }
        let (first, map) = self.heights.clone()?;
        if first != name {
            let warning = Diagnostic::new("only the first `disp` map is applied").in_file(from);
            self.warn(Diagnostic {
                concern: Concern::Cage,
                ..warning
            });
        }
        map.filter(|_| first == name)
    }

    fn load_texture(&mut self, from: &Path, name: &str) -> Result<Arc<Texture>> {
        const MAX_NAMES: usize = 4096;
        if self.named_textures.len() >= MAX_NAMES {
            return Err(Diagnostic::new(format!(
                "textures past the limit of {MAX_NAMES} are left out"
            )));
        }
        let missing = || Diagnostic::new(format!("the texture {} is missing", text::quote(name)));
        let path = self.files.seek(from, name)?.ok_or_else(missing)?;
        if !self.textures.contains_key(&path) {
            self.check_texture_room()?;
            let texture = self.keep_texture(image::read(&self.files, &path)?);
            self.textures.insert(path.clone(), texture);
        }
        Ok(self.textures[&path].clone())
    }

    /// Fails if there is no room for another texture.
    pub fn check_texture_room(&self) -> Result<()> {
        const MAX_PIXELS: usize = 1 << 28;
        if self.texture_pixels >= MAX_PIXELS {
            return Err(Diagnostic::new(
                "the textures come to more than the limit of 1 GiB, so the rest are left out",
            ));
        }
        Ok(())
    }

    /// Counts a texture toward that limit.
    pub fn keep_texture(&mut self, texture: Texture) -> Arc<Texture> {
        self.texture_pixels += texture.pixels.len();
        texture.into()
    }

    pub fn add_vertex(&mut self, position: DVec3) -> std::result::Result<(), String> {
        check_room(self.geometry.polygons.positions.len(), "vertices")?;
        check_point(position).map_err(|error| error.to_string())?;
        self.geometry.polygons.positions.push(position);
        Ok(())
    }

    /// Checks that `corners` are numbers of the vertices so far, counted from 0.
    pub fn check_corners(&self, corners: &[f64]) -> std::result::Result<(), String> {
        let count = self.geometry.polygons.positions.len();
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
        let total = self.geometry.polygons.faces.corners().len() + corners.len();
        check_room(total.saturating_sub(1), "corners of faces")
            .map_err(|cause| Diagnostic::at(line, cause))?;
        if is_face {
            self.geometry.polygons.faces.push(corners);
        } else {
            self.warn(Diagnostic::at(
                line,
                "a face has fewer than three corners, and is skipped",
            ));
        }
        Ok(is_face)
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

    /// Counts a face that is left out, and warns of it.
    pub fn fail_face(&mut self, message: String) {
        self.failed_faces += 1;
        self.warn(Diagnostic::new(message));
    }

    /// Makes an object of `solid`, and returns its number.
    pub fn add_solid(&mut self, name: &str, solid: Solid, materials: Vec<Material>) -> usize {
        let scene = Scene {
            format: self.format,
            materials,
            ..solid.into()
        };
        self.objects.push(Object {
            name: name.into(),
            scene,
        });
        self.objects.len() - 1
    }

    /// Makes an object of `geometry`, and returns its number. Its trimmed faces become patches.
    pub fn add_object(&mut self, name: &str, mut geometry: Geometry) -> Result<usize> {
        for solid in geometry.take_solids() {
            let mut scene = Scene {
                format: self.format,
                ..solid.into()
            };
            scene.fit(None, None);
            for &failure in scene.fitting.iter().flat_map(|fitting| &fitting.failures) {
                self.fail_face(scene.describe(failure));
            }
            let patches = scene
                .patches
                .into_iter()
                .flat_map(crate::PatchSet::into_patches);
            for (patch, material) in patches.zip(scene.patch_materials) {
                self.reserve(patch.points().len(), 0)?;
                geometry.add_patches([patch], material);
            }
        }
        let materials = geometry.own_materials(&self.materials);
        let mut scene = geometry.into_scene(self.format, materials, false)?;
        for warning in std::mem::take(&mut scene.warnings) {
            self.warn(warning);
        }
        self.objects.push(Object {
            name: name.into(),
            scene,
        });
        Ok(self.objects.len() - 1)
    }

    /// Fails unless there is room for `count` more instances.
    pub fn check_instance_room(&self, count: usize) -> std::result::Result<(), String> {
        if self.instances.len().saturating_add(count) > MAX_INSTANCES {
            return Err(format!(
                "the model has more than the limit of {MAX_INSTANCES} instances"
            ));
        }
        Ok(())
    }

    pub fn add_instance(&mut self, instance: Instance) -> std::result::Result<(), String> {
        self.check_instance_room(1)?;
        check_transform(&instance.transform).map_err(|error| error.to_string())?;
        self.instances.push(instance);
        Ok(())
    }

    /// Why there is nothing to show.
    fn emptiness(self) -> Diagnostic {
        let first_warning = self.warnings.into_iter().next().map(|(warning, _)| warning);
        let cause = match self.geometry.polygons.positions.len() {
            0 => "there are no patches, faces or curves".into(),
            count => format!(
                "there are {count} vertices but no faces, patches or curves: this is a point cloud, which teaset does not draw"
            ),
        };
        self.skipped
            .or(first_warning)
            .unwrap_or(Diagnostic::new(cause))
    }

    pub fn into_assembly(mut self) -> Result<Assembly> {
        if self.geometry.is_empty() && self.instances.is_empty() {
            return Err(self.emptiness());
        }
        for solid in self.geometry.take_solids() {
            let object = self.add_solid("", solid, self.materials.clone());
            self.instances
                .push(Instance::new("", object, DAffine3::IDENTITY));
        }
        let mut repairs = Vec::new();
        if !self.geometry.is_empty() {
            let mut scene = self
                .geometry
                .into_scene(self.format, self.materials, self.is_ours)?;
            repairs = std::mem::take(&mut scene.warnings);
            self.instances
                .insert(0, Instance::new("", self.objects.len(), DAffine3::IDENTITY));
            self.objects.push(Object {
                name: String::new(),
                scene,
            });
        }
        let counted = |(warning, count): (Diagnostic, usize)| match (count, warning.line) {
            (1, _) => warning,
            (_, line) => {
                let since = if line.is_some() {
                    ", from this line on"
                } else {
                    ""
                };
                Diagnostic {
                    message: format!("{} ({count} times{since})", warning.message),
                    ..warning
                }
            }
        };
        let mut assembly = Assembly {
            format: self.format,
            objects: self.objects,
            instances: self.instances,
            up: Axis::Z,
            unit: self.unit,
            failed_faces: self.failed_faces,
            is_left_handed: self.is_left_handed,
            warnings: self
                .warnings
                .into_iter()
                .map(counted)
                .chain(repairs)
                .collect(),
        };
        let bounds = assembly.bounds();
        if bounds.diagonal() == 0.0 {
            return Err(Diagnostic::new(PatchError::NoExtent));
        }
        if assembly.as_scene().is_none() {
            check_point(bounds.min)
                .and(check_point(bounds.max))
                .map_err(Diagnostic::new)?;
        }
        let scale = assembly.default_displacement_scale(bounds.diagonal());
        for displacement in assembly
            .displacements_mut()
            .filter(|displacement| displacement.scale.is_nan())
        {
            displacement.scale = scale;
        }
        // Polygon modellers put y up, but printers z.
        let has_polygons = assembly.scenes().any(|scene| scene.mesh.is_some());
        let by_format = has_polygons.then_some(if self.format == "stl" {
            Axis::Z
        } else {
            Axis::Y
        });
        assembly.up = self
            .up
            .or(by_format)
            .unwrap_or_else(|| Axis::guess_up(bounds));
        Ok(assembly)
    }
}
