//! A shape with its materials and its rig, which is stored once however often it is placed.

use std::sync::Arc;

use glam::DMat3;

use super::animation::{Change, Cue, Deformer};
use super::figure::Figure;
use super::material::Material;
use super::material_table::MaterialTable;
use super::mesh::Mesh;
use super::shape::Shape;
use crate::rig::RigError;
use crate::tessellate::{Displacement, TriangleMesh};

#[derive(Clone, Debug)]
pub(crate) struct SceneObject {
    /// It may be empty.
    pub name: String,
    /// The name of the format of its file.
    pub format: &'static str,
    pub shape: Shape,
    /// What moves its mesh, with the clips for that.
    pub rig: Option<Figure>,
    /// What changes its shape, if it has no rig.
    pub deformer: Option<Arc<dyn Deformer>>,
    /// What patches and faces refer to. The first is for those that name none.
    pub materials: Vec<Material>,
    /// If it is displaced: what takes a step in the model to its own coordinates, but for a rotation.
    pub from_model: DMat3,
}

impl SceneObject {
    /// With no name, no rig and the default material.
    pub fn new(format: &'static str, shape: Shape) -> Self {
        Self {
            name: String::new(),
            format,
            shape,
            rig: None,
            deformer: None,
            materials: vec![Material::default()],
            from_model: DMat3::IDENTITY,
        }
    }

    pub fn is_displaced(&self) -> bool {
        let mut materials = self.materials.iter();
        materials.any(|material| material.displacement.is_some())
    }

    pub fn displacements_mut(&mut self) -> impl Iterator<Item = &mut Displacement> {
        let materials = self.materials.iter_mut();
        materials.filter_map(|material| material.displacement.as_mut())
    }

    /// Chooses the creases and quads of a rigged mesh now, so that every pose has the same.
    pub fn settle_cage(&mut self) {
        if let (Some(_), Some(mesh)) = (&self.rig, self.shape.mesh_mut()) {
            mesh.polygons = mesh.cage();
            mesh.pairs_triangles = false;
        }
    }

    /// Poses its rig and moves its mesh with that, or deforms its shape. `None` if it has nothing that moves.
    pub fn set_time(&mut self, cue: Cue) -> Result<Option<Change>, RigError> {
        if let Some(deformer) = &self.deformer {
            return deformer.deform(cue.seconds, &mut self.shape).map(Some);
        }
        let Some(rig) = &mut self.rig else {
            return Ok(None);
        };
        rig.set_time(cue.moment.clip, cue.moment.time)?;
        self.follow_rig()?;
        Ok(Some(Change::Moved))
    }

    /// Leaves it in its present pose for good.
    pub fn freeze(&mut self) {
        self.rig = None;
        self.deformer = None;
    }

    /// Whether a pose decides where its points are, so that they cannot be edited.
    pub fn is_posed(&self) -> bool {
        self.rig.is_some() || self.deformer.is_some()
    }

    /// Moves its mesh into the pose of its rig.
    pub fn follow_rig(&mut self) -> Result<(), RigError> {
        match (&mut self.rig, self.shape.mesh_mut()) {
            (Some(rig), Some(mesh)) => rig.move_mesh(mesh.polygons_mut()),
            _ => Ok(()),
        }
    }

    /// The polygons of its `mesh` as they are, or its rig's triangles as they were authored.
    pub fn triangles(&self, mesh: &Mesh) -> Result<(TriangleMesh, MaterialTable), RigError> {
        if let Some(rig) = &self.rig {
            return Ok((rig.skinned()?, rig.own_material_table()));
        }
        let (triangles, materials, colors) =
            TriangleMesh::with_materials(&mesh.polygons, mesh.shading_angle);
        let table = MaterialTable::with_vertex_colors(materials, colors);
        Ok((triangles, table))
    }
}
