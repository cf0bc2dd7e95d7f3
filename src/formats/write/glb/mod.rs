//! Binary glTF 2.0: a mesh for each object, and a node for each of its copies.

mod buffer;
mod materials;

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::mem::offset_of;
use std::ops::Range;

use glam::{DAffine3, DMat3, Vec3};
use serde_json::{Value, json};

use self::buffer::{Buffer, INDICES, VERTICES};
use self::materials::Lists;
use super::export::{Copy, Export, ObjectMesh};
use super::{Output, write_words};
use crate::hashed::HashMap;
use crate::tessellate::{TriangleMesh, Vertex};

/// The primitives of an object without their materials, each after the object's number for that.
type Primitives = Vec<(u32, Value)>;

#[derive(Default)]
struct Writer {
    buffer: Buffer,
    meshes: Vec<Value>,
    /// By object, and the number of each mesh by the material table of its copies.
    primitives: HashMap<usize, Primitives>,
    shared: HashMap<usize, usize>,
}

pub(super) fn write(export: &Export, output: &mut Output) -> io::Result<()> {
    let mut writer = Writer::default();
    // As text, since there may be millions.
    let mut nodes = Vec::new();
    for copy in export
        .copies
        .iter()
        .filter(|copy| !export.objects[copy.object].mesh.triangles.is_empty())
    {
        nodes.push(writer.node(export, copy)?.to_string());
    }
    let mut roots: Vec<usize> = (0..nodes.len()).collect();
    if export.upright != DMat3::IDENTITY {
        let mut root = node_for(DAffine3::from_mat3(export.upright)).unwrap_or_default();
        root["children"] = std::mem::replace(&mut roots, vec![nodes.len()]).into();
        nodes.push(root.to_string());
    }

    let Writer {
        mut buffer, meshes, ..
    } = writer;
    let mut lists = Lists::default();
    let materials = export
        .materials
        .iter()
        .map(|material| lists.material(material, &mut buffer));
    let materials = materials.collect::<io::Result<Vec<Value>>>()?;
    let mut document = json!({
        "asset": {"version": "2.0", "generator": "teaset"},
        "scene": 0,
        "scenes": [{"nodes": roots}],
        "buffers": [{"byteLength": size_of_val(&buffer.words[..])}],
    });
    let lists = [
        ("meshes", meshes),
        ("materials", materials),
        ("accessors", buffer.accessors),
        ("bufferViews", buffer.views),
        ("textures", lists.textures),
        ("samplers", lists.samplers),
        ("images", lists.images),
        (
            "extensionsUsed",
            lists.extensions.into_iter().map(Value::from).collect(),
        ),
    ];
    for (key, list) in lists.into_iter().filter(|(_, list)| !list.is_empty()) {
        document[key] = list.into();
    }
    let rest = &document.to_string()[1..];
    let text = format!("{{\"nodes\":[{}],{rest}", nodes.join(","));
    write_chunks(text.into_bytes(), &buffer.words, output)
}

fn too_large() -> io::Error {
    io::Error::other("the mesh is larger than the 4 GiB that a GLB file can hold")
}

fn write_chunks(mut text: Vec<u8>, binary: &[u32], output: &mut Output) -> io::Result<()> {
    text.resize(text.len().next_multiple_of(4), b' ');
    let tag = |name: &[u8; 4]| u32::from_le_bytes(*name);
    let length = u32::try_from(28 + text.len() + size_of_val(binary)).map_err(|_| too_large())?;
    write_words(
        output,
        &[tag(b"glTF"), 2, length, text.len() as u32, tag(b"JSON")],
    )?;
    output.write_all(&text)?;
    write_words(output, &[size_of_val(binary) as u32, tag(b"BIN\0")])?;
    write_words(output, binary)
}

/// `None` if the transform shears or flattens, which no node may.
fn node_for(transform: DAffine3) -> Option<Value> {
    let mut node = json!({"translation": transform.translation.to_array()});
    if transform.matrix3 == DMat3::IDENTITY {
        return Some(node);
    }
    let (scale, rotation, _) = (transform.matrix3.determinant() != 0.0)
        .then(|| transform.to_scale_rotation_translation())?;
    let rotation = rotation.normalize();
    let axes = transform.matrix3 * DMat3::from_diagonal(scale.recip());
    node["rotation"] = json!(rotation.to_array());
    node["scale"] = json!(scale.to_array());
    DMat3::from_quat(rotation)
        .abs_diff_eq(axes, 1e-6)
        .then_some(node)
}

