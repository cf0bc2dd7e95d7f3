//! `teaset export`

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use glam::DVec3;
use serde_json::json;

use super::arguments::Tessellation;
use super::input::Input;
use super::output::Draft;
use super::refinement::Refinement;
use super::{Failure, Outcome, console};
use crate::formats::{self, MeshFormat, PatchFormat};
use crate::patch::{LimitSurface, PatchSet};
use crate::render::{Gpu, Processor};
use crate::scene::Scene;
use crate::spline::Curve;
use crate::tessellate::{Detail, GpuTessellator, Options, Statistics, TriangleMesh, tessellate};

/// The default tolerance, relative to the model's diagonal.
const TOLERANCE: f64 = 1e-3;

#[derive(Args)]
pub(super) struct Export {
    #[command(flatten)]
    input: Input,
    /// The file to write. Its extension picks the format: .obj, .ply, .stl or .glb
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Write the patches themselves, without loss, as .bpt or free-form .obj
    #[arg(long, conflicts_with_all = ["level", "tolerance"])]
    patches: bool,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    tessellation: Tessellation,
    #[command(flatten)]
    refinement: Refinement,
}

impl Export {
    pub fn run(self) -> Outcome {
        let target = Target::new(&self.output, self.patches)?;
        write(self.refinement.apply(self.input.load()?)?, self.refinement.smooth, target, &self.tessellation, self.json)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Mesh(MeshFormat),
    Patches(PatchFormat),
}

/// A file that is ready to be written.
pub(super) struct Target<'a> {
    path: &'a Path,
    format: Format,
    draft: Draft,
}

impl<'a> Target<'a> {
    pub fn new(path: &'a Path, as_patches: bool) -> Outcome<Self> {
        let (format, rule) = match as_patches {
            true => (PatchFormat::of(path).map(Format::Patches), "patches are written as .bpt or .obj"),
            false => (
                MeshFormat::of(path).map(Format::Mesh),
                "a mesh is written as .obj, .ply, .stl or .glb, and patches with --patches",
            ),
        };
        let format = format.ok_or_else(|| Failure::usage(format!("{}: {rule}", path.display())))?;
        Ok(Self { path, format, draft: Draft::new(path)? })
    }
}

/// Writes the scene, with its polygon mesh as it is or else `smooth`.
pub(super) fn write(
    mut scene: Scene,
    smooth: bool,
    target: Target,
    tessellation: &Tessellation,
    json: bool,
) -> Outcome {
    let holds_curves = matches!(target.format, Format::Mesh(MeshFormat::Obj) | Format::Patches(PatchFormat::Obj));
    let curves = if holds_curves { &scene.curves[..] } else { &[] };
    let tolerance = TOLERANCE * scene.bounds().diagonal();
    let limit = |cage: std::borrow::Cow<_>| {
        LimitSurface::new(&cage, LimitSurface::accuracy_for(&cage, tessellation.tolerance.or(Some(tolerance))))
    };
    let limit = smooth.then(|| scene.cage().map(limit)).flatten().transpose().map_err(Failure::new)?;
    let sets: Vec<&PatchSet> = scene.patches.iter().chain(limit.iter().map(LimitSurface::patches)).collect();
    let polygons = scene.mesh.as_ref().filter(|_| !smooth);
    if polygons.is_some() && matches!(target.format, Format::Patches(_)) {
        return Err(Failure::new("polygons are not patches; add --smooth to write those of their limit surface"));
    }
    if sets.is_empty() && polygons.is_none() && curves.is_empty() {
        return Err(Failure::new("the model has only curves, which only .obj can hold"));
    }
    if curves.len() < scene.curves.len() {
        console::warn("the model's curves are left out, because only .obj can hold them");
    }
    match target.format {
        Format::Patches(format) => {
            let patches = &sets.iter().map(|set| set.patches()).collect::<Vec<_>>().concat();
            target.draft.commit(|file| {
                format.write(patches, file)?;
                curves.iter().try_for_each(|curve| formats::write_curve(curve, file))
            })?;
            match json {
                true => console::print(
                    json!({"output": target.path.to_string_lossy(), "patches": patches.len(), "curves": curves.len()}),
                ),
                false => console::print(format_args!(
                    "wrote {}: {} patches",
                    target.path.display(),
                    console::grouped(patches.len())
                )),
            }
        }
        Format::Mesh(format) => {
            let progress =
                console::progress("{spinner} {msg} {bytes} written ({elapsed})").with_message("tessellating,");
            progress.enable_steady_tick(Duration::from_millis(200));
            let polylines =
                curves.iter().map(|curve| flatten(curve, tessellation, tolerance)).collect::<Outcome<Vec<_>>>()?;
            let mut meshes =
                sets.iter().map(|set| mesh(set, tessellation, tolerance, format)).collect::<Outcome<Vec<_>>>()?;
            meshes.extend(match (polygons, &mut scene.figure) {
                (Some(_), Some(figure)) => Some(figure.triangles().map_err(Failure::new)?.clone()),
                _ => polygons.map(|polygons| TriangleMesh::from_polygons(polygons, scene.shading_angle)),
            });
            let join = |mut all: TriangleMesh, next: TriangleMesh| {
                all.append(&next);
                all
            };
            let mesh = meshes.into_iter().reduce(join).unwrap_or_default();
            if mesh.triangles.is_empty() && polylines.is_empty() {
                return Err(Failure::new("the model has no area, so there are no triangles to write"));
            }
            progress.set_message(format!("{} triangles,", console::grouped(mesh.triangles.len())));
            target.draft.commit(|file| {
                format.write(&mesh, progress.wrap_write(file))?;
                polylines.iter().try_for_each(|polyline| formats::write_polyline(polyline, file))
            })?;
            progress.finish_and_clear();
            let vertices =
                if format == MeshFormat::Glb { mesh.vertices.len() } else { mesh.distinct_positions().count() };
            let statistics =
                Statistics { vertices: vertices + polylines.iter().map(Vec::len).sum::<usize>(), ..mesh.statistics };
            console::summarize(target.path, &statistics, tessellation.device.or(Processor::Cpu), "", json)
        }
    }
}

