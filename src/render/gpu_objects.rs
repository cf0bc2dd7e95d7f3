//! The objects of the GPU's scene, each with its materials.

use super::material_groups::MaterialGroups;
use super::material_table::GpuMaterialTable;
use super::{Gpu, RenderError, SceneState};
use crate::hashed::HashMap;
use crate::scene::tessellable::Tessellable;
use crate::scene::{Material, MaterialTable, srgb};
use crate::tessellate::{GpuScene, InstanceId, ObjectId};

pub(crate) struct GpuObjects {
    pub(super) gpu: Gpu,
    pub scene: GpuScene,
    pub(super) material_groups: MaterialGroups,
    pub(super) material_tables: HashMap<ObjectId, GpuMaterialTable>,
}

impl GpuObjects {
    pub(super) fn new(gpu: &Gpu) -> Self {
        Self {
            gpu: gpu.clone(),
            scene: gpu.scene(),
            material_groups: MaterialGroups::new(gpu),
            material_tables: HashMap::default(),
        }
    }

    /// `squares` is the number of the checker's for each unit of texture coordinates.
    pub(super) fn add(
        &mut self,
        tessellable: Tessellable,
        materials: &[Material],
        table: &MaterialTable,
        squares: u32,
    ) -> Result<ObjectId, RenderError> {
        let groups = &mut self.material_groups;
        let faces = tessellable.faces_of_sites();
        let mut gpu_table =
            GpuMaterialTable::new(&self.gpu, groups, materials, table, &faces, squares);
        if let Tessellable::Triangles(mesh) = &tessellable {
            gpu_table.find_runs(mesh);
        }
        let id = tessellable.add_to(&mut self.scene)?;
        self.material_tables.insert(id, gpu_table);
        Ok(id)
    }

    /// Gives `object` an instance like the one of `model` with this `number`.
    pub(super) fn place(
        &mut self,
        object: ObjectId,
        model: &SceneState,
        number: usize,
    ) -> Result<InstanceId, RenderError> {
        let instance = &model.graph().instances[number];
        let own = self.scene.add_instance(object, instance.transform)?;
        self.scene.set_hidden(own, !model.is_shown(number))?;
        if let Some(color) = instance.color {
            self.scene.set_tag(own, srgb::tag(color))?;
        }
        Ok(own)
    }

    pub(super) fn remove(&mut self, object: ObjectId) {
        self.scene.remove_object(object);
        self.material_tables.remove(&object);
    }

    /// The bytes of its buffers and textures.
    pub(super) fn memory(&self) -> u64 {
        let tables = self
            .material_tables
            .values()
            .map(|table| table.records.size());
        self.scene.memory() + tables.sum::<u64>() + self.material_groups.memory()
    }
}
