//! Which displacement each face of a surface has.

use std::sync::Arc;

use glam::{DMat3, Vec4};

use super::displacement::{Displacement, Source};
use crate::spline::{Bounds, stretch};
use crate::tessellate::TessellateError;
use crate::tessellate::nets::Precision;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct DisplacementTable {
    /// One for each material. A function is always alone here.
    pub displacements: Vec<Option<Displacement>>,
    /// The number of the material of each patch, or of each face of a limit surface. It is empty if
    /// all have the first.
    pub materials: Arc<[u32]>,
    /// From the space in which heights are lengths and normals are taken, to the object's own.
    pub to_object: DMat3,
}

impl DisplacementTable {
    /// With `displacement` on every face.
    pub fn uniform(displacement: &Displacement) -> Self {
        Self {
            displacements: vec![Some(displacement.clone())],
            materials: Arc::default(),
            to_object: DMat3::IDENTITY,
        }
    }

    pub fn all(&self) -> impl Iterator<Item = &Displacement> {
        self.displacements.iter().flatten()
    }

    pub fn material(&self, face: usize) -> usize {
        self.materials.get(face).copied().unwrap_or(0) as usize
    }

    pub fn of_face(&self, face: usize) -> Option<&Displacement> {
        self.displacements.get(self.material(face))?.as_ref()
    }

    /// The code of its function, if it has one.
    pub fn function(&self) -> Option<&str> {
        self.all().find_map(|own| match &*own.source {
            Source::Function { wgsl, .. } => Some(wgsl.as_str()),
            Source::Map(_) => None,
        })
    }

    /// The most that it moves a point, in the object's units.
    pub fn reach(&self) -> f64 {
        let height = self
            .all()
            .map(Displacement::greatest_step)
            .fold(0.0, f64::max);
        height * stretch(&self.to_object)
    }

    /// A box around all that it can make of a surface within `bounds`.
    pub fn around(&self, bounds: Bounds) -> Bounds {
        bounds.padded(self.reach())
    }

    /// That of the displaced surface. Errors are measured from its points, so the least that can be
    /// told is several times their rounding.
    pub fn precision(&self, base: &Precision) -> Precision {
        let of_heights = f64::from(f32::EPSILON) / 2.0 * self.reach();
        let resolution = 6.0 * (base.resolution + of_heights);
        Precision {
            resolution,
            noise: resolution.max(base.noise + 4.0 * of_heights),
            ..*base
        }
    }

    /// Whether the two differ only in the parameters of a function, if at all.
    pub fn is_like(&self, other: &Self) -> bool {
        let without_parameters = |table: &Self| {
            let mut table = table.clone();
            for displacement in table.displacements.iter_mut().flatten() {
                displacement.parameters = Vec4::ZERO;
            }
            table
        };
        without_parameters(self) == without_parameters(other)
    }

    pub fn check(&self) -> Result<(), TessellateError> {
        self.all().try_for_each(Displacement::check)
    }
}
