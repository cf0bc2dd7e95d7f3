//! The kinds of geometry that an object can have.

use glam::DVec3;

use super::mesh::Mesh;
use super::patches::Patches;
use super::trimmed::Trimmed;
use crate::brep::Solid;
use crate::patch::Patch;
use crate::spline::{Bounds, Curve};

#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Patches(Patches),
    Trimmed(Trimmed),
    Mesh(Mesh),
    Curves(Vec<Curve<DVec3>>),
    /// Shapes of different kinds that a file gives as one object, as OBJ and RIB may. It can be empty.
    Compound(Vec<Shape>),
}

impl Shape {
    /// Whichever of these there are. `surface` is of patches or of trimmed faces.
    pub fn of(surface: Option<Self>, mesh: Option<Mesh>, curves: Vec<Curve<DVec3>>) -> Self {
        let mut parts = Vec::from_iter(surface);
        parts.extend(mesh.map(Self::Mesh));
        parts.extend((!curves.is_empty()).then_some(Self::Curves(curves)));
        match parts.len() {
            1 => parts.remove(0),
            _ => Self::Compound(parts),
        }
    }

    /// Those of a compound, or else itself.
    pub fn parts(&self) -> &[Self] {
        match self {
            Self::Compound(parts) => parts,
            only => std::slice::from_ref(only),
        }
    }

    pub fn parts_mut(&mut self) -> &mut [Self] {
        match self {
            Self::Compound(parts) => parts,
            only => std::slice::from_mut(only),
        }
    }

    /// Its own, or those that have been fitted to its trimmed faces.
    pub fn patches(&self) -> Option<&Patches> {
        self.parts().iter().find_map(|part| match part {
            Self::Patches(patches) => Some(patches),
            Self::Trimmed(trimmed) => trimmed.patches.as_ref(),
            _ => None,
        })
    }

    pub fn trimmed(&self) -> Option<&Trimmed> {
        self.parts().iter().find_map(|part| match part {
            Self::Trimmed(trimmed) => Some(trimmed),
            _ => None,
        })
    }

    pub fn mesh(&self) -> Option<&Mesh> {
        self.parts().iter().find_map(|part| match part {
            Self::Mesh(mesh) => Some(mesh),
            _ => None,
        })
    }

    pub fn mesh_mut(&mut self) -> Option<&mut Mesh> {
        self.parts_mut().iter_mut().find_map(|part| match part {
            Self::Mesh(mesh) => Some(mesh),
            _ => None,
        })
    }

    pub fn curves(&self) -> &[Curve<DVec3>] {
        match self.parts() {
            [.., Self::Curves(curves)] => curves,
            _ => &[],
        }
    }

    /// The list of [`Shape::patches`].
    pub fn patch_list(&self) -> &[Patch] {
        self.patches().map_or(&[], |patches| patches.set.patches())
    }

    /// Those that only stand for a solid have no control net to show or to drag.
    pub fn editable_patches(&self) -> &[Patch] {
        self.trimmed().map_or(self.patch_list(), |_| &[])
    }

    /// The positions of its mesh's vertices.
    pub fn vertices(&self) -> &[DVec3] {
        self.mesh().map_or(&[], |mesh| mesh.polygons.positions())
    }

    pub fn bounds(&self) -> Bounds {
        let patches = self.patches().map(|patches| patches.set.bounds());
        let boxes = (patches.into_iter())
            .chain(self.solid_without_patches().map(Solid::bounds))
            .chain(self.curves().iter().map(Curve::hull))
            .chain(self.mesh().map(|mesh| mesh.polygons.bounds()));
        boxes.reduce(Bounds::union).unwrap_or(Bounds::ORIGIN)
    }

    /// The control points of its patches, the vertices of its mesh, and some points of its solid.
    pub fn points(&self) -> impl Iterator<Item = DVec3> {
        let control_points = self.patch_list().iter().flat_map(Patch::points);
        let on_solid = self
            .solid_without_patches()
            .into_iter()
            .flat_map(Solid::landmarks);
        control_points
            .chain(self.vertices())
            .copied()
            .chain(on_solid)
    }

    fn solid_without_patches(&self) -> Option<&Solid> {
        let trimmed = self.trimmed().filter(|trimmed| trimmed.patches.is_none());
        trimmed.map(|trimmed| &*trimmed.solid)
    }
}
