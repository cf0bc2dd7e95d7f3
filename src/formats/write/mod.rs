//! Writers for meshes. Each keeps the model's coordinates, and numbers read back exactly.

mod export;
mod glb;
mod mtl;
mod obj;
mod object;
mod output;
mod patches;
mod ply;
pub(crate) mod png;
mod stl;
mod usda;

use std::io::{self, BufWriter, Write};
use std::path::Path;

pub(crate) use self::export::{Export, ObjectMesh};
pub(crate) use self::glb::{Paths, Rigged, write_animated};
pub(crate) use self::mtl::write_materials;
pub(crate) use self::object::write_object;
use self::output::{Output, write_words};
pub use self::patches::{PatchFormat, write_curve, write_polyline};
pub(crate) use self::png::encoded;
pub(crate) use self::usda::{ImageNames, write_usda};
use crate::scene::Instance;
use crate::tessellate::TriangleMesh;

/// A format that a mesh can be written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MeshFormat {
    /// Wavefront OBJ. Patches share positions, and keep their own normals and texture coordinates.
    Obj,
    /// Binary PLY. Patches share vertices, whose normals are averaged. Texture coordinates belong to faces.
    Ply,
    /// Binary STL: bare triangles, in `f32`.
    Stl,
    /// Binary glTF 2.0. It has one index for all attributes, so seam vertices are exactly equal copies.
    Glb,
}

impl MeshFormat {
    /// The format that the extension of `path` names, in any case.
    pub fn of(path: impl AsRef<Path>) -> Option<Self> {
        match extension(path.as_ref())?.as_str() {
            "obj" => Some(Self::Obj),
            "ply" => Some(Self::Ply),
            "stl" => Some(Self::Stl),
            "glb" => Some(Self::Glb),
            _ => None,
        }
    }

    /// Writes `mesh`, through a buffer of its own.
    ///
    /// # Errors
    /// If `output` fails, or the mesh is too large for the format.
    pub fn write(self, mesh: &TriangleMesh, output: impl Write) -> io::Result<()> {
        let once = Instance::new("", 0, glam::DAffine3::IDENTITY);
        self.write_export(&Export::new(vec![ObjectMesh::plain(mesh)], &[once]), output)
    }

    pub(crate) fn write_export(self, export: &Export, mut output: impl Write) -> io::Result<()> {
        let output = &mut BufWriter::with_capacity(1 << 20, &mut output as &mut dyn Write);
        match self {
            Self::Obj => obj::write(export, output),
            Self::Ply => ply::write(export, output),
            Self::Stl => stl::write(export, output),
            Self::Glb => glb::write(export, output),
        }?;
        output.flush()
    }

    /// The most that this format moves a vertex of `export` by rounding it.
    pub(crate) fn rounding_in(self, export: &Export) -> f64 {
        let copies = export.copies.iter();
        let far = copies.filter(|copy| export.origin_of(copy) != glam::DVec3::ZERO);
        far.map(|copy| self.rounding(&export.placed(copy)))
            .fold(0.0, f64::max)
    }

    /// How much farther from the surface this format puts the vertices of `mesh`. Only STL does, and only for a model
    /// far from the origin, because it has no room for more than `f32`.
    pub fn rounding(self, mesh: &TriangleMesh) -> f64 {
        let moved = |vertex: u32| {
            mesh.position(vertex)
                .distance(mesh.position(vertex).as_vec3().as_dvec3())
        };
        if self == Self::Stl {
            mesh.distinct_positions().map(moved).fold(0.0, f64::max)
        } else {
            0.0
        }
    }
}

fn extension(path: &Path) -> Option<String> {
    Some(path.extension()?.to_str()?.to_ascii_lowercase())
}
