//! The shape of an object that consists of Bézier patches.

use glam::Vec4;

use super::material_table::{Colors, Gradient, MaterialTable};
use crate::patch::join::find_grids;
use crate::patch::{Patch, PatchSet};
use crate::tessellate::packed::Packed;

#[derive(Clone, Debug)]
pub(crate) struct Patches {
    pub set: PatchSet,
    /// The number of each patch's material. It is empty if all have the first.
    pub materials: Vec<u32>,
    /// Linear, with alpha, at the corners of each patch. It is empty if there are none.
    pub colors: Vec<[Vec4; 4]>,
    /// Set if they were fitted to a solid: the most that its edges miss its faces.
    pub gap: Option<f64>,
}

impl Patches {
    /// With the first material, and no colours.
    pub fn plain(set: PatchSet) -> Self {
        Self {
            set,
            materials: Vec::new(),
            colors: Vec::new(),
            gap: None,
        }
    }

    pub fn material(&self, patch: usize) -> u32 {
        self.materials.get(patch).copied().unwrap_or(0)
    }

    /// In the tessellator's form. If `may_join`, each smooth grid of patches becomes one face.
    pub fn packed(&self, may_join: bool) -> (Packed, MaterialTable) {
        let may_join = may_join && self.colors.is_empty() && self.gap.is_none();
        let grids = may_join.then(|| find_grids(&self.set, &self.materials));
        let packed = Packed::of_patches(&self.set, grids.as_deref());
        let faces = packed.tables.faces.iter();
        let materials = faces.map(|info| self.material(info.first_patch as usize));
        let mut table = MaterialTable::without_colors(materials.collect());
        if self.colors.len() == self.set.patches().len() {
            let gradient = |(patch, &colors): (&Patch, &[Vec4; 4])| Gradient {
                colors,
                uvs: patch.uvs().map(|uv| uv.as_vec2()),
            };
            let colored = self.set.patches().iter().zip(&self.colors);
            table.colors = Colors::ByFace(colored.map(gradient).collect());
        }
        (packed, table)
    }
}