impl Writer {
    fn node(&mut self, export: &Export, copy: &Copy) -> io::Result<Value> {
        let object = &export.objects[copy.object];
        let mut node =
            match node_for(copy.transform * DAffine3::from_translation(object.mesh.origin)) {
                Some(mut node) => {
                    let mesh = *self
                        .shared
                        .entry(copy.material_table)
                        .or_insert(self.meshes.len());
                    if mesh == self.meshes.len() {
                        let primitives = self
                            .primitives
                            .entry(copy.object)
                            .or_insert_with(|| primitives(object, &object.mesh, &mut self.buffer));
                        self.meshes.push(mesh_of(primitives.clone(), export, copy));
                    }
                    node["mesh"] = mesh.into();
                    node
                }
                None => {
                    let placed = export.placed(copy);
                    self.meshes.push(mesh_of(
                        primitives(object, &placed, &mut self.buffer),
                        export,
                        copy,
                    ));
                    json!({"mesh": self.meshes.len() - 1, "translation": placed.origin.to_array()})
                }
            };
        if self.buffer.words.len() > 1 << 30 {
            return Err(too_large());
        }
        if !copy.name.is_empty() {
            node["name"] = copy.name.as_str().into();
        }
        Ok(node)
    }
}

fn mesh_of(primitives: Primitives, export: &Export, copy: &Copy) -> Value {
    let with_material = |(number, mut primitive): (u32, Value)| {
        primitive["material"] = (*export.material_tables[copy.material_table]
            .get(&number)
            .unwrap_or(&0))
        .into();
        primitive
    };
    let mut mesh =
        json!({"primitives": primitives.into_iter().map(with_material).collect::<Vec<Value>>()});
    let name = export.objects[copy.object].name;
    if !name.is_empty() {
        mesh["name"] = name.into();
    }
    mesh
}

/// Some patches that follow each other.
struct Run {
    vertices: Range<usize>,
    triangles: Range<usize>,
}

/// A primitive for each material. `mesh` is that of `object`, perhaps placed.
fn primitives(object: &ObjectMesh, mesh: &TriangleMesh, buffer: &mut Buffer) -> Primitives {
    let mut changes = vec![(0, object.number_of(0))];
    for (patch, &[start, end]) in mesh.patch_starts.array_windows().enumerate() {
        if start < end && object.number_of(patch) != changes[changes.len() - 1].1 {
            changes.push((start, object.number_of(patch)));
        }
    }
    changes.push((mesh.vertices.len() as u32, 0));
    let mut runs: BTreeMap<u32, Vec<Run>> = BTreeMap::new();
    for &[(start, number), (end, _)] in changes.array_windows() {
        let triangles = mesh.first_triangle_from(start)..mesh.first_triangle_from(end);
        if !triangles.is_empty() {
            runs.entry(number).or_default().push(Run {
                vertices: start as usize..end as usize,
                triangles,
            });
        }
    }
    runs.into_iter()
        .map(|(number, runs)| (number, primitive(object, mesh, &runs, buffer)))
        .collect()
}

fn primitive(object: &ObjectMesh, mesh: &TriangleMesh, runs: &[Run], buffer: &mut Buffer) -> Value {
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
    let position = buffer.access(view, offset_of!(Vertex, position), "VEC3", count);
    let positions = || vertices().map(|vertex| Vec3::from(vertex.position));
    buffer.accessors[position]["min"] = json!(positions().fold(Vec3::MAX, Vec3::min).to_array());
    buffer.accessors[position]["max"] = json!(positions().fold(Vec3::MIN, Vec3::max).to_array());
    let mut attributes = json!({
        "POSITION": position,
        "NORMAL": buffer.access(view, offset_of!(Vertex, normal), "VEC3", count),
        "TEXCOORD_0": buffer.access(view, offset_of!(Vertex, uv), "VEC2", count),
    });
    if !object.colors.is_empty() {
        let colors = runs
            .iter()
            .flat_map(|run| &object.colors[run.vertices.clone()]);
        let view = buffer.add(
            colors.map(|color| color.to_array().map(|channel| channel.clamp(0.0, 1.0))),
            VERTICES,
        );
        attributes["COLOR_0"] = buffer.access(view, 0, "VEC4", count).into();
    }

    let mut end = 0;
    let triangles = runs.iter().flat_map(|run| {
        let shift = (run.vertices.start - end) as u32;
        end += run.vertices.len();
        mesh.triangles[run.triangles.clone()]
            .iter()
            .map(move |triangle| triangle.map(|index| index - shift))
    });
    let view = buffer.add(triangles, INDICES);
    let corners = runs.iter().map(|run| 3 * run.triangles.len()).sum();
    json!({"attributes": attributes, "indices": buffer.access(view, 0, "SCALAR", corners)})
}
