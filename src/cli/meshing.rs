//! From a model to a file of triangles or of patches.

use glam::DVec3;

use super::arguments::{Device, Tessellation};
use super::input::Strictness;
use super::mill::Mill;
use super::output::{Draft, Format, Target};
use super::{Failure, Outcome, console, sidecar};
use crate::formats::{self, Export, MeshFormat, PatchFormat};
use crate::patch::Patch;
use crate::render::{Gpu, Processor, smoothed};
use crate::scene::{Assembly, Instance, Scene, Smooth};
use crate::spline::Curve;
use crate::tessellate::{Options, Statistics, TriangleMesh};
use crate::words::{grouped, rounded_up};

/// The default tolerance, relative to the model's diagonal.
const TOLERANCE: f64 = 1e-3;

/// The most that the copies of instances may add to a file: about what can be read back.
const MAX_COPIED_TRIANGLES: usize = 1 << 25;
const MAX_COPIED_PATCHES: usize = 1 << 20;

pub(super) enum Written {
    Patches {
        patches: usize,
        curves: usize,
    },
    Mesh {
        statistics: Statistics,
        failed_faces: usize,
    },
}

/// The parts of a model that go into a file.
struct Contents {
    model: Assembly,
    strictness: Strictness,
    /// For each object, if its mesh is written as that.
    limits: Vec<Option<Smooth>>,
    /// Where their instances place them.
    curves: Vec<Curve<DVec3>>,
    /// For when neither a level nor a tolerance is asked for.
    tolerance: f64,
}

/// Writes the model, with its polygon meshes as they are or else `smooth`.
pub(super) fn write(
    mut model: Assembly,
    smooth: bool,
    target: Target,
    tessellation: &Tessellation,
    strictness: Strictness,
) -> Outcome<Written> {
    let tolerance = tessellation
        .tolerance
        .unwrap_or(TOLERANCE * model.bounds().diagonal());
    let angle = tessellation.angle_for(&model);
    let takes_patches = matches!(target.format, Format::Patches(_))
        || tessellation.level.is_some()
        || model.displacement().is_some()
        || tessellation.device == Device::Gpu;
    if tessellation.angle.is_some() {
        for object in &mut model.objects {
            object.scene.trim_patches().map_err(Failure::new)?;
        }
    }
    if takes_patches {
        strictness.admit(&model.fit(Some(tolerance), angle))?;
    }
    let limits = smoothed(&model, smooth, Some(tolerance)).map_err(Failure::new)?;
    let mut curves = Vec::new();
    for instance in &model.instances {
        let own = &model.objects[instance.object].scene.curves;
        curves.extend(own.iter().map(|curve| curve.placed(&instance.transform)));
    }

    let holds_curves = matches!(
        target.format,
        Format::Mesh(MeshFormat::Obj) | Format::Patches(PatchFormat::Obj)
    );
    if !holds_curves && !curves.is_empty() {
        if model
            .scenes()
            .all(|scene| scene.patches.is_none() && scene.mesh.is_none() && scene.solid().is_none())
        {
            return Err(Failure::new(
                "the model has only curves, which only .obj can hold",
            ));
        }
        console::warn("the model's curves are left out, because only .obj can hold them");
        curves.clear();
    }
    let contents = Contents {
        model,
        strictness,
        limits,
        curves,
        tolerance,
    };
    match target.format {
        Format::Patches(format) => contents.write_patches(format, target.draft),
        Format::Mesh(format) => contents.write_mesh(format, target.draft, tessellation),
    }
}

/// Fails if the copies in `total` go past `limit`, beyond what is `stored`.
fn check_copies(total: usize, stored: usize, limit: usize, what: &str) -> Outcome {
    if total.saturating_sub(stored) > limit {
        return Err(Failure::new(format!(
            "copies of all instances come to {} {what}, more than the limit of {}; write .glb, which shares them",
            grouped(total),
            grouped(limit)
        )));
    }
    Ok(())
}

impl Contents {
    fn write_patches(self, format: PatchFormat, draft: Draft) -> Outcome<Written> {
        let mut of_objects: Vec<Vec<&Patch>> = Vec::new();
        for (scene, limit) in self.model.scenes().zip(&self.limits) {
            if scene.mesh.is_some() && limit.is_none() {
                return Err(Failure::new(
                    "polygons are not patches; add --smooth to write those of their limit surface",
                ));
            }
            let sets = scene
                .patches
                .iter()
                .chain(limit.iter().map(|smooth| smooth.limit.patches()));
            of_objects.push(sets.flat_map(|set| set.patches()).collect());
        }
        let total = self
            .model
            .instances
            .iter()
            .map(|instance| of_objects[instance.object].len())
            .sum();
        check_copies(
            total,
            of_objects.iter().map(Vec::len).sum(),
            MAX_COPIED_PATCHES,
            "patches",
        )?;
        let mut patches = Vec::with_capacity(total);
        for instance in &self.model.instances {
            for patch in &of_objects[instance.object] {
                patches.push(patch.placed(&instance.transform).map_err(Failure::new)?);
            }
        }
        draft.commit(|file| {
            format.write(&patches, file)?;
            for curve in &self.curves {
                formats::write_curve(curve, file)?;
            }
            Ok(())
        })?;
        Ok(Written::Patches {
            patches: patches.len(),
            curves: self.curves.len(),
        })
    }

