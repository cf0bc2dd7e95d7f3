//! A rigged model: its triangles as they were authored, and the cage that they weld into, both following one pose.

use std::ops::Range;
use std::sync::Arc;

use glam::{DVec2, DVec3, Vec2, Vec3, Vec4};

use super::attachment::{Attachment, NamedSkin};
use super::material_table::MaterialTable;
use super::shells;
use super::twists::Twist;
use crate::hashed::HashMap;
use crate::mesh::{MeshError, PolygonMesh, Polygons, Repairs};
use crate::rig::skin::{Method, Scratch};
use crate::rig::{Clip, Joint, Morph, Pose, RigError, Skeleton, Skin, SkinVertex};
use crate::spline::Bounds;
use crate::tessellate::{Statistics, TriangleMesh, Vertex, origin_for};

/// A model with a skeleton. Its rigid parts are skinned too, each to the one node that carries it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Figure {
    /// All its nodes.
    pub skeleton: Skeleton,
    /// The nodes that the file uses as joints, in order.
    pub joints: Vec<usize>,
    /// Its animations. One with no name is called by its number.
    pub clips: Vec<Clip>,
    /// What [`Figure::triangles`] and [`Figure::cage`] follow.
    pub pose: Pose,
    skin: Skin,
    posed: Posed,
    cage_skin: Skin,
    posed_cage: Posed,
    cage: Vec<DVec3>,
    /// For each vertex of the cage, one of the triangles at its place.
    pub(crate) cage_sources: Vec<u32>,
    mesh: TriangleMesh,
    pub(crate) submeshes: Vec<Submesh>,
    pub(crate) attachments: Vec<Attachment>,
    pub(crate) skins: Vec<NamedSkin>,
    /// Linear, with alpha, for each vertex of the triangles. It is empty if there are none.
    pub(crate) colors: Vec<Vec4>,
    /// For each vertex of the triangles. It is empty if the file has no tangents.
    pub(crate) twists: Vec<Twist>,
    /// Figures that point to the same name have the same nodes, and the same clips for those.
    pub(crate) shared_skeleton: Option<Arc<str>>,
}

/// A run of triangles with vertices of its own.
#[derive(Clone, Debug)]
pub(crate) struct Submesh {
    pub vertices: Range<usize>,
    pub triangles: Range<usize>,
    pub material: u32,
    /// Among [`Figure::attachments`].
    pub attachment: usize,
    /// It has no normals, so each triangle has its own vertices and is shaded flat.
    pub flat: bool,
    /// Its triangles are wound the other way now than in the file.
    pub mirrored: bool,
}

/// Room for skinning, with the vertices of the last pose.
#[derive(Clone, Debug)]
struct Posed {
    scratch: Scratch,
    vertices: Vec<SkinVertex>,
}

impl Posed {
    fn new(skin: &Skin) -> Self {
        Self {
            scratch: skin.scratch.clone(),
            vertices: skin.vertices().collect(),
        }
    }

    fn apply(&mut self, skin: &Skin, pose: &Pose) -> Result<&[SkinVertex], RigError> {
        skin.apply_with(&mut self.scratch, pose, &mut self.vertices)?;
        let limit = Vec3::splat(crate::Patch::MAX_COORDINATE as f32);
        let is_in_range = |vertex: &SkinVertex| vertex.position.abs().cmple(limit).all();
        if !self.vertices.iter().all(is_in_range) {
            return Err(RigError::Invalid("the pose puts a vertex out of range"));
        }
        Ok(&self.vertices)
    }
}

