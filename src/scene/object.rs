//! A shape with its materials and its rig, which is stored once however often it is placed.

use glam::DMat3;

use super::figure::Figure;
use super::material::Material;
use super::material_table::MaterialTable;
use super::mesh::Mesh;
use super::shape::Shape;
use crate::rig::RigError;
use crate::tessellate::TriangleMesh;

#[derive(Clone, Debug)]
pub(crate) struct SceneObject {
    /// It may be empty.
    pub name: String,
    /// The name of the format of its file.
    pub format: &'static str,
    pub shape: Shape,
    /// What moves its mesh, with the clips for that.
    pub rig: Option<Figure>,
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
            materials: vec![Material::default()],
            from_model: DMat3::IDENTITY,
        }
    }

    pub fn is_displaced(&self) -> bool {
        let mut materials = self.materials.iter();
        materials.any(|material| material.displacement.is_some())
    }

    /// Chooses the creases and quads of a rigged mesh now, so that every pose has the same.
    pub fn settle_cage(&mut self) {
        if let (Some(_), Some(mesh)) = (&self.rig, self.shape.mesh_mut()) {
            mesh.polygons = mesh.cage();
            mesh.pairs_triangles = false;
        }
    }

    /// Poses its rig, if it has one, and moves its mesh with that. See [`Figure::set_time`].
    pub fn set_time(&mut self, clip: Option<usize>, time: f64) -> Result<(), RigError> {
        if let Some(rig) = &mut self.rig {
            rig.set_time(clip, time)?;
        }
        self.follow_rig()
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
            return Ok((rig.skinned()?, rig.material_table(rig.colors.clone())));
        }
        let (triangles, materials, colors) =
            TriangleMesh::with_materials(&mesh.polygons, mesh.shading_angle);
        let table = MaterialTable::with_vertex_colors(materials, colors);
        Ok((triangles, table))
    }
}
