//! A model that is ready to become triangles or patches.

use glam::DVec3;

use super::mill::Mill;
use super::{ExportError, Fineness, Mesher, Meshes, Result};
use crate::formats::MeshFormat;
use crate::patch::Patch;
use crate::scene::{Assembly, Diagnostic, Instance, Scene, Smooth};
use crate::spline::Curve;
use crate::tessellate::{Options, Statistics};
use crate::words::grouped;

/// The default tolerance, relative to the model's diagonal.
const TOLERANCE: f64 = 1e-3;

/// The most that the copies of instances may add to a file: about what can be read back.
const MAX_COPIED_TRIANGLES: usize = 1 << 25;
const MAX_COPIED_PATCHES: usize = 1 << 20;

pub(crate) struct Job {
    model: Assembly,
    fineness: Fineness,
    /// For when neither a level nor a tolerance is asked for.
    tolerance: f64,
    /// For each object, if its mesh is taken as that.
    limits: Vec<Option<Smooth>>,
    /// Where their instances place them.
    pub curves: Vec<Curve<DVec3>>,
    /// The faces of solids for which there are no patches.
    pub failures: Vec<Diagnostic>,
}

impl Job {
    /// Takes polygon meshes as they are, or else `smooth`. Solids are meshed straight from their
    /// faces where that is possible, unless the caller `needs_patches`.
    pub fn new(
        mut model: Assembly,
        smooth: bool,
        fineness: Fineness,
        needs_patches: bool,
    ) -> Result<Self> {
        let tolerance = fineness
            .tolerance
            .unwrap_or_else(|| TOLERANCE * model.bounds().diagonal());
        let mut failures = Vec::new();
        if needs_patches || fineness.level.is_some() || model.displacement().is_some() {
            failures = fineness.fit(&mut model, Some(tolerance))?;
        } else {
            fineness.make_solids(&mut model)?;
        }
        let limits = model.smoothed(smooth, Some(tolerance))?;
        let mut curves = Vec::new();
        for instance in &model.instances {
            let own = &model.objects[instance.object].scene.curves;
            curves.extend(own.iter().map(|curve| curve.placed(&instance.transform)));
        }
        Ok(Self {
            model,
            fineness,
            tolerance,
            limits,
            curves,
            failures,
        })
    }

    /// For a format that cannot hold curves. Returns a warning if there were any.
    pub fn drop_curves(&mut self) -> Result<Option<&'static str>> {
        if std::mem::take(&mut self.curves).is_empty() {
            return Ok(None);
        }
        let has_surface = |scene: &Scene| {
            scene.patches.is_some() || scene.mesh.is_some() || scene.solid().is_some()
        };
        if !self.model.scenes().any(has_surface) {
            return Err(ExportError::other(
                "the model has only curves, which only .obj can hold",
            ));
        }
        Ok(Some(
            "the model's curves are left out, because only .obj can hold them",
        ))
    }

    /// Whether there is any work for a [`Mesher`].
    pub fn has_patches(&self) -> bool {
        self.model.scenes().any(|scene| scene.patches.is_some())
            || self.limits.iter().any(Option::is_some)
    }

    /// Those of every instance, where it is.
    pub fn patches(&self) -> Result<Vec<Patch>> {
        let mut of_objects: Vec<Vec<&Patch>> = Vec::new();
        for (scene, limit) in self.model.scenes().zip(&self.limits) {
            if scene.mesh.is_some() && limit.is_none() {
                return Err(ExportError::other(
                    "polygons are not patches; add --smooth to write those of their limit surface",
                ));
            }
            let sets = scene
                .patches
                .iter()
                .chain(limit.iter().map(|smooth| smooth.limit.patches()));
            of_objects.push(sets.flat_map(|set| set.patches()).collect());
        }
        let instances = &self.model.instances;
        let total = instances
            .iter()
            .map(|instance| of_objects[instance.object].len())
            .fold(0, usize::saturating_add);
        let stored = of_objects.iter().map(Vec::len).sum();
        check_copies(total, stored, MAX_COPIED_PATCHES, "patches")?;
        let mut patches = Vec::with_capacity(total);
        for instance in instances {
            for patch in &of_objects[instance.object] {
                patches.push(patch.placed(&instance.transform)?);
            }
        }
        Ok(patches)
    }

    /// Makes the mesh of each object, allowing for what `format` rounds.
    pub fn meshes(mut self, format: MeshFormat, mesher: &dyn Mesher) -> Result<Meshes> {
        let fineness = self.fineness;
        let flatten = |curve: &Curve<DVec3>| fineness.flatten(curve, self.tolerance);
        let polylines: Vec<Vec<DVec3>> = self.curves.iter().map(flatten).collect::<Result<_>>()?;
        let mill = Mill {
            mesher,
            options: match fineness.level {
                Some(level) => Options::level(level),
                // A tolerance that is asked for promises only positions.
                None => Options::tolerance(self.tolerance)
                    .with_true_normals(fineness.tolerance.is_none()),
            },
            angle: fineness.angle_for(&self.model),
            format,
        };
        let (objects, failures) = mill.objects(&mut self.model, self.limits)?;
        let copy = |instance: &Instance| objects[instance.object].mesh.statistics;
        let statistics = self
            .model
            .instances
            .iter()
            .map(copy)
            .fold(Statistics::default(), Statistics::and);
        if statistics.triangles == 0 && polylines.is_empty() {
            let cause = failures
                .first()
                .map_or(String::new(), |first| format!(" ({first})"));
            return Err(ExportError::Other(format!(
                "the model has no area, so there are no triangles to write{cause}"
            )));
        }
        if format != MeshFormat::Glb {
            let stored = objects
                .iter()
                .map(|object| object.mesh.triangles.len())
                .sum();
            check_copies(
                statistics.triangles,
                stored,
                MAX_COPIED_TRIANGLES,
                "triangles",
            )?;
        }
        Ok(Meshes {
            model: self.model,
            format,
            objects,
            polylines,
            statistics,
            failures,
        })
    }
}

/// Fails if the copies in `total` go past `limit`, beyond what is `stored`.
fn check_copies(total: usize, stored: usize, limit: usize, what: &str) -> Result {
    if total.saturating_sub(stored) > limit {
        return Err(ExportError::Other(format!(
            "copies of all instances come to {} {what}, more than the limit of {}; write .glb, which shares them",
            grouped(total),
            grouped(limit)
        )));
    }
    Ok(())
}
