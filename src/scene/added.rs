//! Puts a whole [`Assembly`] into a [`GpuScene`].

use super::assembly::Assembly;
use super::graph::SceneGraph;
use super::tessellable::Tessellable;
use crate::tessellate::{GpuScene, InstanceId, ObjectId, TessellateError};

/// An object of a [`GpuScene`] that [`GpuScene::add_assembly`] has made.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AddedObject {
    /// What the scene calls it.
    pub id: ObjectId,
    /// Its number among [`Assembly::objects`]. One that has both patches and polygons is added as two, and one that
    /// has only curves not at all.
    pub object: usize,
    /// In the order of [`Assembly::instances`]. The tag of each is its number there.
    pub instances: Vec<InstanceId>,
    /// For each face that a [site](crate::Streams::with_sites) can name, its number among the object's
    /// [`materials`](crate::Scene::materials).
    pub materials: Vec<u32>,
}

impl GpuScene {
    /// Adds the objects of `assembly` with all their instances. Polygon meshes are taken as they are, or if `smooth`
    /// as the limit surfaces of their [cages](crate::Scene::cage).
    ///
    /// This fits patches to solids and analyses cages, which can take seconds. The assembly keeps those, and gets a
    /// [warning](Assembly::warnings) for each face that has to be left out.
    ///
    /// # Errors
    /// If a surface cannot be made, or is too large for the device. Nothing is added then.
    pub fn add_assembly(
        &mut self,
        assembly: &mut Assembly,
        smooth: bool,
    ) -> Result<Vec<AddedObject>, TessellateError> {
        let graph = assembly.graph_mut();
        graph.prepare_for_frames(smooth, None).map_err(invalid)?;
        let mut added = Vec::new();
        let outcome = self.add_graph(graph, smooth, &mut added);
        for object in added.iter().filter(|_| outcome.is_err()) {
            self.remove_object(object.id);
        }
        outcome.map(|()| added)
    }

    fn add_graph(
        &mut self,
        graph: &SceneGraph,
        smooth: bool,
        added: &mut Vec<AddedObject>,
    ) -> Result<(), TessellateError> {
        for (number, instances) in graph.instances_by_object().into_iter().enumerate() {
            let object = &graph.objects[number];
            for surface in object.surfaces(smooth) {
                let (surface, table) = Tessellable::new(object, surface, true).map_err(invalid)?;
                let material = |&(face, _): &(u32, u32)| table.materials[face as usize];
                let materials: Vec<u32> = surface.faces_of_sites().iter().map(material).collect();
                let own = added.push_mut(AddedObject {
                    id: surface.add_to(self)?,
                    object: number,
                    instances: Vec::new(),
                    materials: if materials.is_empty() {
                        table.materials
                    } else {
                        materials
                    },
                });
                for &instance in &instances {
                    let id = self.add_instance(own.id, graph.instances[instance].transform)?;
                    self.set_tag(id, instance as u32)?;
                    own.instances.push(id);
                }
            }
        }
        Ok(())
    }
}

fn invalid(cause: impl ToString) -> TessellateError {
    TessellateError::Invalid(cause.to_string())
}
