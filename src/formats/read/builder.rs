//! What every reader builds its scene with.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{DAffine3, DVec3};

use super::heights::Form;
use super::{Files, Result, heights, image, repairs, text};
use crate::brep::Solid;
use crate::hashed::HashMap;
use crate::patch::{Patch, PatchError, check_point, check_transform};
use crate::scene::{
    Axis, Concern, DEFAULT_HEIGHT, Diagnostic, Instance, Material, SceneGraph, SceneObject, Shape,
    ShapeBuilder, Texture, Trimmed,
};
use crate::tessellate::Displacement;

/// The most Bézier control points that one file may become: those of a million bicubic patches.
const MAX_CONTROL_POINTS: usize = 1 << 24;

/// The most vertices, texture coordinates and corners of faces in a file, each.
const MAX_ELEMENTS: usize = 1 << 25;

/// The most instances in a file.
const MAX_INSTANCES: usize = 1 << 21;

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

/// A scene graph while it is read, with what keeps it within the limits.
#[derive(Default)]
pub(crate) struct SceneBuilder {
    pub graph: SceneGraph,
    /// Where the files are that the model refers to.
    pub files: Files,
    /// The file that warnings are about, unless it is the model's own.
    pub current_file: PathBuf,
    /// Of the object that is being read. What is left here at the end is placed once, as it is.
    pub shape: ShapeBuilder,
    pub materials: Vec<Material>,
    /// By the file that names them and that name, and by where they were found.
    named_textures: HashMap<(PathBuf, String), Option<Arc<Texture>>>,
    textures: HashMap<PathBuf, Arc<Texture>>,
    /// By the file that names them, that name, and how they are read.
    heights: HashMap<(PathBuf, String, Form), Option<Displacement>>,
    texture_pixels: usize,
    /// Which way is up, if the file says so.
    pub up: Option<Axis>,
    /// Whether teaset wrote the file.
    pub is_ours: bool,
    control_points: usize,
    /// Each warning with its first place, and how often it has come up.
    warnings: Vec<(Diagnostic, usize)>,
    /// The first statement that was skipped.
    skipped: Option<Diagnostic>,
}

