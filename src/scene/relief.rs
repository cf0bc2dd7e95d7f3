//! The displacement of a scene, which its materials hold.

use super::{Assembly, Scene, Smooth};
use crate::patch::PatchSet;
use crate::tessellate::displace::{Displacement, Ground};

/// The default scale, relative to the model's diagonal.
const SCALE: f64 = 0.01;

/// Patches that are ready to be displaced, and the number of each one's material.
pub(crate) struct Relief {
    pub ground: Ground,
    pub materials: Vec<u32>,
    pub displacement: Displacement,
}

impl Scene {
    /// An object has one: that of the first material with any.
    pub(crate) fn displacement(&self) -> Option<&Displacement> {
        self.materials
            .iter()
            .find_map(|material| material.displacement.as_ref())
    }

    fn relief(&self, set: &PatchSet, material: impl Fn(usize) -> u32) -> Option<Relief> {
        let displacement = self.displacement()?.clone();
        let materials: Vec<u32> = (0..set.patches().len()).map(material).collect();
        let is_displaced = |patch: usize| {
            self.materials
                .get(materials[patch] as usize)
                .is_some_and(|own| own.displacement.is_some())
        };
        Some(Relief {
            ground: Ground::new(set, is_displaced),
            materials,
            displacement,
        })
    }

    pub(crate) fn relief_of_patches(&self) -> Option<Relief> {
        self.relief(self.patches.as_ref()?, |patch| {
            self.patch_materials.get(patch).copied().unwrap_or(0)
        })
    }

    pub(crate) fn relief_of_limit(&self, Smooth { cage, limit }: &Smooth) -> Option<Relief> {
        self.displacement()?;
        self.relief(&limit.textured_patches(), |patch| {
            cage.material(limit.faces()[patch])
        })
    }
}

impl Assembly {
    pub(crate) fn displacement(&self) -> Option<&Displacement> {
        self.scenes().find_map(Scene::displacement)
    }

    pub(crate) fn displacements_mut(&mut self) -> impl Iterator<Item = &mut Displacement> {
        let materials = self
            .objects
            .iter_mut()
            .flat_map(|object| &mut object.scene.materials);
        materials.filter_map(|material| material.displacement.as_mut())
    }

    /// In the units of its objects, for a model whose box has this `diagonal`.
    pub(crate) fn default_displacement_scale(&self, diagonal: f64) -> f64 {
        SCALE * diagonal * self.unit.map_or(1.0, |unit| unit.of_model)
    }
}
