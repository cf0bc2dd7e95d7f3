//! What a file becomes.

mod assembly;
mod dense;
mod diagnostic;
mod figure;
mod flatten;
mod material;
mod paint;
mod relief;
mod solids;
pub(crate) mod srgb;

use std::borrow::Cow;
use std::sync::Arc;

use glam::{DMat3, DVec3, Vec4};

pub use self::assembly::{Assembly, Instance, Object};
pub(crate) use self::diagnostic::Concern;
pub use self::diagnostic::Diagnostic;
pub use self::figure::Figure;
pub(crate) use self::figure::{Body, Piece};
pub(crate) use self::material::{Alpha, Filter, Finish, Levels, Map, Sampler, Wrap};
pub use self::material::{Material, Texture};
pub(crate) use self::paint::{Colors, Paint, Smooth};
pub(crate) use self::relief::Relief;
pub(crate) use self::solids::Unit;
use crate::brep::{Fitting, Solid};
use crate::mesh::{PolygonMesh, Scheme};
use crate::patch::{Patch, PatchSet};
use crate::rig::RigError;
use crate::spline::{Bounds, Curve};

/// The contents of a model file with every instance copied, or one object of an [`Assembly`].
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
    /// Whether the file says that the mesh is a cage, so that it is always shown smooth.
    pub(crate) is_cage: bool,
    /// Whether the mesh's vertices have been moved onto its limit surface, so that it is not smoothed again.
    pub(crate) is_snapped: bool,
    /// Linear, with alpha, at the corners of each patch. It is empty if there are none.
    pub(crate) patch_colors: Vec<[Vec4; 4]>,
    /// See [`Assembly::is_left_handed`].
    pub(crate) is_left_handed: bool,
    /// Once it has a fitting, the patches are those that stand for it.
    pub(crate) solid: Option<Arc<Solid>>,
    pub(crate) fitting: Option<Arc<Fitting>>,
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
            is_cage: false,
            is_snapped: false,
            patch_colors: Vec::new(),
            is_left_handed: false,
            solid: None,
            fitting: None,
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

    /// Chooses a figure's creases and quads now, so that every pose has the same.
    pub(crate) fn settle_cage(&mut self) {
        if self.figure.is_some() {
            self.mesh = self.cage().map(Cow::into_owned);
            self.pairs_triangles = false;
        }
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
            .chain(self.bare_solid().map(Solid::bounds))
            .chain(self.curves.iter().map(Curve::hull))
            .chain(self.mesh.iter().map(PolygonMesh::bounds));
        parts.reduce(Bounds::union).unwrap_or(Bounds {
            min: DVec3::ZERO,
            max: DVec3::ZERO,
        })
    }

    /// One that has no patches to stand for it.
    fn bare_solid(&self) -> Option<&Solid> {
        self.solid().filter(|_| self.patches.is_none())
    }

    /// The control points of its patches, the vertices of its mesh, and some points of its solid.
    pub(crate) fn points(&self) -> impl Iterator<Item = DVec3> {
        let control_points = self
            .patches
            .iter()
            .flat_map(PatchSet::patches)
            .flat_map(Patch::points);
        control_points
            .chain(self.mesh.iter().flat_map(PolygonMesh::positions))
            .copied()
            .chain(self.bare_solid().into_iter().flat_map(Solid::landmarks))
    }

    /// The number of patches.
    pub fn patch_count(&self) -> usize {
        self.patches.as_ref().map_or(0, |set| set.patches().len())
    }

    /// Whether a `.bpt` file holds all of it.
    pub(crate) fn fits_bpt(&self) -> bool {
        let is_plain = |patch: &Patch| patch.weights().is_none() && !patch.is_textured();
        self.mesh.is_none()
            && self.curves.is_empty()
            && !self.has_materials()
            && self.patch_colors.is_empty()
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
}

impl From<PatchSet> for Scene {
    fn from(patches: PatchSet) -> Self {
        let up = Axis::guess_up(patches.bounds());
        Self {
            patches: Some(patches),
            ..Self::empty("", up)
        }
    }
}

impl From<PolygonMesh> for Scene {
    fn from(mesh: PolygonMesh) -> Self {
        Self {
            mesh: Some(mesh),
            ..Self::empty("", Axis::Y)
        }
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
    /// With this axis up: the scale that exchanges front and back.
    pub(crate) fn mirror(self) -> DVec3 {
        match self {
            Self::Y => DVec3::new(1.0, 1.0, -1.0),
            Self::X | Self::Z => DVec3::new(1.0, -1.0, 1.0),
        }
    }

    /// With this axis up: the right, the up and the front, as columns.
    pub(crate) fn frame(self, is_left_handed: bool) -> DMat3 {
        let right_handed = match self {
            Self::X => DMat3::from_cols(DVec3::Z, DVec3::X, DVec3::Y),
            Self::Y => DMat3::IDENTITY,
            Self::Z => DMat3::from_cols(DVec3::X, DVec3::Z, DVec3::NEG_Y),
        };
        if is_left_handed {
            DMat3::from_diagonal(self.mirror()) * right_handed
        } else {
            right_handed
        }
    }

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
