//! What a file becomes.

mod diagnostic;
mod figure;
mod material;
pub(crate) mod srgb;

use std::borrow::Cow;

use glam::DVec3;

pub use self::diagnostic::Diagnostic;
pub use self::figure::Figure;
pub(crate) use self::figure::{Body, Piece};
pub use self::material::{Material, Texture};
use crate::mesh::{PolygonMesh, Polygons, Scheme};
use crate::patch::{PatchError, PatchSet};
use crate::rig::RigError;
use crate::spline::{Bounds, Curve};

/// The contents of a model file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Scene {
    /// The name of the file's format, such as `"bpt"`.
    pub format: &'static str,
    /// Its smooth surfaces, if it has any.
    pub patches: Option<PatchSet>,
    /// The number of each patch's material. It is empty if all have the first.
    pub patch_materials: Vec<u32>,
    /// Its polygons, if it has any.
    pub mesh: Option<PolygonMesh>,
    /// What moves those polygons, if the file is a rig. They are its cage.
    pub figure: Option<Figure>,
    /// Polygons that meet at more than this many radians are shaded apart.
    pub shading_angle: f64,
    /// Whether [`Scene::cage`] joins triangles into quads.
    pub pairs_triangles: bool,
    /// What patches and faces refer to. The first is for those that name none.
    pub materials: Vec<Material>,
    /// Its curves.
    pub curves: Vec<Curve<DVec3>>,
    /// Which way is up. No patch format says, so this is a guess from the camera or the model's symmetry.
    pub up: Axis,
    /// What was odd about the file, but did not stop it from loading.
    pub warnings: Vec<Diagnostic>,
    /// What makes the mesh smooth.
    pub(crate) scheme: Scheme,
}

impl Scene {
    /// A scene with nothing in it yet.
    pub(crate) fn empty(format: &'static str, up: Axis) -> Self {
        Self {
            format,
            patches: None,
            patch_materials: Vec::new(),
            mesh: None,
            figure: None,
            shading_angle: 40f64.to_radians(),
            pairs_triangles: true,
            materials: vec![Material::default()],
            curves: Vec::new(),
            up,
            warnings: Vec::new(),
            scheme: Scheme::CatmullClark,
        }
    }

    /// The mesh as a cage for a limit surface: with its triangles paired, if they seem to have been quads.
    pub fn cage(&self) -> Option<Cow<'_, PolygonMesh>> {
        let mesh = self.mesh.as_ref()?;
        Some(
            self.pairs_triangles
                .then(|| mesh.with_triangles_paired())
                .flatten()
                .map_or(Cow::Borrowed(mesh), Cow::Owned),
        )
    }

    /// Poses the figure, if there is one, and moves the mesh with it. See [`Figure::set_time`].
    ///
    /// # Errors
    /// If there is no such clip, or the pose puts a vertex out of range.
    pub fn set_time(&mut self, clip: Option<usize>, time: f64) -> Result<(), RigError> {
        if let Some(figure) = &mut self.figure {
            figure.set_time(clip, time)?;
        }
        self.follow_figure()
    }

    /// Moves the mesh into the figure's pose.
    pub(crate) fn follow_figure(&mut self) -> Result<(), RigError> {
        let (Some(figure), Some(mesh)) = (&mut self.figure, &mut self.mesh) else {
            return Ok(());
        };
        for (position, &posed) in mesh.positions_mut().iter_mut().zip(figure.cage()?) {
            *position = posed;
        }
        Ok(())
    }

    /// A box around everything in the scene.
    pub fn bounds(&self) -> Bounds {
        let parts = self
            .patches
            .iter()
            .map(PatchSet::bounds)
            .chain(self.curves.iter().map(Curve::hull))
            .chain(self.mesh.iter().map(PolygonMesh::bounds));
        parts.reduce(Bounds::union).unwrap_or(Bounds {
            min: DVec3::ZERO,
            max: DVec3::ZERO,
        })
    }

    /// The number of patches.
    pub fn patch_count(&self) -> usize {
        self.patches.as_ref().map_or(0, |set| set.patches().len())
    }

    /// Whether a `.bpt` file holds all of it.
    pub(crate) fn fits_bpt(&self) -> bool {
        let is_plain = |patch: &crate::Patch| patch.weights().is_none() && !patch.is_textured();
        self.mesh.is_none()
            && self.curves.is_empty()
            && !self.has_materials()
            && self
                .patches
                .iter()
                .flat_map(PatchSet::patches)
                .all(is_plain)
    }

    pub(crate) fn has_materials(&self) -> bool {
        self.materials
            .iter()
            .any(|material| *material != Material::default())
    }

    /// This scene together with `others`, each in its own coordinates. Patches that meet are joined,
    /// and a figure stays in its pose.
    ///
    /// # Errors
    /// If the patches together are not a valid set.
    pub fn merged(mut self, others: impl IntoIterator<Item = Self>) -> Result<Self, PatchError> {
        self.figure = None;
        let mut patches = self
            .patches
            .take()
            .map_or(Vec::new(), PatchSet::into_patches);
        let mut polygons = self
            .mesh
            .take()
            .map_or_else(Polygons::default, |mesh| mesh.to_polygons());
        for other in others {
            let first = self.materials.len() as u32;
            self.patch_materials.resize(patches.len(), 0);
            self.patch_materials.extend(
                (0..other.patch_count())
                    .map(|patch| first + other.patch_materials.get(patch).unwrap_or(&0)),
            );
            if let Some(mesh) = &other.mesh {
                polygons.append(&mesh.to_polygons(), first);
            }
            patches.extend(other.patches.into_iter().flat_map(PatchSet::into_patches));
            self.materials.extend(other.materials);
            self.curves.extend(other.curves);
            self.warnings.extend(other.warnings);
        }
        self.mesh = (!polygons.faces.is_empty())
            .then(|| PolygonMesh::new(&polygons))
            .transpose()?
            .map(|(mesh, _)| mesh);
        self.patches = (!patches.is_empty())
            .then(|| PatchSet::new(patches))
            .transpose()?;
        Ok(self)
    }
}

/// A coordinate axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Axis {
    X,
    Y,
    Z,
}

impl Axis {
    /// Z, unless the model lies in the xy plane, or is centred in z but not in y, as a vessel on y = 0 is.
    pub(crate) fn guess_up(bounds: Bounds) -> Self {
        let centered = (bounds.min + bounds.max)
            .abs()
            .cmple(0.01 * (bounds.max - bounds.min));
        if bounds.min.z == bounds.max.z || centered.z && !centered.y {
            Self::Y
        } else {
            Self::Z
        }
    }
}
