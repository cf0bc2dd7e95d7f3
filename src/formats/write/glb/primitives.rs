//! The vertices and the triangles of a mesh, by material.

use std::collections::BTreeMap;
use std::mem::offset_of;
use std::ops::Range;

use glam::Vec3;
use serde_json::{Value, json};

use super::buffer::{Buffer, FLOAT, INDICES, UNSIGNED_INT, VERTICES};
use crate::formats::ObjectMesh;
use crate::tessellate::streams::tangents::tangents;
use crate::tessellate::{TriangleMesh, Vertex};

/// The primitives of an object without their materials, each after the object's number for that.
pub(super) type Primitives = Vec<(u32, Value)>;

/// Some patches that follow each other.
pub(super) struct Run {
    pub vertices: Range<usize>,
    triangles: Range<usize>,
}

impl Run {
    /// From vertex `start` to `end`, unless there are no triangles.
    pub fn new(mesh: &TriangleMesh, start: u32, end: u32) -> Option<Self> {
        let triangles = mesh.first_triangle_from(start)..mesh.first_triangle_from(end);
        (!triangles.is_empty()).then_some(Self {
            vertices: start as usize..end as usize,
            triangles,
        })
    }
}

/// A primitive for each material. `mesh` is that of `object`, perhaps placed.
pub(super) fn primitives(
    object: &ObjectMesh,
    mesh: &TriangleMesh,
    buffer: &mut Buffer,
) -> Primitives {
    let mut changes = vec![(0, object.number_of(0))];
    for (patch, &[start, end]) in mesh.patch_starts.array_windows().enumerate() {
        if start < end && object.number_of(patch) != changes[changes.len() - 1].1 {
            changes.push((start, object.number_of(patch)));
        }
    }
    changes.push((mesh.vertices.len() as u32, 0));
    let mut runs: BTreeMap<u32, Vec<Run>> = BTreeMap::new();
    for &[(start, number), (end, _)] in changes.array_windows() {
        if let Some(run) = Run::new(mesh, start, end) {
            runs.entry(number).or_default().push(run);
        }
    }
    runs.into_iter()
        .map(|(number, runs)| (number, primitive(object, mesh, &runs, number, buffer)))
        .collect()
}

/// `material` is its number among the object's.
pub(super) fn primitive(
    object: &ObjectMesh,
    mesh: &TriangleMesh,
    runs: &[Run],
    material: u32,
    buffer: &mut Buffer,
) -> Value {
    let count = runs.iter().map(|run| run.vertices.len()).sum();
    let vertices = || {
        runs.iter()
            .flat_map(|run| &mesh.vertices[run.vertices.clone()])
    };
    // glTF counts v downward from the top of an image.
    let flipped = |vertex: &Vertex| Vertex {
        uv: [vertex.uv[0], 1.0 - vertex.uv[1]],
        ..*vertex
    };
    let view = buffer.add(vertices().map(flipped), VERTICES);
    let position = buffer.access(view, offset_of!(Vertex, position), FLOAT, "VEC3", count);
    buffer.set_range(
        position,
        vertices().map(|vertex| Vec3::from(vertex.position)),
    );
    let mut attributes = json!({
        "POSITION": position,
        "NORMAL": buffer.access(view, offset_of!(Vertex, normal), FLOAT, "VEC3", count),
        "TEXCOORD_0": buffer.access(view, offset_of!(Vertex, uv), FLOAT, "VEC2", count),
    });
    if !object.colors.is_empty() {
        let colors = runs
            .iter()
            .flat_map(|run| &object.colors[run.vertices.clone()]);
        let view = buffer.add(
            colors.map(|color| color.to_array().map(|channel| channel.clamp(0.0, 1.0))),
            VERTICES,
        );
        attributes["COLOR_0"] = buffer.access(view, 0, FLOAT, "VEC4", count).into();
    }

    let mut end = 0;
    let triangles = runs.iter().flat_map(|run| {
        let shift = (run.vertices.start - end) as u32;
        end += run.vertices.len();
        mesh.triangles[run.triangles.clone()]
            .iter()
            .map(move |triangle| triangle.map(|index| index - shift))
    });
    let material = object.materials.get(material as usize);
    let has_normal_map = material.is_some_and(|material| material.normal_map.is_some());
    let view = if has_normal_map || !object.twists.is_empty() {
        let triangles: Vec<[u32; 3]> = triangles.collect();
        let mut tangents = tangents(&vertices().copied().collect::<Vec<Vertex>>(), &triangles);
        for (tangent, vertex) in tangents
            .iter_mut()
            .zip(runs.iter().flat_map(|run| run.vertices.clone()))
        {
            if let Some(twist) = object.twists.get(vertex) {
                *tangent = twist.apply(&mesh.vertices[vertex], *tangent);
            }
        }
        attributes["TANGENT"] = buffer.list(&tangents, FLOAT, "VEC4", VERTICES).into();
        buffer.add(triangles.into_iter(), INDICES)
    } else {
        buffer.add(triangles, INDICES)
    };
    let corners = runs.iter().map(|run| 3 * run.triangles.len()).sum();
    json!({"attributes": attributes, "indices": buffer.access(view, 0, UNSIGNED_INT, "SCALAR", corners)})
}
