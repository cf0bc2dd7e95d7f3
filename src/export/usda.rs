//! A model that is written as USD text. Its cages and patches stay as they are, and only solids are meshed.

use std::collections::hash_map::Entry;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use glam::DVec2;

use super::{ExportError, Fineness, Result, Sidecars};
use crate::brep::Solid;
use crate::formats::{self, ImageNames};
use crate::mesh::Polygons;
use crate::scene::mesh::Smoothing;
use crate::scene::{Material, MaterialTable, SceneGraph, SceneObject, Shape, ShapeBuilder};

/// A file whose images are in place, so that only its own bytes are left to write.
pub(crate) struct UsdaFile {
    pub model: SceneGraph,
    smooth: bool,
    images: ImageNames,
    pub warnings: Vec<String>,
}

impl UsdaFile {
    pub fn is_named_by(path: &Path) -> bool {
        (path.extension()).is_some_and(|own| own.eq_ignore_ascii_case("usda"))
    }

    /// With `smooth`, all meshes are written as cages.
    pub fn new(
        mut model: SceneGraph,
        smooth: bool,
        fineness: Fineness,
        sidecars: &Sidecars,
    ) -> Result<Self> {
        model.drop_invisible();
        let mut warnings = Vec::new();
        let (tolerance, angle) = (fineness.tolerance_for(&model), fineness.angle_for(&model));
        let stretches = model.stretches();
        for (object, stretch) in model.objects.iter_mut().zip(stretches) {
            if let Shape::Trimmed(trimmed) = &object.shape {
                let solid = trimmed.solid.clone();
                object.shape =
                    polygons_of(object, &solid, tolerance / stretch, angle, &mut warnings)?;
            }
        }
        if model.any(SceneObject::is_displaced) {
            warnings.push("a .usda is written without the model's displacement".into());
        }
        if model.any(|object| {
            object
                .shape
                .mesh()
                .is_some_and(|own| own.polygons.rules().chaikin)
        }) {
            warnings.push(
                "USD has no Chaikin rule, so creases of varying sharpness will wear off evenly"
                    .into(),
            );
        }
        let mut images = ImageNames::default();
        let materials = model.objects.iter().flat_map(|object| &object.materials);
        for map in materials.flat_map(Material::maps).flatten() {
            if let Entry::Vacant(entry) = images.entry(Arc::as_ptr(&map.texture)) {
                entry.insert(sidecars.write_image(&map.texture)?);
            }
        }
        Ok(Self {
            model,
            smooth,
            images,
            warnings,
        })
    }

    pub fn write(&self, output: impl Write) -> io::Result<()> {
        formats::write_usda(&self.model, self.smooth, &self.images, output)
    }
}

/// The triangles of the `solid` of an `object`, as a mesh that is never a cage.
fn polygons_of(
    object: &SceneObject,
    solid: &Solid,
    tolerance: f64,
    angle: Option<f64>,
    warnings: &mut Vec<String>,
) -> Result<Shape> {
    let (mesh, failures) = solid.mesh(tolerance, angle)?;
    warnings.extend(
        failures
            .into_iter()
            .map(|failure| object.warning_of(solid, failure).to_string()),
    );
    let materials = MaterialTable::of_solid(solid).materials;
    let material = |triangle: &[u32; 3]| {
        materials[mesh
            .patch_starts
            .partition_point(|&start| start <= triangle[0])
            - 1]
    };
    let corners = || {
        mesh.triangles
            .as_flattened()
            .iter()
            .map(|&vertex| mesh.vertices[vertex as usize])
    };
    let is_textured = object.materials.iter().any(Material::has_maps);
    let faces = (mesh.triangles.iter())
        .map(|triangle| triangle.map(|vertex| mesh.position_ids[vertex as usize]));
    let polygons = Polygons {
        materials: mesh.triangles.iter().map(material).collect(),
        normals: corners().map(|own| own.normal.into()).collect(),
        uvs: corners()
            .filter(|_| is_textured)
            .map(|own| DVec2::from(own.uv.map(f64::from)))
            .collect(),
        ..Polygons::new(
            mesh.distinct_positions()
                .map(|vertex| mesh.position(vertex)),
            faces,
        )
    };
    let builder = ShapeBuilder {
        polygons,
        ..ShapeBuilder::default()
    };
    let mut shape = builder
        .build(object.format, Vec::new())
        .map_err(ExportError::other)?
        .0
        .shape;
    if let Some(mesh) = shape.mesh_mut() {
        mesh.smoothing = Smoothing::Never;
    }
    Ok(shape)
}
