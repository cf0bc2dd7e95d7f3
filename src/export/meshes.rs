//! The meshes of a model, and the file that they become.

use std::io::{self, Write};

use glam::DVec3;

use super::{Result, Sidecars};
use crate::formats::{self, Export, MeshFormat, ObjectMesh};
use crate::scene::Assembly;
use crate::tessellate::{Statistics, TriangleMesh};
use crate::words::rounded_up;

pub(crate) struct Meshes {
    pub model: Assembly,
    pub(super) format: MeshFormat,
    /// One for each of the model's objects.
    pub objects: Vec<ObjectMesh<'static>>,
    pub(super) polylines: Vec<Vec<DVec3>>,
    /// With every instance counted.
    pub statistics: Statistics,
    /// A warning for each face that could not be meshed.
    pub failures: Vec<String>,
}

/// A file whose materials and images are in place, so that only its own bytes are left to write.
pub(crate) struct MeshFile<'a> {
    format: MeshFormat,
    export: Export<'a>,
    polylines: &'a [Vec<DVec3>],
    /// With the vertices counted as this format stores them.
    pub statistics: Statistics,
    pub warning: Option<String>,
}

impl Meshes {
    pub fn failed_faces(&self) -> usize {
        self.model.failed_faces + self.failures.len()
    }

    /// Hands the meshes over to their file, and writes what goes beside it.
    pub fn file(&mut self, sidecars: &Sidecars) -> Result<MeshFile<'_>> {
        let format = self.format;
        let mut objects: Vec<ObjectMesh> = std::mem::take(&mut self.objects);
        for (mesh, object) in objects.iter_mut().zip(&self.model.objects) {
            mesh.name = &object.name;
            mesh.materials = &object.scene.materials;
        }
        let mut export = Export::new(objects, &self.model.instances);
        export.upright = self.model.upright();
        match format {
            MeshFormat::Obj if export.materials.len() > 1 => {
                export.library = Some(sidecars.write_library(&export.materials)?);
            }
            MeshFormat::Ply => {
                let textures = export.textures().into_iter();
                let names = textures.map(|texture| sidecars.write_image(texture));
                export.image_names = names.collect::<Result<_>>()?;
            }
            _ => {}
        }

        let mut warning = None;
        if self.statistics.error.is_none() {
            warning =
                warning_of_rounding(format.rounding_in(&export), self.model.bounds().diagonal());
        }
        let count = |mesh: &TriangleMesh| match format {
            MeshFormat::Glb => mesh.vertices.len(),
            _ => mesh.distinct_positions().count(),
        };
        let vertices = export.total(count) + self.polylines.iter().map(Vec::len).sum::<usize>();
        Ok(MeshFile {
            format,
            export,
            polylines: &self.polylines,
            statistics: Statistics {
                vertices,
                ..self.statistics
            },
            warning,
        })
    }
}

impl MeshFile<'_> {
    pub fn write(&self, mut output: impl Write) -> io::Result<()> {
        self.format.write_export(&self.export, &mut output)?;
        for polyline in self.polylines {
            formats::write_polyline(polyline, &mut output)?;
        }
        Ok(())
    }
}

/// Near the origin, `f32` keeps a millionth of a model's size.
fn warning_of_rounding(rounding: f64, diagonal: f64) -> Option<String> {
    (rounding > 1e-6 * diagonal).then(|| format!(
        "STL holds only f32, which this far from the origin rounds vertices by up to {}; .obj, .ply and .glb keep them",
        rounded_up(rounding)
    ))
}
