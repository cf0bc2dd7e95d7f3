//! Scenes that hold a solid: their patches, their faces that failed, and their unit.

use std::sync::Arc;

use glam::{DAffine3, DVec3};
use rayon::prelude::*;

use super::{Assembly, Axis, Diagnostic, Scene};
use crate::brep::{Flaw, Solid};
use crate::patch::{Patch, PatchError, PatchSet};

/// Of a model whose file states a unit of length.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Unit {
    /// In millimetres: the unit of the file, and that of the model's coordinates now.
    pub of_file: f64,
    pub of_model: f64,
}

impl Unit {
    /// Readers convert to millimetres.
    pub fn of_file(millimetres: f64) -> Self {
        Self {
            of_file: millimetres,
            of_model: 1.0,
        }
    }

    pub fn name(millimetres: f64) -> String {
        const NAMES: [(&str, f64); 8] = [
            ("um", 1e-3),
            ("mil", 0.0254),
            ("mm", 1.0),
            ("cm", 10.0),
            ("in", 25.4),
            ("ft", 304.8),
            ("m", 1e3),
            ("km", 1e6),
        ];
        let known = NAMES
            .iter()
            .find(|(_, size)| (size / millimetres - 1.0).abs() < 1e-4);
        known.map_or_else(|| format!("{millimetres} mm"), |(name, _)| (*name).into())
    }
}

impl From<Solid> for Scene {
    fn from(solid: Solid) -> Self {
        Self {
            solid: Some(solid.into()),
            ..Self::empty("", Axis::Z)
        }
    }
}

impl Scene {
    /// Its solid, if it is one. In an [`Assembly`] it then has no patches: see [`Solid::patches`].
    pub fn solid(&self) -> Option<&Solid> {
        self.solid.as_deref()
    }

    /// Those that only stand for a solid have no control net to show or to drag.
    pub(crate) fn editable_patches(&self) -> &[Patch] {
        let set = self.patches.as_ref().filter(|_| self.solid.is_none());
        set.map_or(&[], PatchSet::patches)
    }

    /// The name and the kind of surface of the face that a patch stands for.
    pub(crate) fn face_of_patch(&self, patch: usize) -> Option<(String, &'static str)> {
        let face = *self.fitting.as_ref()?.faces.get(patch)? as usize;
        Some((
            self.name_of_face(face),
            self.solid()?.faces[face].surface.name(),
        ))
    }

    /// Gives a solid its patches, unless it has them.
    pub(crate) fn fit(&mut self, tolerance: Option<f64>, angle: Option<f64>) {
        let Some(solid) = self.solid.as_ref().filter(|_| self.fitting.is_none()) else {
            return;
        };
        let (patches, fitting) = solid.fit(tolerance, angle);
        let material = |&face: &u32| solid.faces[face as usize].material;
        self.patch_materials = fitting.faces.iter().map(material).collect();
        self.patches = patches;
        self.fitting = Some(fitting.into());
    }

    /// Makes a solid of its patches, so that an angle can limit their triangles.
    pub(crate) fn trim_patches(&mut self) -> Result<(), PatchError> {
        if let (Some(set), None) = (&self.patches, &self.solid) {
            self.solid = Some(Arc::new(Solid::of_patches(set, &self.patch_materials)?));
            self.patches = None;
        }
        Ok(())
    }

    /// What its file calls a face of its solid.
    fn name_of_face(&self, face: usize) -> String {
        let entity = self
            .solid
            .as_ref()
            .map_or(0, |solid| solid.faces[face].entity);
        match self.format {
            "step" => format!("#{entity}"),
            "obj" | "rib" => format!("on line {entity}"),
            _ => entity.to_string(),
        }
    }

    pub(crate) fn describe(&self, (face, flaw): (usize, Flaw)) -> String {
        format!(
            "face {} cannot be meshed, and is left out: {flaw}",
            self.name_of_face(face)
        )
    }
}

impl Assembly {
    pub(crate) fn has_solids(&self) -> bool {
        self.scenes().any(|scene| scene.solid.is_some())
    }

    /// Gives each solid patches that leave room for `tolerance` wherever it is placed. Returns a
    /// warning for each face that fails, and counts those.
    pub(crate) fn fit(&mut self, tolerance: Option<f64>, angle: Option<f64>) -> Vec<Diagnostic> {
        let stretches = self.stretches();
        let objects = self.objects.par_iter_mut().zip(stretches).with_max_len(1);
        let unfitted = objects.filter(|(object, _)| object.scene.fitting.is_none());
        let warnings: Vec<Diagnostic> = unfitted
            .flat_map_iter(|(object, stretch)| {
                object
                    .scene
                    .fit(tolerance.map(|tolerance| tolerance / stretch), angle);
                let failures = object
                    .scene
                    .fitting
                    .iter()
                    .flat_map(|fitting| &fitting.failures);
                let warn = |&failure: &(usize, Flaw)| {
                    Diagnostic::new(object.scene.describe(failure)).in_file(object.name.as_ref())
                };
                failures.map(warn).collect::<Vec<Diagnostic>>()
            })
            .collect();
        self.failed_faces += warnings.len();
        warnings
    }

    /// Drops the patches of its solids, so that an export takes their own faces.
    pub(crate) fn unfit(&mut self) {
        for object in &mut self.objects {
            if let Some(fitting) = object.scene.fitting.take() {
                object.scene.patches = None;
                self.failed_faces = self.failed_faces.saturating_sub(fitting.failures.len());
            }
        }
    }

    /// Measures it in a unit of so many millimetres, if its file states one.
    pub(crate) fn set_unit(&mut self, millimetres: f64) {
        let Some(unit) = &mut self.unit else {
            return;
        };
        let scale = std::mem::replace(&mut unit.of_model, millimetres) / millimetres;
        for instance in &mut self.instances {
            instance.transform = DAffine3::from_scale(DVec3::splat(scale)) * instance.transform;
        }
    }
}
