//! Meshes that keep their rigs. Each is made in the bind pose, where its skin and its nodes expect it.

mod bind_pose;
mod morphs;
mod sampling;
mod smooth;
mod source;
mod weights;

use std::borrow::Cow;
use std::io::{self, Write};

use glam::DAffine3;

use self::bind_pose::Scales;
use self::source::Source;
use super::exporter::surfaces;
use super::{ExportError, Exporter, Fineness, Format, Result};
use crate::formats::{self, Export, MeshFormat, ObjectMesh, Paths, Rigged};
use crate::rig::skin::Method;
use crate::scene::{Figure, SceneGraph, SceneObject};
use crate::tessellate::Statistics;

impl Exporter {
    /// Like [`Exporter::new`], for an [`AnimatedFile`]. The model must be at rest.
    pub fn for_baking(
        mut model: SceneGraph,
        smooth: bool,
        fineness: Fineness,
        on_gpu: bool,
    ) -> Result<Self> {
        let tolerance = fineness.tolerance_for(&model);
        for object in &mut model.objects {
            if let (Some(figure), Some(mesh)) = (&object.rig, object.shape.mesh_mut()) {
                let positions = mesh.polygons_mut().positions_mut();
                Scales::of(figure).move_to_bind_pose(figure, positions);
            }
        }
        let format = Format::Mesh(MeshFormat::Glb);
        Ok(Self {
            keeps_rigs: true,
            ..Self::with_tolerance(model, smooth, fineness, tolerance, format, on_gpu)?
        })
    }
}

/// A GLB file with skins, morph targets and clips.
pub(crate) struct AnimatedFile<'a> {
    export: Export<'a>,
    /// For each object.
    rigs: Vec<Option<Rigged<'a>>>,
    paths: Paths,
    pub statistics: Statistics,
    pub warnings: Vec<&'static str>,
}

impl<'a> AnimatedFile<'a> {
    /// Takes the `meshes` that an `exporter` for baking has made.
    pub fn new(exporter: &'a Exporter, mut meshes: Vec<ObjectMesh<'a>>) -> Result<Self> {
        let model = &exporter.model;
        let mut rigs = Vec::new();
        for (object, mesh) in model.objects.iter().zip(&mut meshes) {
            let rig = object.rig.as_ref().map(|figure| bake(object, figure, mesh));
            rigs.push(rig.transpose()?);
        }
        let mut statistics = exporter.statistics(&meshes);
        let paths = Paths::of(model).map_err(ExportError::other)?;
        let mut instances = model.instances.clone();
        for instance in instances.iter_mut().filter(|own| own.carrier.is_some()) {
            instance.transform = DAffine3::IDENTITY;
        }
        let mut export = Export::new(meshes, &instances);
        export.upright = model.upright();
        statistics.vertices = export.total(|mesh| mesh.vertices.len());
        Ok(Self {
            export,
            rigs,
            warnings: losses(model, &paths),
            paths,
            statistics,
        })
    }

    pub fn write(&self, output: impl Write) -> io::Result<()> {
        formats::write_animated(&self.export, &self.rigs, &self.paths, output)
    }
}

/// A warning for each kind of motion that glTF has no place for.
fn losses(model: &SceneGraph, paths: &Paths) -> Vec<&'static str> {
    let is_dual = |object: &SceneObject| {
        (object.rig.as_ref()).is_some_and(|rig| rig.skin().method == Method::DualQuaternion)
    };
    let losses = [
        (
            model.any(|object| object.deformer.is_some()),
            "a .glb can move only the vertices of a mesh, so other shapes that change stay as they start",
        ),
        (
            model.any(is_dual),
            "a .glb has no dual quaternions, so its joints are blended linearly",
        ),
        (
            paths.has_lost_shear,
            "a node of a .glb cannot shear, so some moving parts are not quite in shape",
        ),
    ];
    losses
        .into_iter()
        .filter_map(|(is_lost, warning)| is_lost.then_some(warning))
        .collect()
}

/// Makes `mesh` the one to write, with a patch for each submesh of `figure`, and returns what moves it.
fn bake<'a>(
    object: &'a SceneObject,
    figure: &'a Figure,
    mesh: &mut ObjectMesh<'a>,
) -> Result<Rigged<'a>> {
    let limit = surfaces(object).find_map(|surface| surface.base()?.limit());
    let (triangles, table, skin) = match limit {
        Some(limit) => {
            let baked = smooth::bake(&Source {
                figure,
                limit,
                mesh: &mesh.mesh,
            })
            .map_err(ExportError::other)?;
            (
                baked.mesh,
                figure.material_table(baked.colors),
                Cow::Owned(baked.skin),
            )
        }
        None => (
            figure.unposed(),
            figure.own_material_table(),
            Cow::Borrowed(figure.skin()),
        ),
    };
    *mesh = ObjectMesh::new(triangles, table);
    mesh.materials = &object.materials;
    Ok(Rigged {
        figure,
        skin,
        is_smooth: limit.is_some(),
    })
}
