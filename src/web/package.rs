//! A file as plain arrays, which `web/package` hands to JavaScript. They hold what `teaset export` writes.

use std::path::PathBuf;

use glam::{DAffine3, DMat4};

use crate::export::{ExportError, Exporter, Fineness, Format, Mesher};
use crate::formats::{self, Files, MeshFormat, ObjectMesh};
use crate::limit::LimitSurface;
use crate::scene::{Concern, Instance, SceneGraph};
use crate::tessellate::{Detail, Options, TriangleMesh};
use crate::words::name_of_file;

/// The CPU without the quick way for cages, which would add over 100 kB to the wasm file.
struct OnlyProved;

impl Mesher for OnlyProved {
    fn estimated(
        &self,
        _: &LimitSurface,
        _: &Options,
        _: usize,
    ) -> Result<Option<TriangleMesh>, ExportError> {
        Ok(None)
    }
}

/// The options of `teaset export` with these names.
#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    /// In the model's unit.
    pub tolerance: Option<f64>,
    /// Any number, as JavaScript has it.
    pub level: Option<f64>,
    /// In degrees.
    pub angle: Option<f64>,
    /// Whether polygon meshes are cages.
    pub smooth: bool,
    /// In millimetres.
    pub unit: Option<f64>,
}

/// A tessellated file.
#[derive(Debug)]
pub struct Model {
    /// Those that have triangles.
    pub objects: Vec<Object>,
    /// The error achieved, if one was asked for.
    pub error: Option<f64>,
    /// What was odd or left out.
    pub warnings: Vec<String>,
    /// The number of the axis that points up.
    pub up: usize,
}

/// The mesh of one object, and where it is placed.
#[derive(Debug, Default)]
pub struct Object {
    /// From the file, or else the file's.
    pub name: String,
    /// Three for each vertex.
    pub positions: Vec<f32>,
    /// Three for each vertex.
    pub normals: Vec<f32>,
    /// Two for each vertex.
    pub uvs: Vec<f32>,
    /// Four for each vertex, linear, or none at all.
    pub colors: Vec<f32>,
    /// Three for each triangle.
    pub indices: Vec<u32>,
    /// They cover the indices, in order.
    pub groups: Vec<Group>,
    /// Sixteen for each instance, column by column.
    pub instances: Vec<f64>,
    /// One for each instance.
    pub instance_names: Vec<String>,
}

/// A run of indices with one material.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Group {
    /// The first index.
    pub start: u32,
    /// How many indices.
    pub count: u32,
    /// In sRGB, if the file gives one.
    pub color: Option<[f32; 3]>,
}

impl Settings {
    fn fineness(&self) -> Result<Fineness, String> {
        let is_level =
            |level: f64| level.fract() == 0.0 && (1.0..=Detail::MAX_LEVEL.into()).contains(&level);
        if self.level.is_some_and(|level| !is_level(level)) {
            return Err(format!(
                "the level must be a whole number from 1 to {}",
                Detail::MAX_LEVEL
            ));
        }
        if self.level.is_some() && self.tolerance.or(self.angle).is_some() {
            return Err("a level cannot be used with a tolerance or an angle".into());
        }
        if let Some(tolerance) = self.tolerance.filter(|it| !(it.is_finite() && *it > 0.0)) {
            return Err(format!(
                "the tolerance must be a positive number, not {tolerance}"
            ));
        }
        if self
            .angle
            .is_some_and(|angle| !(1.0..=180.0).contains(&angle))
        {
            return Err("the angle must be a number from 1 to 180".into());
        }
        Ok(Fineness {
            level: self.level.map(|level| level as u32),
            tolerance: self.tolerance,
            angle: self.angle,
        })
    }
}

/// Reads the model at `path` among `files`, and tessellates it on the CPU.
///
/// # Errors
/// With the message that the command line gives.
pub fn tessellate(
    path: PathBuf,
    files: Vec<(PathBuf, Vec<u8>)>,
    settings: &Settings,
) -> Result<Model, String> {
    let fineness = settings.fineness()?;
    let mut model =
        formats::read_graph(&Files::given(files), &path).map_err(|error| error.to_string())?;
    if let Some(unit) = settings.unit {
        model.set_unit(unit);
    }
    let concern = if settings.smooth {
        Concern::Cage
    } else {
        Concern::Topology
    };
    model.adopt(&name_of_file(&path), concern);
    let mut model = SceneGraph::together(vec![model]);
    model.rest().map_err(|error| error.to_string())?;
    let mut warnings: Vec<String> = model.warnings.iter().map(ToString::to_string).collect();

    let format = Format::Mesh(MeshFormat::Glb);
    let mut exporter = Exporter::new(model, settings.smooth, fineness, format, false)?;
    warnings.extend(exporter.failures.iter().map(ToString::to_string));
    if exporter.drop_curves()?.is_some() {
        warnings.push("the model's curves are left out".into());
    }
    let (meshes, failures) = exporter.tessellate(&OnlyProved)?;
    warnings.extend(failures);
    warnings.extend(exporter.shortfall(&meshes));
    let error = exporter.statistics(&meshes).error;
    let model = &exporter.model;
    let mut objects = Vec::new();
    for (mesh, numbers) in meshes.into_iter().zip(model.instances_by_object()) {
        if !mesh.mesh.triangles.is_empty() && !numbers.is_empty() {
            let instances: Vec<&Instance> = numbers
                .iter()
                .map(|&number| &model.instances[number])
                .collect();
            // Instances of another colour need groups of their own.
            for alike in by_color(instances) {
                objects.push(Object::new(&mesh, &alike));
            }
        }
    }
    Ok(Model {
        objects,
        error,
        warnings,
        up: model.up as usize,
    })
}

/// Each list is a copy of the mesh, so beyond a few colours the rest share the last.
fn by_color(instances: Vec<&Instance>) -> Vec<Vec<&Instance>> {
    const MAX_COPIES: usize = 16;
    let mut lists: Vec<Vec<&Instance>> = Vec::new();
    for instance in instances {
        let found = lists
            .iter()
            .position(|list| list[0].color == instance.color);
        let number = found.unwrap_or(lists.len().min(MAX_COPIES - 1));
        if number == lists.len() {
            lists.push(Vec::new());
        }
        lists[number].push(instance);
    }
    lists
}

impl Object {
    fn new(source: &ObjectMesh, instances: &[&Instance]) -> Self {
        let mesh = &*source.mesh;
        let mut object = Self {
            name: source.name.into(),
            positions: mesh
                .vertices
                .iter()
                .flat_map(|vertex| vertex.position)
                .collect(),
            normals: mesh
                .vertices
                .iter()
                .flat_map(|vertex| vertex.normal)
                .collect(),
            uvs: mesh.vertices.iter().flat_map(|vertex| vertex.uv).collect(),
            colors: bytemuck::cast_slice(&source.colors).to_vec(),
            indices: mesh.triangles.as_flattened().to_vec(),
            ..Self::default()
        };
        for (start, triangle) in (0..).step_by(3).zip(&mesh.triangles) {
            let material = source.materials.get(source.number_at(triangle[0]) as usize);
            let own = material.and_then(|material| material.color);
            let color = own.or(instances[0].color).map(Into::into);
            match object.groups.last_mut() {
                Some(group) if group.color == color => group.count += 3,
                _ => object.groups.push(Group {
                    start,
                    count: 3,
                    color,
                }),
            }
        }
        for instance in instances {
            let transform = instance.transform * DAffine3::from_translation(mesh.origin);
            object
                .instances
                .extend(DMat4::from(transform).to_cols_array());
            object.instance_names.push(instance.name.clone());
        }
        object
    }
}
