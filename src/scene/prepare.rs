//! The slow work that comes before tessellating: fitting patches to solids, and analysing cages.

use super::diagnostic::Diagnostic;
use super::graph::SceneGraph;
use super::material::Material;
use super::object::SceneObject;
use super::shape::Shape;
use super::trimmed::{Trimmed, describe_failure};
use crate::brep::{Flaw, Solid};
use crate::limit::LimitSurface;
use crate::parallel::prelude::*;
use crate::patch::PatchError;

impl SceneObject {
    /// Says that a face of its `solid` cannot be meshed.
    pub fn warning_of(&self, solid: &Solid, failure: (usize, Flaw)) -> Diagnostic {
        Diagnostic::new(describe_failure(solid, failure, self.format)).in_file(self.name.as_ref())
    }

    /// Gives a mesh that has just replaced another its limit surface, if meshes are to be `smooth` or not.
    /// One that has none stays polygons.
    pub fn analyze_new_cage(&mut self, smooth: bool) {
        let needs_uvs = self.needs_uvs();
        if let Some(mesh) = self.shape.mesh_mut().filter(|mesh| mesh.is_smooth(smooth)) {
            mesh.limit = mesh.analyze(None, needs_uvs).ok().map(Box::new);
        }
    }

    fn needs_uvs(&self) -> bool {
        self.is_displaced() || self.materials.iter().any(Material::has_maps)
    }

    /// Fits patches to its trimmed faces, unless they have them. Returns a warning for each face that fails.
    pub fn fit(&mut self, tolerance: Option<f64>, angle: Option<f64>) -> Vec<String> {
        let [Shape::Trimmed(trimmed), ..] = self.shape.parts_mut() else {
            return Vec::new();
        };
        let failures = trimmed.fit(tolerance, angle).to_vec();
        let describe = |failure| describe_failure(&trimmed.solid, failure, self.format);
        failures.into_iter().map(describe).collect()
    }
}

impl SceneGraph {
    /// Gives each solid patches that leave room for `tolerance` wherever it is placed. Returns a
    /// warning for each face that fails, and counts those.
    pub fn fit(&mut self, tolerance: Option<f64>, angle: Option<f64>) -> Vec<Diagnostic> {
        self.fit_some(|_| true, tolerance, angle)
    }

    fn fit_some(
        &mut self,
        is_wanted: fn(&SceneObject) -> bool,
        tolerance: Option<f64>,
        angle: Option<f64>,
    ) -> Vec<Diagnostic> {
        let stretches = self.stretches();
        let objects = self.objects.par_iter_mut().zip(stretches).with_max_len(1);
        let fit = |(object, stretch): (&mut SceneObject, f64)| -> Vec<Diagnostic> {
            if !is_wanted(object) {
                return Vec::new();
            }
            let failures = object.fit(tolerance.map(|tolerance| tolerance / stretch), angle);
            let warn = |failure: &String| Diagnostic::new(failure).in_file(object.name.as_ref());
            failures.iter().map(warn).collect()
        };
        let warnings: Vec<Diagnostic> = objects.flat_map_iter(fit).collect();
        self.failed_faces += warnings.len();
        warnings
    }

    /// Makes solids of all patches, so that an angle can limit their triangles.
    pub fn make_solids(&mut self) -> Result<(), PatchError> {
        for part in self.parts_mut() {
            if let Shape::Patches(patches) = part {
                let solid = Solid::of_patches(&patches.set, &patches.materials)?;
                *part = Shape::Trimmed(Trimmed::new(solid));
            }
        }
        Ok(())
    }

    /// For each object, the limit surface that its mesh lacks if meshes are to be `smooth` or not. It can take seconds.
    ///
    /// Wherever it is placed, it is within `tolerance`, less the object's entry in `margins` if there is one.
    pub fn analyze_cages(
        &self,
        smooth: bool,
        tolerance: Option<f64>,
        margins: &[f64],
    ) -> Result<Vec<Option<LimitSurface>>, PatchError> {
        let stretches = self.stretches();
        let analyze = |(number, object): (usize, &SceneObject)| {
            let mesh = object.shape.mesh();
            let Some(mesh) = mesh.filter(|mesh| mesh.is_smooth(smooth) && mesh.limit.is_none())
            else {
                return Ok(None);
            };
            let margin = margins.get(number).unwrap_or(&0.0);
            let own = tolerance.map(|all| ((all - margin) / stretches[number]).min(f64::MAX));
            match mesh.analyze(own, object.needs_uvs()) {
                // One object with no surface does not keep the others from having theirs.
                Err(PatchError::Empty | PatchError::NoExtent) if self.objects.len() > 1 => Ok(None),
                outcome => outcome.map(Some),
            }
        };
        self.objects.par_iter().enumerate().map(analyze).collect()
    }

    /// Analyses the cages of meshes that are to be `smooth` within `tolerance`, and fits patches to solids that are displaced.
    pub fn prepare_for_frames(
        &mut self,
        smooth: bool,
        tolerance: Option<f64>,
    ) -> Result<(), PatchError> {
        self.add_limit_surfaces(self.analyze_cages(smooth, tolerance, &[])?);
        let failures = self.fit_some(SceneObject::is_displaced, tolerance, None);
        self.warnings.extend(failures);
        Ok(())
    }

    /// Takes what [`SceneGraph::analyze_cages`] has made.
    pub fn add_limit_surfaces(&mut self, surfaces: Vec<Option<LimitSurface>>) {
        for (object, surface) in self.objects.iter_mut().zip(surfaces) {
            if let (Some(mesh), Some(surface)) = (object.shape.mesh_mut(), surface) {
                mesh.limit = Some(surface.into());
            }
        }
    }

    pub fn parts_mut(&mut self) -> impl Iterator<Item = &mut Shape> {
        self.objects
            .iter_mut()
            .flat_map(|object| object.shape.parts_mut())
    }
}
