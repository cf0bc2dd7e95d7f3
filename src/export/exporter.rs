//! A model that is ready to become triangles or patches.

use glam::DVec3;

use super::placing::{Placing, placings};
use super::{ExportError, Fineness, Result};
use crate::formats::{MeshFormat, PatchFormat};
use crate::patch::Patch;
use crate::scene::{Base, Diagnostic, SceneGraph, SceneObject, Surface};
use crate::spline::Curve;
use crate::words::grouped;

/// The most that the copies of instances may add to a file: about what can be read back.
pub(super) const MAX_COPIED_TRIANGLES: usize = 1 << 25;
const MAX_COPIED_PATCHES: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Format {
    Mesh(MeshFormat),
    Patches(PatchFormat),
}

pub(crate) struct Exporter {
    pub model: SceneGraph,
    pub(super) format: Format,
    pub(super) fineness: Fineness,
    /// That of `fineness`, or else the default.
    pub(super) tolerance: f64,
    /// For each object.
    pub(super) placings: Vec<Placing>,
    /// If so, the smooth mesh of a figure has the (u, v) of its faces as texture coordinates, for baking.
    pub(super) keeps_rigs: bool,
    /// Where their instances place them.
    pub curves: Vec<Curve<DVec3>>,
    /// The faces of solids for which there are no patches.
    pub failures: Vec<Diagnostic>,
}

impl Exporter {
    /// Takes polygon meshes as they are, or else `smooth`. Solids are meshed straight from their
    /// faces where that is possible, unless the mesh is to be made `on_gpu`.
    pub fn new(
        mut model: SceneGraph,
        smooth: bool,
        fineness: Fineness,
        format: Format,
        on_gpu: bool,
    ) -> Result<Self> {
        model.drop_invisible();
        if model.instances.is_empty() && !model.timelines.is_empty() {
            return Err(ExportError::other(
                "nothing is visible at this time; give another with --time",
            ));
        }
        let tolerance = fineness.tolerance_for(&model);
        Self::with_tolerance(model, smooth, fineness, tolerance, format, on_gpu)
    }

    pub(super) fn with_tolerance(
        mut model: SceneGraph,
        smooth: bool,
        fineness: Fineness,
        tolerance: f64,
        format: Format,
        on_gpu: bool,
    ) -> Result<Self> {
        let meets_tolerance = matches!(format, Format::Mesh(_)) && fineness.level.is_none();
        let mut failures = Vec::new();
        if on_gpu || !meets_tolerance || model.any(SceneObject::is_displaced) {
            failures = fineness.fit(&mut model, Some(tolerance))?;
        } else if fineness.angle.is_some() {
            model.make_solids()?;
        }
        let placings = placings(&model, format == Format::Mesh(MeshFormat::Stl));
        // A cage that is analysed for the very tolerance of its mesh is unfolded only once.
        let roundings = placings.iter().map(|placing| placing.rounding);
        let margins: Vec<f64> = roundings.filter(|_| meets_tolerance).collect();
        model.add_limit_surfaces(model.analyze_cages(smooth, Some(tolerance), &margins)?);
        let mut curves = Vec::new();
        for instance in &model.instances {
            let own = model.objects[instance.object].shape.curves();
            curves.extend(own.iter().map(|curve| curve.placed(&instance.transform)));
        }
        Ok(Self {
            model,
            format,
            fineness,
            tolerance,
            placings,
            keeps_rigs: false,
            curves,
            failures,
        })
    }

    /// Leaves out the curves, unless the format can hold them. Returns a warning if it did.
    pub fn drop_curves(&mut self) -> Result<Option<&'static str>> {
        let holds_curves = matches!(
            self.format,
            Format::Mesh(MeshFormat::Obj) | Format::Patches(PatchFormat::Obj)
        );
        if holds_curves || std::mem::take(&mut self.curves).is_empty() {
            return Ok(None);
        }
        if !self.model.any(|object| surfaces(object).next().is_some()) {
            return Err(ExportError::other(
                "the model has only curves, which only .obj can hold",
            ));
        }
        Ok(Some(
            "the model's curves are left out, because only .obj can hold them",
        ))
    }

    /// Whether there is any work for a [`Mesher`](super::Mesher).
    pub fn has_patches(&self) -> bool {
        self.model
            .any(|object| surfaces(object).any(|surface| surface.base().is_some()))
    }

    /// Those of every instance, where it is.
    pub fn patches(&self) -> Result<Vec<Patch>> {
        let mut of_objects: Vec<Vec<&Patch>> = Vec::new();
        for object in &self.model.objects {
            let bases: Option<Vec<Base>> = surfaces(object).map(Surface::base).collect();
            let bases = bases.ok_or_else(|| {
                ExportError::other(
                    "polygons are not patches; add --smooth to write those of their limit surface",
                )
            })?;
            let sets = bases.into_iter().map(Base::patches);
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
}

/// An exporter has analysed only those meshes that are to be smooth.
pub(super) fn surfaces(object: &SceneObject) -> impl Iterator<Item = Surface<'_>> {
    object.surfaces(true)
}

/// Fails if the copies in `total` go past `limit`, beyond what is `stored`.
pub(super) fn check_copies(total: usize, stored: usize, limit: usize, what: &str) -> Result {
    if total.saturating_sub(stored) > limit {
        return Err(ExportError::Other(format!(
            "copies of all instances come to {} {what}, more than the limit of {}; write .glb, which shares them",
            grouped(total),
            grouped(limit)
        )));
    }
    Ok(())
}