/// What a reader collects for a [`Figure`].
#[derive(Default)]
pub(crate) struct Body {
    pub joints: Vec<Joint>,
    pub method: Method,
    pub vertices: Vec<SkinVertex>,
    /// For each vertex.
    pub influences: Vec<Vec<(u32, f32)>>,
    pub uvs: Vec<Vec2>,
    pub colors: Vec<Vec4>,
    pub twists: Vec<Twist>,
    /// For each vertex, the first that the file's indices connect it with. [`Figure::new`] needs them.
    pub components: Vec<u32>,
    pub morphs: Vec<Morph>,
    pub triangles: Vec<[u32; 3]>,
    pub submeshes: Vec<Submesh>,
    pub attachments: Vec<Attachment>,
    pub skins: Vec<NamedSkin>,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum FigureError {
    #[error(transparent)]
    Rig(#[from] RigError),
    #[error(transparent)]
    Mesh(#[from] MeshError),
}

impl Body {
    /// Numbers the vertices so that two share a number if they are at one place in every pose.
    fn position_ids(&self) -> Vec<u32> {
        let bits = |vector: Vec3| (vector + 0.0).to_array().map(f32::to_bits);
        let mut motions = vec![Vec::new(); self.vertices.len()];
        for morph in &self.morphs {
            let moved = morph
                .offsets
                .iter()
                .filter(|(_, offset)| offset.position != Vec3::ZERO);
            for (vertex, offset) in moved {
                motions[*vertex as usize].push((morph.weight, bits(offset.position)));
            }
        }
        // Each way of moving gets a number. In a model with no rig, all vertices move like the one before.
        let mut ways = HashMap::default();
        let mut way = 0;
        let mut places = HashMap::default();
        let mut ids = Vec::with_capacity(self.vertices.len());
        for (vertex, (influences, motion)) in self.influences.iter().zip(&motions).enumerate() {
            if vertex == 0
                || *influences != self.influences[vertex - 1]
                || *motion != motions[vertex - 1]
            {
                let weights: Vec<(u32, u32)> = influences
                    .iter()
                    .map(|&(joint, weight)| (joint, weight.to_bits()))
                    .collect();
                let next = ways.len() as u32;
                way = *ways.entry((weights, motion)).or_insert(next);
            }
            let next = places.len() as u32;
            let place = (bits(self.vertices[vertex].position), way);
            ids.push(*places.entry(place).or_insert(next));
        }
        let mut by_submesh = Vec::with_capacity(ids.len());
        for Submesh { vertices, .. } in &self.submeshes {
            by_submesh.resize(vertices.end, vertices.start as u32);
        }
        shells::separate(&mut ids, &self.triangles, &[&self.components, &by_submesh]);
        ids
    }
}

impl Figure {
    /// The figure at rest, and its cage with the repairs that that took.
    pub(crate) fn new(
        skeleton: Skeleton,
        joints: Vec<usize>,
        clips: Vec<Clip>,
        body: Body,
    ) -> Result<(Self, PolygonMesh, Repairs), FigureError> {
        let position_ids = body.position_ids();
        let mut figure = Self::of_body(skeleton, joints, clips, body, position_ids)?;
        if figure.bounds()?.diagonal() == 0.0 {
            // A model that grows out of nothing has no shape at rest to make a cage of.
            let scales = figure.pose.locals.iter_mut().map(|local| &mut local.scale);
            for scale in scales.filter(|scale| **scale == DVec3::ZERO) {
                *scale = DVec3::ONE;
            }
            figure.skeleton.update(&mut figure.pose);
            figure.triangles()?;
        }
        let (cage, repairs) = figure.weld()?;
        Ok((figure, cage, repairs))
    }

    /// The figure at rest, with no cage yet. See [`TriangleMesh::position_ids`].
    pub(super) fn of_body(
        skeleton: Skeleton,
        joints: Vec<usize>,
        clips: Vec<Clip>,
        body: Body,
        position_ids: Vec<u32>,
    ) -> Result<Self, FigureError> {
        let mut skin = Skin::of_lists(body.joints, &body.vertices, &body.influences)?
            .with_morphs(body.morphs)?;
        skin.method = body.method;
        let starts = body
            .submeshes
            .iter()
            .map(|submesh| submesh.vertices.start)
            .chain([body.uvs.len()]);
        let mesh = TriangleMesh {
            vertices: body
                .uvs
                .iter()
                .map(|&uv| Vertex {
                    uv: uv.into(),
                    ..Vertex::default()
                })
                .collect(),
            statistics: Statistics {
                vertices: body.uvs.len(),
                triangles: body.triangles.len(),
                ..Statistics::default()
            },
            triangles: body.triangles,
            patch_starts: starts.map(|start| start as u32).collect(),
            position_ids,
            ..TriangleMesh::default()
        };
        let pose = skeleton.rest_pose();
        let cage_skin = skin.select(&[])?;
        let cage = Vec::new();
        let submeshes = body.submeshes;
        let colors = body.colors;
        let mut figure = Self {
            skeleton,
            joints,
            clips,
            pose,
            posed: Posed::new(&skin),
            skin,
            posed_cage: Posed::new(&cage_skin),
            cage_skin,
            cage,
            cage_sources: Vec::new(),
            mesh,
            submeshes,
            attachments: body.attachments,
            skins: body.skins,
            colors,
            twists: body.twists,
            shared_skeleton: None,
        };
        figure.mesh.origin = origin_for(figure.bounds()?);
        figure.skin.set_origin(figure.mesh.origin);
        Ok(figure)
    }

    fn bounds(&mut self) -> Result<Bounds, FigureError> {
        let mesh = self.triangles()?;
        Ok(Bounds::around(
            mesh.distinct_positions()
                .map(|vertex| mesh.position(vertex)),
        )
        .ok_or(MeshError::Empty)?)
    }

    /// Makes the cage from the triangles as they are posed now.
    fn weld(&mut self) -> Result<(PolygonMesh, Repairs), FigureError> {
        let firsts = self.mesh.distinct_positions().collect::<Vec<u32>>();
        let mesh = &self.mesh;
        let corners = mesh.triangles.as_flattened().iter();
        let color = |&vertex: &u32| self.colors.get(vertex as usize).copied();
        let uv = |&vertex: &u32| DVec2::from(mesh.vertices[vertex as usize].uv.map(f64::from));
        let materials = |submesh: &Submesh| vec![submesh.material; submesh.triangles.len()];
        let face = |triangle: &[u32; 3]| triangle.map(|vertex| mesh.position_ids[vertex as usize]);
        let positions = firsts.iter().map(|&vertex| mesh.position(vertex));
        let tables = Polygons {
            colors: corners.clone().filter_map(color).collect(),
            uvs: corners.map(uv).collect(),
            materials: self.submeshes.iter().flat_map(materials).collect(),
            ..Polygons::new(positions, mesh.triangles.iter().map(face))
        };
        let (cage, repairs, ids) = PolygonMesh::unwelded(&tables)?;
        let sources: Vec<u32> = ids.into_iter().map(|id| firsts[id as usize]).collect();

        self.take_cage(sources)?;
        Ok((cage, repairs))
    }

    /// It is the same for all figures that share a skeleton, and `None` for one that shares none.
    pub(crate) fn skeleton_id(&self) -> Option<*const str> {
        self.shared_skeleton.as_ref().map(Arc::as_ptr)
    }

    /// Has each vertex of the cage follow one of the triangles' vertices: its entry in `sources`.
    pub(super) fn take_cage(&mut self, sources: Vec<u32>) -> Result<(), RigError> {
        self.cage_skin = self.skin.select(&sources)?;
        self.posed_cage = Posed::new(&self.cage_skin);
        self.cage = vec![DVec3::ZERO; sources.len()];
        self.cage_sources = sources;
        Ok(())
    }

    /// The weights and the morph targets of the vertices of [`Figure::triangles`].
    pub fn skin(&self) -> &Skin {
        &self.skin
    }

    /// Those of the vertices of [`Figure::cage`], for a caller who skins it in a shader. A vertex is moved by its
    /// morph targets, and then by the weighted sum of `pose.worlds()[joint.node] * joint.inverse_bind`.
    pub fn cage_skin(&self) -> &Skin {
        &self.cage_skin
    }

    /// See [`TriangleMesh::position_ids`].
    pub(crate) fn position_ids(&self) -> &[u32] {
        &self.mesh.position_ids
    }

    /// The number of the submesh that has a vertex of the triangles.
    pub(crate) fn submesh_at(&self, vertex: u32) -> usize {
        let is_before = |submesh: &Submesh| submesh.vertices.end <= vertex as usize;
        self.submeshes.partition_point(is_before)
    }

    /// For a mesh with a patch for each submesh. `colors` are for its vertices, unless there are none.
    pub(crate) fn material_table(&self, colors: Vec<Vec4>) -> MaterialTable {
        let materials = self.submeshes.iter().map(|submesh| submesh.material);
        MaterialTable::with_vertex_colors(materials.collect(), colors)
    }

    /// That of its triangles as they were authored.
    pub(crate) fn own_material_table(&self) -> MaterialTable {
        MaterialTable {
            twists: self.twists.clone(),
            ..self.material_table(self.colors.clone())
        }
    }

    /// The nodes that the viewer shows: the joints or, in a figure that has no skin, all.
    pub(crate) fn handles(&self) -> impl Iterator<Item = usize> {
        (0..self.skeleton.nodes().len()).filter(|&node| self.is_handle(node))
    }

    /// The parent of `node`, if it is one of those.
    pub(crate) fn handle_above(&self, node: usize) -> Option<usize> {
        self.skeleton.nodes()[node]
            .parent
            .filter(|&parent| self.is_handle(parent))
    }

    fn is_handle(&self, node: usize) -> bool {
        self.joints.is_empty() || self.joints.binary_search(&node).is_ok()
    }

    /// Takes the pose of a clip at `time` seconds, or with `None` the rest pose.
    ///
    /// # Errors
    /// If there is no such clip.
    pub fn set_time(&mut self, clip: Option<usize>, time: f64) -> Result<(), RigError> {
        let clip = clip
            .map(|clip| self.clips.get(clip).ok_or(RigError::Index("clip", clip)))
            .transpose()?;
        self.skeleton.reset(&mut self.pose);
        if let Some(clip) = clip {
            clip.sample(time, &mut self.pose);
        }
        self.skeleton.update(&mut self.pose);
        Ok(())
    }

    /// Skins the triangles. Each primitive of the file takes the place of a patch.
    ///
    /// # Errors
    /// If the pose is of another skeleton, or puts a vertex out of range.
    pub fn triangles(&mut self) -> Result<&TriangleMesh, RigError> {
        let Self { skin, pose, .. } = self;
        let posed = self.posed.apply(skin, pose)?;
        let is_mirrored = |vertex: usize| skin.is_mirrored(pose, vertex);
        move_triangles(posed, &is_mirrored, &mut self.submeshes, &mut self.mesh);
        Ok(&self.mesh)
    }

    /// A copy of what [`Figure::triangles`] gives.
    pub(crate) fn skinned(&self) -> Result<TriangleMesh, RigError> {
        let mut room = self.posed.clone();
        let posed = room.apply(&self.skin, &self.pose)?;
        let is_mirrored = |vertex: usize| self.skin.is_mirrored(&self.pose, vertex);
        let mut mesh = self.mesh.clone();
        move_triangles(posed, &is_mirrored, &mut self.submeshes.clone(), &mut mesh);
        Ok(mesh)
    }

    /// The triangles as the file has them, before any node or joint moves them.
    pub(crate) fn unposed(&self) -> TriangleMesh {
        let with_unit_normal = |vertex: SkinVertex| SkinVertex {
            normal: vertex.normal.normalize_or(Vec3::Z),
            ..vertex
        };
        let vertices: Vec<SkinVertex> = self.skin.vertices().map(with_unit_normal).collect();
        let mut mesh = TriangleMesh {
            origin: DVec3::ZERO,
            ..self.mesh.clone()
        };
        move_triangles(
            &vertices,
            &|_| false,
            &mut self.submeshes.clone(),
            &mut mesh,
        );
        mesh
    }

    /// Moves the vertices of `mesh`, which is its cage, into its pose.
    pub(crate) fn move_mesh(&mut self, mesh: &mut PolygonMesh) -> Result<(), RigError> {
        for (position, &posed) in mesh.positions_mut().iter_mut().zip(self.cage()?) {
            *position = posed;
        }
        Ok(())
    }

    /// Skins only the cage: the vertices of [`Scene::mesh`](super::Scene::mesh) and of [`Scene::cage`](super::Scene::cage).
    /// The result is ready for [`GpuSurface::move_cage`](crate::GpuSurface::move_cage).
    ///
    /// # Errors
    /// As for [`Figure::triangles`].
    pub fn cage(&mut self) -> Result<&[DVec3], RigError> {
        let posed = self.posed_cage.apply(&self.cage_skin, &self.pose)?;
        for (position, posed) in self.cage.iter_mut().zip(posed) {
            *position = self.mesh.origin + posed.position.as_dvec3();
        }
        Ok(&self.cage)
    }
}

/// Gives `mesh` the `posed` vertices. Those `submeshes` whose first vertex `is_mirrored` are turned over.
fn move_triangles(
    posed: &[SkinVertex],
    is_mirrored: &dyn Fn(usize) -> bool,
    submeshes: &mut [Submesh],
    mesh: &mut TriangleMesh,
) {
    let vertices = &mut mesh.vertices;
    for (vertex, posed) in vertices.iter_mut().zip(posed) {
        vertex.position = posed.position.into();
        vertex.normal = posed.normal.into();
    }
    for submesh in submeshes {
        let triangles = &mut mesh.triangles[submesh.triangles.clone()];
        if submesh.mirrored != is_mirrored(submesh.vertices.start) {
            for triangle in triangles.iter_mut() {
                triangle.swap(1, 2);
            }
            submesh.mirrored ^= true;
        }
        for triangle in triangles.iter().take_while(|_| submesh.flat) {
            let [a, b, c] =
                triangle.map(|vertex| Vec3::from(vertices[vertex as usize].position).as_dvec3());
            let normal = (b - a).cross(c - a).normalize_or(DVec3::Z).as_vec3().into();
            for &vertex in triangle {
                vertices[vertex as usize].normal = normal;
            }
        }
    }
}
