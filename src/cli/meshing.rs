//! From a scene to a file of triangles or of patches.

use std::time::Duration;

use glam::DVec3;

use super::arguments::Tessellation;
use super::output::{Draft, Format, Target};
use super::{Failure, Outcome, console};
use crate::formats::{self, MeshFormat, PatchFormat};
use crate::patch::PatchSet;
use crate::render::{Gpu, Processor, Smooth};
use crate::scene::Scene;
use crate::spline::Curve;
use crate::tessellate::{Detail, Options, Statistics, TriangleMesh, tessellate};
use crate::words::{grouped, rounded_up};

/// The default tolerance, relative to the model's diagonal.
const TOLERANCE: f64 = 1e-3;

pub(super) enum Written {
    Patches { patches: usize, curves: usize },
    Mesh(Statistics),
}

/// The parts of a scene that go into a file.
struct Contents<'a> {
    sets: Vec<&'a PatchSet>,
    polygons: Option<TriangleMesh>,
    curves: &'a [Curve<DVec3>],
    /// For when neither a level nor a tolerance is asked for.
    tolerance: f64,
}

/// Writes the scene, with its polygon mesh as it is or else `smooth`.
pub(super) fn write(
    mut scene: Scene,
    smooth: bool,
    target: Target,
    tessellation: &Tessellation,
) -> Outcome<Written> {
    let tolerance = tessellation
        .tolerance
        .unwrap_or(TOLERANCE * scene.bounds().diagonal());
    let limit = smooth
        .then(|| Smooth::of(&scene, Some(tolerance)))
        .transpose()
        .map_err(Failure::new)?
        .flatten();
    let polygons = match (scene.mesh.as_ref().filter(|_| !smooth), &mut scene.figure) {
        (Some(_), _) if matches!(target.format, Format::Patches(_)) => {
            return Err(Failure::new(
                "polygons are not patches; add --smooth to write those of their limit surface",
            ));
        }
        (Some(_), Some(figure)) => Some(figure.triangles().map_err(Failure::new)?.clone()),
        (polygons, _) => {
            polygons.map(|polygons| TriangleMesh::from_polygons(polygons, scene.shading_angle))
        }
    };
    let holds_curves = matches!(
        target.format,
        Format::Mesh(MeshFormat::Obj) | Format::Patches(PatchFormat::Obj)
    );
    let curves = if holds_curves { &scene.curves[..] } else { &[] };
    let sets: Vec<&PatchSet> = scene
        .patches
        .iter()
        .chain(limit.iter().map(|smooth| smooth.limit.patches()))
        .collect();
    if sets.is_empty() && polygons.is_none() && curves.is_empty() {
        return Err(Failure::new(
            "the model has only curves, which only .obj can hold",
        ));
    }
    if curves.len() < scene.curves.len() {
        console::warn("the model's curves are left out, because only .obj can hold them");
    }
    let contents = Contents {
        sets,
        polygons,
        curves,
        tolerance,
    };
    match target.format {
        Format::Patches(format) => contents.write_patches(format, target.draft),
        Format::Mesh(format) => contents.write_mesh(format, target.draft, tessellation),
    }
}

impl Contents<'_> {
    fn write_patches(self, format: PatchFormat, draft: Draft) -> Outcome<Written> {
        let patches = &self
            .sets
            .iter()
            .map(|set| set.patches())
            .collect::<Vec<_>>()
            .concat();
        draft.commit(|file| {
            format.write(patches, file)?;
            for curve in self.curves {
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
        self,
        format: MeshFormat,
        draft: Draft,
        tessellation: &Tessellation,
    ) -> Outcome<Written> {
        let progress = console::progress("{spinner} {msg} {bytes} written ({elapsed})")
            .with_message("tessellating,");
        progress.enable_steady_tick(Duration::from_millis(200));
        let polylines = self
            .curves
            .iter()
            .map(|curve| flatten(curve, tessellation, self.tolerance));
        let polylines = polylines.collect::<Outcome<Vec<_>>>()?;
        let on_gpu =
            tessellation.device.or(Processor::Cpu) == Processor::Gpu && !self.sets.is_empty();
        let gpu = on_gpu.then(Gpu::headless).transpose()?;
        let options = tessellation.level.map(Options::level);
        let options = options.unwrap_or(Options::tolerance(self.tolerance));
        let meshes = self
            .sets
            .iter()
            .map(|set| mesh(set, gpu.as_ref(), &options, format))
            .collect::<Outcome<Vec<_>>>()?;
        let mut meshes = meshes.into_iter().chain(self.polygons);
        let mut mesh = meshes.next().unwrap_or_default();
        for next in meshes {
            mesh.append(&next);
        }
        if mesh.triangles.is_empty() && polylines.is_empty() {
            return Err(Failure::new(
                "the model has no area, so there are no triangles to write",
            ));
        }
        progress.set_message(format!("{} triangles,", grouped(mesh.triangles.len())));
        draft.commit(|file| {
            format.write(&mesh, progress.wrap_write(file))?;
            for polyline in &polylines {
                formats::write_polyline(polyline, file)?;
            }
            Ok(())
        })?;
        progress.finish_and_clear();
        let vertices = if format == MeshFormat::Glb {
            mesh.vertices.len()
        } else {
            mesh.distinct_positions().count()
        };
        Ok(Written::Mesh(Statistics {
            vertices: vertices + polylines.iter().map(Vec::len).sum::<usize>(),
            ..mesh.statistics
        }))
    }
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

/// A mesh that still meets `options` once it is in `format`.
fn mesh(
    patches: &PatchSet,
    gpu: Option<&Gpu>,
    options: &Options,
    format: MeshFormat,
) -> Outcome<TriangleMesh> {
    let make = |options: &Options| -> Outcome<TriangleMesh> {
        let Some(gpu) = gpu else {
            return Ok(tessellate(patches, options)?);
        };
        let mesh = gpu.tessellator()?.tessellate(patches, options);
        gpu.check()?;
        Ok(mesh?)
    };
    let mut mesh = make(options)?;
    if let Detail::Tolerance(tolerance) = options.detail
        && format.rounding(&mesh) > 0.0
    {
        // Another mesh has other vertices, so leave room for the most that rounding can do to any.
        let bounds = patches.bounds();
        let most = f64::from(f32::EPSILON) / 2.0 * bounds.min.abs().max(bounds.max.abs()).length();
        if tolerance < 2.0 * most {
            let smallest = rounded_up(2.0 * most);
            let cause = format!(
                "STL holds only f32, which this far from the origin cannot meet a tolerance under {smallest}"
            );
            return Err(Failure::new(format!("{cause}; write .obj, .ply or .glb")));
        }
        mesh = make(&Options::tolerance(tolerance - most))?;
        mesh.statistics.error = mesh.statistics.error.map(|error| error + most);
    }
    mesh.remove_degenerate_triangles();
    Ok(mesh)
}