impl SceneBuilder {
    pub fn new(format: &'static str) -> Self {
        Self {
            graph: SceneGraph::new(format, Axis::Z),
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
            shape: ShapeBuilder {
                patches,
                ..ShapeBuilder::default()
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
        let points: usize = patches.iter().map(|patch| patch.points().len()).sum();
        self.reserve(4 * points.saturating_sub(reserved), line)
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

    /// The map of heights that the file at `from` calls `name`. If it cannot be had, that is a warning.
    pub fn displacement(&mut self, from: &Path, name: &str, form: Form) -> Option<Displacement> {
        let key = (from.to_owned(), name.to_owned(), form);
        if let Some(known) = self.heights.get(&key) {
            return known.clone();
        }
        let map = self.load_heights(from, name, form).map_err(|error| {
            self.warn(Diagnostic {
                concern: Concern::Cage,
                ..error.in_file(from)
            })
        });
        self.heights.insert(key, map.clone().ok());
        map.ok()
    }

    fn load_heights(&mut self, from: &Path, name: &str, form: Form) -> Result<Displacement> {
        let missing = || Diagnostic::new(format!("the map {} is missing", text::quote(name)));
        let path = self.files.seek(from, name)?.ok_or_else(missing)?;
        self.check_texture_room()?;
        let (displacement, texels) = heights::read(&self.files, &path, form)?;
        self.texture_pixels += texels;
        Ok(displacement)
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

    /// Counts a texture toward the limit on their size.
    pub fn keep_texture(&mut self, texture: Texture) -> Arc<Texture> {
        self.texture_pixels += texture.pixels.len();
        texture.into()
    }

    pub fn add_vertex(&mut self, position: DVec3) -> std::result::Result<(), String> {
        check_room(self.shape.polygons.positions.len(), "vertices")?;
        check_point(position).map_err(|error| error.to_string())?;
        self.shape.polygons.positions.push(position);
        Ok(())
    }

    /// Checks that `corners` are numbers of the vertices so far, counted from 0.
    pub fn check_corners(&self, corners: &[f64]) -> std::result::Result<(), String> {
        let count = self.shape.polygons.positions.len();
        match corners
            .iter()
            .find(|&&corner| text::whole(corner).is_none_or(|corner| corner >= count))
        {
            Some(invalid) => Err(format!(
                "index {invalid} is out of range: there are {count} vertices, numbered from 0"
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
        let total = self.shape.polygons.faces.corners().len() + corners.len();
        check_room(total.saturating_sub(1), "corners of faces")
            .map_err(|cause| Diagnostic::at(line, cause))?;
        if is_face {
            self.shape.polygons.faces.push(corners);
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
        let warning = warning.in_file(&self.current_file);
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
        self.graph.failed_faces += 1;
        self.warn(Diagnostic::new(message));
    }

    /// Warns if what the file calls the solid `name` has open edges. One that has lost a face has its own warning.
    pub fn warn_unless_closed(&mut self, solid: &Solid, name: &str) {
        if !solid.has_lost_faces
            && let open @ 1.. = solid.open_edges()
        {
            self.warn(Diagnostic {
                concern: Concern::Topology,
                ..Diagnostic::new(format!(
                    "solid {name} does not close: {open} of its edges have only one face"
                ))
            });
        }
    }

    /// Makes an object of `solid`, and returns its number.
    pub fn add_solid(&mut self, name: &str, solid: Solid, materials: Vec<Material>) -> usize {
        let shape = Shape::Trimmed(Trimmed::new(solid));
        self.graph.add_object(SceneObject {
            name: name.into(),
            materials,
            ..SceneObject::new(self.graph.format, shape)
        })
    }

    /// Makes an object of `shape`, and returns its number. Its trimmed faces become patches.
    pub fn add_object(&mut self, name: &str, mut shape: ShapeBuilder) -> Result<usize> {
        for solid in shape.take_solids() {
            let mut object =
                SceneObject::new(self.graph.format, Shape::Trimmed(Trimmed::new(solid)));
            for failure in object.fit(None, None) {
                self.fail_face(failure);
            }
            let Some(patches) = object.shape.patches() else {
                continue;
            };
            for (patch, &material) in patches.set.patches().iter().zip(&patches.materials) {
                self.reserve(patch.points().len(), 0)?;
                shape.add_patches([patch.clone()], material);
            }
        }
        let materials = shape.own_materials(&self.materials);
        let (object, warnings) = self.build(shape, materials, false)?;
        for warning in warnings {
            self.warn(warning);
        }
        let name = name.into();
        Ok(self.graph.add_object(SceneObject { name, ..object }))
    }

    /// Also returns the warnings about repairs. A file that `is_ours` has nothing wrong with it.
    fn build(
        &self,
        shape: ShapeBuilder,
        materials: Vec<Material>,
        is_ours: bool,
    ) -> Result<(SceneObject, Vec<Diagnostic>)> {
        let (object, repairs) =
            shape
                .build(self.graph.format, materials)
                .map_err(|error| match error {
                    PatchError::Mesh(error) => Diagnostic::new(format!("a tag is wrong: {error}")),
                    _ => Diagnostic::new(error),
                })?;
        let mut warnings = repairs::report(repairs, is_ours || object.rig.is_some());
        if let Some(count @ 1..) = object
            .shape
            .patches()
            .map(|patches| patches.set.twisted_seams())
        {
            let cause =
                format!("the surface has only one side, so {count} of its seams were left open");
            warnings.push(Diagnostic::new(cause));
        }
        Ok((object, warnings))
    }

    /// Fails unless there is room for `count` more instances.
    pub fn check_instance_room(&self, count: usize) -> std::result::Result<(), String> {
        if self.graph.instances.len().saturating_add(count) > MAX_INSTANCES {
            return Err(format!(
                "the model has more than the limit of {MAX_INSTANCES} instances"
            ));
        }
        Ok(())
    }

    pub fn add_instance(&mut self, instance: Instance) -> std::result::Result<(), String> {
        self.check_instance_room(1)?;
        check_transform(&instance.transform).map_err(|error| error.to_string())?;
        self.graph.instances.push(instance);
        Ok(())
    }

    /// Why there is nothing to show.
    fn emptiness(self) -> Diagnostic {
        let first_warning = self.warnings.into_iter().next().map(|(warning, _)| warning);
        let cause = match self.shape.polygons.positions.len() {
            0 => "there are no patches, faces or curves".into(),
            count => format!(
                "there are {count} vertices but no faces, patches or curves: this is a point cloud, which teaset does not draw"
            ),
        };
        self.skipped
            .or(first_warning)
            .unwrap_or(Diagnostic::new(cause))
    }

    pub fn finish(mut self) -> Result<SceneGraph> {
        if self.shape.is_empty() && self.graph.instances.is_empty() {
            return Err(self.emptiness());
        }
        let in_place = |object: usize| Instance::new("", object, DAffine3::IDENTITY);
        let mut shape = std::mem::take(&mut self.shape);
        for solid in shape.take_solids() {
            let object = self.add_solid("", solid, self.materials.clone());
            self.graph.instances.push(in_place(object));
        }
        self.graph
            .warnings
            .extend(self.warnings.drain(..).map(with_count));
        if !shape.is_empty() {
            let materials = std::mem::take(&mut self.materials);
            let (object, repairs) = self.build(shape, materials, self.is_ours)?;
            let object = self.graph.add_object(object);
            self.graph.instances.insert(0, in_place(object));
            self.graph.warnings.extend(repairs);
        }

        let mut graph = self.graph;
        let bounds = graph.bounds();
        if bounds.diagonal() == 0.0 {
            return Err(Diagnostic::new(PatchError::NoExtent));
        }
        if graph.only_object().is_none() {
            check_point(bounds.min)
                .and(check_point(bounds.max))
                .map_err(Diagnostic::new)?;
        }
        let scale = DEFAULT_HEIGHT * bounds.diagonal();
        for displacement in graph
            .displacements_mut()
            .filter(|displacement| displacement.scale.is_nan())
        {
            displacement.scale = scale;
        }
        graph.settle_displaced_instances();
        graph.up = match self.up {
            Some(up) => up,
            // Polygon modellers put y up, but printers z.
            None if graph.format == "stl" => Axis::Z,
            None if graph.has_meshes() => Axis::Y,
            None => Axis::guess_up(bounds),
        };
        Ok(graph)
    }
}

/// Has a warning say how often it came up.
fn with_count((mut warning, count): (Diagnostic, usize)) -> Diagnostic {
    if count > 1 {
        let since = warning.line.map_or("", |_| ", from this line on");
        warning.message += &format!(" ({count} times{since})");
    }
    warning
}
