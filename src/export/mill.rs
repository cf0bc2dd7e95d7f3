//! Makes the mesh of each object for an export, fine enough wherever its instances put it.

use glam::{DAffine3, DVec3};
use rayon::prelude::*;

use super::{ExportError, Result};
use crate::brep::{Flaw, Solid};
use crate::formats::{MeshFormat, ObjectMesh};
use crate::limit::LimitSurface;
use crate::scene::{Assembly, Object, Paint, Relief, Scene, Smooth};
use crate::tessellate::displace::{Displacement, Ground};
use crate::tessellate::packed::Packed;
use crate::tessellate::{Detail, Options, TessellateError, TriangleMesh, origin_for};
use crate::words::rounded_up;

const ROUNDING: f64 = f32::EPSILON as f64 / 2.0;

/// What makes the triangles of patches.
pub(crate) trait Mesher: Sync {
    fn surface(&self, packed: Packed, options: &Options) -> Result<TriangleMesh>;
    /// The mesh of a cage the quick way. `None` if that cannot make it, or is unlikely to have fewer
    /// than `most` triangles. Each mesher judges that itself, since it takes the quick way's tables,
    /// which the npm package leaves out.
    fn estimated(
        &self,
        limit: &LimitSurface,
        options: &Options,
        most: usize,
    ) -> Result<Option<TriangleMesh>>;
    fn relief(
        &self,
        ground: Ground,
        displacement: &Displacement,
        options: &Options,
    ) -> Result<TriangleMesh>;
    /// Whether it takes several objects at once.
    fn is_parallel(&self) -> bool;
}

pub(crate) struct Cpu;

impl Mesher for Cpu {
    fn surface(&self, packed: Packed, options: &Options) -> Result<TriangleMesh> {
        Ok(packed.mesh(options)?)
    }

    fn estimated(
        &self,
        limit: &LimitSurface,
        options: &Options,
        most: usize,
    ) -> Result<Option<TriangleMesh>> {
        if !limit.is_likely_within(options, most) {
            return Ok(None);
        }
        Ok(limit.tessellate(options).ok())
    }

    fn relief(
        &self,
        ground: Ground,
        displacement: &Displacement,
        options: &Options,
    ) -> Result<TriangleMesh> {
        Ok(ground.mesh(displacement, options)?)
    }

    fn is_parallel(&self) -> bool {
        true
    }
}

pub(super) struct Mill<'a> {
    pub mesher: &'a dyn Mesher,
    /// For the model as a whole.
    pub options: Options,
    /// In radians.
    pub angle: Option<f64>,
    pub format: MeshFormat,
}

/// What placing an object's mesh does to its error: it is multiplied by the one, and grows by the other.
#[derive(Clone, Copy)]
struct Placing {
    stretch: f64,
    rounding: f64,
}

