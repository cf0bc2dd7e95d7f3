//! Makes a figure of a cage whose vertices a file binds to a skeleton.

use std::sync::Arc;

use glam::{DAffine3, DVec3, Quat, Vec2, Vec3};

use super::attachment::{Attachment, NamedMesh, NamedSkin};
use super::figure::{Body, Figure, FigureError, Submesh};
use crate::hashed::HashMap;
use crate::mesh::PolygonMesh;
use crate::rig::skin::Method;
use crate::rig::{Clip, Joint, Morph, RigError, Skeleton, Skin, SkinVertex};
use crate::tessellate::TriangleMesh;

/// What moves the points of a shape.
#[derive(Clone, Debug)]
pub(crate) struct Rigging {
    pub skeleton: Skeleton,
    pub clips: Vec<Clip>,
    /// Riggings that share this follow one skeleton in their file. It is `None` if only targets move the points.
    pub skeleton_name: Option<Arc<str>>,
    pub joints: Vec<Joint>,
    pub method: Method,
    /// The joints and weights of each point. There is at least one.
    pub influences: Vec<Vec<(u32, f32)>>,
    /// One for each morph weight of the skeleton.
    pub targets: Vec<Target>,
}

/// A morph target.
#[derive(Clone, Debug)]
pub(crate) struct Target {
    pub name: String,
    /// By point, for those that it moves.
    pub offsets: HashMap<u32, Vec3>,
}

/// A cage in its bind pose, and how it is shaded when it is drawn as polygons.
pub(crate) struct BoundCage<'a> {
    pub name: &'a str,
    pub mesh: &'a PolygonMesh,
    /// For each of its vertices, a point of the rigging.
    pub points: &'a [u32],
    pub shading_angle: f64,
}

impl Rigging {
    /// Moves `points` as they are after so many `seconds` of its clips, for a shape that cannot be a figure.
    pub fn pose_points(&self, seconds: f64, points: &mut [DVec3]) -> Result<(), RigError> {
        let mut pose = self.skeleton.rest_pose();
        for clip in &self.clips {
            clip.sample(seconds, &mut pose);
        }
        self.skeleton.update(&mut pose);
        let vertex = |position: Vec3| SkinVertex {
            position,
            normal: Vec3::Z,
        };
        let mut vertices: Vec<SkinVertex> =
            points.iter().map(|point| vertex(point.as_vec3())).collect();
        let mut morphs = Vec::new();
        for (weight, target) in self.targets.iter().enumerate() {
            let offsets = target
                .offsets
                .iter()
                .map(|(&point, &offset)| (point, vertex(offset)));
            morphs.push(Morph {
                weight,
                offsets: offsets.collect(),
            });
        }
        let mut skin = Skin::of_lists(self.joints.clone(), &vertices, &self.influences)?
            .with_morphs(morphs)?;
        skin.method = self.method;
        skin.apply(&pose, &mut vertices)?;
        for (point, posed) in points.iter_mut().zip(vertices) {
            *point = posed.position.as_dvec3();
        }
        Ok(())
    }

    pub fn into_figure(self, cage: &BoundCage) -> Result<Figure, FigureError> {
        let (mut body, mut cage_vertices) = body_of(cage);
        // A vertex that only holes have is in no triangle, but shapes the surface. It goes after the last submesh.
        let mut sources = vec![None; cage.points.len()];
        for (vertex, &of_cage) in cage_vertices.iter().enumerate() {
            sources[of_cage].get_or_insert(vertex as u32);
        }
        let mut add_unused = |of_cage: usize| {
            body.vertices.push(SkinVertex {
                position: cage.mesh.positions()[of_cage].as_vec3(),
                normal: Vec3::Z,
            });
            body.uvs.push(Vec2::ZERO);
            body.colors.extend(body.colors.last().copied());
            cage_vertices.push(of_cage);
            cage_vertices.len() as u32 - 1
        };
        let sources: Vec<u32> = (sources.into_iter().enumerate())
            .map(|(of_cage, source)| source.unwrap_or_else(|| add_unused(of_cage)))
            .collect();
        if let Some(last) = body.submeshes.last_mut() {
            last.vertices.end = body.vertices.len();
        }

        let points: Vec<u32> = cage_vertices.iter().map(|&own| cage.points[own]).collect();
        let influences = |&point: &u32| self.influences[point as usize].clone();
        body.influences = points.iter().map(influences).collect();
        let shading = Shading::new(&body, &cage_vertices);
        for (weight, target) in self.targets.iter().enumerate() {
            let shift = |point: &u32| target.offsets.get(point).copied().unwrap_or_default();
            let offsets = shading.offsets(&body, points.iter().map(shift).collect());
            body.morphs.push(Morph { weight, offsets });
        }

        let is_skinned = self.skeleton_name.is_some();
        let nodes = (0..self.skeleton.nodes().len()).filter(|_| is_skinned);
        let joint_nodes: Vec<usize> = nodes.collect();
        body.skins
            .extend(self.skeleton_name.as_ref().map(|name| NamedSkin {
                name: name.to_string(),
                joints: 0..self.joints.len(),
            }));
        body.attachments.push(Attachment {
            node: 0,
            offset: DAffine3::IDENTITY,
            mesh: Arc::new(NamedMesh {
                number: 0,
                name: cage.name.into(),
                target_names: self.targets.iter().map(|own| own.name.clone()).collect(),
            }),
            skin: is_skinned.then_some(0),
            weights: 0..self.targets.len(),
        });
        body.joints = self.joints;
        body.method = self.method;
        let position_ids = numbered_as_met(&cage_vertices, sources.len());
        let mut figure =
            Figure::of_body(self.skeleton, joint_nodes, self.clips, body, position_ids)?;
        figure.shared_skeleton = self.skeleton_name;
        figure.take_cage(sources)?;
        Ok(figure)
    }
}

