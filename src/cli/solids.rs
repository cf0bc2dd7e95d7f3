//! Makes the mesh of each object for an export, fine enough wherever its instances put it.

use glam::{DAffine3, DVec3};
use rayon::prelude::*;

use super::{Failure, Outcome};
use crate::formats::{MeshFormat, Solid};
use crate::render::Gpu;
use crate::scene::{Assembly, Object, Paint, Scene, Smooth};
use crate::spline::Bounds;
use crate::tessellate::gpu::block_on;
use crate::tessellate::packed::Packed;
use crate::tessellate::{Detail, Options, TessellateError, origin_for};
use crate::words::rounded_up;

const ROUNDING: f64 = f32::EPSILON as f64 / 2.0;

pub(super) struct Mill {
    pub gpu: Option<Gpu>,
    /// For the model as a whole.
    pub options: Options,
    pub format: MeshFormat,
}

/// What placing an object's mesh does to its error: it is multiplied by the one, and grows by the other.
#[derive(Clone, Copy)]
struct Placing {
    stretch: f64,
    rounding: f64,
}

impl Mill {
    /// One for each object. Its statistics have the error of its worst instance.
    pub fn solids(
        &self,
        model: &mut Assembly,
        limits: Vec<Option<Smooth>>,
    ) -> Outcome<Vec<Solid<'static>>> {
        let placings = self.placings(model);
        let jobs = model.objects.par_iter_mut().zip(limits).zip(placings);
        let solid = |((object, limit), placing): ((&mut Object, Option<Smooth>), Placing)| {
            self.solid(&mut object.scene, limit, placing)
        };
        // A device takes one at a time.
        let share = if self.gpu.is_some() { usize::MAX } else { 1 };
        jobs.with_min_len(share).map(solid).collect()
    }

    fn placings(&self, model: &Assembly) -> Vec<Placing> {
        let boxes: Vec<Bounds> = model.scenes().map(Scene::bounds).collect();
        let mut placings: Vec<Placing> = model
            .stretches()
            .into_iter()
            .map(|stretch| Placing {
                stretch,
                rounding: 0.0,
            })
            .collect();
        for instance in &model.instances {
            let bounds = boxes[instance.object].placed(&instance.transform);
            let origin = origin_for(bounds);
            let reach = |origin: DVec3| {
                (bounds.min - origin)
                    .abs()
                    .max((bounds.max - origin).abs())
                    .length()
            };
            let mut rounding = 0.0;
            if instance.transform != DAffine3::IDENTITY {
                rounding += ROUNDING * reach(origin);
            }
            if self.format == MeshFormat::Stl && origin != DVec3::ZERO {
                rounding += ROUNDING * reach(DVec3::ZERO);
            }
            let most = &mut placings[instance.object].rounding;
            *most = most.max(rounding);
        }
        placings
    }

    fn solid(
        &self,
        scene: &mut Scene,
        smooth: Option<Smooth>,
        placing: Placing,
    ) -> Outcome<Solid<'static>> {
        let mut parts = Vec::new();
        // At a level, each patch of a file keeps its own edges.
        if let Some((packed, paint)) =
            scene.packed_patches(!matches!(self.options.detail, Detail::Level(_)))
        {
            parts.push(self.surface(packed, paint, placing)?);
        }
        if let Some(smooth) = smooth {
            let paint = smooth.paint();
            let limit = if self.format == MeshFormat::Stl {
                smooth.limit.without_texture()
            } else {
                smooth.limit
            };
            let packed = Packed::of_limit(&limit, &limit.unfolded_for(&self.options_for(placing)?));
            parts.push(self.surface(packed, paint, placing)?);
        } else if let Some((mesh, paint)) = scene.triangles().map_err(Failure::new)? {
            parts.push(Solid::new(mesh, paint));
        }
        let whole = parts.into_iter().reduce(|mut whole, part| {
            whole.append(part);
            whole
        });
        Ok(whole.unwrap_or_default())
    }

    fn options_for(&self, placing: Placing) -> Outcome<Options> {
        let Detail::Tolerance(tolerance) = self.options.detail else {
            return Ok(self.options);
        };
        if !(tolerance.is_finite() && tolerance > 0.0) {
            return Ok(self.options);
        }
        if tolerance < 2.0 * placing.rounding {
            let smallest = rounded_up(2.0 * placing.rounding);
            return Err(Failure::new(match self.format {
                MeshFormat::Stl => format!(
                    "STL holds only f32, which this far from the origin cannot meet a tolerance under {smallest}; write .obj, .ply or .glb"
                ),
                _ => format!(
                    "tolerance {tolerance:?} cannot be met; where its instances are, f32 allows {smallest} at best"
                ),
            }));
        }
        Ok(Options::tolerance(
            ((tolerance - placing.rounding) / placing.stretch).min(f64::MAX),
        ))
    }

    fn surface(&self, packed: Packed, paint: Paint, placing: Placing) -> Outcome<Solid<'static>> {
        let options = self.options_for(placing)?;
        let first_patches: Vec<u32> = packed
            .tables
            .faces
            .iter()
            .map(|info| info.first_patch)
            .collect();
        let mesh = match &self.gpu {
            None => packed.mesh(&options),
            Some(gpu) => {
                let mesh = block_on(
                    gpu.tessellator()?
                        .upload_packed(packed)?
                        .into_mesh(&options),
                );
                gpu.check()?;
                mesh
            }
        };
        let mut mesh = mesh.map_err(|error| match (error, self.options.detail) {
            (TessellateError::Tolerance { smallest, .. }, Detail::Tolerance(tolerance))
                if options != self.options =>
            {
                let smallest = rounded_up(1.01 * (smallest * placing.stretch + placing.rounding));
                TessellateError::Tolerance {
                    tolerance,
                    smallest,
                }
            }
            (error, _) => error,
        })?;
        mesh.statistics.error = mesh
            .statistics
            .error
            .map(|error| error * placing.stretch + placing.rounding);
        mesh.remove_degenerate_triangles();
        // The paint goes by face.
        let starts = first_patches
            .into_iter()
            .map(|patch| mesh.patch_starts[patch as usize]);
        mesh.patch_starts = starts.chain([mesh.vertices.len() as u32]).collect();
        Ok(Solid::new(mesh, paint))
    }
}
