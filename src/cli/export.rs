//! `teaset export`

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;

use super::arguments::Tessellation;
use super::input::Input;
use super::output::Draft;
use super::{Failure, Outcome, console};
use crate::formats::MeshFormat;
use crate::patch::PatchSet;
use crate::render::{Gpu, Processor};
use crate::tessellate::{Detail, GpuTessellator, Options, Statistics, TriangleMesh, tessellate};

#[derive(Args)]
pub(super) struct Export {
    #[command(flatten)]
    input: Input,
    /// The file to write. Its extension picks the format: .obj, .ply, .stl or .glb
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    tessellation: Tessellation,
}

impl Export {
    pub fn run(self) -> Outcome {
        let (format, draft) = (mesh_format(&self.output)?, Draft::new(&self.output)?);
        let patches =
            self.input.load()?.patches.ok_or_else(|| Failure::new("the model has no surface to make a mesh of"))?;
        let statistics = write_mesh(&patches, &self.tessellation, format, draft)?;
        console::summarize(&self.output, &statistics, self.tessellation.device.or(Processor::Cpu), "", self.json)
    }
}

pub(super) fn mesh_format(path: &Path) -> Outcome<MeshFormat> {
    let unknown =
        || Failure::usage(format!("{}: the name of a mesh must end in .obj, .ply, .stl or .glb", path.display()));
    MeshFormat::of(path).ok_or_else(unknown)
}

pub(super) fn write_mesh(
    patches: &PatchSet,
    tessellation: &Tessellation,
    format: MeshFormat,
    draft: Draft,
) -> Outcome<Statistics> {
    let tolerance = tessellation.tolerance.unwrap_or(1e-3 * patches.bounds().diagonal());
    let options = tessellation.level.map_or(Options::tolerance(tolerance), Options::level);
    let progress = console::progress("{spinner} {msg} {bytes} ({elapsed})").with_message("tessellating; written:");
    progress.enable_steady_tick(Duration::from_millis(200));

    let tessellator = match tessellation.device.or(Processor::Cpu) {
        Processor::Cpu => None,
        Processor::Gpu => Some(Gpu::headless().map(|gpu| (GpuTessellator::new(&gpu.device, &gpu.queue), gpu))?),
    };
    let make = |options: &Options| -> Outcome<TriangleMesh> {
        let Some((tessellator, gpu)) = &tessellator else { return Ok(tessellate(patches, options)?) };
        let mesh = tessellator.clone()?.tessellate(patches, options);
        gpu.check()?;
        Ok(mesh?)
    };
    let mut mesh = make(&options)?;
    let rounding = format.rounding(&mesh);
    if let (Detail::Tolerance(_), true) = (options.detail, rounding > 0.0) {
        // Another mesh has other vertices, so leave room for the most that rounding can do to any.
        let bounds = patches.bounds();
        let most = f64::from(f32::EPSILON) / 2.0 * bounds.min.abs().max(bounds.max.abs()).length();
        if tolerance < 2.0 * most {
            let smallest = console::rounded_up(2.0 * most);
            return Err(Failure::new(format!(
                "STL holds only f32, which this far from the origin cannot meet a tolerance under {smallest}; write .obj, .ply or .glb"
            )));
        }
        mesh = make(&Options::tolerance(tolerance - most))?;
        mesh.statistics.error = mesh.statistics.error.map(|error| error + most);
    }
    mesh.remove_degenerate_triangles();
    if mesh.triangles.is_empty() {
        return Err(Failure::new("the model's patches have no area, so there are no triangles to write"));
    }
    progress.set_message(format!("{} triangles; written:", console::grouped(mesh.triangles.len())));
    draft.commit(|file| format.write(&mesh, progress.wrap_write(file)))?;
    if matches!(format, MeshFormat::Obj | MeshFormat::Ply | MeshFormat::Stl) {
        mesh.statistics.vertices = mesh.distinct_positions().count();
    }
    Ok(mesh.statistics)
}
