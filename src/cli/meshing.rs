//! Writes a model into a file of triangles or of patches.

use super::arguments::{Device, Tessellation};
use super::input::Strictness;
use super::output::{Draft, Target};
use super::{Outcome, console};
use crate::export::baking::AnimatedFile;
use crate::export::file::MeshFile;
use crate::export::mesher::Cpu;
use crate::export::{ExportError, Exporter, Format, Mesher};
use crate::formats::{self, MeshFormat, PatchFormat};
use crate::limit::LimitSurface;
use crate::render::Gpu;
use crate::scene::SceneGraph;
use crate::tessellate::displace::DisplacementTable;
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

/// How a model is to be written.
pub(super) struct Job<'a> {
    pub tessellation: &'a Tessellation,
    pub strictness: Strictness,
    /// Whether polygon meshes are taken as cages.
    pub smooth: bool,
    /// Whether rigs are kept, which takes a GLB file.
    pub animated: bool,
    pub max_triangles: Option<usize>,
    /// Those that it has printed.
    pub warnings: Vec<String>,
}

impl<'a> Job<'a> {
    pub fn new(tessellation: &'a Tessellation, strictness: Strictness) -> Self {
        Self {
            tessellation,
            strictness,
            smooth: false,
            animated: false,
            max_triangles: None,
            warnings: Vec::new(),
        }
    }

    /// For warnings that `--strict` makes errors of.
    fn admit(&mut self, warnings: &[impl std::fmt::Display]) -> Outcome {
        self.warnings
            .extend(warnings.iter().map(ToString::to_string));
        self.strictness.admit(warnings)
    }

    fn warn(&mut self, warning: impl ToString) {
        console::warn(warning.to_string());
        self.warnings.push(warning.to_string());
    }

    pub fn write(&mut self, model: SceneGraph, target: Target) -> Outcome<Written> {
        let on_gpu = self.tessellation.device == Device::Gpu;
        let fineness = self.tessellation.fineness();
        let mut exporter = if self.animated {
            Exporter::for_baking(model, self.smooth, fineness, on_gpu)?
        } else {
            Exporter::new(model, self.smooth, fineness, target.format, on_gpu)?
        };
        self.admit(&exporter.failures)?;
        if let Some(warning) = exporter.drop_curves()? {
            self.warn(warning);
        }
        match target.format {
            Format::Patches(format) => write_patches(&exporter, format, target.draft),
            Format::Mesh(format) if on_gpu && exporter.has_patches() => {
                self.write_mesh(exporter, format, target.draft, &Gpu::headless()?)
            }
            Format::Mesh(format) => self.write_mesh(exporter, format, target.draft, &Cpu),
        }
    }

    fn write_mesh(
        &mut self,
        mut exporter: Exporter,
        format: MeshFormat,
        draft: Draft,
        mesher: &dyn Mesher,
    ) -> Outcome<Written> {
        let progress = console::progress("{spinner} {msg} {bytes} written ({elapsed})")
            .with_message("tessellating,");
        console::keep_ticking(&progress);
        if let Some(budget) = self.max_triangles {
            exporter.spend(budget, mesher)?;
        }
        let (meshes, failures) = exporter.tessellate(mesher)?;
        progress.suspend(|| self.admit(&failures))?;
        progress.suspend(|| self.admit(exporter.shortfall(&meshes).as_slice()))?;
        let failed_faces = exporter.model.failed_faces + failures.len();
        let announce = |statistics: Statistics| {
            progress.set_message(format!("{} triangles,", grouped(statistics.triangles)));
            statistics
        };
        let statistics;
        if self.animated {
            let file = AnimatedFile::new(&exporter, meshes)?;
            progress.suspend(|| file.warnings.iter().for_each(console::warn));
            statistics = announce(file.statistics);
            draft.commit(|output| file.write(progress.wrap_write(output)))?;
        } else {
            let file = MeshFile::new(&exporter, meshes, format, &draft.sidecars())?;
            if let Some(warning) = &file.warning {
                progress.suspend(|| self.warn(warning));
            }
            statistics = announce(file.statistics);
            draft.commit(|output| file.write(progress.wrap_write(output)))?;
        }
        progress.finish_and_clear();
        Ok(Written::Mesh {
            statistics,
            failed_faces,
        })
    }
}

fn write_patches(exporter: &Exporter, format: PatchFormat, draft: Draft) -> Outcome<Written> {
    let patches = exporter.patches()?;
    draft.commit(|file| {
        format.write(&patches, file)?;
        for curve in &exporter.curves {
            formats::write_curve(curve, file)?;
        }
        Ok(())
    })?;
    Ok(Written::Patches {
        patches: patches.len(),
        curves: exporter.curves.len(),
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

    fn displaced(
        &self,
        packed: Packed,
        table: DisplacementTable,
        options: &Options,
    ) -> Result<TriangleMesh, ExportError> {
        let mesh = block_on(self.tessellator()?.displace_packed(packed, table, options));
        self.check().map_err(ExportError::other)?;
        Ok(mesh?)
    }

    fn is_parallel(&self) -> bool {
        false
    }
}