/// A polyline at the level or the tolerance asked for, or else at `tolerance`.
pub(super) fn flatten(curve: &Curve<DVec3>, tessellation: &Tessellation, tolerance: f64) -> Outcome<Vec<DVec3>> {
    match tessellation.level {
        Some(level) => Ok(curve.flatten_in_steps(level as usize)),
        None => curve
            .flatten(tessellation.tolerance.unwrap_or(tolerance))
            .map_err(|error| Failure::usage(format!("tolerance {error}"))),
    }
}

/// A mesh at the level or the tolerance asked for, or else at `tolerance`, that still meets it once it is in `format`.
fn mesh(patches: &PatchSet, tessellation: &Tessellation, tolerance: f64, format: MeshFormat) -> Outcome<TriangleMesh> {
    let tolerance = tessellation.tolerance.unwrap_or(tolerance);
    let options = tessellation.level.map_or(Options::tolerance(tolerance), Options::level);
    let gpu = (tessellation.device.or(Processor::Cpu) == Processor::Gpu).then(Gpu::headless).transpose()?;
    let tessellator = gpu.as_ref().map(|gpu| GpuTessellator::new(&gpu.device, &gpu.queue)).transpose()?;
    let make = |options: &Options| -> Outcome<TriangleMesh> {
        let mesh = tessellator
            .as_ref()
            .map_or_else(|| tessellate(patches, options), |tessellator| tessellator.tessellate(patches, options));
        gpu.iter().try_for_each(Gpu::check)?;
        Ok(mesh?)
    };
    let mut mesh = make(&options)?;
    if matches!(options.detail, Detail::Tolerance(_)) && format.rounding(&mesh) > 0.0 {
        // Another mesh has other vertices, so leave room for the most that rounding can do to any.
        let bounds = patches.bounds();
        let most = f64::from(f32::EPSILON) / 2.0 * bounds.min.abs().max(bounds.max.abs()).length();
        if tolerance < 2.0 * most {
            let smallest = console::rounded_up(2.0 * most);
            let cause =
                format!("STL holds only f32, which this far from the origin cannot meet a tolerance under {smallest}");
            return Err(Failure::new(format!("{cause}; write .obj, .ply or .glb")));
        }
        mesh = make(&Options::tolerance(tolerance - most))?;
        mesh.statistics.error = mesh.statistics.error.map(|error| error + most);
    }
    mesh.remove_degenerate_triangles();
    Ok(mesh)
}
