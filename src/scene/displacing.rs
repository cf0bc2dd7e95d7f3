//! The displaced objects of a model. Heights have the same size in the model, however each is placed.

use glam::DMat3;

use super::graph::SceneGraph;
use super::material_table::MaterialTable;
use super::object::SceneObject;
use super::surface::Base;
use crate::hashed::HashMap;
use crate::spline::stretch;
use crate::tessellate::displace::{BaseSurface, DisplacedSurface, Displacement, DisplacementTable};
use crate::tessellate::{Options, TessellateError};

/// The default scale of a displacement, as a share of the diagonal of the model's box.
pub(crate) const DEFAULT_HEIGHT: f64 = 0.01;

impl SceneObject {
    /// For a surface of this object whose faces have these `materials`.
    pub fn displacement_table(&self, materials: &[u32]) -> DisplacementTable {
        let all = self.materials.iter();
        DisplacementTable {
            displacements: all.map(|own| own.displacement.clone()).collect(),
            materials: materials.into(),
            to_object: self.from_model,
        }
    }
}

impl Base<'_> {
    /// Calls `work` with the surface as the materials of its `object` displace it, in the form that suits `options`.
    pub fn displaced<T>(
        self,
        object: &SceneObject,
        options: &Options,
        work: impl FnOnce(&DisplacedSurface) -> Result<T, TessellateError>,
    ) -> Result<T, TessellateError> {
        let with_table = |base: BaseSurface, materials: &[u32]| {
            let table = &object.displacement_table(materials);
            work(&DisplacedSurface { base, table })
        };
        match self {
            Self::Patches(patches) => {
                let (packed, table) = patches.packed(false);
                with_table(BaseSurface::of_pieces(&packed), &table.materials)
            }
            Self::Limit(limit) => {
                let materials = MaterialTable::of_limit(limit).materials;
                limit.with_base(options, |base| with_table(base, &materials))?
            }
        }
    }
}

impl SceneGraph {
    pub fn displacements(&self) -> impl Iterator<Item = &Displacement> {
        let materials = self.objects.iter().flat_map(|object| &object.materials);
        materials.filter_map(|material| material.displacement.as_ref())
    }

    pub fn displacements_mut(&mut self) -> impl Iterator<Item = &mut Displacement> {
        (self.objects.iter_mut()).flat_map(SceneObject::displacements_mut)
    }

    /// The most that any point of a flat face moves.
    pub fn greatest_height(&self) -> f64 {
        let heights = self.displacements().map(Displacement::reach);
        heights.fold(0.0, f64::max)
    }

    /// The most that any point moves, even at a sharp corner.
    pub fn greatest_step(&self) -> f64 {
        let steps = self.displacements().map(Displacement::greatest_step);
        steps.fold(0.0, f64::max)
    }

    /// Tells each displaced object how its instances stretch it. Those that stretch it in another way than its
    /// first then have another surface, so they get a copy of it.
    pub fn settle_displaced_instances(&mut self) {
        let mut settled: HashMap<(usize, [i64; 10]), usize> = HashMap::default();
        let mut is_taken = vec![false; self.objects.len()];
        for instance in &mut self.instances {
            let original = instance.object;
            let matrix = instance.transform.matrix3;
            // A transform that flattens an object leaves its heights as they are in the object.
            let is_flat = matrix.determinant().abs() <= 1e-9 * stretch(&matrix).powi(3);
            if !self.objects[original].is_displaced() || is_flat {
                continue;
            }
            let settle = || {
                let mut number = original;
                if std::mem::replace(&mut is_taken[original], true) {
                    number = self.objects.len();
                    self.objects.push(self.objects[original].clone());
                }
                self.objects[number].from_model = matrix.inverse();
                number
            };
            let key = (original, stretching(&matrix));
            instance.object = *settled.entry(key).or_insert_with(settle);
        }
    }
}

/// Equal for matrices that differ only by a rotation or a mirror after them, to five digits.
fn stretching(matrix: &DMat3) -> [i64; 10] {
    let size = stretch(matrix);
    let squares = (matrix.transpose() * *matrix / (size * size)).to_cols_array();
    let entry = |index: usize| squares.get(index).copied().unwrap_or(size.ln());
    std::array::from_fn(|index| (1e5 * entry(index)).round() as i64)
}
