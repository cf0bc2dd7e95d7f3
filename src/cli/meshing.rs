//! From a scene to a file of triangles or of patches.

use std::time::Duration;

use glam::DVec3;

use super::arguments::Tessellation;
use super::output::{Draft, Format, Target};
use super::{Failure, Outcome, console};
use crate::formats::{self, MeshFormat, PatchFormat};
use crate::patch::join::find_grids;
use crate::patch::{LimitSurface, PatchSet};
use crate::render::{Gpu, Processor, Smooth};
use crate::scene::Scene;
use crate::spline::{Bounds, Curve};
use crate::tessellate::cpu::CpuSurface;
use crate::tessellate::gpu::block_on;
use crate::tessellate::packed::Packed;
use crate::tessellate::{Detail, Options, Statistics, TriangleMesh};
use crate::words::{grouped, rounded_up};

/// The default tolerance, relative to the model's diagonal.
const TOLERANCE: f64 = 1e-3;

pub(super) enum Written {
    Patches { patches: usize, curves: usize },
    Mesh(Statistics),
}

/// A smooth part of a scene.
enum Surface<'a> {
    /// With the material of each patch.
    Patches(&'a PatchSet, &'a [u32]),
    Limit(Box<LimitSurface>),
}

impl Surface<'_> {
    fn patches(&self) -> &PatchSet {
        match self {
            Self::Patches(set, _) => set,
            Self::Limit(limit) => limit.patches(),
        }
    }

    fn bounds(&self) -> Bounds {
        match self {
            Self::Patches(set, _) => set.bounds(),
            Self::Limit(limit) => limit.bounds(),
        }
    }

    /// At a level, each patch of a file keeps its own edges.
    fn packed(&self, options: &Options) -> Packed {
        match (self, options.detail) {
            (Self::Patches(set, _), Detail::Level(_)) => Packed::of_patches(set, None),
            (Self::Patches(set, materials), _) => {
                Packed::of_patches(set, Some(&find_grids(set, materials)))
            }
            (Self::Limit(limit), _) => Packed::of_limit(limit, &limit.unfolded_for(options)),
        }
    }

    fn tessellate(&self, gpu: Option<&Gpu>, options: &Options) -> Outcome<TriangleMesh> {
        let packed = self.packed(options);
        let Some(gpu) = gpu else {
            return Ok(CpuSurface::new(packed).into_mesh(options)?);
        };
        let mesh = block_on(gpu.tessellator()?.upload_packed(packed)?.into_mesh(options));
        gpu.check()?;
        Ok(mesh?)
    }
}

/// The parts of a scene that go into a file.
struct Contents<'a> {
    surfaces: Vec<Surface<'a>>,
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
    let mut surfaces = Vec::new();
    if let Some(set) = &scene.patches {
        surfaces.push(Surface::Patches(set, &scene.patch_materials));
    }
    if let Some(Smooth { limit, .. }) = limit {
        let holds_texture = !matches!(target.format, Format::Mesh(MeshFormat::Stl));
        let limit = if holds_texture {
            limit
        } else {
            limit.without_texture()
        };
        surfaces.push(Surface::Limit(Box::new(limit)));
    }
    if surfaces.is_empty() && polygons.is_none() && curves.is_empty() {
        return Err(Failure::new(
            "the model has only curves, which only .obj can hold",
        ));
    }
    if curves.len() < scene.curves.len() {
        console::warn("the model's curves are left out, because only .obj can hold them");
    }
    let contents = Contents {
        surfaces,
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
            .surfaces
            .iter()
            .map(|surface| surface.patches().patches())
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
            tessellation.device.or(Processor::Cpu) == Processor::Gpu && !self.surfaces.is_empty();
        let gpu = on_gpu.then(Gpu::headless).transpose()?;
        let options = tessellation.level.map(Options::level);
        let options = options.unwrap_or(Options::tolerance(self.tolerance));
        let meshes = self
            .surfaces
            .iter()
            .map(|surface| mesh(surface, gpu.as_ref(), &options, format))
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
    surface: &Surface,
    gpu: Option<&Gpu>,
    options: &Options,
    format: MeshFormat,
) -> Outcome<TriangleMesh> {
    let mut mesh = surface.tessellate(gpu, options)?;
    if let Detail::Tolerance(tolerance) = options.detail
        && format.rounding(&mesh) > 0.0
    {
        // Another mesh has other vertices, so leave room for the most that rounding can do to any.
        let bounds = surface.bounds();
        let most = f64::from(f32::EPSILON) / 2.0 * bounds.min.abs().max(bounds.max.abs()).length();
        if tolerance < 2.0 * most {
            let smallest = rounded_up(2.0 * most);
            let cause = format!(
                "STL holds only f32, which this far from the origin cannot meet a tolerance under {smallest}"
            );
            return Err(Failure::new(format!("{cause}; write .obj, .ply or .glb")));
        }
        mesh = surface.tessellate(gpu, &Options::tolerance(tolerance - most))?;
        mesh.statistics.error = mesh.statistics.error.map(|error| error + most);
    }
    mesh.remove_degenerate_triangles();
    Ok(mesh)
}