/// The triangles of `cage`, and for each of their vertices the cage's.
fn body_of(cage: &BoundCage) -> (Body, Vec<usize>) {
    let (mesh, materials, colors) = TriangleMesh::with_materials(cage.mesh, cage.shading_angle);
    let topology = cage.mesh.topology();
    let faces = topology.faces().filter(|&face| !cage.mesh.is_hole(face));
    let corners = faces.flat_map(|face| topology.face_vertices(face));
    let mut of_cage = vec![0; mesh.vertices.len()];
    for (&vertex, corner) in mesh
        .polygons
        .iter()
        .flat_map(|own| own.corners())
        .zip(corners)
    {
        of_cage[vertex as usize] = corner.index();
    }

    let flat = cage.shading_angle == 0.0 && cage.mesh.normals.is_empty();
    let mut body = Body::default();
    // The vertices of `mesh` that those of the body are copies of.
    let mut originals: Vec<u32> = Vec::new();
    let mut triangles = mesh.triangles.iter().peekable();
    for (&[start, end], material) in mesh.patch_starts.array_windows().zip(materials) {
        let (first_vertex, first_triangle) = (originals.len(), body.triangles.len());
        originals.extend((start..end).filter(|_| !flat));
        while let Some(&triangle) = triangles.next_if(|triangle| triangle[0] < end) {
            let first = originals.len() as u32;
            originals.extend(triangle.into_iter().filter(|_| flat));
            let own = [first, first + 1, first + 2];
            body.triangles.push(if flat { own } else { triangle });
        }
        body.submeshes.push(Submesh {
            vertices: first_vertex..originals.len(),
            triangles: first_triangle..body.triangles.len(),
            material,
            attachment: 0,
            flat,
            mirrored: false,
        });
    }
    for &original in &originals {
        let vertex = mesh.vertices[original as usize];
        body.vertices.push(SkinVertex {
            position: mesh.position(original).as_vec3(),
            normal: vertex.normal.into(),
        });
        body.uvs.push(vertex.uv.into());
        body.colors.extend(colors.get(original as usize));
    }
    let of_cage = originals.iter().map(|&own| of_cage[own as usize]);
    (body, of_cage.collect())
}

/// `items` are below `count`. They get new numbers, in the order in which they first occur.
fn numbered_as_met(items: &[usize], count: usize) -> Vec<u32> {
    let mut numbers = vec![None; count];
    let mut next = 0..;
    let number = |&item: &usize| *numbers[item].get_or_insert_with(|| next.next().unwrap_or(0));
    items.iter().map(number).collect()
}

/// Finds how a morph target turns the normals of a body.
struct Shading {
    /// For each vertex, the first at its place with its normal.
    groups: Vec<u32>,
    at_rest: Vec<DVec3>,
}

impl Shading {
    fn new(body: &Body, cage_vertices: &[usize]) -> Self {
        let mut firsts = HashMap::default();
        let mut groups = Vec::new();
        for (vertex, &of_cage) in body.vertices.iter().zip(cage_vertices) {
            let key = (of_cage, vertex.normal.to_array().map(f32::to_bits));
            groups.push(*firsts.entry(key).or_insert(groups.len() as u32));
        }
        let at_rest = facings(&body.triangles, &groups, |vertex| {
            body.vertices[vertex].position
        });
        Self { groups, at_rest }
    }

    /// Of a target with these `shifts` for each vertex.
    fn offsets(&self, body: &Body, shifts: Vec<Vec3>) -> Vec<(u32, SkinVertex)> {
        let moved = facings(&body.triangles, &self.groups, |vertex| {
            body.vertices[vertex].position + shifts[vertex]
        });
        let mut offsets = Vec::new();
        for (vertex, (&group, &position)) in self.groups.iter().zip(&shifts).enumerate() {
            let (group, normal) = (group as usize, body.vertices[vertex].normal);
            let turned = turn_between(self.at_rest[group], moved[group]) * normal;
            let normal = turned - normal;
            if position != Vec3::ZERO || normal != Vec3::ZERO {
                offsets.push((vertex as u32, SkinVertex { position, normal }));
            }
        }
        offsets
    }
}

/// At the first vertex of each of the `groups`: the sum of its triangles' areas, as vectors.
pub(crate) fn facings(
    triangles: &[[u32; 3]],
    groups: &[u32],
    position: impl Fn(usize) -> Vec3,
) -> Vec<DVec3> {
    let mut sums = vec![DVec3::ZERO; groups.len()];
    for triangle in triangles {
        let [a, b, c] = triangle.map(|vertex| position(vertex as usize).as_dvec3());
        for &vertex in triangle {
            sums[groups[vertex as usize] as usize] += (b - a).cross(c - a);
        }
    }
    sums
}

pub(crate) fn turn_between(before: DVec3, after: DVec3) -> Quat {
    match (before.try_normalize(), after.try_normalize()) {
        (Some(from), Some(to)) if from != to => {
            Quat::from_rotation_arc(from.as_vec3(), to.as_vec3())
        }
        _ => Quat::IDENTITY,
    }
}