impl Mill<'_> {
    /// One for each object, and a warning for each face that fails. Their statistics have the error
    /// of the worst instance.
    pub fn objects(
        &self,
        model: &mut Assembly,
        limits: Vec<Option<Smooth>>,
    ) -> Result<(Vec<ObjectMesh<'static>>, Vec<String>)> {
        let placings = self.placings(model);
        let jobs = model.objects.par_iter_mut().zip(limits).zip(placings);
        let mill = |((object, limit), placing): ((&mut Object, Option<Smooth>), Placing)| {
            let mut failures = Vec::new();
            let mesh = self.object(&mut object.scene, limit, placing, &mut failures)?;
            let named = |cause: &String| format!("{}: {cause}", object.name);
            Ok((mesh, failures.iter().map(named).collect()))
        };
        let share = if self.mesher.is_parallel() {
            1
        } else {
            usize::MAX
        };
        let (meshes, failures): (_, Vec<Vec<String>>) = jobs
            .with_min_len(share)
            .with_max_len(share)
            .map(mill)
            .collect::<Result<_>>()?;
        Ok((meshes, failures.concat()))
    }

    fn placings(&self, model: &Assembly) -> Vec<Placing> {
        let boxes = model.boxes();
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

    fn object(
        &self,
        scene: &mut Scene,
        smooth: Option<Smooth>,
        placing: Placing,
        failures: &mut Vec<String>,
    ) -> Result<ObjectMesh<'static>> {
        let mut parts = Vec::new();
        if let Some(solid) = scene.solid().filter(|_| scene.fitting.is_none()) {
            let (mesh, flaws) = self.solid(solid, placing)?;
            failures.extend(flaws.into_iter().map(|flaw| scene.describe(flaw)));
            parts.push(mesh);
        }
        if let Some(relief) = scene.relief_of_patches() {
            parts.push(self.relief(relief, placing)?);
        }
        // At a level, each patch of a file keeps its own edges.
        else if let Some((packed, paint)) =
            scene.packed_patches(!matches!(self.options.detail, Detail::Level(_)))
        {
            let mut part = self.surface(packed, None, paint, placing)?;
            if let (Some(error), Some(fitting)) =
                (&mut part.mesh.to_mut().statistics.error, &scene.fitting)
            {
                *error += fitting.gap * placing.stretch;
            }
            parts.push(part);
        }
        if let Some(relief) = smooth
            .as_ref()
            .and_then(|smooth| scene.relief_of_limit(smooth))
        {
            parts.push(self.relief(relief, placing)?);
        } else if let Some(smooth) = smooth.as_ref().filter(|_| self.angle.is_some()) {
            let materials: Vec<u32> = smooth
                .limit
                .faces()
                .iter()
                .map(|&face| smooth.cage.material(face))
                .collect();
            let solid = Solid::of_patches(smooth.limit.patches(), &materials)?;
            let (mesh, flaws) = self.solid(&solid, placing)?;
            failures.extend(
                flaws
                    .iter()
                    .map(|(patch, flaw)| format!("patch {patch} is left out: {flaw}")),
            );
            parts.push(mesh);
        } else if let Some(smooth) = smooth {
            let paint = smooth.paint();
            let limit = if self.format == MeshFormat::Stl {
                smooth.limit.without_texture()
            } else {
                smooth.limit
            };
            let packed = Packed::of_limit(&limit, &self.options_for(placing)?, None);
            parts.push(self.surface(packed, Some(&limit), paint, placing)?);
        } else if let Some((mesh, paint)) = scene.triangles().map_err(ExportError::other)? {
            parts.push(ObjectMesh::new(mesh, paint));
        }
        let whole = parts.into_iter().reduce(|mut whole, part| {
            whole.append(part);
            whole
        });
        Ok(whole.unwrap_or_default())
    }

    fn options_for(&self, placing: Placing) -> Result<Options> {
        let Detail::Tolerance(tolerance) = self.options.detail else {
            return Ok(self.options);
        };
        if !(tolerance.is_finite() && tolerance > 0.0) {
            return Ok(self.options);
        }
        if tolerance < 2.0 * placing.rounding {
            let smallest = rounded_up(2.0 * placing.rounding);
            return Err(ExportError::other(match self.format {
                MeshFormat::Stl => format!(
                    "STL holds only f32, which this far from the origin cannot meet a tolerance under {smallest}; write .obj, .ply or .glb"
                ),
                _ => format!(
                    "tolerance {tolerance:?} cannot be met; where its instances are, f32 allows {smallest} at best"
                ),
            }));
        }
        let own = ((tolerance - placing.rounding) / placing.stretch).min(f64::MAX);
        Ok(self.options.at(Detail::Tolerance(own)))
    }

    /// A proof of a tolerance can take many times the triangles that the shape needs, at poles and on
    /// flat caps. Such a mesh gives way to one whose error is estimated.
    fn leaner(
        &self,
        proved: TriangleMesh,
        limit: &LimitSurface,
        options: &Options,
    ) -> Result<TriangleMesh> {
        /// With fewer triangles for each face, the tables for an estimate are not worth their time.
        const MANY: usize = 128;
        let count = proved.triangles.len();
        if count <= MANY * limit.analysis.roots.len() {
            return Ok(proved);
        }
        let options = options.with_true_normals(true);
        let estimated = self.mesher.estimated(limit, &options, count / 2)?;
        Ok(estimated
            .filter(|mesh| mesh.triangles.len() < count / 2)
            .unwrap_or(proved))
    }

    fn relief(&self, relief: Relief, placing: Placing) -> Result<ObjectMesh<'static>> {
        let options = self.options_for(placing)?;
        let Relief {
            ground,
            materials,
            displacement,
        } = relief;
        let mesh = self.mesher.relief(ground, &displacement, &options);
        Ok(ObjectMesh::new(
            self.placed(mesh, placing)?,
            Paint {
                materials,
                ..Paint::default()
            },
        ))
    }

    /// Straight from its faces. Also returns those that fail.
    fn solid(
        &self,
        solid: &Solid,
        placing: Placing,
    ) -> Result<(ObjectMesh<'static>, Vec<(usize, Flaw)>)> {
        let Detail::Tolerance(tolerance) = self.options_for(placing)?.detail else {
            unreachable!("at a level, a solid has patches and no angle is given");
        };
        let mut flaws = Vec::new();
        let mesh = solid
            .mesh(tolerance, self.angle)
            .map_err(ExportError::from)
            .map(|(mesh, failed)| {
                flaws = failed;
                mesh
            });
        let paint = Paint {
            materials: solid.faces.iter().map(|face| face.material).collect(),
            ..Paint::default()
        };
        Ok((ObjectMesh::new(self.placed(mesh, placing)?, paint), flaws))
    }

    /// States its error, or the tolerance that it failed at, for the model as a whole.
    fn placed(&self, mesh: Result<TriangleMesh>, placing: Placing) -> Result<TriangleMesh> {
        let is_placed = self.options_for(placing)? != self.options;
        let mut mesh = mesh.map_err(|error| match (error, self.options.detail) {
            (
                ExportError::Tessellate(TessellateError::Tolerance { smallest, .. }),
                Detail::Tolerance(tolerance),
            ) if is_placed => {
                let smallest = rounded_up(1.01 * (smallest * placing.stretch + placing.rounding));
                TessellateError::Tolerance {
                    tolerance,
                    smallest,
                }
                .into()
            }
            (error, _) => error,
        })?;
        mesh.statistics.error = mesh
            .statistics
            .error
            .map(|error| error * placing.stretch + placing.rounding);
        mesh.remove_degenerate_triangles();
        Ok(mesh)
    }

    /// The mesh of `packed` faces, whose `paint` goes by face. They may be those of a `limit` surface.
    fn surface(
        &self,
        packed: Packed,
        limit: Option<&LimitSurface>,
        paint: Paint,
        placing: Placing,
    ) -> Result<ObjectMesh<'static>> {
        let options = self.options_for(placing)?;
        let first_patches: Vec<u32> = packed
            .tables
            .faces
            .iter()
            .map(|info| info.first_patch)
            .collect();
        let mut mesh = self.mesher.surface(packed, &options);
        if let Some(limit) = limit {
            mesh = mesh.and_then(|proved| self.leaner(proved, limit, &options));
        }
        let mut mesh = self.placed(mesh, placing)?;
        let starts = first_patches
            .into_iter()
            .map(|patch| mesh.patch_starts[patch as usize]);
        mesh.patch_starts = starts.chain([mesh.vertices.len() as u32]).collect();
        Ok(ObjectMesh::new(mesh, paint))
    }
}
