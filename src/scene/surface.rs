//! The choice among kinds of surface. Exports, frames, picking and overlays all start from it.

use super::mesh::Mesh;
use super::object::SceneObject;
use super::patches::Patches;
use super::shape::Shape;
use crate::brep::Solid;
use crate::limit::LimitSurface;
use crate::patch::PatchSet;

/// What a shape is tessellated as.
#[derive(Clone, Copy)]
pub(crate) enum Surface<'a> {
    /// Trimmed faces that no patches have been fitted to.
    Solid(&'a Solid),
    Patches(&'a Patches),
    Limit(&'a LimitSurface),
    /// See [`SceneObject::displacement_table`].
    Displaced(Base<'a>),
    /// See [`SceneObject::triangles`].
    Polygons(&'a Mesh),
}

/// A surface that can be displaced.
#[derive(Clone, Copy)]
pub(crate) enum Base<'a> {
    Patches(&'a Patches),
    Limit(&'a LimitSurface),
}

impl SceneObject {
    /// One for each part of its shape but curves, if the user wants meshes `smooth` or not. A mesh
    /// stays polygons until its limit surface has been analysed.
    pub fn surfaces(&self, smooth: bool) -> impl Iterator<Item = Surface<'_>> {
        let is_displaced = self.is_displaced();
        self.shape.parts().iter().filter_map(move |part| {
            let base = match part {
                Shape::Patches(patches) => Base::Patches(patches),
                Shape::Trimmed(trimmed) => match trimmed.fitting {
                    Some(_) => Base::Patches(trimmed.patches.as_ref()?),
                    None => return Some(Surface::Solid(&trimmed.solid)),
                },
                Shape::Mesh(mesh) => match &mesh.limit {
                    Some(limit) if mesh.is_smooth(smooth) => Base::Limit(limit),
                    _ => return Some(Surface::Polygons(mesh)),
                },
                Shape::Curves(_) | Shape::Compound(_) => return None,
            };
            Some(match base {
                _ if is_displaced => Surface::Displaced(base),
                Base::Patches(patches) => Surface::Patches(patches),
                Base::Limit(limit) => Surface::Limit(limit),
            })
        })
    }
}

impl<'a> Surface<'a> {
    /// The patches or the limit surface that it is, before any displacement.
    pub fn base(self) -> Option<Base<'a>> {
        match self {
            Self::Patches(patches) => Some(Base::Patches(patches)),
            Self::Limit(limit) => Some(Base::Limit(limit)),
            Self::Displaced(base) => Some(base),
            Self::Solid(_) | Self::Polygons(_) => None,
        }
    }
}

impl<'a> Base<'a> {
    pub fn limit(self) -> Option<&'a LimitSurface> {
        match self {
            Self::Patches(_) => None,
            Self::Limit(limit) => Some(limit),
        }
    }

    pub fn patches(self) -> &'a PatchSet {
        match self {
            Self::Patches(patches) => &patches.set,
            Self::Limit(limit) => limit.patches(),
        }
    }
}
