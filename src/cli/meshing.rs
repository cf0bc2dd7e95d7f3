//! Writes a model into a file of triangles or of patches.

use super::arguments::{Device, Tessellation};
use super::input::Strictness;
use super::output::{self, Draft, Format, Target};
use super::{Outcome, console};
use crate::export::{Cpu, ExportError, Job, Mesher, Sidecars};
use crate::formats::{self, MeshFormat, PatchFormat};
use crate::limit::LimitSurface;
use crate::render::Gpu;
use crate::scene::Assembly;
use crate::tessellate::displace::{Displacement, Ground};
use crate::tessellate::gpu::block_on;
use crate::tessellate::packed::Packed;
use crate::tessellate::{Options, Statistics, TessellateError, TriangleMesh};
use crate::words::grouped;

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

/// Writes the model, with its polygon meshes as they are or else `smooth`.
pub(super) fn write(
    model: Assembly,
    smooth: bool,
    target: Target,
    tessellation: &Tessellation,
    strictness: Strictness,
) -> Outcome<Written> {
    let on_gpu = tessellation.device == Device::Gpu;
    let needs_patches = on_gpu || matches!(target.format, Format::Patches(_));
    let mut job = Job::new(model, smooth, tessellation.fineness(), needs_patches)?;
    strictness.admit(&job.failures)?;
    let holds_curves = matches!(
        target.format,
        Format::Mesh(MeshFormat::Obj) | Format::Patches(PatchFormat::Obj)
    );
    if !holds_curves && let Some(warning) = job.drop_curves()? {
        console::warn(warning);
    }
    match target.format {
        Format::Patches(format) => write_patches(&job, format, target.draft),
        Format::Mesh(format) if on_gpu && job.has_patches() => {
            write_mesh(job, format, target.draft, &Gpu::headless()?, strictness)
        }
        Format::Mesh(format) => write_mesh(job, format, target.draft, &Cpu, strictness),
    }
}

fn write_patches(job: &Job, format: PatchFormat, draft: Draft) -> Outcome<Written> {
    let patches = job.patches()?;
    draft.commit(|file| {
        format.write(&patches, file)?;
        for curve in &job.curves {
            formats::write_curve(curve, file)?;
        }
        Ok(())
    })?;
    Ok(Written::Patches {
        patches: patches.len(),
        curves: job.curves.len(),
    })
}

fn write_mesh(
    job: Job,
    format: MeshFormat,
    draft: Draft,
    mesher: &dyn Mesher,
    strictness: Strictness,
) -> Outcome<Written> {
    let progress = console::progress("{spinner} {msg} {bytes} written ({elapsed})")
        .with_message("tessellating,");
    console::keep_ticking(&progress);
    let mut meshes = job.meshes(format, mesher)?;
    progress.suspend(|| strictness.admit(&meshes.failures))?;
    let failed_faces = meshes.failed_faces();
    let file = meshes.file(&Sidecars {
        model: draft.path(),
        keep: &output::keep,
    })?;
    if let Some(warning) = &file.warning {
        progress.suspend(|| console::warn(warning));
    }
    progress.set_message(format!("{} triangles,", grouped(file.statistics.triangles)));
    draft.commit(|output| file.write(progress.wrap_write(output)))?;
    progress.finish_and_clear();
    Ok(Written::Mesh {
        statistics: file.statistics,
        failed_faces,
    })
}

impl Mesher for Gpu {
    fn surface(&self, packed: Packed, options: &Options) -> Result<TriangleMesh, ExportError> {
        let surface = self.tessellator()?.upload_packed(packed)?;
        let mesh = block_on(surface.into_mesh(options));
        self.check().map_err(ExportError::other)?;
        Ok(mesh?)
    }

    fn estimated(
        &self,
        limit: &LimitSurface,
        options: &Options,
        most: usize,
    ) -> Result<Option<TriangleMesh>, ExportError> {
        if !limit.is_likely_within(options, most) {
            return Ok(None);
        }
        let mesh = self
            .tessellator()?
            .upload_limit(limit)
            .and_then(|mut surface| block_on(surface.settled_mesh(options)));
        self.check().map_err(ExportError::other)?;
        match mesh {
            // The proved mesh has been made, so these are no reason to fail.
            Err(TessellateError::Tolerance { .. }) => Ok(None),
            Err(error) if error.may_be_a_device_limit() => Ok(None),
            mesh => Ok(mesh?),
        }
    }

    fn relief(
        &self,
        ground: Ground,
        displacement: &Displacement,
        options: &Options,
    ) -> Result<TriangleMesh, ExportError> {
        let mesh = block_on(
            self.tessellator()?
                .displace_ground(ground, displacement, options),
        );
        self.check().map_err(ExportError::other)?;
        Ok(mesh?)
    }

    fn is_parallel(&self) -> bool {
        false
    }
}