    fn write_mesh(
        mut self,
        format: MeshFormat,
        draft: Draft,
        tessellation: &Tessellation,
    ) -> Outcome<Written> {
        let progress = console::progress("{spinner} {msg} {bytes} written ({elapsed})")
            .with_message("tessellating,");
        console::keep_ticking(&progress);
        let polylines = self
            .curves
            .iter()
            .map(|curve| flatten(curve, tessellation, self.tolerance));
        let polylines = polylines.collect::<Outcome<Vec<_>>>()?;

        let is_smooth =
            |(scene, limit): (&Scene, &Option<Smooth>)| scene.patches.is_some() || limit.is_some();
        let on_gpu = tessellation.device.or(Processor::Cpu) == Processor::Gpu
            && self.model.scenes().zip(&self.limits).any(is_smooth);
        let mill = Mill {
            gpu: on_gpu.then(Gpu::headless).transpose()?,
            options: tessellation
                .level
                .map_or(Options::tolerance(self.tolerance), Options::level),
            angle: tessellation.angle_for(&self.model),
            format,
        };
        let (mut objects, failures) = mill.objects(&mut self.model, self.limits)?;
        progress.suspend(|| self.strictness.admit(&failures))?;
        for (mesh, object) in objects.iter_mut().zip(&self.model.objects) {
            mesh.name = &object.name;
            mesh.materials = &object.scene.materials;
        }
        let stored = objects
            .iter()
            .map(|object| object.mesh.triangles.len())
            .sum();
        let copy = |instance: &Instance| objects[instance.object].mesh.statistics;
        let statistics = self
            .model
            .instances
            .iter()
            .map(copy)
            .fold(Statistics::default(), Statistics::and);
        if statistics.triangles == 0 && polylines.is_empty() {
            return Err(Failure::new(
                "the model has no area, so there are no triangles to write",
            ));
        }
        if format != MeshFormat::Glb {
            check_copies(
                statistics.triangles,
                stored,
                MAX_COPIED_TRIANGLES,
                "triangles",
            )?;
        }

        let mut export = Export::new(objects, &self.model.instances);
        export.upright = self.model.upright();
        if statistics.error.is_none() {
            warn_of_rounding(export.rounding(format), self.model.bounds().diagonal());
        }
        write_sidecars(&mut export, format, &draft)?;
        progress.set_message(format!("{} triangles,", grouped(statistics.triangles)));
        draft.commit(|file| {
            format.write_export(&export, progress.wrap_write(file))?;
            for polyline in &polylines {
                formats::write_polyline(polyline, file)?;
            }
            Ok(())
        })?;
        progress.finish_and_clear();
        let count = |mesh: &TriangleMesh| match format {
            MeshFormat::Glb => mesh.vertices.len(),
            _ => mesh.distinct_positions().count(),
        };
        let vertices = export.total(count) + polylines.iter().map(Vec::len).sum::<usize>();
        Ok(Written::Mesh {
            statistics: Statistics {
                vertices,
                ..statistics
            },
            failed_faces: self.model.failed_faces + failures.len(),
        })
    }
}

/// Near the origin, `f32` keeps a millionth of a model's size.
fn warn_of_rounding(rounding: f64, diagonal: f64) {
    if rounding > 1e-6 * diagonal {
        console::warn(format_args!(
            "STL holds only f32, which this far from the origin rounds vertices by up to {}; .obj, .ply and .glb keep them",
            rounded_up(rounding)
        ));
    }
}

fn write_sidecars(export: &mut Export, format: MeshFormat, draft: &Draft) -> Outcome {
    match format {
        MeshFormat::Obj if export.materials.len() > 1 => {
            export.library = Some(sidecar::write_library(&export.materials, draft.path())?);
        }
        MeshFormat::Ply => {
            let names = export
                .textures()
                .into_iter()
                .map(|texture| sidecar::write_image(texture, draft.path()));
            export.image_names = names.collect::<Outcome<_>>()?;
        }
        _ => {}
    }
    Ok(())
}

/// A polyline at the level or the tolerance asked for, or else at `tolerance`.
pub(super) fn flatten(
    curve: &Curve<DVec3>,
    tessellation: &Tessellation,
    tolerance: f64,
) -> Outcome<Vec<DVec3>> {
    match tessellation.level {
        Some(level) => Ok(curve.flatten_in_steps(level as usize)),
        None => curve
            .flatten(tessellation.tolerance.unwrap_or(tolerance))
            .map_err(|error| Failure::usage(format!("tolerance {error}"))),
    }
}
